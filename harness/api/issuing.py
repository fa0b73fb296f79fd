"""One forecast by a named model, with no experiment."""

from dataclasses import dataclass, replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogNames, CatalogSource
from harness.datasets.regions import region_named
from harness.definitions.model_kinds import NamedModel, Periods
from harness.definitions.named_models import load_model
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import MagnitudeBins, checked_depths
from harness.geometry.region import Region
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.models.request import Request
from harness.progress import announce
from harness.times import TimeLike, Window, parse_time
from harness.workspace.folder import Workspace


@dataclass(frozen=True)
class History:
    """The events to learn from, as a user names them."""

    catalog: Catalog | CatalogNames
    start: TimeLike | None = None
    magnitude_constant: float = GCMT_CONSTANT
    origin: Origin = "centroid"

    def __post_init__(self) -> None:
        if not 9.0 <= (constant := self.magnitude_constant) <= 9.2:
            raise InputError(f"the magnitude constant must be 9.0 to 9.2, not {constant:g}.")

    def read(self) -> tuple[Catalog, np.datetime64 | None]:
        """The events, and the time from which they count."""
        events, since = self.catalog, None if self.start is None else parse_time(self.start)
        if not isinstance(events, Catalog):
            events = CatalogSource.find(events).read(self.origin)
        return events.with_magnitude_constant(self.magnitude_constant), since


def make_forecast(
    model: PathLike,
    region: Region | str,
    start: TimeLike,
    end: TimeLike,
    *,
    catalog: Catalog | CatalogNames = "gcmt-bundled",
    magnitudes: MagnitudeBins | str = "4.95:8.95:0.1",
    depth_km: tuple[float, float] | None = None,
    history_start: TimeLike | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    origin: Origin = "centroid",
    workspace: PathLike | None = None,
    allow_programs: bool = False,
) -> Forecast:
    """The forecast of a named model, or of a model's TOML file, from the events before `start`.

    Depths are 0 to 70 km for the globe and 0 to 30 km elsewhere, unless `depth_km` is given.
    """
    place = Workspace.at(workspace, allow_programs)
    past = History(catalog, history_start, magnitude_constant, origin)
    named, request = prepare(
        model, region, Window.between(start, end), magnitudes, depth_km, past, place
    )
    made = named.forecast(request)
    warnings = [*made.warnings, *(f"It {w}" for w in named.hindsight_warnings([request.window]))]
    if made.tested is not None:
        warnings.append(f"{1 - made.tested.mean():.1%} of the bins have no rate, and are masked.")
    return replace(made, warnings=tuple(warnings))


def prepare(
    model: PathLike,
    region: Region | str,
    window: Window,
    magnitudes: MagnitudeBins | str,
    depth_km: tuple[float, float] | None,
    past: History,
    place: Workspace,
) -> tuple[NamedModel, Request]:
    """The model, and what it is asked."""
    cells = region_named(region, place.resolve) if isinstance(region, str) else region
    bins = MagnitudeBins.parse(magnitudes) if isinstance(magnitudes, str) else magnitudes
    if not (isinstance(cells, Region) and isinstance(bins, MagnitudeBins)):
        raise InputError(
            'the region must be a Region or text such as "relm", and the magnitudes MagnitudeBins '
            'or text such as "4.95:8.95:0.1".'
        )
    depths = checked_depths(depth_km or (0.0, 70.0 if cells.is_global else 30.0))
    named = load_model(model, place, periods=Periods([window]))
    history, since = past.read()
    announce(f"{named.name}, {window}")
    return named, Request(cells, bins, depths, window, history, since, past.magnitude_constant)
