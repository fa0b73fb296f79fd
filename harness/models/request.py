"""What a model is asked, and all that it may know."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.times import Window, short_time


@dataclass(frozen=True, eq=False)
class Request:
    """A forecast to be made. `history` is cut here, so no model can see an event of its window.

    A model of your own is a function of one:

    >>> import harness, numpy as np
    >>> def one_a_year(request):
    ...     area = request.region.area_km2
    ...     return np.outer(area / area.sum(), [0.9, 0.1]) * request.window.years
    >>> round(harness.make_forecast(one_a_year, "italy", "2012", "2016", magnitudes=[5, 6]).total)
    4
    """

    region: Region
    magnitudes: MagnitudeBins
    depth_km: tuple[float, float]
    window: Window
    history: Catalog
    """Events anywhere, of any size and depth, from `history_start` until the window opens."""
    history_start: np.datetime64 | None = None
    """When the history begins; its first event if None."""
    magnitude_constant: float = GCMT_CONSTANT

    def __post_init__(self) -> None:
        time = self.history.time
        first = 0 if self.history_start is None else np.searchsorted(time, self.history_start)
        stop = np.searchsorted(time, self.window.start)
        object.__setattr__(self, "history", self.history.detached(int(first), int(stop)))

    @cached_property
    def coverage(self) -> Coverage:
        """What the history saw of the region and its depths. It does not depend on the bins."""
        history, since, opens = self.history, self.history_start, self.window.start
        if not len(history):
            cut = "" if since is None else f", from {short_time(since)} on,"
            raise InputError(
                f"the catalog {history.name}{cut} has no event before {short_time(opens)} to learn "
                "from. Start later, move the history's start back (--history-start, "
                "history_start), or use a catalog that reaches further back."
            )
        return history.coverage(since, opens, self.region, self.depth_km)

    def answer(self, spatial: Floats, spectra: Floats, **description: Any) -> Forecast:
        """The forecast of these factors on the request's bins."""
        return Forecast(
            self.region, self.magnitudes, spatial, spectra, self.depth_km, **description
        )


class Model(Protocol):
    def forecast(self, request: Request) -> Forecast:
        """Expected counts in the request's bins over its window."""
        ...


class Updater(Protocol):
    """A model fitted when a window opens, which is then told of events as they happen."""

    def observe(self, events: Catalog) -> None:
        """Take in the events, anywhere and of any size, of the interval that has just ended."""

    def forecast(self, interval: Window) -> Forecast:
        """Expected counts over an interval that opens after every event seen so far.

        Forecasts are summed fastest if `spectra` stays the same and only `spatial` changes.
        """
        ...


@runtime_checkable
class TimeDependentModel(Model, Protocol):
    """A model that experiments with `update` reissue in each interval of a window."""

    def start(self, request: Request) -> Updater: ...
