import sys
import time
from pathlib import Path

import numpy as np
import pytest

from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from tests.reference import write_lines
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

BIN_COUNT = len(REGION) * len(BINS)
PLUGIN = """
import numpy as np

class Counting:
    def __init__(self, factor=1):
        self.factor = factor

    def forecast(self, request):
        print("chatter")
        assert request.history.time.max() < request.window.start
        shape = len(request.region), len(request.magnitudes)
        return np.full(shape, self.factor * len(request.history) * 1e-6)
"""
PROGRAM = """
import os, sys
history, start, template, output = sys.argv[1:]
times = [line.split(",")[3] for line in open(history)][1:]
assert max(times) < start and "HARNESS_DATA" not in os.environ
with open(output, "w") as stream:
    for line in open(template):
        print(*line.split()[:8], len(times) * 1e-6, 1, file=stream)
"""
COMMAND = "['{python}', 'model.py', '{history}', '{start}', '{template}', '{output}']"


@pytest.fixture
def installed(monkeypatch, tmp_path):
    write_lines("site/own_model.py", [PLUGIN])
    write_lines("site/own-1.0.dist-info/METADATA", ["Name: own", "Version: 1.0"])
    entries = ["[quake_harness.models]", "counting = own_model:Counting", "absent = no_module:X"]
    write_lines("site/own-1.0.dist-info/entry_points.txt", entries)
    monkeypatch.syspath_prepend(tmp_path / "site")
    yield
    sys.modules.pop("own_model", None)


def run(tables, model="mine", **changes):
    name = write_experiment(tables, models=f'["uniform", "{model}"]', tests='"N"', **changes)
    return results_of(plan_experiment(name, Workspace.at(allow_programs=True))).document


def program(source, command=COMMAND, more=""):
    Path("model.py").write_text(source)
    return f"[model.mine]\nkind = 'program'\ncommand = {command}\n{more}"


def expected_of(results, model):
    return [score["expected"] for score in results["scores"] if score["model"] == model]


def counting(*years):
    return [len(clustered_catalog().select(end=str(year))) * 1e-6 * BIN_COUNT for year in years]


def test_a_class_is_found_by_its_entry_point_and_given_its_options(installed, capsys):
    results = run("[model.counting]\noptions = { factor = 2 }", "counting")
    assert expected_of(results, "counting") == pytest.approx([2 * n for n in counting(2010, 2015)])
    assert "own_model.py" in [file["file"] for file in results["provenance"]["inputs"]]
    assert capsys.readouterr().out == ""


def test_a_time_dependent_class_is_asked_again_in_each_interval(installed):
    results = run("[model.counting]\ntime_dependent = true", "counting", update='"1y"')
    assert expected_of(results, "counting")[0] == pytest.approx(sum(counting(*range(2010, 2015))))


@pytest.mark.parametrize(
    ("model", "tables", "words"),
    [
        ("absent", "", "ModuleNotFoundError"),
        ("counting", "[model.counting]\noptions = { factor = -1 }", "not negative"),
        ("counting", "[model.counting]\noptions = { fctor = 1 }", "fctor"),
    ],
)
def test_a_class_that_breaks_is_a_failure(installed, model, tables, words):
    assert words in run(tables, model)["failures"][0]["error"]


def test_a_program_gets_only_the_history_and_is_run_again_when_edited():
    assert expected_of(run(program(PROGRAM)), "mine") == pytest.approx(counting(2010, 2015))
    doubled = run(program(PROGRAM.replace("1e-6", "2e-6")))
    assert expected_of(doubled, "mine")[0] == pytest.approx(2 * counting(2010)[0])


def test_arguments_reach_no_shell():
    source = "import sys; sys.exit(sys.argv[1])"
    results = run(program(source, "['{python}', 'model.py', '$(touch made); *', '{output}']"))
    assert results["failures"][0]["error"].endswith("It said: $(touch made); *")
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("", "without writing"),
        ("raise SystemExit(3)", "status 3"),
        (r"raise SystemExit('\x1b[31mred\x1b[0m\a.')", "It said: red."),
        (PROGRAM.replace("len(times) * 1e-6", "-1"), "its output, line 1"),
        (PROGRAM.replace("open(template)", "open(template).readlines()[:5]"), "lacks 99.6%"),
    ],
)
def test_a_program_that_breaks_is_a_failure(source, words):
    results = run(program(source))
    assert words in results["failures"][0]["error"]
    assert len(expected_of(results, "uniform")) == 2


def test_the_time_limit_stops_the_program_and_its_children():
    child = "import time; time.sleep(1.5); open('late', 'w')"
    source = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    tables = program(source, more="time_limit_s = 0.5")
    results = run(tables, windows="{ start = 2010-01-01, end = 2011-01-01 }")
    assert "time limit of 0.5 s" in results["failures"][0]["error"]
    time.sleep(1.6)
    assert not Path("late").exists()


def test_a_program_needs_consent_and_its_failure_gives_status_1(cli):
    name = write_experiment(program("open('ran', 'w')"), models='["uniform", "mine"]', tests='"N"')
    cli("run", name).refused("--allow-programs")
    assert not Path("ran").exists()
    finished = cli("run", name, "--allow-programs")
    assert (finished.status, Path("ran").exists()) == (1, True)
    assert "mine failed" in finished.err
    assert "mine failed" in Path("reports/trial/index.html").read_text()
    cli("verify", "reports/trial").refused("--allow-programs")


def test_a_generator_is_told_what_the_history_saw_and_its_user_warned_if_that_changes(installed):
    whole = clustered_catalog(4000)
    catalog = whole.take((whole.time > np.datetime64("2000")) | (whole.magnitude > 5.3))
    (warning,) = run("", "counting", catalog=catalog)["warnings"]
    assert "magnitudes only from" in warning
    assert "history_start" in warning
    assert run("", "counting", catalog=catalog, history_start="2001-01-01")["warnings"] == []
    source = "import json, sys; sys.exit(str(json.load(open(sys.argv[1]))['completeness']))"
    told = run(program(source, "['{python}', 'model.py', '{request}']"), catalog=catalog)
    assert "'magnitude': 3.95" in told["failures"][0]["error"]
