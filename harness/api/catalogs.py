"""What is found from a catalog alone: its mainshocks and its completeness."""

from harness.api.result import Result, result
from harness.catalogs import declustering
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.completeness.summary import summary_of
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.errors import InputError
from harness.geometry.region import RegionLike
from harness.times import TimeLike


def decluster(catalog: CatalogLike) -> Catalog:
    """The mainshocks, by the windows of Gardner & Knopoff (1974). The rest count as dropped.

    Decluster before cutting to a period or a region: a mainshock outside has aftershocks inside.

    >>> import harness
    >>> harness.decluster(harness.read_catalog("gcmt-bundled").select(region="italy"))
    Catalog('gcmt-bundled', 60 events)
    """
    return declustering.decluster(read_catalog(catalog))


def estimate_completeness(
    catalog: CatalogLike,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
) -> Result:
    """The periods of a catalog, each with its completeness magnitude, and the b-value over them.

    Give the whole catalog and a `region`: events elsewhere tell a quiet time from a gap.

    >>> import harness
    >>> periods = harness.estimate_completeness("gcmt-bundled", region="nz").to_pandas()
    >>> list(periods)
    ['start', 'end', 'magnitude', 'magnitude_step', 'events']
    """
    whole = read_catalog(catalog).select(min_magnitude=min_magnitude, depth_km=depth_km)
    events = whole.select(start=start, end=end, region=region)
    coverage = coverage_of(events, whole, start, end)
    seen = summary_of(events.time, events.magnitude, coverage)
    values = {key: value for key, value in seen.items() if key != "completeness"}
    document = {**seen, "warnings": coverage.notes}
    return result(document, {"completeness": [], "summary": []}, {"summary": [values]}, events)


def coverage_of(
    kept: Catalog, whole: Catalog, start: TimeLike | None, end: TimeLike | None
) -> Coverage:
    """What the catalog saw of the places of `kept`. `whole` is cut by size and depth alone."""
    if not len(kept):
        raise InputError(f"no event of {whole.name} is left to judge it by. Widen the filters.")
    return whole.select(start=start, end=end).coverage_of(kept, start, end)
