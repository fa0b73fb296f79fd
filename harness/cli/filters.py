"""The filter options of commands that read a catalog."""

from math import isnan
from typing import TYPE_CHECKING

from harness.errors import InputError

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.completeness.coverage import Coverage


def filtered(
    events: "Catalog",
    start: str | None,
    end: str | None,
    box: str | None,
    min_magnitude: float | None,
    max_depth: float | None,
) -> "Catalog":
    """The events that the shared filter options keep."""
    from harness.datasets.regions import parse_box
    from harness.geometry.region import Region

    for limit in (min_magnitude, max_depth):
        if limit is not None and isnan(limit):
            raise InputError("a limit of magnitude or depth must be a number, not nan.")
    return events.select(
        start=start,
        end=end,
        region=None if box is None else Region.box(*parse_box(box), cell=360),
        min_magnitude=min_magnitude,
        depth_km=None if max_depth is None else (0, max_depth),
    )


def coverage_of(
    kept: "Catalog", whole: "Catalog", start: str | None, end: str | None
) -> "Coverage":
    """What the catalog saw of the places of `kept`. `whole` is cut by size and depth alone."""
    if not len(kept):
        raise InputError(f"no event of {whole.name} is left to judge it by. Widen the filters.")
    return whole.select(start=start, end=end).coverage_of(kept, start, end)
