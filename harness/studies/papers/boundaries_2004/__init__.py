"""Seismicity of seven classes of plate boundary (Bird & Kagan 2004)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.datasets.catalogs import read_catalog
from harness.datasets.early_catalogs import read_pacheco_sykes
from harness.magnitudes.summary import surface_record
from harness.studies.papers.boundaries_2004 import causes, comparison
from harness.studies.papers.boundaries_2004.drawing import figures
from harness.studies.papers.boundaries_2004.later_years import moved_remark, moved_table
from harness.studies.rows import Findings
from harness.tectonics.calibration.class_sizes import Sizes, assign, counted_window, sizes_of
from harness.tectonics.calibration.coupling import calibrate
from harness.tectonics.calibration.subcatalogs import SUBCATALOGS
from harness.tectonics.classification.assignment import (
    CLASSES,
    COMPLETE_NM,
    Classification,
    moments_nm,
)
from harness.tectonics.classification.half_widths import boundary_distances_km
from harness.tectonics.plates.pb2002 import load_pb2002

__all__ = ["TITLE", "figures", "run"]

TITLE = "Seismicity of seven classes of plate boundary (Bird & Kagan 2004)"

_SEED = 1
_REMARKS = (
    "Shallow Global CMT events of 1977 to September 2002 are assigned to the steps of PB2002. "
    "Class rates start equal and are iterated. The half-widths, thresholds, dips and rigidities "
    "are the paper's, and so are its three corrections by hand; Table 1 is measured without them. "
    "Transforms are cut at 40 and 69 mm/a. The paper labels its groups 3-39, 40-68 and 69-263, and "
    "those cuts were checked against its lengths of slow and medium transforms, with no "
    "earthquake involved. So the lengths and velocities of transforms are no independent check. "
    "Counts are outside orogens unless they say otherwise. OSR is the ridges' normal faulting.",
    "The moments of Pacheco & Sykes are not at hand: their Mw, rounded to 0.1 in the Centennial "
    "catalog, stand in. So do our own formulas for the subduction lane and the slab.",
    "The tolerance is the paper's 95% range where it gives one. Otherwise it is 2% for a whole "
    "catalog's count, 10% for lengths, velocities and line integrals, the lower margin of the "
    "class's corner for a limit on it, and for the rest 5% in SUB and OTF and 20% elsewhere.",
)


def run() -> Findings:
    model, events, early = load_pb2002(), read_catalog("gcmt"), read_pacheco_sykes()
    window, warnings = counted_window(events, "1977", "2002-10")
    longer, later_warnings = counted_window(events, "1977", "2020")
    assignments = assign(events, early, model, window, _SEED)
    assert assignments.century is not None
    best = assignments.modern[0]
    distances_km = boundary_distances_km(best.events, model)
    sizes = [sizes_of(subcatalog, assignments) for subcatalog in SUBCATALOGS]
    classes, later = calibrate(assignments), calibrate(assign(events, early, model, longer, _SEED))
    rows = [
        *comparison.count_rows(assignments),
        *comparison.distance_rows(distances_km),
        *comparison.size_rows(assignments, sizes),
        *comparison.calibration_rows(classes),
    ]
    known = (
        causes.early_causes(assignments.century[0], early)
        | causes.distance_causes(distances_km["SUB seaward"])
        | causes.calibration_causes(assignments, sizes, classes)
    )
    data = {
        "epicentres": _epicentres(best),
        "distances_km": {side: values.round(1) for side, values in distances_km.items()},
        "calibrations": {
            "1977-2002": [each.record() for each in classes],
            "1977-2019": [each.record() for each in later],
        },
        **_fits([each[0] for each in sizes]),
    }
    moved = moved_table(classes, later)
    remarks = (*warnings, *later_warnings, *_REMARKS, moved_remark(moved, later))
    return Findings(causes.explained(rows, known), data, remarks, (moved,))


def _epicentres(classified: Classification) -> dict[str, Any]:
    events = classified.events
    places, complete = (
        np.array([events.longitude, events.latitude]),
        moments_nm(events) >= COMPLETE_NM,
    )
    return {name: places[:, complete & (classified.boundary_class == name)] for name in CLASSES}


def _fits(sizes: Sequence[Sizes]) -> dict[str, Any]:
    named = dict(zip(comparison.NAMES, sizes, strict=True))
    return {
        "sizes": {
            name: {
                "magnitudes": own.magnitudes.round(3),
                "threshold": own.fit.threshold,
                "beta": own.fit.beta,
                "corner_magnitude": own.fit.corner_magnitude,
            }
            for name, own in named.items()
        },
        "surfaces": {name: surface_record(own.magnitudes, own.fit) for name, own in named.items()},
        "century": {
            name: surface_record(own.century_magnitudes, own.century_fit)
            for name, own in named.items()
            if own.century_fit
        },
    }
