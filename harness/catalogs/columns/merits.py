"""What a table says of how good each origin is, for choosing among duplicates."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from harness.arrays import Floats, Ints
from harness.errors import InputError
from harness.tables.fields import Fields
from harness.tables.numbers import number_in
from harness.times import parse_time

_STANDING = {
    "final": 3,
    "reviewed|revisado|confirmed|manual|[mhr]": 2,
    "automatic|auto|preliminary?|a": -1,
    "superseded": -2,
}
_WITHDRAWN = ("deleted", "rejected")


def drop_withdrawn(fields: Fields) -> None:
    """Count out the origins that their agency has taken back."""
    if "status" in fields.columns:
        for status in _WITHDRAWN:
            spellings = [form.encode() for form in (status, status.title(), status.upper())]
            marked = np.isin(fields.columns["status"], spellings)
            fields.drop(marked, f"{status} by its agency")


def merits(fields: Fields, rows: Ints) -> list[Floats]:
    """Higher is better. The weightiest measure comes first."""
    measures: dict[str, Callable[[str], float | None]] = {
        "preferred": lambda flag: flag.lower() in ("true", "t", "yes", "y", "1"),
        "status": _standing,
        "updated": _revised,
        "version": number_in,
        "stations": number_in,
        "magnitude type": lambda scale: scale.lower().startswith("mw"),
    }
    return [
        np.nan_to_num(np.array([measure(text) for text in texts], dtype=float), nan=-np.inf)
        for role, measure in measures.items()
        if (texts := fields.aside(role, rows))
    ]


def _standing(status: str) -> float:
    return next((n for words, n in _STANDING.items() if re.fullmatch(words, status.lower())), 0)


def _revised(text: str) -> float | None:
    if (number := number_in(text)) is None:
        with suppress(InputError):
            return float(parse_time(text).astype(np.int64))
    return number
