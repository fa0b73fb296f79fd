"""How far each window has come: by the date, and by what the catalog covers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.evaluation.records import Status
from harness.times import DAY, Duration, TimeLike, Window, parse_time, short_date, short_time
from harness.wording import counted

_END_OF_TIME = parse_time("9999-12-31")
_MORE_THAN_A_SLIP = 3


def clock() -> np.datetime64:
    """The machine's time in UTC, to the second."""
    return parse_time(np.datetime64("now"))


@dataclass(frozen=True)
class Today:
    time: np.datetime64
    pretended: bool = False
    """Whether the user chose it."""

    @classmethod
    def of(cls, as_of: TimeLike | None = None) -> "Today":
        return cls(clock()) if as_of is None else cls(parse_time(as_of), pretended=True)

    def known_of(self, catalog: Catalog) -> Catalog:
        """The catalog as it could have been known."""
        kept = catalog.where(catalog.time < self.time, "after the date of the run")
        return replace(kept, stated=kept.stated.cut(None, self.time, None))

    def suiting(self, catalog: Catalog) -> "Today":
        """Itself, unless the catalog lies in the future: a simulated one keeps no calendar."""
        ahead = np.count_nonzero(catalog.time > self.time + DAY)
        simulated = ahead and ahead >= min(_MORE_THAN_A_SLIP, len(catalog))
        return Today(_END_OF_TIME) if simulated and not self.pretended else self


@dataclass(frozen=True)
class Present:
    """By default all is past."""

    now: np.datetime64 = _END_OF_TIME
    known_until: np.datetime64 = _END_OF_TIME
    """Events before this are in the catalog. It is never after `now`."""
    waiting_time: str | None = None
    is_estimate: bool = False
    """Whether the catalog's end was judged from its silence."""

    @classmethod
    def of(
        cls,
        catalog: Catalog,
        windows: Sequence[Window],
        now: np.datetime64,
        waiting_time: str | None = None,
        downloaded_until: np.datetime64 | None = None,
    ) -> "Present":
        """A catalog ends where its description says, or else its download, or else its events."""
        if downloaded_until is not None and len(catalog) and catalog.time[-1] >= downloaded_until:
            downloaded_until = None  # another of its files goes further
        end = downloaded_until if catalog.stated.end is None else catalog.stated.end
        if end is not None:
            return cls(now, min(now, end), waiting_time)
        end = _evident_end(catalog, windows, now)
        return cls(now, end, waiting_time, is_estimate=bool(end < now))

    def status(self, window: Window) -> Status:
        if self.known_until <= window.start:
            return "pending"
        over = window.end <= self.known_until and self.closes(window) <= self.now
        return "closed" if over else "running"

    def closes(self, window: Window) -> np.datetime64:
        wait = self.waiting_time
        return Duration.parse(wait).after(window.end) if wait else window.end

    def elapsed(self, window: Window) -> Window:
        """The part of a window that is scored. One that is pending is left as it is."""
        inside = window.start < self.known_until < window.end
        return Window(window.start, self.known_until) if inside else window

    def note(self, window: Window) -> str | None:
        """Why a window's scores are missing or provisional."""
        if (status := self.status(window)) == "pending":
            ahead = self.now <= window.start
            return f"the window {'has not begun' if ahead else 'lies past the end of the catalog'}"
        if status == "closed":
            return None
        if self.known_until < window.end:
            until = short_time(self.known_until)
            return f"the window is running, and is scored on its elapsed part, until {until}"
        return (
            f"the window is running: the catalog may settle until {short_time(self.closes(window))}"
        )

    def warnings(self, catalog: Catalog, windows: Sequence[Window]) -> list[str]:
        """Of a catalog that does not keep pace with the date."""
        warnings = []
        if self.now == _END_OF_TIME and len(catalog) and catalog.time[-1] > clock():
            warnings.append(
                f"The catalog has events until {short_date(catalog.time[-1])}, so it is taken to "
                "be simulated, and today's date plays no part. If it is real, correct its dates."
            )
        overdue = [w for w in windows if self.known_until < min(w.end, self.now - DAY)]
        if overdue := [window for window in overdue if window.start < self.now]:
            which = f"The window {overdue[0]} runs"
            which = f"{counted(len(overdue), 'window')} run" if len(overdue) > 1 else which
            end, remedy = f"end ({short_date(self.known_until)})", ""
            if self.is_estimate:
                end = f"last event ({short_date(catalog.time[-1])})"
                remedy = " If that time was just quiet, set end in the catalog's TOML file."
            warnings.append(
                f"{which} past the catalog's {end}. The time after it is not scored.{remedy}"
            )
        return warnings


def _evident_end(catalog: Catalog, windows: Sequence[Window], now: np.datetime64) -> np.datetime64:
    """`now`, or else the end of the last event's window, if so long a silence is usual."""
    if not len(catalog):
        return now
    last = catalog.time[-1]
    if not (ends := [window.end for window in windows if window.end > last]):
        return now
    for end in dict.fromkeys((now, min(now, *ends))):
        try:
            if catalog.covered(last, end).end == end:
                return end
        except InputError:  # its description has it start later
            return now
    return min(now, parse_time(last.astype("datetime64[s]") + np.timedelta64(1, "s")))
