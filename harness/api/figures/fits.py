"""Figures of fits, zones, inversions and aftershock forecasts."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from harness.api.result import Result, behind
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.plots.drawing import drawn
from harness.workspace.folder import Workspace


def plot_zones(
    zones: PathLike = "pb2002",
    *,
    workspace: PathLike | None = None,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """A map of the zones "pb2002" or "usgs", or of those of a .geojson or .grd file.

    >>> import harness, json
    >>> from pathlib import Path
    >>> alps = {"type": "Polygon", "coordinates": [[[5, 44], [16, 46], [16, 48], [5, 47], [5, 44]]]}
    >>> feature = {"type": "Feature", "properties": {"name": "Alps"}, "geometry": alps}
    >>> _ = Path("alps.geojson").write_text(json.dumps(feature))
    >>> ax = harness.plot_zones("alps.geojson")
    """
    from harness.plots.zone_map import map_of
    from harness.tectonics.zones.sources import load_zones

    loaded = load_zones(str(zones), Workspace.at(workspace).resolve)
    return drawn(partial(map_of, loaded, Path(zones).name, ax), ax, file)


def plot_kinematics(
    inversion: Result,
    kind: str = "velocity",
    *,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """A figure of what `kinematics` returned.

    The maps are "velocity", "strain", "slip" and "residuals". "geologic" sets the inverted slip
    rates against the given ones, and "cross-validation" shows how the weights were chosen.

    >>> import harness, numpy as np
    >>> from pathlib import Path
    >>> gps = [(x, y, 10 * y, 0, 1, 1) for x in (-0.8, 0, 0.8) for y in (-0.8, 0, 0.8)]
    >>> np.savetxt("gps.txt", gps, header="lon lat east north east_sigma north_sigma", comments="")
    >>> mesh = "{ outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], sides = 'free' }"
    >>> with Path("shear.toml").open("w") as file:
    ...     print("gps.file = 'gps.txt'", file=file)
    ...     print("mesh =", mesh, file=file)
    >>> ax = harness.plot_kinematics(harness.kinematics("shear.toml"), "strain")
    """
    from harness.definitions.inversions.running import Outcome
    from harness.plots.kinematic_figures import KinematicMaps, draw_rates_against, draw_validation

    if not isinstance(outcome := behind(inversion), Outcome):
        raise InputError("this figure needs what `kinematics` returned.")
    maps, faults = KinematicMaps(outcome.tables), outcome.tables["faults"]
    kinds: dict[str, Callable[[Axes | None], Axes]] = {k: getattr(maps, k) for k in maps.kinds}
    if faults["name"]:
        rates = faults["geologic_mm_a"], faults["slip_rate_mm_a"]
        errors = faults.get("standard_error_mm_a")
        kinds["geologic"] = partial(draw_rates_against, *rates, "Geologic", errors=errors)
    if trials := outcome.summary["cross_validation"]:
        kinds["cross-validation"] = partial(draw_validation, trials)
    if kind not in kinds:
        raise unknown_name("figure of this inversion", kind, kinds)
    return drawn(partial(kinds[kind], ax), ax, file)


def plot_aftershocks(
    forecast: Result,
    kind: str = "map",
    *,
    period: str = "week",
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """A "map" of what `aftershocks` returned, or its "counts" through time with their ranges.

    `period` is "day", "week", "month" or "year".

    >>> import harness
    >>> made = harness.aftershocks(place=(13.4, 42.35), magnitude=5.5, min_magnitudes=[3])
    >>> harness.plot_aftershocks(made, "counts").get_xlabel()
    'Days since the mainshock'
    """
    from harness.api.aftershocks.issuing import period_label
    from harness.models.aftershocks.gridding import Gridded
    from harness.models.aftershocks.outlook import Outlook
    from harness.plots.aftershock_figures import draw_counts, draw_map

    if not isinstance(outlook := behind(forecast), Outlook):
        raise InputError("this figure needs what `aftershocks` returned.")
    label = period_label(period)
    if kind == "map":
        return drawn(partial(draw_map, Gridded(outlook, label), ax), ax, file)
    if kind != "counts":
        raise unknown_name("figure of aftershocks", kind, ["map", "counts"])
    return drawn(partial(draw_counts, outlook, label, ax), ax, file)


def plot_surface(
    fit: Result, zone: str | None = None, *, ax: Axes | None = None, file: PathLike | None = None
) -> Axes:
    """The likelihood around a fit's peak, with its 95% region: of one zone, or of each in a panel.

    Of `fit_magnitudes`, it is over beta and the corner magnitude. Of `fit_branching`, it is over
    the two parameters that were named in its `surface_of`.

    >>> import harness
    >>> fit = harness.fit_magnitudes("gcmt-bundled", region="nz", min_magnitude=5.5)
    >>> harness.plot_surface(fit).get_xlabel()
    'Corner magnitude'
    """
    from harness.api.fits.magnitudes import Summaries
    from harness.plots.branching_figures import draw_confidence_map
    from harness.plots.drawing import draw_panels
    from harness.plots.magnitude_figures import draw_surface

    draw: Callable[[Axes, Mapping[str, Any]], None]
    if isinstance(summaries := behind(fit), Summaries):
        draw, surfaces = draw_surface, summaries.surfaces()
    else:
        records = fit.get("fits", ()) if isinstance(fit, Mapping) else ()
        draw, surfaces = (
            draw_confidence_map,
            {r["zone"]: r["surface"] for r in records if "surface" in r},
        )
    if not surfaces:
        raise InputError(
            "this figure needs what `fit_magnitudes` returned, or `fit_branching` with surface_of."
        )
    if zone is not None or ax is not None:
        if (zone := zone or "all") not in surfaces:
            raise unknown_name("zone with a fit", zone, surfaces)
        surfaces = {zone: surfaces[zone]}

    def panels() -> Axes:
        if ax is None:
            return draw_panels(draw, surfaces)
        draw(ax, *surfaces.values())
        return ax

    return drawn(panels, ax, file)
