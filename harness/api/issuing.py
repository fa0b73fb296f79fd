"""One forecast by a named model, with no experiment."""

from dataclasses import dataclass, replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogLike, CatalogSource
from harness.datasets.regions import as_region
from harness.definitions.given_models import OwnModel
from harness.definitions.model_kinds import NamedModel, Periods
from harness.definitions.named_models import build_model
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import BinsLike, as_bins, checked_depths
from harness.geometry.region import RegionLike
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.models.request import Request
from harness.progress import announce
from harness.times import TimeLike, Window, parse_time
from harness.workspace.folder import Workspace

BUNDLED = "gcmt-bundled"


@dataclass(frozen=True)
class History:
    """The events to learn from, as a user names them."""

    catalog: CatalogLike
    start: TimeLike | None = None
    magnitude_constant: float = GCMT_CONSTANT
    origin: Origin = "centroid"

    def __post_init__(self) -> None:
        if not 9.0 <= (constant := self.magnitude_constant) <= 9.2:
            raise InputError(f"the magnitude constant must be 9.0 to 9.2, not {constant:g}.")

    def read(self) -> tuple[Catalog, np.datetime64 | None]:
        """The events, and the time from which they count."""
        since = None if self.start is None else parse_time(self.start)
        return CatalogSource.find(self.catalog).read(self.origin, self.magnitude_constant), since


def make_forecast(
    model: PathLike | OwnModel,
    region: RegionLike,
    start: TimeLike,
    end: TimeLike,
    *,
    catalog: CatalogLike = BUNDLED,
    magnitudes: BinsLike = "4.95:8.95:0.1",
    depth_km: tuple[float, float] | None = None,
    history_start: TimeLike | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    origin: Origin = "centroid",
    workspace: PathLike | None = None,
    allow_programs: bool = False,
) -> Forecast:
    """A model's forecast, from the events before `start`.

    `model` is a name, a TOML file, a function of a `Request`, or an object with a method
    `forecast(request)`. Those two return a Forecast, or rates with a row a cell and a column a bin.
    Depths are 0 to 70 km worldwide and 0 to 30 km elsewhere, unless `depth_km` is given.

    >>> import harness
    >>> harness.make_forecast("uniform", "italy", "2010", "2015").shape
    (8993, 41)
    """
    place = Workspace.at(workspace, allow_programs)
    past = History(catalog, history_start, magnitude_constant, origin)
    named, request = prepare(
        model, region, Window.between(start, end), magnitudes, depth_km, past, place
    )
    made = named.forecast(request)
    warnings = [*made.warnings, *(f"It {w}" for w in named.hindsight_warnings([request.window]))]
    if request.history.name == BUNDLED:
        warnings += _on_the_bundled_catalog(named)
    if made.tested is not None:
        warnings.append(f"{1 - made.tested.mean():.1%} of the bins have no rate, and are masked.")
    details = {"catalog": request.history.name, "catalog_events": len(request.history)}
    return replace(made, details={**details, **made.details}, warnings=tuple(warnings))


def _on_the_bundled_catalog(named: NamedModel) -> list[str]:
    needs = (part.settings.made_for for part in named.with_components())
    richer = [each for each in dict.fromkeys(needs) if each not in (None, BUNDLED)]
    if not richer:
        return []
    return [
        f"{named.name} learned from {BUNDLED}, which holds little below magnitude 5 and ends in "
        f"2017, but it was made for {richer[0]}. Name that with --catalog, or catalog= in Python."
    ]


def prepare(
    model: PathLike | OwnModel,
    region: RegionLike,
    window: Window,
    magnitudes: BinsLike,
    depth_km: tuple[float, float] | None,
    past: History,
    place: Workspace,
) -> tuple[NamedModel, Request]:
    """The model, and what it is asked."""
    cells, bins = as_region(region, place.resolve), as_bins(magnitudes)
    depths = checked_depths(depth_km or (0.0, 70.0 if cells.is_global else 30.0))
    named = build_model(model, place, Periods([window]))
    history, since = past.read()
    announce(f"{named.name}, {window}")
    return named, Request(cells, bins, depths, window, history, since, past.magnitude_constant)
