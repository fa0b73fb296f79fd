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
        from harness.api.result import as_computed
        from harness.api.tectonics import boundaries
        from harness.times import Window

        found = boundaries.calibrate(
            catalog, start=start, end=end, early=early, seed=seed, file=file
        )
    if json:
        output.print_json(found)
        return
    window, records = Window.between(found["start"], found["end"]), as_computed(found)["classes"]
    print(
        f"{found['catalog']}, {window}: {found['events']:,} events. "
        f"Dropped: {output.dropped_text(found['dropped'])}.\n"
        f"Before 1976: {found['early'] or 'none'}. Magnitudes have the constant 9.05. "
        "Ranges are 95%.\n"
    )
    output.print_table(
        ["class", *(title for title, _ in _COLUMNS.values())],
        ([record["class"], *(_cell(record, key) for key in _COLUMNS)] for record in records),
    )
    output.print_warnings(found["warnings"])


def _cell(record: dict[str, Any], key: str) -> str:
    best, *ends = (
        format(value, _COLUMNS[key][1]) if math.isfinite(value) else "open"
        for value in (record[key], *record["intervals"].get(key, ()))
    )
    return f"{best} ({ends[0]} to {ends[1]})" if key in _WITH_RANGE else best
