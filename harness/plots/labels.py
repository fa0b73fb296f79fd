"""Periods and numbers as the figures, the page and the terminal show them."""

from harness.scoring.records import Bootstrap, Period, ScoreRecord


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
