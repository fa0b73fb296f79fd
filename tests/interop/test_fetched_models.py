"""Models from a local git repository and from the mock of Zenodo."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml

import harness
from harness import InputError
from harness.definitions.programs import argument_files
from harness.experiments.runner import run_plan
from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from tests.interop.test_floatcsep import write_config

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")

YEARS = {"start_date": "2020-1-1", "end_date": "2022-1-1", "horizon": "1 year", "exp_class": "td"}
CATALOG_N = [{"N": {"func": "catalog_evaluations.number_test"}}]
# Each of two simulations has `base` events, `more`, and one for each event that it was told of.
SIMULATOR = """
import os, sys
def main():
    here = os.path.dirname(os.path.abspath(__file__))
    args = dict(line.strip().split(" = ") for line in open(f"{here}/input/args.txt"))
    times = [line.split(",")[3] for line in open(f"{here}/input/catalog.csv")][1:]
    assert all(time < args["start_date"] for time in times) and "HARNESS_DATA" not in os.environ
    assert not os.listdir(f"{here}/forecasts")
    count = int(args["base"]) + int(args["more"]) + len(times)
    name = f"M_{args['start_date'][:10]}_{args['end_date'][:10]}.csv"
    with open(f"{here}/forecasts/{name}", "w") as f:
        for simulation in [0] * count + [1] * count:
            print(10.2, 40.2, 5.5, args["start_date"], 5, simulation, 0, sep=",", file=f)
if __name__ == "__main__":
    main()
