"""What a catalog saw, as JSON holds it."""

from typing import TypedDict


class PeriodRecord(TypedDict):
    start: str
    end: str
    magnitude: float
    magnitude_step: float
    events: int


class Seen(TypedDict):
    """A value that too few events leave open is None."""

    magnitude_step: float
    completeness: list[PeriodRecord]
    complete_events: int
    events_a_year: float | None
    """At or above the lowest completeness."""
    b_value: float | None
    b_value_error: float | None
    b_positive: float | None
    b_positive_error: float | None


def b_values_text(seen: Seen) -> str:
    """Both b-values, each with one standard error."""
    pairs = {
        "b": (seen["b_value"], seen["b_value_error"]),
        "b-positive": (seen["b_positive"], seen["b_positive_error"]),
    }
    known = [
        f"{name} = {b:.{2 + (error < 0.01)}f} ± {error:.{2 + (error < 0.01)}f}"
        for name, (b, error) in pairs.items()
        if b and error
    ]
    return ", ".join(known) or "too few events for a b-value"
