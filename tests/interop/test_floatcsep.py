import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from harness import InputError
from harness.experiments.runner import run_plan
from harness.interop.floatcsep.translation import translate
from harness.interop.planning import plan_experiment
from harness.reports.findings import findings
from harness.workspace.folder import Workspace

N_TEST = {"N": {"func": "poisson_evaluations.number_test"}}
CONFIG = {
    "name": "trial",
    "time_config": {"start_date": "2020-1-1", "end_date": "2022-1-1"},
    "region_config": {
        "region": "cells.txt",
        **{"mag_min": 5, "mag_max": 6, "mag_bin": 1, "depth_min": 0, "depth_max": 30},
    },
    "catalog": "events.csv",
    "models": "models/list.yml",
    "tests": [N_TEST],
}
TD = {"exp_class": "td"}
MODELS = [{"A": {"path": "a.dat"}}, {"B": {"path": "a.dat", "forecast_unit": 4}}]


def write_config(model_list=MODELS, **changes):
    folder = Path("theirs")
    (folder / "models").mkdir(parents=True, exist_ok=True)
    texts = {
        "config.yml": yaml.safe_dump(CONFIG | changes, sort_keys=False),
        "models/list.yml": yaml.safe_dump(model_list),
        "cells.txt": "lon,lat\n10,40\n10.5,40\n",
        "models/a.dat": "".join(
            f"{west} {west + 0.5} 40 40.5 0 30 {low} {low + 1} {rate} {flag}\n"
            for west, flag in ((10, 1), (10.5, 0))
            for low, rate in ((5, 1), (6, 0.5))
        ),
        "events.csv": "lon,lat,mag,time_string,depth,catalog_id,event_id\n"
        "10.2,40.2,5.5,2020-03-01T00:00:00,5,0,a\n10.7,40.2,6.5,2021-03-01T00:00:00,5,0,b\n"
        "10.2,40.2,5.5,2021-06-01T00:00:00,600,0,c\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder / "config.yml"


def results_of(config):
    return run_plan(plan_experiment(config, Workspace.at())).document


def translated(*model_list, **changes):
    return translate(write_config(*model_list, **changes), Workspace.at())


@pytest.fixture
def sample(shared):
    def scores(case, model):
        results = results_of(shared / "samples" / "floatcsep" / case / "config.yml")
        return {s["test"]: s for s in results["scores"] if s["model"] == model}, results

    return scores


def test_case_a(sample):
    number = sample("case_a", "best_model")[0]["N"]
    values = [number[key] for key in ("observed", "expected", "delta1", "delta2")]
    assert values == pytest.approx([1, 1, 0.632121, 0.735759], abs=1e-6)


def test_case_b(sample):
    scores, _ = sample("case_b", "Model A")
    assert (scores["N"]["observed"], round(scores["N"]["expected"], 6)) == (573, 573)
    statistics = [scores[test]["statistic"] for test in ("CL", "S", "M")]
    assert statistics == pytest.approx([-144.223845, -39.200169, -69.339105], abs=1e-6)


def test_case_c(sample):
    _, results = sample("case_c", "Model A")
    assert [window["window_start"][:10] for window in results["windows"]] == ["2010-01-01"] * 10
    third = [step for step in results["sequential"] if step["model"] == "Model B"][2]
    # These are floatCSEP 0.5.2's.
    assert third["window_end"][:10] == "2012-12-31"
    assert (third["log_likelihood"], third["gain_nats"]) == pytest.approx((-32.233445, 33.644119))


def test_case_f(sample):
    last, results = sample("case_f", "etas")
    assert not any("Over all windows" in sentence for sentence in findings(results))
    assert [last["N"][key] for key in ("observed", "delta1", "delta2")] == [5, 0.70, 0.46]
    assert (last["S"]["statistic"], last["S"]["quantile"]) == pytest.approx((-4.039298, 0.84))


def test_a_run_is_reported_and_verified_and_leaves_the_folder_alone(cli):
    tests = [N_TEST, {"Mine": {"func": "os.system"}}]
    config = write_config(tests=tests, postprocess={"plot_custom": "script.py:main"})
    before = sorted(config.parent.rglob("*"))
    Path("events.csv").write_text("a file of the same name in the workspace")
    finished = cli("run", config, "--json")
    assert [(s["observed"], s["expected"]) for s in finished.json["scores"]] == [(2, 6), (2, 1.5)]
    page = Path("reports/trial/index.html").read_text()
    for words in ("os.system", "plot_custom", "1 event outside depth_min", "1 event of mag_max"):
        assert words in finished.err
        assert words in page
    assert "mask (rows: 2) is not applied" in page
    assert sorted(config.parent.rglob("*")) == before
    assert cli("verify", "reports/trial", "--json").json["reproduced"]
    Path("theirs/models/list.yml").write_text(yaml.safe_dump(MODELS[:1]))
    differences = json.loads(cli("verify", "reports/trial", "--json").out)["differences"]
    assert [difference["what"] for difference in differences] == ["experiment: list.yml"]


def test_without_a_region_the_first_files_cells_and_the_masks_hold():
    space = {**CONFIG["region_config"], "region": None}
    score = results_of(write_config(region_config=space))["scores"][0]
    assert (score["observed"], score["expected"]) == (1, 3)


@pytest.mark.parametrize(
    ("times", "edges", "notice"),
    [
        ({"horizon": "1 year"}, ["2020-01-01", "2021-01-01", "2022-01-01"], None),
        ({"intervals": 2}, ["2020-01-01", "2020-12-31", "2022-01-01"], "goes back to midnight"),
        ({"horizon": "18-months"}, ["2020-01-01", "2021-07-01"], "No whole window fits after"),
        (
            {"end_date": None, "horizon": "1week", "intervals": 2},
            ["2020-01-01", "2020-01-08", "2020-01-15"],
            "floatCSEP moves them",
        ),
        (
            {"horizon": "1 year", "offset": "12 months"},
            ["2020-01-01", "2021-01-01", "2022-01-01"],
            "offset",
        ),
        ({"time_windows": [["2020-05-01", "2020-06-01"]]}, ["2020-05-01", "2020-06-01"], None),
    ],
)
def test_windows(times, edges, notice):
    made = translated(time_config=CONFIG["time_config"] | times)
    windows = made.definition.tables["windows"]
    assert [windows[0]["start"][:10], *(window["end"][:10] for window in windows)] == edges
    assert [notice in text for text in made.notices] == ([True] if notice else [])


@pytest.mark.parametrize(
    ("times", "days", "notice"),
    [
        ({"end_date": None, "intervals": 2}, [(1, 2), (2, 3)], "one day"),
        ({"timeintervals": 2}, [(1, 11)], "timeintervals"),
        ({"horizon": "5 days", "timeoffset": "1 day"}, [(1, 6), (6, 11)], "timeoffset"),
        ({"horizon": "5 days", "growth": "cumulative"}, [(1, 6), (1, 11)], None),
        (TD | {"horizon": "5 days", "growth": "cumulative"}, [(1, 6), (6, 11)], "growth"),
        (TD | {"horizon": "5 days", "intervals": 7}, [(1, 6), (6, 11)], "intervals"),
        (TD | {"timeintervals": 2}, [(1, 6), (6, 11)], None),
        (TD | {"intervals": 2}, [(1, 6), (6, 11)], "is read as timeintervals"),
        (TD | {"horizon": "6 days", "timeoffset": "4 days"}, [(1, 7), (5, 11)], None),
        (TD | {"horizon": "6 days", "timeoffset": "3 days"}, [(1, 7), (4, 10), (7, 13)], "after"),
        (
            TD | {"end_date": None, "timeintervals": 2, "horizon": "3 days", "timeoffset": "1 day"},
            [(1, 4), (2, 5)],
            None,
        ),
    ],
)
def test_each_class_of_experiment_reads_its_own_keys(times, days, notice):
    made = translated(time_config={"start_date": "2020-1-1", "end_date": "2020-1-11"} | times)
    windows = made.definition.tables["windows"]
    assert [(int(w["start"][8:10]), int(w["end"][8:10])) for w in windows] == days
    assert [notice in text for text in made.notices] == ([True] if notice else [])


def test_settings_of_tests_and_models_are_carried_over():
    functions = {
        "csep.core.poisson_evaluations.spatial_test": {"func_kwargs": {"num_simulations": 77}},
        "binomial_evaluations.negative_binomial_number_test": {"func_kwargs": {"variance": 9}},
        "poisson_evaluations.paired_t_test": {"ref_model": "A@y", "plot_func": "plot_ROC_diagram"},
        "poisson_evaluations.w_test": {"ref_model": "A@x", "func_kwargs": {"scale": True}},
    }
    tests = [{name: {"func": name, **keys}} for name, keys in functions.items()]
    flavoured = {"A": {"flavours": {"x": "a.dat", "y": "a.dat"}, "zenodo_id": 1}}
    made = translated([flavoured], tests=tests, order=[1, 0], seed=0, run_mode="parallel", typo=1)
    tables = made.definition.tables
    assert tables["tests"] == ["S", "NBD", "T", "ROC", "W", "Pairs"]
    assert (tables["models"], tables["baseline"]) == (["A-y", "A-x"], "A-y")
    assert (tables["simulations"], tables["variance"], tables["seed"]) == (77, 9, 0)
    for word in ("zenodo_id", "scale", "run_mode", "typo", "W against A-x"):
        assert word in " ".join(made.notices)


def test_gridded_files_of_a_program_that_has_run_are_scaled_as_floatcsep_does():
    model = {"path": "td", "func": "run-it", "build": "docker", "prefix": "p", "fmt": "dat"}
    config = write_config([{"M": model}])
    Path("theirs/models/td/forecasts").mkdir(parents=True)
    Path("theirs/models/a.dat").rename("theirs/models/td/forecasts/p_2020-01-01_2022-01-01.dat")
    results = results_of(config)
    assert results["scores"][0]["expected"] == 6
    assert any("build, func" in warning for warning in results["warnings"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model_list": [{"A": {"path": "x.dat", "giturl": "r"}}]}, r"list.yml, line 2: giturl"),
        ({"model_list": [{"A": {"path": "x.dat", "zenodo_id": 1}}]}, "not fetched"),
        ({"model_list": [{"A": {"path": "x", "func": "run"}}]}, "x is missing"),
        ({"model_list": [{"A": {"path": ".", "func": "run"}}]}, "is a program"),
        ({"exp_class": "both"}, "ti or td"),
        ({"model_list": [{"A": {"path": "x.dat"}}]}, "x.dat is missing"),
        ({"model_list": [{"A": None, "path": "a.dat"}]}, "indented under NAME"),
        ({"model_list": {"A": 1}}, "a list of one or more"),
        ({"catalog": "query_gcmt"}, r"config.yml, line 12: catalog: query_gcmt.*harness download"),
        ({"region": "somewhere"}, "somewhere is neither"),
        ({"magnitudes": [5, 6, 8]}, "evenly spaced"),
        ({"mag_min": "five"}, "a number is needed"),
        ({"horizon": "fortnight"}, "days, weeks"),
        ({"horizon": "1 year", "intervals": 5}, "2 fit"),
        ({"end_date": "2019"}, "after start_date"),
        ({"tests": [{"X": {"func": "nothing"}}]}, "no function is known"),
        ({"tests": [{"N": {"func": "catalog_evaluations.number_test"}}]}, "catalog-based"),
        ({"tests": [{"T": {"func": "paired_t_test", "ref_model": "C"}}]}, "unknown model 'C'"),
    ],
)
def test_what_would_give_wrong_results_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        translated(**changes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: !!python/object/apply:os.mkdir [made]", "no Python tags"),
        ("name: [", "not valid YAML"),
        ("start_date: 2020-13-45", "not valid YAML"),
        ("- a list", "not the main file"),
    ],
)
def test_only_plain_yaml_is_read(cli, text, words):
    Path("config.yml").write_text(text)
    cli("run", "config.yml").refused("config.yml", words)
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("text", "words"), [("10 40", "one corner"), ("10 40\n40 100", "line 2"), ("# none", "no cell")]
)
def test_a_bad_list_of_cells(text, words):
    config = write_config()
    Path("theirs/cells.txt").write_text(text)
    with pytest.raises(InputError, match=rf"cells\.txt.*{words}"):
        results_of(config)


def test_planning_a_run_of_finished_files_loads_no_compiler_and_draws_nothing():
    script = (
        "import sys, harness.api.running, harness.interop.floatcsep.translation\n"
        "print({'numba', 'matplotlib', 'scipy.optimize'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
