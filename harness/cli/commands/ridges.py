"""`harness ridges`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.magnitude_text import estimate_text
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.times import Window

FORMAT = 1
_FIRST_YEAR = "1977-01-01"


def ridges(
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="Worldwide, with moment tensors. [default: gcmt]"),
    ] = None,
    start: Annotated[
        str, Option(metavar="T", help="Keep events from this UTC time on.")
    ] = _FIRST_YEAR,
    end: options.End = None,
    exclude: Annotated[
        list[str] | None, Option(metavar="ID", help="Leave an event out. May be repeated.")
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="For the ranges of coupled thickness.")] = 1,
    json: options.Json = False,
) -> None:
    """Corner magnitude and coupled thickness of ridges and transforms, against plate speed."""
    with output.showing_progress():
        from harness.datasets.catalogs import read_catalog
        from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
        from harness.tectonics.plates.pb2002 import load_pb2002
        from harness.tectonics.ridges.analysis import analyse
        from harness.tectonics.ridges.selection import RIDGES, TRANSFORMS
        from harness.times import format_time

        steps = load_pb2002().steps
        events = read_catalog(catalog or "gcmt", magnitude_constant=HANKS_KANAMORI_CONSTANT)
        window = _covered(events, start, end)
        events = _without(events, exclude or [])
        results = [analyse(events, steps, window, kind, seed=seed) for kind in (RIDGES, TRANSFORMS)]
    records = [result.record() for result in results]
    warnings = [warning for result in results for warning in result.warnings]
    if json:
        detection = results[0].budget.detection
        output.print_json(
            {
                "format": FORMAT,
                "catalog": events.name,
                "start": format_time(window.start),
                "end": format_time(window.end),
                "magnitude_constant": HANKS_KANAMORI_CONSTANT,
                "seed": seed,
                "detection": {"magnitude_edges": detection.edges, "share": detection.share},
                "boundaries": records,
                "warnings": warnings,
            }
        )
    else:
        print(f"{events.name}, {window}. Ranges hold 95%. Magnitude constant 9.05.")
        print(f"Plate boundaries left out: {', '.join(records[0]['boundaries_left_out'])}.")
        for record in records:
            _print(record)
    output.print_warnings(warnings)


def _covered(events: "Catalog", start: str, end: str | None) -> "Window":
    """The part of the period that the catalog covers: empty years would thin the lithosphere."""
    from harness.times import DAY, Window, parse_time

    inside = events.select(start=start, end=end)
    if len(inside) < 2:
        raise InputError(f"{events.name} has too few events in that period. Widen it.")
    after_last = inside.time[-1].astype("datetime64[D]") + DAY
    span = events.covered(start, end)
    return Window.between(span.start, end if end and span.end == parse_time(end) else after_last)


def _without(events: "Catalog", names: list[str]) -> "Catalog":
    import numpy as np

    for name in names:
        if name not in events.event_id:
            raise InputError(f"{events.name} has no event {name!r} to exclude. Check its id.")
    return events.where(~np.isin(events.event_id, names), "excluded")


def _print(record: dict[str, Any]) -> None:
    ranges = record["intervals"]
    print(
        f"\n{record['boundary'].capitalize()}: {record['length_km']:,.0f} km, "
        f"{record['events']:,} events, {record['moment_nm']:.3g} N m, "
        f"recording factor {record['recording_factor']:.2f}"
    )
    fits = [("all", record["fit"]), ("all", record["fixed_beta_fit"])]
    fits += [("{:.0f} to {:.0f}".format(*fit["speed_mm_a"]), fit) for fit in record["by_speed"]]
    output.print_table(
        ["speed (mm/a)", "events", "from", "beta", "corner"],
        (
            [
                speeds,
                fit["events"],
                fit["threshold"],
                estimate_text(fit["beta"], fit["intervals"]["beta"], 2),
                estimate_text(fit["corner_magnitude"], fit["intervals"]["corner_magnitude"], 2),
            ]
            for speeds, fit in fits
        ),
    )
    d0, scale = (estimate_text(record[key], ranges[key], 0) for key in ("d0_m", "speed_scale_mm_a"))
    print(f"Coupled thickness d0 exp(-v/vs): d0 {d0} m, vs {scale} mm/a")
    print(f"Dropped: {output.dropped_text(record['dropped'])}.")
