import doctest
import inspect
import re
import shutil
import subprocess
import sys
from collections import Counter
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import harness
from harness.cli.main import app
from tests.releases.interface import commands


def test_every_public_name_resolves_and_is_documented():
    assert all(getattr(harness, name).__doc__ for name in harness.__all__)


def test_import_and_help_load_no_heavy_library():
    script = (
        "import sys, harness.cli.main as cli\n"
        "try: cli.main(['--help'])\n"
        "except SystemExit: print({'numpy', 'numba', 'matplotlib', 'csep'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "Run an experiment:" in printed
    assert printed.endswith("set()\n")


def test_no_folder_holds_more_than_twenty_modules():
    modules = Path(harness.__file__).parent.rglob("[!_]*.py")
    sizes = Counter(path.parent for path in modules if "commands" not in path.parts)
    assert max(sizes.values()) <= 20, sizes.most_common(1)


def test_help_gives_every_command_a_job_and_its_whole_description(cli):
    text = cli("--help").out
    assert "Commands:" not in text
    assert re.findall(r"^  ([a-z]+) ", text.partition("Options:")[2], re.MULTILINE)[0] == "run"
    for group, printed in (
        (typer.main.get_command(app), text),
        (typer.main.get_command(app).commands["fit"], cli("fit", "--help").out),
    ):
        for command in group.commands.values():
            assert " ".join(command.help.partition("\n\n")[0].split()) in " ".join(printed.split())


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_run_installs_no_tool_of_development():
    shutil.copy(Path(harness.__file__).parents[1] / "Makefile", ".")
    Path("pyproject.toml").touch()
    run, test = (
        subprocess.check_output(["make", "-n", goal], text=True) for goal in ("run", "test")
    )
    assert "--editable .\n" in run
    assert "[dev]" not in run
    assert "[dev]" in test


def test_every_public_function_and_class_has_an_example_that_uses_it():
    values = {name: getattr(harness, name) for name in harness.__all__}
    errors = {
        name
        for name, value in values.items()
        if isinstance(value, type) and issubclass(value, Exception)
    }
    lacking = []
    for name in sorted(set(values) - errors):
        examples = doctest.DocTestParser().get_examples(values[name].__doc__)
        used = inspect.isclass(values[name]) or any(
            f"harness.{name}(" in e.source for e in examples
        )
        if not (examples and used) or any(e.options.get(doctest.SKIP) for e in examples):
            lacking.append(name)
    assert lacking == []


def test_the_manual_names_a_public_function_for_every_command():
    manual = (Path(harness.__file__).parents[1] / "docs/how-to/python.md").read_text()
    table = manual.partition("| Command |")[2].partition("\n\n")[0]
    rows = [
        [re.findall("`(.*?)`", cell) for cell in row.split("|")[1:3]]
        for row in table.split("\n")[2:]
    ]
    listed = {f"harness {command}" for names, _ in rows for command in names}
    assert listed == set(commands()) - {"harness", "harness fit"}
    for names, functions in rows:
        assert len(functions) >= len(names)
        assert all(callable(attrgetter(function)(harness)) for function in functions)