"""
SOURCE = {"simulator.py": SIMULATOR, "input/args.txt": "# defaults\nbase = 2\nmore = 0\n"}
PROGRAM = {"path": "m", "func": "python m/simulator.py", "func_kwargs": {"more": 10}}
# A build backend of its own, so that pip needs no registry.
BACKEND = """
import os, zipfile
def build_editable(folder, *_, **__):
    with zipfile.ZipFile(f"{folder}/m-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("m.pth", os.getcwd())
        for name, text in {
            "METADATA": "Metadata-Version: 2.1\\nName: m\\nVersion: 1",
            "WHEEL": "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any",
            "entry_points.txt": "[console_scripts]\\nsimulate = simulator:main",
            "RECORD": "",
        }.items():
            wheel.writestr(f"m-1.dist-info/{name}", text)
    return "m-1-py3-none-any.whl"
"""
PROJECT = "[build-system]\nrequires = []\nbuild-backend = 'backend'\nbackend-path = ['.']"


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("HARNESS_CACHE", str(tmp_path / "cache"))


def grid(rate):
    cells = ((west, low) for west in (10, 10.5) for low in (5, 6))
    return "".join(f"{x} {x + 0.5} 40 40.5 0 30 {m} {m + 1} {rate} 1\n" for x, m in cells)


def write(folder, files):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text)


def git(*arguments):
    settings = "-c user.name=t -c user.email=t@example.org -c commit.gpgsign=false"
    command = ["git", "-C", "repo", *settings.split(), *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def commit(files):
    write("repo", files)
    git("init", "--initial-branch=main")
    git("add", ".")
    git("commit", "-m", "A version")
    return git("rev-parse", "HEAD")


def run(model, **changes):
    config = write_config([{"M": model}], **changes)
    return run_plan(plan_experiment(config, Workspace.at(allow_programs=True))).document


def expected(results):
    assert results["failures"] == []
    return [forecast["expected"] for forecast in results["forecasts"]]


def run_program(**keys):
    return run(PROGRAM | keys, time_config=YEARS, tests=CATALOG_N)


def test_nothing_is_fetched_or_run_without_consent(cli, server):
    commit(SOURCE)
    write("theirs/models/local", SOURCE)
    sources = {"giturl": "../repo"}, {"zenodo_id": 7}, {"path": "local"}
    for source in sources:
        cli("run", write_config([{"M": PROGRAM | source}])).refused("--allow-programs")
    write(".", {"m.toml": "kind = 'file'\nzenodo = 7\npath = 'a.dat'"})
    with pytest.raises(InputError, match="--allow-programs"):
        harness.make_forecast("m.toml", "10,11,40,41:1", "2012", "2013")
    assert (server.asked, Path("cache/models").exists()) == ([], False)


def test_a_commit_a_tag_or_a_branch_is_what_is_fetched():
    first = commit({"x.dat": grid(1)})
    git("tag", "-a", "v1", "-m", "The first")
    commit({"x.dat": grid(2)})
    for revision, total in {first: 8, first[:9]: 8, "v1": 8, "main": 16, None: 16}.items():
        shutil.rmtree("cache", ignore_errors=True)
        model = {"path": "new/x.dat", "giturl": "../repo", "repo_hash": revision}
        assert expected(run(model)) == pytest.approx([total], rel=1e-3)


def test_a_branch_stays_pinned_and_a_changed_copy_is_replaced(cli):
    first, model = commit({"x.dat": grid(1)}), {"path": "x.dat", "giturl": "../repo"}
    config = write_config([{"M": model}])
    results = cli("run", config, "--allow-programs", "--json").json
    assert f"repo_hash: {first}" in " ".join(results["warnings"])
    assert f"commit {first}" in [file["file"] for file in results["provenance"]["inputs"]]
    commit({"x.dat": grid(2)})
    next(Path("cache").rglob("x.dat")).write_text(grid(3))
    assert expected(run(model)) == expected(results)
    shutil.rmtree("cache")
    cli("verify", "reports/trial").refused("--allow-programs")
    assert cli("verify", "reports/trial", "--allow-programs", "--json").json["reproduced"]
    assert not Path("theirs/models/x.dat").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"repo_hash": "0" * 40}, "no commit, tag or branch"),
        ({"repo_hash": "--all"}, "not the name of a commit"),
        ({"giturl": "nowhere"}, "line 2: giturl: M was not fetched"),
        ({"giturl": "--version"}, "not the address"),
        ({"giturl": "https://me:secret@127.0.0.1/r"}, "holds a password"),
        ({"giturl": "https://127.0.0.1/r"}, "HARNESS_OFFLINE"),
        ({"path": "y.dat"}, "y.dat is missing"),
    ],
)
def test_a_bad_source_is_refused(keys, words):
    commit({"x.dat": grid(1)})
    with pytest.raises(InputError, match=words):
        run({"path": "x.dat", "giturl": "../repo"} | keys)


def put_record(server, files, asked=7):
    listed = []
    for name, content in files.items():
        address = f"https://zenodo.org/api/records/8/files/{name}/content"
        checksum = f"md5:{hashlib.md5(content).hexdigest()}"
        listed.append({"key": name, "checksum": checksum, "links": {"self": address}})
        server.put(address, content)
    for number in (asked, 8):
        server.put(
            f"https://zenodo.org/api/records/{number}", json.dumps({"id": 8, "files": listed})
        )


def test_one_file_of_a_record_is_fetched_once_and_checked(server):
    put_record(server, {"x.dat": grid(1).encode(), "large.dat": b"not wanted"})
    model = {"path": "x.dat", "zenodo_id": 7}
    server.spoil("content", body=grid(2).encode())
    with pytest.raises(InputError, match="md5 checksum"):
        run(model)
    server.spoil("content", times=0)
    server.asked.clear()
    assert expected(run(model)) == pytest.approx([8], rel=1e-3)
    assert "zenodo_id: 8" in " ".join(run(model)["warnings"])
    assert len(server.asked) == 2
    with pytest.raises(InputError, match=r"unknown file 'y\.dat'"):
        run(model | {"path": "y.dat"})


def test_a_program_from_a_zip_on_zenodo(server):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in SOURCE.items():
            archive.writestr(f"m-1.0/{name}", text)
    put_record(server, {"owner/m-1.0.zip": packed.getvalue()})
    assert expected(run_program(zenodo_id=8)) == [12, 13]
    put_record(server, {"../up.py": b""}, asked=9)
    with pytest.raises(InputError, match="cannot be saved safely"):
        run_program(zenodo_id=9)


def test_a_package_from_git_is_installed_in_an_environment_of_its_own():
    alone = "import importlib.util\nassert not importlib.util.find_spec('numpy')\n"
    files = {"simulator.py": alone + SIMULATOR, "backend.py": BACKEND, "pyproject.toml": PROJECT}
    commit(SOURCE | files)
    assert expected(run_program(giturl="../repo", func="simulate", build="venv")) == [12, 13]


def test_a_local_program_runs_in_a_copy_and_again_when_it_is_edited():
    write("theirs/models/m", SOURCE)
    assert expected(run_program()) == [12, 13]
    write("theirs/models/m", {"input/args.txt": "base = 3"})
    assert expected(run_program()) == [13, 14]
    assert len(list(Path("theirs/models/m").rglob("*"))) == 3
    assert "without writing forecasts/M_" in run_program_beside_a_file(func="echo")


def run_program_beside_a_file(**keys):
    """The program's failure, which stops no other model."""
    models = [{"A": {"path": "a.dat"}}, {"M": PROGRAM | {"forecast_type": "gridded"} | keys}]
    plan = plan_experiment(write_config(models), Workspace.at(allow_programs=True))
    results = run_plan(plan).document
    assert [score["model"] for score in results["scores"]] == ["A"]
    return results["failures"][0]["error"]


@pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
@pytest.mark.parametrize("build", ["conda", "docker"])
def test_conda_and_docker_are_called_as_they_expect(build, monkeypatch, tmp_path):
    write("theirs/models/m", SOURCE | {"setup.cfg": "[options]\npython_requires = >=3.9, <3.12"})
    Path("bin").mkdir()
    Path("bin/sh").symlink_to(shutil.which("sh"))
    Path("bin/python").symlink_to(sys.executable)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))  # so no real one can be reached
    monkeypatch.delenv("HARNESS_OFFLINE")
    assert f"{build} " in run_program_beside_a_file(build=build)
    starts = {"conda": 'shift 3; "$@"', "docker": "python simulator.py"}[build]
    script = f'#!/bin/sh\necho "$@" >> "{tmp_path}/calls"\nif [ $1 = run ]; then {starts}; fi'
    write("bin", {build: script})
    Path("bin", build).chmod(0o755)
    assert expected(run_program(build=build)) == [12, 13]
    made, first, _ = Path("calls").read_text().splitlines()
    assert {"conda": "python>=3.9,<3.12 pip", "docker": "--build-arg=USER_UID="}[build] in made
    assert {"conda": "run --prefix", "docker": "model/input:/app/input"}[build] in first


