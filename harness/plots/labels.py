"""Periods and numbers as the figures, the page and the terminal show them."""

import re
from typing import Literal

from harness.scoring.records import Bootstrap, Period, ScoreRecord, Verdict
from harness.scoring.score import SIGNIFICANCE


def date_text(time: str) -> str:
    """A saved time without what is zero in it."""
    return time.removesuffix("T00:00:00Z").removesuffix("Z").replace("T", " ")


def period_text(record: Period) -> str:
    """A window as whole years, "2006–2010", where it is; else by its two ends."""
    start, end = date_text(record["window_start"]), date_text(record["window_end"])
    if start[4:] == end[4:] == "-01-01":
        last = str(int(end[:4]) - 1)
        return last if last == start[:4] else f"{start[:4]}–{last}"
    return f"{start} to {end}"


def signed(value: float) -> str:
    """Two decimals, or three where two would hide a small gain."""
    decimals = 3 if 0.0005 <= abs(value) < 0.02 else 2
    return f"{round(value, decimals) + 0.0:+.{decimals}f}"


def count_text(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"


def gain_text(score: ScoreRecord) -> str:
    """A T-test's gain, which is infinite where it has a verdict and no value."""
    if score["statistic"] is None:
        return {"better": "+∞", "worse": "-∞"}.get(score["verdict"], "undefined")
    return signed(score["statistic"])


def interval_text(score: ScoreRecord | Bootstrap) -> str:
    if score["lower"] is None or score["upper"] is None:
        return "none"
    return f"{signed(score['lower'])} to {signed(score['upper'])}"


def doubt_of(gain: ScoreRecord) -> Literal["few sequences", "aftershocks", "comparisons"] | None:
    """What keeps a pooled gain that the T-test calls significant from being so."""
    second = gain["bootstrap"]
    if gain["statistic"] is None:  # an event at zero rate refutes a forecast by itself
        return None
    if second["lower"] is None or second["upper"] is None:
        return "few sequences"
    if second["lower"] * second["upper"] <= 0:
        return "aftershocks"
    if gain.get("holm_verdict") == "undecided" or second.get("holm_p", 0) >= SIGNIFICANCE:
        return "comparisons"
    return None


def final_verdict(gain: ScoreRecord) -> Verdict:
    """Of a pooled gain, once aftershocks and the number of comparisons are allowed for."""
    if (doubt := doubt_of(gain)) is None:
        # One ratio of rates at every event leaves the T-test no verdict, but not the sequences.
        own = gain["verdict"]
        return gain["bootstrap"].get("verdict", own) if own == "undefined" else own
    return "undefined" if doubt == "few sequences" else "undecided"


def every_text(duration: str) -> str:
    """
    >>> every_text("1d"), every_text("6mo")
    ('every day', 'every 6 months')
    """
    amount, unit = re.findall(r"([\d.]+) *([a-z]+)", duration.lower())[0]
    name = {"y": "year", "mo": "month", "w": "week", "d": "day", "h": "hour"}[unit]
    return f"every {name}" if float(amount) == 1 else f"every {amount} {name}s"
