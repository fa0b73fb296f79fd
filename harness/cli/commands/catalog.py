"""`harness catalog`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Option

from harness.cli import options, output
from harness.cli.filters import selection
from harness.endings import check_ending
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.completeness.records import Seen


class DateOrders(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DepthUnits(StrEnum):
    KM = "km"
    M = "m"


def catalog(
    files: Annotated[list[str], Argument(help="Catalog files, descriptions or data sets.")],
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    region: options.Within = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    origin: options.Origin = options.Origins.CENTROID,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=NAME", help="Which column holds what, as in magnitude=ML. Repeatable."
        ),
    ] = None,
    date_order: Annotated[DateOrders | None, Option(help="How to read 01/02/2020.")] = None,
    depth_unit: Annotated[DepthUnits | None, Option(help="The unit of the depths.")] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="Of times with no offset: Asia/Tokyo or +09:00.")
    ] = None,
    file: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the events as CSEP CSV.")
    ] = None,
    completeness: Annotated[
        bool, Option("--completeness", help="Add the completeness magnitude through time.")
    ] = False,
    decluster: Annotated[
        bool,
        Option("--decluster", help="Keep only mainshocks (Gardner & Knopoff), after the filters."),
    ] = False,
    json: options.Json = False,
) -> None:
    """Read, merge, filter and decluster catalogs, and say what was kept and what was not."""
    with output.showing_progress():
        from harness.api import catalogs
        from harness.catalogs.formats.files import write_catalog
        from harness.datasets.catalogs import read_catalog

        check_ending(file, "a catalog in CSV", [".csv"])
        whole = read_catalog(
            files,
            origin=origin.value,
            columns=_mapping(column or []),
            date_order=date_order.value if date_order else None,
            depth_unit=depth_unit.value if depth_unit else None,
            time_zone=time_zone,
        )
        if box is not None and region is not None:
            whole, box = whole.select(**selection(start, end, box, None, None)), None
        filters = selection(start, end, box, min_magnitude, max_depth, region)
        events = whole.select(**filters)
        seen = catalogs.estimate_completeness(whole, **filters) if completeness else None
        events = events.warned(*seen["warnings"] if seen else ())
        events = catalogs.decluster(events) if decluster else events
        if file is not None:
            write_catalog(events, file)
    summary = events.summary()
    if json:
        output.print_json({**summary, **(seen or {}), "warnings": events.warnings})
        return
    summary["dropped"] = output.dropped_text(summary["dropped"])
    output.print_table(["catalog", events.name], summary.items())
    if seen:
        _print_seen(cast("Seen", seen))
    output.print_warnings(events.warnings)


def _print_seen(seen: "Seen") -> None:
    from harness.completeness.records import b_values_text

    rows = (
        [
            *(time.partition("T")[0] for time in (period["start"], period["end"])),
            f"{period['magnitude']:g}",
            f"{period['magnitude_step'] or 'none'}",
            period["events"],
        ]
        for period in seen["completeness"]
    )
    print()
    output.print_table(["from", "to", "completeness magnitude", "step", "events"], rows)
    print(f"\nOver all periods: {b_values_text(seen)}.")


def _mapping(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--column {pair} lacks its =. Write it as --column magnitude=ML.")
    return {role.strip(): name for role, name in (pair.split("=", 1) for pair in pairs)}
