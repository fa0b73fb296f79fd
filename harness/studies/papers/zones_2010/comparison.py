"""Published values beside ours, and what other readings of the paper do to each miss."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from harness.arrays import Floats
from harness.geometry.region import Region
from harness.magnitudes.fitting import TaperedFit, fit_tapered
from harness.studies.papers.zones_2010.drawing import figure_data
from harness.studies.papers.zones_2010.published import ALL, TABLE_1, TABLE_2, Counts, Sizes
from harness.studies.papers.zones_2010.samples import FIRST, OURS, ByZone, readings
from harness.studies.rows import Findings, Row, Table
from harness.tectonics.plates.crust import load_crust
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.tectonics.zones.partition import Zones
from harness.tectonics.zones.sources import load_zones

_COUNT_TOLERANCE = 0.02
_SHARE_TOLERANCE = 0.015

_REMARKS = (
    "The zones follow the paper's appendix on a 0.1° grid, with relief at 20' for its 5' and "
    "sea-floor ages of 2008 for those of 1997. Events are Global CMT centroids to 70 km from 1982: "
    "for Table 1 to March 2008, with M ≥ 10^17.45 N m and C = 9.05; for Table 2 to March 2007, "
    "with M ≥ 10^17.325 N m and C = 9.0.",
    "Counts must agree within 2%, since today's catalog is not the authors', and shares within "
    "0.015. Beta and the corner must lie in the published 95% range. Where that range is open "
    "above, any higher corner agrees, so see the table of fits as well.",
    "The authors' grid and catalog are not at hand, so no miss can be traced event by event. Each "
    "is instead computed again under other readings of the paper, and its note names those that "
    "remove it. The rows themselves always keep the first reading.",
)


def run() -> Findings:
    model, crust, zones = load_pb2002(), load_crust(), load_zones("pb2002")
    first, second = readings(zones, model, crust)
    fits = {
        reading: {zone: fit_tapered(sample[zone], FIRST.threshold) for zone in TABLE_1}
        for reading, sample in first.items()
    }
    agreeing = crust.agrees_with(model.steps)
    rows = [
        *_explained({name: list(_counts("Table 1", TABLE_1, first[name])) for name in first}),
        *_explained({name: list(_sizes(fits[name], first[name])) for name in fits}),
        *_explained({name: list(_counts("Table 2", TABLE_2, second[name])) for name in second}),
    ]
    tables = _fit_table(fits[OURS]), _reading_table(fits), _zone_table(zones, second[OURS])
    crust_check = (
        f"The crust that these grids give suits the class of {agreeing.mean():.1%} of PB2002's "
        f"{len(agreeing):,} steps other than SUB. The paper prints no such figure."
    )
    data = figure_data(zones, first[OURS], fits[OURS])
    return Findings(rows, data, (*_REMARKS, crust_check), tables)


def _counts(table: str, published: Mapping[str, Sizes | Counts], sample: ByZone) -> Iterator[Row]:
    for zone, target in published.items():
        count = len(sample[zone])
        tolerance = _COUNT_TOLERANCE * target.events
        yield Row(f"{table}, {zone}: events", target.events, count, tolerance)
        if zone != ALL:
            share = count / len(sample[ALL])
            yield Row(f"{table}, {zone}: share", target.share, share, _SHARE_TOLERANCE)


def _sizes(fits: Mapping[str, TaperedFit], sample: ByZone) -> Iterator[Row]:
    for zone, (_, _, beta, corner) in TABLE_1.items():
        fit, name = fits[zone], f"Table 1, {zone}"
        yield Row.within(f"{name}: beta", beta.value, fit.beta, *beta.limits)
        beyond = math.isinf(corner.plus) and fit.corner_magnitude > corner.value + corner.minus
        yield Row.within(
            f"{name}: corner magnitude",
            corner.value,
            fit.corner_magnitude,
            *corner.limits,
            note=_far_corner_note(sample[zone]) if beyond else "",
        )
        yield Row(
            f"{name}: the corner's range is open above (1 = yes)",
            int(math.isinf(corner.plus)),
            int(math.isinf(fit.corner_range[1])),
            0,
        )


def _far_corner_note(magnitudes: Floats) -> str:
    *rest, largest = sorted(magnitudes)
    return (
        f"agrees only because that range is open; without its largest event, of {largest:.2f}, "
        f"the zone's corner is {fit_tapered(rest, FIRST.threshold).corner_magnitude:.2f}"
    )


def _explained(by_reading: Mapping[str, list[Row]]) -> Iterator[Row]:
    """Our rows, each with the other readings under which it would agree."""
    for number, row in enumerate(by_reading[OURS]):
        others = {name: rows[number] for name, rows in by_reading.items() if name != OURS}
        values = [other.computed for other in others.values()]
        cures = [f"{name} ({other.computed:.4g})" for name, other in others.items() if other.agrees]
        if cures:
            outcome = f"it agrees with {', or with '.join(cures)}"
        elif min(values) <= row.published <= max(values):
            outcome = "none agrees, but what the paper leaves open moves it by more than the miss"
        else:
            outcome = "none agrees, and the cause is not known"
        cause = f"other readings of the paper give {min(values):.4g} to {max(values):.4g}"
        yield replace(row, cause=f"{cause}: {outcome}")


def _ranged(value: float, limits: tuple[float, float], digits: int) -> str:
    best, low, high = (f"{x:.{digits}f}" if math.isfinite(x) else "open" for x in (value, *limits))
    return f"{best} ({low} to {high})"


def _fit_table(fits: Mapping[str, TaperedFit]) -> Table:
    return Table(
        "Table 1's fits with their 95% ranges",
        ["Zone", "Published beta", "Ours", "Published corner", "Ours"],
        [
            [
                zone,
                _ranged(beta.value, beta.limits, 3),
                _ranged(fits[zone].beta, fits[zone].beta_range, 3),
                _ranged(corner.value, corner.limits, 2),
                _ranged(fits[zone].corner_magnitude, fits[zone].corner_range, 2),
            ]
            for zone, (_, _, beta, corner) in TABLE_1.items()
        ],
    )


def _reading_table(fits: Mapping[str, Mapping[str, TaperedFit]]) -> Table:
    published = [f"{sizes.events}; {sizes.corner.value:.2f}" for sizes in TABLE_1.values()]
    computed = [
        [reading, *(f"{fit.events}; {fit.corner_magnitude:.2f}" for fit in by_zone.values())]
        for reading, by_zone in fits.items()
    ]
    return Table(
        "Table 1's events and corner magnitude under other readings of the paper",
        ["Reading", *TABLE_1],
        [["published", *published], *computed],
    )


def _zone_table(zones: Zones, sample: ByZone) -> Table:
    areas = zones.area_km2(Region.globe(0.1))
    shares = {**dict(zip(zones.names, areas / areas.sum(), strict=True)), ALL: 1.0}
    return Table(
        "Areas, which the paper does not print, and the largest magnitudes of its Table 2",
        ["Zone", "Share of the Earth", "Published largest", "Ours"],
        [
            [zone, f"{shares[zone]:.1%}", f"{counts.largest:.2f}", f"{sample[zone].max():.2f}"]
            for zone, counts in TABLE_2.items()
        ],
    )
