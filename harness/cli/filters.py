"""The filter options of commands that read a catalog."""

from typing import Any

from harness.errors import InputError


def selection(
    start: str | None,
    end: str | None,
    box: str | None,
    min_magnitude: float | None,
    max_depth: float | None,
    region: str | None = None,
) -> dict[str, Any]:
    """The options as the arguments of `Catalog.select`, which the public functions take too."""
    from harness.datasets.regions import parse_box
    from harness.geometry.region import Region

    if box is not None and region is not None:
        raise InputError("give either --box or --region, not both.")
    return {
        "start": start,
        "end": end,
        "region": region if box is None else Region.box(*parse_box(box), cell=360),
        "min_magnitude": min_magnitude,
        "depth_km": None if max_depth is None else (0, max_depth),
    }
