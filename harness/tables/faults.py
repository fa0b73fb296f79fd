"""Rows that cannot be read: gathered, then refused together or counted out by reason."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from harness.errors import InputError
from harness.wording import dropped_text

_Record = TypeVar("_Record")
_Row = TypeVar("_Row")

SHOWN = 5
DAMAGED = "damaged record"
MOST_ROWS = 0.5
_TOO_FEW_TO_BLAME_A_COLUMN = 5


@dataclass(frozen=True)
class Fault:
    """Rows that are bad for one reason."""

    reason: str
    places: Sequence[int]
    problems: Sequence[str]
    """What is wrong with the first few."""
    tolerated: float = MOST_ROWS
    """Past this share of the rows, the column is misread, and so are the rows that look right."""

    @classmethod
    def at(cls, place: int, reason: str, problem: str) -> "Fault":
        return cls(reason, [place], [problem])


class BadRowsError(InputError):
    """Names the first bad row. A reader that can go on without these rows catches it."""

    fault: Fault

    @classmethod
    def of(cls, fault: Fault, source: str, counted_in: str = "line") -> "BadRowsError":
        error = cls(f"{source}, {counted_in} {fault.places[0]}: {fault.problems[0]}")
        error.fault = fault
        return error


def readable(
    records: Iterable[tuple[int, _Record]], row_of: Callable[[_Record], _Row]
) -> tuple[dict[int, _Row], list[Fault]]:
    """Numbered records as rows, and the faults of those for which `row_of` raises ValueError."""
    rows, faults = {}, []
    for place, record in records:
        try:
            rows[place] = row_of(record)
        except BadRowsError as error:  # which knows the very line of a record of several
            faults.append(error.fault)
        except ValueError as error:
            faults.append(Fault.at(place, DAMAGED, str(error)))
    return rows, faults


def counted_out(
    faults: Sequence[Fault], rows: int, source: str, counted_in: str, how_to_skip: str | None
) -> tuple[Counter[str], list[str]]:
    """Counts by reason and a warning; or, given `how_to_skip`, one error for all of them.

    `rows` counts good and bad alike.
    """
    counts = Counter[str]()
    for fault in faults:
        counts[fault.reason] += len(fault.places)
    if not counts:
        return counts, []
    bad = counts.total()
    systematic = bad == rows or any(
        counts[fault.reason] >= _TOO_FEW_TO_BLAME_A_COLUMN
        and counts[fault.reason] > fault.tolerated * rows
        for fault in faults
    )
    first = sorted(pair for f in faults for pair in zip(f.places, f.problems, strict=False))[:SHOWN]
    summary = f"{bad:,} of {rows:,} rows cannot be read ({dropped_text(counts)})"
    if how_to_skip is None and not systematic:
        places = ", ".join(str(place) for place, _ in first) + ", ..." * (bad > len(first))
        where = f"{counted_in}{'s' * (bad > 1)} {places}"
        return counts, [f"{source}: {summary}, and were left out: {where}."]
    # A remedy of several lines is given once.
    listed = [f"{counted_in} {place}: {problem}" for place, problem in first]
    lines = [f"{source}, {listed[0]}", *(each.partition(" Give `")[0] for each in listed[1:])]
    if not systematic:
        lines.append(f"{summary}. Correct them, or have them left out and counted. {how_to_skip}")
    elif rows > 1:
        lines.append(f"{summary}: too many to skip, as the rest may be misread too.")
    raise InputError("\n".join(lines))
