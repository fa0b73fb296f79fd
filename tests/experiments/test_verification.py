import json
import shutil
from pathlib import Path

import pytest

import harness
from harness.models.activity import ActivityRule
from tests.reference import write_lines
from tests.synthetic import clustered_catalog, write_experiment


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("finished"))
        write_lines("forecasts/mine.toml", ["kind = 'uniform'", "beta = 0.8"])
        harness.run_experiment(
            write_experiment(
                models='["uniform", "mine"]', tests='["N", "S", "T", "Pairs", "Sequential"]'
            )
        )
        return Path.cwd()


@pytest.fixture
def differences(finished, monkeypatch):
    """Works in a copy of the workspace, moved elsewhere and without its cache."""
    shutil.copytree(finished, "moved", ignore=shutil.ignore_patterns(".harness-cache"))
    report = Path("moved/reports/trial").resolve()
    monkeypatch.chdir("moved")
    return lambda: [
        (found["kind"], found["what"]) for found in harness.verify(report)["differences"]
    ]


def test_an_untouched_run_is_reproduced_and_nothing_is_written(differences, cli):
    before = {path: path.stat().st_mtime_ns for path in Path().rglob("*")}
    found = cli("verify", "reports/trial", "--json").json
    assert (found["reproduced"], found["scores_compared"], found["software"]) == (True, 10, [])
    assert before == {path: path.stat().st_mtime_ns for path in Path().rglob("*")}


def test_a_history_start_that_was_not_set_is_recorded_but_not_imposed(differences, monkeypatch):
    provenance = json.loads(Path("reports/trial/results.json").read_text())["provenance"]
    first = harness.read_catalog("catalogs/events.csv").summary()["start"]
    assert provenance["settings"]["history_start"] == first
    starts, learn = [], ActivityRule.learn
    monkeypatch.setattr(
        ActivityRule, "learn", lambda *args: starts.append(args[1].history_start) or learn(*args)
    )
    assert differences() == []
    assert set(starts) == {None}


def test_a_changed_catalog_shows_as_an_input_and_in_the_scores_that_it_moves(differences, cli):
    harness.write_catalog(clustered_catalog().select(end="2018"), "catalogs/events.csv")
    found = differences()
    assert found[0] == ("input", "catalog: events.csv")
    scores = [what for kind, what in found if kind == "scores"]
    assert scores
    # Holm's correction ties a window's tests to those of the others.
    assert all("2020-01-01" in what for what in scores if "holm_" not in what)
    assert cli("verify", "trial").status == 1


def test_a_whole_record_that_differs_is_not_printed(differences, cli):
    path = Path("reports/trial/results.json")
    saved = json.loads(path.read_text())
    saved["ranking"][0]["scores"]["X"] = saved["scores"][0]
    path.write_text(json.dumps(saved))
    printed = cli("verify", "trial").out
    assert "scores X" in printed
    assert max(map(len, printed.splitlines())) < 100


def test_an_edited_score_is_named(differences):
    path = Path("reports/trial/results.json")
    saved = json.loads(path.read_text())
    saved["scores"][1]["quantile"] += 1e-6
    path.write_text(json.dumps(saved))
    assert differences() == [
        ("scores", "uniform S 2010-01-01T00:00:00Z 2015-01-01T00:00:00Z quantile")
    ]


@pytest.mark.parametrize("section", ["pairs", "sequential", "ranking"])
def test_every_section_of_scores_is_compared(differences, section):
    path = Path("reports/trial/results.json")
    saved = json.loads(path.read_text())
    saved[section][0]["expected"] += 1
    path.write_text(json.dumps(saved))
    assert [kind for kind, _ in differences()] == [section]


def test_edited_definitions_and_forecasts_are_named_but_the_record_is_what_runs(differences):
    forecast = "forecasts/trial/mine/2010-01-01_2015-01-01.dat"
    for name in ("forecasts/mine.toml", "experiments/trial.toml", forecast):
        Path(name).write_text("edited")
    assert differences() == [
        ("input", "forecasts/mine.toml"),
        ("forecast", forecast),
        ("input", "experiment: trial.toml"),
    ]


def test_a_missing_input_is_a_difference(differences):
    Path("catalogs/events.csv").unlink()
    assert differences() == [("input", "the run cannot be repeated")]
