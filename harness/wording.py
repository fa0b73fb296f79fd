"""Counts and lists as a sentence needs them."""

from collections.abc import Iterable, Mapping


def counted(count: int, noun: str = "event") -> str:
    """A count with its noun.

    >>> counted(1), counted(1200, "window")
    ('1 event', '1,200 windows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    """One or more words, with "and" before the last.

    >>> listed("abc")
    'a, b and c'
    """
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def dropped_text(dropped: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in dropped.items()) or "none"
