"""Published values beside ours."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

NO_CAUSE = "no cause is known"


@dataclass(frozen=True)
class Row:
    quantity: str
    published: float
    computed: float
    tolerance: float
    """The largest difference that counts as agreement, in the quantity's own unit."""
    note: str = ""
    cause: str = ""
    """Why the row misses. It joins the note only if the row does. Give it by `because`."""
    limits: tuple[float, float] | None = None
    """The published range, if the tolerance is one side of it."""

    @classmethod
    def within(
        cls,
        quantity: str,
        published: float,
        computed: float,
        low: float,
        high: float,
        note: str = "",
        cause: str = "",
    ) -> "Row":
        """A row judged by a published range, which may be lopsided, or open at infinity."""
        tolerance = high - published if computed >= published else published - low
        ends = (f"{end:g}" if math.isfinite(end) else "open" for end in (low, high))
        note = "; ".join(filter(None, ["published range {} to {}".format(*ends), note]))
        return cls(quantity, published, computed, tolerance, note, cause, (low, high))

    @property
    def agrees(self) -> bool:
        return bool(abs(self.computed - self.published) <= self.tolerance * (1 + 1e-12))

    @property
    def open_range(self) -> str | None:
        """Which side of the published value has no limit, seen from our value."""
        if math.isinf(self.tolerance):
            return "our side"
        return "other side" if any(map(math.isinf, self.limits or ())) else None

    def is_closed_by(self, *controls: float) -> bool:
        """Whether any of these values, in place of ours, agrees or passes the published one."""
        side = math.copysign(1, self.computed - self.published)
        return any(side * (value - self.published) <= self.tolerance for value in controls)

    def because(self, claim: str, holds: bool, evidence: str) -> "Row":
        """With `claim` as its cause only if that `holds`. The computed `evidence` always stays.

        >>> row = Row("events", 100, 80, 5)
        >>> row.because("one swarm", row.is_closed_by(98), "with it there are 98").cause
        'one swarm: with it there are 98'
        >>> row.because("one swarm", row.is_closed_by(83), "with it there are 83").cause
        'no cause is known: with it there are 83'
        """
        return replace(self, cause=f"{claim if holds else NO_CAUSE}: {evidence}")

    def record(self, study: str) -> dict[str, Any]:
        cause = "" if self.agrees else self.cause or NO_CAUSE
        return {
            "study": study,
            "quantity": self.quantity,
            "published": self.published,
            "computed": self.computed,
            "tolerance": self.tolerance,
            "agrees": self.agrees,
            "open_range": self.open_range,
            "note": "; ".join(filter(None, [self.note, cause])),
        }


def tally(records: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    """How many saved rows agree, and how many of those have a range that is open on either side.

    Rows saved without `open_range` show an open side of ours by a tolerance of None.
    """
    agreeing = [record for record in records if record["agrees"]]
    return {
        "rows": len(records),
        "agreeing": len(agreeing),
        "open_on_our_side": sum(record["tolerance"] is None for record in agreeing),
        "open_on_other_side": sum(record.get("open_range") == "other side" for record in agreeing),
    }


def tally_text(counts: Mapping[str, int]) -> str:
    ours, other = counts["open_on_our_side"], counts["open_on_other_side"]
    text = f"{counts['agreeing']} of {counts['rows']} rows agree."
    if ours:
        text += (
            f" In {ours} of those the range has no limit on the side where our value lies, so it "
            "could not have missed."
        )
    if other:
        text += f" In {other} the range has one limit only, and our value is within it."
    return text


@dataclass(frozen=True)
class Findings:
    rows: list[Row]
    data: dict[str, Any] = field(default_factory=dict)
    """All that the study's figures need. It is saved as JSON, and drawn from that."""
    remarks: tuple[str, ...] = ()
    """Paragraphs for the page: the method, and what the rows mean."""
    tables: tuple["Table", ...] = ()


@dataclass(frozen=True)
class Table:
    """Results with no published value to meet, as text."""

    title: str
    header: list[str]
    rows: list[list[str]]
