"""The fields of a table as text, a column a role, before they are given a meaning."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Bools, Ints
from harness.errors import InputError
from harness.tables.faults import MOST_ROWS, SHOWN, BadRowsError, Fault, readable

Texts = NDArray[np.bytes_]
"""UTF-8, which takes a quarter of the memory of NumPy's strings."""

_Record = TypeVar("_Record")

# Every field of a column takes the room of the longest.
_LONGEST_FIELD = 300
_ROWS_A_BLOCK = 1 << 15


@dataclass
class Fields:
    """Columns by role, with the record of what reading them has left out or settled."""

    source: str
    columns: dict[str, Texts]
    places: Ints
    """For each row, the number of its line, or of whatever `counted_in` names."""
    counted_in: str = "line"
    units: dict[str, str] = field(default_factory=dict)
    """What a column's heading says beside its name: a unit or a time zone."""
    dropped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    """Rows that could not be read, and are not among these."""
    look_up: Callable[[str, list[int]], list[str] | None] | None = None
    """Fetches, by role and places, fields that are too seldom needed to split for every row."""

    @classmethod
    def of_rows(
        cls,
        source: str,
        roles: Iterable[str],
        rows: Mapping[int, Sequence[object]],
        counted_in: str = "line",
    ) -> "Fields":
        """Fields from rows under their numbers, each with a value or None for every role."""
        fields = cls(source, {}, np.array(list(rows), dtype=np.int64), counted_in)
        for position, role in enumerate(roles):
            fields.put(role, [row[position] for row in rows.values()])
        return fields

    @classmethod
    def of_records(
        cls,
        source: str,
        roles: Iterable[str],
        records: Iterable[tuple[int, _Record]],
        row_of: Callable[[_Record], Sequence[object]],
        counted_in: str = "line",
    ) -> "Fields":
        """Fields from numbered records. One for which `row_of` raises ValueError is a fault."""
        rows, faults = readable(records, row_of)
        return replace(cls.of_rows(source, roles, rows, counted_in), faults=faults)

    def put(self, role: str, values: Iterable[object]) -> None:
        texts = ["" if value is None else str(value).strip() for value in values]
        if role == "id":
            texts = [unicodedata.normalize("NFC", text) for text in texts]
        elif not "".join(texts).isascii():  # such as full-width digits and no-break spaces
            texts = [unicodedata.normalize("NFKC", text).replace("−", "-") for text in texts]
        if max(map(len, texts), default=0) > _LONGEST_FIELD:
            row = texts.index(max(texts, key=len))
            raise self.error(
                row, f"the {role} is over {_LONGEST_FIELD} characters long. Check the quotes."
            )
        self.columns[role] = np.array([t.encode(errors="replace") for t in texts], dtype=np.bytes_)

    def __len__(self) -> int:
        return len(self.places)

    def text(self, role: str, row: int) -> str:
        return self.columns[role][row].decode()

    def place(self, row: int) -> str:
        return f"{self.counted_in} {self.places[row]}"

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row)}: {problem}")

    def refuse(self, bad: Bools, role: str, problem: str) -> None:
        """Raise if any row is `bad`, and so puts its whole column in doubt. Quotes the first."""
        if bad.any():
            row = int(bad.argmax())
            raise self.error(row, f"the {role} {self.text(role, row)!r} {problem}")

    def reject(
        self, bad: Bools, role: str, problem: str, reason: str = "", tolerated: float = MOST_ROWS
    ) -> None:
        """Raise if any row is `bad`, in a way that lets the others be read without them."""
        if bad.any():
            shown = np.flatnonzero(bad)[:SHOWN]
            problems = [f"the {role} {self.text(role, row)!r} {problem}" for row in shown]
            places = self.places[bad].tolist()
            fault = Fault(reason or f"unreadable {role}", places, problems, tolerated)
            raise BadRowsError.of(fault, self.source, self.counted_in)

    def aside(self, role: str, rows: Ints) -> list[str] | None:
        """A few fields of a column that may not have been split. None if there is no such."""
        if role in self.columns:
            return [self.text(role, row) for row in rows]
        return self.look_up(role, self.places[rows].tolist()) if self.look_up else None

    def copy(self) -> "Fields":
        """Fields whose rows can be dropped, and columns replaced, with no change to these."""
        return replace(
            self, columns={**self.columns}, dropped=self.dropped.copy(), warnings=[*self.warnings]
        )

    def warn(self, notice: str) -> None:
        if (warning := f"{self.source}: {notice}") not in self.warnings:
            self.warnings.append(warning)

    def drop(self, rows: Bools, reason: str | None) -> None:
        """Leave rows out and count them. Only rows that are no events may have no reason."""
        if rows.any():
            if reason:
                self.dropped[reason] += int(rows.sum())
            self.columns = {role: texts[~rows] for role, texts in self.columns.items()}
            self.places = self.places[~rows]


def blocks(rows: int) -> Iterator[slice]:
    """Runs of rows short enough that the work on each stays in the processor's cache."""
    return (slice(start, start + _ROWS_A_BLOCK) for start in range(0, rows, _ROWS_A_BLOCK))


def holds(texts: Texts, mark: bytes) -> bool:
    """Whether any of the texts has this character."""
    return any(mark in texts[block].tobytes() for block in blocks(len(texts)))


def grouped(texts: Texts) -> dict[bytes, Ints]:
    """The rows that hold each distinct text, in order of first appearance."""
    if len(texts) and (texts == texts[0]).all():
        return {bytes(texts[0]): np.arange(len(texts))}
    codes: dict[bytes, int] = {}
    coded = np.array([codes.setdefault(text, len(codes)) for text in texts.tolist()], dtype=int)
    rows = np.split(np.argsort(coded, kind="stable"), np.cumsum(np.bincount(coded)))
    return dict(zip(codes, rows, strict=False))
