"""`harness calibrate`."""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from harness.cli import options, output

_COLUMNS = {
    "events_a_year": ("events/a", ".3g"),
    "threshold_magnitude": ("above", ".2f"),
    "beta": ("beta", ".2f"),
    "corner_magnitude": ("corner", ".2f"),
    "corner_limit": ("corner limit", ".2f"),
    "moment_rate_nm_s": ("moment N m/s", ".3g"),
    "line_integral_n_s": ("integral N/s", ".3g"),
    "coupled_thickness_km": ("coupled km", ".3g"),
    "coupling": ("coupling", ".2g"),
}
_WITH_RANGE = ("corner_magnitude", "coupled_thickness_km")


def calibrate(
    catalog: Annotated[
        str, Option(metavar="NAME_OR_FILE", help="A worldwide catalog of moment tensors.")
    ] = "gcmt",
    start: Annotated[
        str, Option(metavar="T", help="Count events from this UTC time on.")
    ] = "1977-01-01",
    end: options.End = None,
    early: Annotated[
        str,
        Option(metavar="NAME_OR_FILE", help="Events before 1976: pacheco-sykes, isc-gem, none."),
    ] = "pacheco-sykes",
    seed: Annotated[int, Option(metavar="S", help="The seed of the Monte Carlo draws.")] = 1,
    file: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the table that SHIFT reads."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Measure each class of plate boundary: rate, sizes, coupled thickness and coupling."""
    with output.showing_progress():
        from harness.datasets.catalogs import read_catalog
        from harness.progress import announce
        from harness.tectonics.calibration import coupling as calibration
        from harness.tectonics.calibration.class_sizes import assign, counted_window, read_early
        from harness.tectonics.calibration.table import CALIBRATION_FORMAT, write_calibration
        from harness.tectonics.plates.pb2002 import load_pb2002
        from harness.times import format_time

        model, before, events = load_pb2002(), read_early(early), read_catalog(catalog)
        window, warnings = counted_window(events, start, end)
        announce("Classifying and fitting")
        assignments = assign(events, before, model, window, seed)
        classes = calibration.calibrate(assignments)
        warnings += [warning for each in classes for warning in each.warnings]
        if file is not None:
            write_calibration(calibration.shift_table(classes), file, window.end)
    records, used = [each.record() for each in classes], assignments.modern[0].events
    if json:
        output.print_json(
            {
                "format": CALIBRATION_FORMAT,
                "catalog": events.name,
                "early": before.name if before else None,
                "start": format_time(window.start),
                "end": format_time(window.end),
                "seed": seed,
                "events": len(used),
                "dropped": used.dropped,
                "classes": records,
                "warnings": warnings,
            }
        )
        return
    print(
        f"{events.name}, {window}: {len(used):,} events. "
        f"Dropped: {output.dropped_text(used.dropped)}.\n"
        f"Before 1976: {before.name if before else 'none'}. Magnitudes have the constant 9.05. "
        "Ranges are 95%.\n"
    )
    output.print_table(
        ["class", *(title for title, _ in _COLUMNS.values())],
        ([record["class"], *(_cell(record, key) for key in _COLUMNS)] for record in records),
    )
    output.print_warnings(warnings)


def _cell(record: dict[str, Any], key: str) -> str:
    best, *ends = (
        format(value, _COLUMNS[key][1]) if math.isfinite(value) else "open"
        for value in (record[key], *record["intervals"].get(key, ()))
    )
    return f"{best} ({ends[0]} to {ends[1]})" if key in _WITH_RANGE else best