def test_options_are_merged_into_the_models_own_file_as_floatcsep_does():
    write(".", {"a.yml": "fit: {a: 1, b: 2}\nn: 1", "a.json": '{"fit": {"a": 1, "b": 2}, "n": 1}'})
    for name, fit in {"a.yml": {"a": 5, "b": 2}, "a.json": {"a": 5}}.items():
        defaults = argument_files.read_defaults(Path(name))
        text = argument_files.text_of(name, defaults, {"fit": {"a": 5}})
        assert yaml.safe_load(text) == {"fit": fit, "n": 1}


@pytest.mark.parametrize("environment", [None, "venv"])
def test_our_own_kind_of_program_comes_from_git(environment):
    script = f"import sys\nassert (sys.prefix != {sys.prefix!r}) == {bool(environment)}\n"
    script += "open(sys.argv[1], 'w').write(open('rates.dat').read())"
    first = commit({"run.py": script, "rates.dat": grid(1)})
    commit({"rates.dat": grid(2)})
    table = f"kind = 'program'\ngit = 'repo'\nrevision = '{first[:8]}'\n"
    table += "command = ['{python}', 'run.py', '{output}']\n"
    write(".", {"m.toml": table + f"environment = '{environment}'" * bool(environment)})
    write_config()
    made = harness.make_forecast(
        "m.toml",
        "10,11,40,40.5:0.5",
        "2021",
        "2022",
        magnitudes=[5, 6],
        depth_km=(0, 30),
        catalog="theirs/events.csv",
        allow_programs=True,
    )
    assert made.total == 4
