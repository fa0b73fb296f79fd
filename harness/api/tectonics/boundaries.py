"""Earthquakes by class of plate boundary, and what they say of each class."""

from harness.api.result import Result, result
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.datasets.regions import as_region
from harness.endings import check_ending
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.geometry.region import RegionLike
from harness.magnitudes.moment import GCMT_CONSTANT, check_constant
from harness.progress import announce
from harness.tectonics.calibration import coupling
from harness.tectonics.calibration.class_sizes import assign, counted_window, read_early
from harness.tectonics.calibration.table import CALIBRATION_FORMAT, write_calibration
from harness.tectonics.classification import assignment
from harness.tectonics.classification.classified_events import (
    columns_of,
    summary_of,
    write_classified,
)
from harness.tectonics.classification.step_matching import shallow
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.times import TimeLike, format_time
from harness.wording import dropped_text

_ASSIGNMENTS = ("max-probability", "monte-carlo")


def classify(
    catalog: CatalogLike = "gcmt",
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    assign: str = "max-probability",
    seed: int = 1,
    file: PathLike | None = None,
) -> Result:
    """Assign shallow earthquakes to the classes of plate boundary of Bird & Kagan (2004).

    Each takes its likeliest step, or with `assign="monte-carlo"` a class drawn by its probability.
    The table "events", which `file` receives as CSV, has each one's class and probabilities. It
    needs the data set `pb2002`.

    >>> import harness
    >>> found = harness.classify("gcmt-bundled", region=(140, 146, 35, 41), min_magnitude=9)
    >>> found.to_pandas("events")["class"].tolist()
    ['SUB']
    """
    check_constant(magnitude_constant)
    check_ending(file, "a table of events in CSV", [".csv"])
    if assign not in _ASSIGNMENTS:
        raise unknown_name("assignment", assign, _ASSIGNMENTS)
    draws = seed if assign == "monte-carlo" else None
    model, place = load_pb2002(), None if region is None else as_region(region)
    events = read_catalog(catalog, magnitude_constant=magnitude_constant).select(
        start=start, end=end, region=place, min_magnitude=min_magnitude, depth_km=depth_km
    )
    if not len(events := shallow(events)):
        raise InputError(
            f"{events.name}: no shallow event is left to classify (dropped: "
            f"{dropped_text(events.dropped)}). Loosen the filters."
        )
    announce(f"Classifying {len(events):,} events")
    classified = assignment.classify(events, model, seed=draws, own_rates=place is None)
    if file is not None:
        write_classified(classified, file)
    summary = summary_of(classified) | {
        "assignment": assign,
        "seed": draws,
        "class_rates": "iterated" if classified.iterations else "published",
        "iterations": classified.iterations,
        "magnitude_constant": magnitude_constant,
    }
    return result(summary, {"classes": []}, {"events": columns_of(classified)})


def calibrate(
    catalog: CatalogLike = "gcmt",
    *,
    start: TimeLike = "1977-01-01",
    end: TimeLike | None = None,
    early: PathLike | None = "pacheco-sykes",
    seed: int = 1,
    file: PathLike | None = None,
) -> Result:
    """Measure each class of plate boundary: rate, sizes, coupled thickness and coupling.

    `catalog` is worldwide, with moment tensors; `early` gives the events before 1976. `file`
    receives the table that SHIFT reads. It needs the data set `pb2002`.

    >>> import harness
    >>> found = harness.calibrate("gcmt-bundled", start="2011", end="2017", early=None)
    >>> found.to_pandas().set_index("class")["coupled_thickness_km"].idxmin()
    'OSR'
    """
    check_ending(file, "a calibration table in CSV", [".csv"])
    model, events = load_pb2002(), read_catalog(catalog)
    before = None if early is None else read_early(str(early))
    window, warnings = counted_window(events, start, end)
    announce("Classifying and fitting")
    assignments = assign(events, before, model, window, seed)
    classes, used = coupling.calibrate(assignments), assignments.modern[0].events
    if file is not None:
        write_calibration(coupling.shift_table(classes), file, window.end)
    return result(
        {
            "format": CALIBRATION_FORMAT,
            "catalog": events.name,
            "early": before.name if before else None,
            "start": format_time(window.start),
            "end": format_time(window.end),
            "seed": seed,
            "events": len(used),
            "dropped": used.dropped,
            "classes": [each.record() for each in classes],
            "warnings": warnings + [warning for each in classes for warning in each.warnings],
        }
    )
