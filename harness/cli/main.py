"""The `harness` command. A command imports the library when it runs, so that help is instant."""

import os
import sys
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from harness.cli import commands, output
from harness.cli.bad_rows import with_option_to_skip
from harness.cli.narrow_encodings import spell_what_cannot_be_encoded
from harness.errors import InputError, RunError
from harness.version import __version__

FAILED, BAD_INPUT = 1, 2

JOBS = {
    "Run an experiment": "run init report verify export",
    "Make and test forecasts": "forecast aftershocks simulate score likelihood power convert",
    "Look at earthquakes": "plot catalog fit data download",
    "Tectonics": "velocity zones classify calibrate ridges recurrence kinematics",
    "Check against the literature": "reproduce",
}
"""The commands, as the help groups and orders them."""


class _ByJob(TyperGroup):
    """Lists commands under their jobs, each with the whole of its first paragraph."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        left, width = dict(self.commands), max(map(len, self.commands))
        for job, names in {**JOBS, "Commands": " ".join(left)}.items():
            rows = [
                (name.ljust(width), (left.pop(name).help or "").partition("\n\n")[0])
                for name in names.split()
                if name in left
            ]
            if rows:
                with formatter.section(job):
                    formatter.write_dl(rows)


app = typer.Typer(
    cls=_ByJob,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _add_commands(group: typer.Typer, package: ModuleType) -> None:
    for found in iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{found.name}")
        if found.ispkg:
            subgroup = typer.Typer(
                cls=_ByJob, help=module.__doc__, no_args_is_help=True, rich_markup_mode=None
            )
            _add_commands(subgroup, module)
            group.add_typer(subgroup, name=found.name)
        else:
            group.command()(with_option_to_skip(getattr(module, found.name)))


_add_commands(app, commands)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"quake-harness {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the release.")
    ] = False,
) -> None:
    """Make gridded earthquake forecasts and find out whether they are any good.

    Start with: harness run california
    """


def main(arguments: list[str] | None = None) -> None:
    # Our matrices are thin: BLAS threads cost more to start than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_what_cannot_be_encoded()
    try:
        with output.showing_remarks():
            app(arguments, prog_name="harness")
    except InputError as error:
        print(f"Error: {output.inert(str(error))}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except RunError as error:
        print(f"Error: {output.inert(str(error))}", file=sys.stderr)
        sys.exit(FAILED)
    except MemoryError:
        print(
            "Error: out of memory. Use larger cells, a smaller region or fewer workers.",
            file=sys.stderr,
        )
        sys.exit(FAILED)
