"""Printing: results go to standard output, progress and warnings to standard error."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from harness.progress import collecting_remarks, listening
from harness.wording import dropped_text as dropped_text

_SECONDS_BETWEEN_LINES = 2.0
_printed: set[str] = set()


@contextmanager
def showing_remarks() -> Iterator[None]:
    """After a command, print the readers' warnings that it has not printed itself."""
    _printed.clear()
    with collecting_remarks() as remarks:
        try:
            yield
        except SystemExit:  # how every command ends, unless its input was bad
            print_warnings(remark for remark in remarks if remark not in _printed)
            raise


@contextmanager
def showing_progress() -> Iterator[None]:
    """A live bar on a terminal; elsewhere, a line now and then."""
    with _bar() if sys.stderr.isatty() else _lines():
        yield


@contextmanager
def _bar() -> Iterator[None]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.SpinnerColumn("line" if console.options.ascii_only else "dots"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def update(activity: str, done: int, total: int) -> None:
            bar.update(task, description=activity, completed=done, total=total)

        with listening(update):
            yield


@contextmanager
def _lines() -> Iterator[None]:
    last = time.monotonic()

    def update(activity: str, done: int, total: int) -> None:
        nonlocal last
        starts_a_series = done == 0 and total > 2
        if starts_a_series or time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"[{done + 1}/{total}] " * (total > 1) + activity, file=sys.stderr, flush=True)

    with listening(update):
        yield


def inert(text: str) -> str:
    """Text from a user's file that a terminal will show and not obey."""
    from harness.files import printable

    return printable(text)


def print_json(document: Any) -> None:
    from harness.files import json_text

    sys.stdout.write(json_text(document))


def print_warnings(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        _printed.add(warning)
        print(f"Warning: {inert(warning)}", file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Aligned plain columns, never wrapped or cut, so that they can be searched and pasted."""
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.6g}" if isinstance(value, float) else inert(str(value))
