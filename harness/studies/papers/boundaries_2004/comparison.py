"""The paper's tables computed anew, cell by cell."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.century import CMT_START
from harness.studies.papers.boundaries_2004 import published
from harness.studies.papers.boundaries_2004.published import Cell
from harness.studies.rows import Row
from harness.tectonics.calibration.class_sizes import CENTURY_NM, Assignments, Sizes
from harness.tectonics.calibration.coupling import ClassCalibration
from harness.tectonics.calibration.subcatalogs import SUBCATALOGS, Subcatalog
from harness.tectonics.classification.assignment import (
    CLASSES,
    COMPLETE_NM,
    Classification,
    class_exposure,
    moments_nm,
)
from harness.tectonics.classification.half_widths import SIDES, distance_statistics
from harness.times import parse_time, years_between

NAMES = [subcatalog.name for subcatalog in SUBCATALOGS]
Computed = Mapping[str, Sequence[float]]

_CATALOG_SHARE = 0.02  # today's catalog has been revised since the paper
_GEOMETRY_SHARE = 0.1
_GEOMETRY = ("length_km", "mean_velocity_mm_a", "line_integral_n_s")
_REFERENCE_KM_MM_A = 100 * 48
_LABELS = {
    "within_75_percent_km": "distance holding 75%, km",
    "within_90_percent_km": "distance holding 90%, km",
    "twice_median_km": "twice the median distance, km",
    "twice_mean_km": "twice the mean distance, km",
    "half_width_km": "half-width (twice the rms), km",
    "summed_moment_rate_nm_s": "summed moment rate, N m/s",
    "corner_magnitude": "corner",
    "events_a_year": "events a year",
    "moment_rate_nm_s": "model moment rate, N m/s",
    "length_km": "length, km",
    "mean_velocity_mm_a": "mean velocity, mm/a",
    "line_integral_n_s": "line integral, N/s",
    "coupled_thickness_km": "coupled thickness, km",
    "corner_limit": "limit on the corner",
    "corner_limit_universal_beta": "limit on the corner at beta 0.63",
}


def label(key: str) -> str:
    return _LABELS.get(key, key)


def _tolerance(name: str, key: str, value: float) -> float:
    """For a value that the paper prints with no range."""
    if key in _GEOMETRY:
        return _GEOMETRY_SHARE * value
    if key.startswith("corner_limit"):  # as sure as the class's corner is, on its closed side
        corner = published.TABLE_5["corner_magnitude"][NAMES.index(name)]
        assert isinstance(corner, tuple)
        return corner[0] - corner[1]
    return (0.05 if name.startswith(("SUB", "OTF")) else 0.2) * value


def _rows(
    title: str, names: Sequence[str], table: Mapping[str, Sequence[Cell]], computed: Computed
) -> Iterator[Row]:
    for key, cells in table.items():
        for name, cell, value in zip(names, cells, computed[key], strict=True):
            quantity = f"{title}: {name} {label(key)}"
            if isinstance(cell, tuple):
                yield Row.within(quantity, cell[0], float(value), cell[1], cell[2])
            elif cell is not None:
                yield Row(quantity, cell, float(value), _tolerance(name, key, cell))


def count_rows(assignments: Assignments) -> Iterator[Row]:
    """The counts in the text, and Table 2."""
    assert assignments.century is not None
    (best, *draws), century = assignments.modern, assignments.century[0]
    modern = century.events.time >= parse_time(CMT_START)
    for quantity, value, ours in (
        ("shallow events", published.SHALLOW_EVENTS, len(best.events)),
        ("events above m 5.66", published.COMPLETE_EVENTS, _complete(best).sum()),
        ("large events of 1976-2002", published.LARGE_EVENTS, modern.sum()),
    ):
        yield Row(f"Counts: all {quantity}", value, float(ours), _CATALOG_SHARE * value)
    counts = {
        "events": best.counts(_complete(best) & ~best.in_orogen).tolist(),
        "large events of 1976-2002": century.counts(modern & ~century.in_orogen).tolist(),
        "events of 1900-1975": century.counts(~modern & ~century.in_orogen).tolist(),
    }
    yield from _rows("Counts", CLASSES, published.COUNTS, counts)
    key = "events, middle of five draws"
    drawn = np.array([draw.own_counts(COMPLETE_NM) for draw in draws])
    middles = {key: [sum(ends) / 2 for ends in published.DRAWN_COUNTS]}
    yield from _rows("Counts", CLASSES[:-1], middles, {key: (drawn.min(0) + drawn.max(0)) / 2})
    scale = 100 * _REFERENCE_KM_MM_A / class_exposure(best.matches.model)
    large_years = years_between(parse_time(CMT_START), assignments.window.end)
    rates = (
        scale * best.own_counts(COMPLETE_NM) / assignments.window.years,
        scale * np.array(counts["large events of 1976-2002"][:-1]) / large_years,
    )
    computed = {key: rate.tolist() for key, rate in zip(published.TABLE_2, rates, strict=True)}
    yield from _rows("Table 2", CLASSES[:-1], published.TABLE_2, computed)


def _complete(classified: Classification) -> Bools:
    return moments_nm(classified.events) >= COMPLETE_NM


def distance_rows(distances_km: Mapping[str, Floats]) -> Iterator[Row]:
    measures = [distance_statistics(distances_km[side]) for side in SIDES]
    computed = {key: [measure[key] for measure in measures] for key in published.TABLE_1}
    return _rows("Table 1", SIDES, published.TABLE_1, computed)


def size_rows(assignments: Assignments, sizes: Sequence[Sequence[Sizes]]) -> Iterator[Row]:
    """Table 3 from the most probable classes, and Table 4 from the mean of the draws."""
    assert assignments.century is not None
    cells = np.array(
        [
            [_column(subcatalog, *each) for each in zip(fitted, assignments.century, strict=True)]
            for subcatalog, fitted in zip(SUBCATALOGS, sizes, strict=True)
        ]
    )
    for title, table, values in (
        ("Table 3", published.TABLE_3, cells[:, 0]),
        ("Table 4", published.TABLE_4, cells[:, 1:].mean(axis=1)),
    ):
        yield from _rows(title, NAMES, table, dict(zip(table, values.T, strict=True)))


def _column(subcatalog: Subcatalog, sizes: Sizes, century: Classification) -> list[float]:
    early = subcatalog.members(century) & (century.events.time < parse_time("1977"))
    early &= moments_nm(century.events) >= CENTURY_NM
    return [
        sizes.events_with_orogens,
        sizes.fit.events,
        sizes.fit.beta,
        sizes.fit.corner_magnitude,
        int(early.sum()),
        int(np.sum(early & ~century.in_orogen)),
        len(sizes.century_magnitudes),
        sizes.corner_fit.corner_magnitude,
    ]


def calibration_rows(classes: Sequence[ClassCalibration]) -> Iterator[Row]:
    records = [each.record() for each in classes]
    computed = {key: [record[key] for record in records] for key in published.TABLE_5}
    return _rows("Table 5", NAMES, published.TABLE_5, computed)
