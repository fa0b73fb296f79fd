"""Runs a page's examples as a notebook would, from the page's own text."""

import ast
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib import pyplot

from harness.cli.main import main

ROOT = Path(__file__).parents[2]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))

# A block of code, and what the page shows right after it: a picture or the printed value.
_BLOCK = re.compile(
    r"^```(?P<language>sh|python)\n(?P<code>.*?)^```\n"
    r"(?:\n!\[[^\n]*\]\((?P<picture>[^)]+)\)|\n```text\n(?P<shown>.*?)^```)?",
    re.MULTILINE | re.DOTALL,
)


@dataclass
class Run:
    text: str
    """The page, with the values that its examples give today."""
    figures: dict = field(default_factory=dict)


def python_of(page):
    blocks = _BLOCK.finditer(page.read_text())
    return "".join(block["code"] for block in blocks if block["language"] == "python")


def run(page):
    """Works in the current folder."""
    done, names = Run(""), {"__name__": "notebook"}

    def run_block(block):
        if block["language"] == "sh":
            for line in block["code"].splitlines():
                _run_command(line)
            return block[0]
        value = _run_cell(block["code"], names)
        if block["picture"]:
            (number,) = pyplot.get_fignums()
            done.figures[(page.parent / block["picture"]).resolve()] = pyplot.figure(number)
        pyplot.close("all")
        if block["shown"] is None:
            return block[0]
        before = block.string[block.start() : block.start("shown")]
        return f"{before}{value.to_string(index=False)}\n```"

    done.text = _BLOCK.sub(run_block, page.read_text())
    return done


def _run_command(line):
    program, *arguments = shlex.split(line)
    assert program == "harness"
    try:
        main(arguments)
    except SystemExit as stop:
        assert not stop.code, line


def _run_cell(code, names):
    """The value of its last line, if that is an expression."""
    cell = ast.parse(code)
    last = cell.body.pop() if isinstance(cell.body[-1], ast.Expr) else None
    exec(compile(cell, "<cell>", "exec"), names)
    return last and eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)
