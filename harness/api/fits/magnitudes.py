"""The tapered Gutenberg-Richter law and the b-value of a catalog, and of its zones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness.api.catalogs import coverage_of
from harness.api.result import Result, result
from harness.catalogs.catalog import Catalog
from harness.catalogs.century import CMT_START, merge_century
from harness.catalogs.reading import Origin
from harness.completeness.coverage import Coverage
from harness.completeness.summary import summary_of
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.datasets.early_catalogs import read_early_catalog
from harness.endings import FIGURE_ENDINGS, checked_format, ending_of
from harness.errors import InputError
from harness.files import PathLike, json_text, write_text
from harness.geometry.region import RegionLike
from harness.magnitudes.completeness import MIN_EVENTS
from harness.magnitudes.moment import GCMT_CONSTANT, check_constant
from harness.magnitudes.summary import MagnitudeSummary, summarise, surface_record
from harness.tectonics.zones.sources import load_zones
from harness.times import TimeLike
from harness.wording import dropped_text

FORMAT = 1
_SHOWN = (
    "zone events threshold completeness_magnitude b_value b_value_error beta beta_lower beta_upper "
    "corner_magnitude corner_magnitude_lower corner_magnitude_upper note"
)


@dataclass(frozen=True)
class Summaries:
    by_zone: dict[str, MagnitudeSummary]

    def surfaces(self) -> dict[str, dict[str, Any]]:
        """The likelihood over beta and the corner, of each zone that has a fit."""
        fitted = {zone: each for zone, each in self.by_zone.items() if each.fitted}
        if not fitted:
            raise InputError("too few events for a likelihood surface. Widen the filters.")
        return {zone: surface_record(fit.magnitudes, fit.tapered) for zone, fit in fitted.items()}


def fit_magnitudes(
    catalog: CatalogLike,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
    origin: Origin = "centroid",
    zones: PathLike | None = None,
    beta: float | None = None,
    early: PathLike | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    surface: PathLike | None = None,
) -> Result:
    """Fit the tapered Gutenberg-Richter law and the b-value, with 95% intervals.

    The fit starts at `min_magnitude`, or else at the completeness magnitude. Each of `zones` is
    fitted too. `beta` holds the slope; `early` names a catalog for the years before 1976.
    `surface` is a file for the likelihood: its numbers in .json, or what `plot_surface` draws.

    >>> import harness
    >>> fit = harness.fit_magnitudes("gcmt-bundled", min_magnitude=5.8, depth_km=(0, 70))
    >>> fit.to_pandas()[["beta", "beta_lower", "beta_upper"]].round(2).values.tolist()
    [[0.68, 0.66, 0.7]]
    """
    check_constant(magnitude_constant)
    if surface is not None:
        checked_format(surface, "a likelihood surface", [*FIGURE_ENDINGS, ".json"])
    if early is not None and min_magnitude is None:
        raise InputError(
            "--early needs --min-magnitude: a century is complete only for the largest events, "
            "from about 7.1."
        )
    read = read_catalog(catalog, origin=origin)
    read = read if early is None else merge_century(read_early_catalog(str(early)), read)
    read = read.with_magnitude_constant(magnitude_constant)
    whole = read.select(depth_km=depth_km)
    events = read.select(start=start, end=end, region=region, depth_km=depth_km)
    if not len(large := events.select(min_magnitude=min_magnitude)):
        raise InputError(
            f"no event of {events.name} is left to fit (dropped: {dropped_text(large.dropped)}). "
            "Widen the filters."
        )
    summaries, records = Summaries({}), []
    for zone, part in _by_zone(events, zones).items():
        coverage = coverage_of(part, whole, start, end) if len(part) >= MIN_EVENTS else None
        summary, seen = _summary(part, coverage, min_magnitude, beta, early is not None), None
        if coverage:
            above = coverage if min_magnitude is None else coverage.at_least(min_magnitude)
            seen = summary_of(part.time, part.magnitude, above)
        summaries.by_zone[zone] = summary
        records.append({"zone": zone, **summary.record(), "seen": seen})
    document = {
        "format": FORMAT,
        "catalog": events.name,
        "magnitude_constant": magnitude_constant,
        "beta_fixed": beta is not None,
        "dropped": events.dropped,
        "fits": records,
        "warnings": _warnings(large, depth_km),
    }
    if surface is not None:
        _write_surfaces(summaries.surfaces(), surface)
    return result(document, {"fits": _SHOWN.split()}, behind=summaries)


def _write_surfaces(surfaces: dict[str, dict[str, Any]], file: PathLike) -> None:
    if ending_of(file) == ".json":
        records = [{"zone": zone, **surface} for zone, surface in surfaces.items()]
        write_text(file, json_text({"format": FORMAT, "surfaces": records}))
        return
    from harness.plots.drawing import draw_panels, drawn
    from harness.plots.magnitude_figures import draw_surface

    drawn(lambda: draw_panels(draw_surface, surfaces), None, file)


def _summary(
    events: Catalog,
    coverage: Coverage | None,
    threshold: float | None,
    beta: float | None,
    has_early_part: bool,
) -> MagnitudeSummary:
    """With no threshold given, of the periods that are complete at the one that keeps most."""
    weakest = None
    if has_early_part:
        weakest = events.select(end=CMT_START, min_magnitude=threshold).magnitude
    elif coverage is not None and len({period.magnitude for period in coverage.periods}) > 1:
        levels = coverage.magnitude_at(events.time)
        if threshold is None:
            level = coverage.steady()[0]
            kept = events.magnitude[levels <= level]
            found = summarise(kept, level, beta)
            left_out = found.below_threshold + len(events) - len(kept)
            return replace(found, completeness_magnitude=level, below_threshold=left_out)
        # A period that gives few of the events cannot bias the slopes.
        fitted = np.sort(levels[events.magnitude >= threshold].clip(max=events.magnitude.max()))
        if len(fitted):
            level = float(fitted[len(fitted) * 9 // 10])
            found = summarise(events.magnitude, threshold, beta)
            return replace(found, completeness_magnitude=level)
    return summarise(events.magnitude, threshold, beta, weakest)


def _by_zone(events: Catalog, name: PathLike | None) -> dict[str, Catalog]:
    if name is None:
        return {"all": events}
    zones = load_zones(str(name))
    codes = zones.locate(events.longitude, events.latitude)
    return {"all": events} | {
        zone: events.take(codes == code) for code, zone in enumerate(zones.names)
    }


def _warnings(events: Catalog, depth_km: tuple[float, float] | None) -> list[str]:
    warnings = []
    if 0 < (unconverted := int(np.isnan(events.moment_nm).sum())) < len(events):
        warnings.append(f"{unconverted:,} events have no moment and keep their own magnitude.")
    if depth_km is not None and (unknown := events.summary()["unknown_depths"]):
        warnings.append(f"{unknown:,} events of unknown depth are counted as shallow enough.")
    return warnings
