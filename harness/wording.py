"""Counts and lists as a sentence needs them."""

import html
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


def span_text(days: float) -> str:
    """A length of time, in the unit that suits it.

    >>> span_text(0.01), span_text(1), span_text(45.2)
    ('14 minutes', '24 hours', '45 days')
    """
    if days < 1 / 12:
        return counted(round(days * 1440), "minute")
    return counted(round(days * 24), "hour") if days < 2 else counted(round(days), "day")


def html_summary(title: str, facts: Mapping[str, str], warnings: Iterable[str]) -> str:
    """A value as Jupyter shows it. A notebook has no other place for its warnings."""
    rows = (
        f'<tr><th>{name}</th><td style="text-align: left">{html.escape(fact)}</td></tr>'
        for name, fact in facts.items()
    )
    notes = (f"<p>Warning: {html.escape(warning)}</p>" for warning in warnings)
    return "\n".join([f"<p><b>{html.escape(title)}</b></p>", "<table>", *rows, "</table>", *notes])
