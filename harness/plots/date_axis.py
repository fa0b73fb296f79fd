"""The ticks of a time axis."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, num2date
from matplotlib.ticker import Formatter

# The finest field that the ticks use, how a tick is then written, and what goes under it.
_LEVELS = (
    ("microsecond", 0, "%S.%f", "%d %b %Y %H:%M"),
    ("second", 0, "%H:%M:%S", "%d %b %Y"),
    ("minute", 0, "%H:%M", "%d %b %Y"),
    ("hour", 0, "%H:%M", "%d %b %Y"),
    ("day", 1, "%d", "%b %Y"),
    ("month", 1, "%b", "%Y"),
)


class _Dates(Formatter):
    """Matplotlib's concise dates name only the last tick's month: July's days read as August's."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{num2date(x, 'UTC'):%Y-%m-%d %H:%M:%S}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        dates = [num2date(value, "UTC") for value in values]
        for field, start, own, wider in _LEVELS:
            if any(getattr(date, field) != start for date in dates):
                under = [date.strftime(wider) for date in dates]
                return [
                    date.strftime(own) + f"\n{now}" * (now != before)
                    for date, now, before in zip(dates, under, ["", *under], strict=False)
                ]
        return [str(date.year) for date in dates]


def tick_dates(axes: Axes, most: int = 7) -> None:
    """In UTC, whatever zone the user's Matplotlib is set to."""
    axes.xaxis.set_major_locator(AutoDateLocator("UTC", minticks=3, maxticks=most))
    axes.xaxis.set_major_formatter(_Dates())
