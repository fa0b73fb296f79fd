"""What differs on Windows, tried on any system."""

import ast
import io
import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import typer

import harness
from harness.cli.main import app, main
from harness.workspace import execution
from tests.lowest_versions import pins


@pytest.fixture
def piped(monkeypatch):
    """Runs the command with both streams redirected in an encoding, and returns their text."""

    def run(encoding, *arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in "12"]
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            main(list(arguments))
        return stop.value.code or 0, *(s.buffer.getvalue().decode(encoding) for s in streams)

    return run


def test_a_study_prints_in_cp1252(piped, monkeypatch):
    row = dict.fromkeys(["study", "published", "computed", "tolerance", "agrees", "note"], 1)
    results = {
        "rows": [row | {"quantity": "β at M ≥ 5 ± 1"}],
        "tables": [],
        "tally": 0,
        "pages": [],
    }
    monkeypatch.setattr("harness.api.outside_data.reproduce", lambda *_, **__: results)
    monkeypatch.setattr("harness.studies.rows.tally_text", str)
    status, out, _ = piped("cp1252", "reproduce", "molnar-1979")
    assert (status, "beta at M >= 5 ± 1" in out) == (0, True)


def test_the_help_of_every_command_prints_in_ascii(piped):
    names = list(typer.main.get_command(app).commands)
    names += [f"fit {name}" for name in typer.main.get_command(app).commands["fit"].commands]
    for name in names:
        status, out, _ = piped("ascii", *name.split(), "--help")
        assert (status, "\\u" in out, "Usage" in out) == (0, False, True)


@pytest.mark.parametrize(
    ("encoding", "shown"), [("cp1252", "città-Tohoku-\\u6771"), ("cp932", "citta-Tohoku-東")]
)
def test_a_name_is_spelt_in_text_and_whole_in_json(piped, encoding, shown):
    name = "città-Tōhoku-東.csv"
    Path("a.csv").write_text("time,lat,lon,mag\n2020-01-01,38,142,6\n", encoding="utf-8")
    assert shown in piped(encoding, "catalog", name)[2]
    Path("a.csv").rename(name)
    assert shown in piped(encoding, "catalog", name)[1]
    assert name in str(json.loads(piped(encoding, "catalog", name, "--json")[1]))


def names_no_encoding(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name in ("read_text", "write_text"):  # our own functions of these names are not methods
        return isinstance(call.func, ast.Attribute) and ast.unparse(call.func.value) != "files"
    if name == "open":
        owner = ast.unparse(getattr(call.func, "value", call.func))
        modes = [a.value for a in call.args if isinstance(getattr(a, "value", 0), str)]
        binary = any("b" in mode for mode in modes)
        return not binary and owner not in ("archive", "tarfile", "rasterio", "Image", "gzip", "os")
    return name == "TextIOWrapper" or bool(
        keywords & {"text", "universal_newlines"} and "subprocess" in ast.unparse(call.func)
    )


def test_no_text_is_read_or_written_in_the_systems_encoding():
    assert names_no_encoding(ast.parse("Path('a').open('w')").body[0].value)
    found = [
        f"{path.name}:{node.lineno}"
        for path in Path(harness.__file__).parent.rglob("*.py")
        if re.search(rb"open\(|\.(read|write)_text\(|TextIOWrapper|subprocess", path.read_bytes())
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and names_no_encoding(node)
    ]
    assert found == []


@pytest.mark.parametrize("workers", [61, 62, 123, 256])
def test_no_pool_is_larger_than_windows_allows(monkeypatch, workers):
    sizes = []

    def pool(size, _, start, arguments):
        sizes.append(size)
        return ThreadPoolExecutor(1, initializer=start, initargs=arguments)

    monkeypatch.setattr(execution, "ProcessPoolExecutor", pool)
    assert list(execution.Executor(workers)(str, range(300))) == list(map(str, range(300)))
    assert (sum(sizes), max(sizes) <= 61) == (workers, True)


def test_this_release_of_typer_asks_for_a_required_option(cli):
    cli("download").refused("Missing option")


def test_every_dependency_has_a_lower_bound_to_test():
    assert {"numpy==2.0", "h5py==3.11"} <= set(pins())
