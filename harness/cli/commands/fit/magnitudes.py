"""`harness fit magnitudes`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.filters import filtered
from harness.cli.magnitude_text import check_constant, estimate_text
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.magnitudes.summary import MagnitudeSummary

FORMAT = 1


def magnitudes(
    catalog: Annotated[
        list[str], Option(metavar="NAME_OR_FILE", help="A data set or a file. May be repeated.")
    ],
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    min_magnitude: Annotated[
        float | None,
        Option(metavar="M", help="Fit events of M or more. [default: each zone's completeness]"),
    ] = None,
    max_depth: options.MaxDepth = None,
    origin: options.Origin = options.Origins.CENTROID,
    zones: Annotated[
        str | None, Option(metavar="pb2002|usgs|FILE", help="Also fit each of these zones.")
    ] = None,
    beta: Annotated[
        float | None, Option(metavar="B", help="Hold beta at B, and fit only the corner.")
    ] = None,
    early: Annotated[
        str | None,
        Option(
            metavar="NAME_OR_FILE",
            help="Take the years before 1976 from here: pacheco-sykes, isc-gem, centennial.",
        ),
    ] = None,
    magnitude_constant: options.MagnitudeConstant = 9.1,
    surface: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw (.png) or save (.json) the likelihood surface."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Fit the tapered Gutenberg-Richter law and the b-value, and estimate completeness."""
    check_constant(magnitude_constant)
    if surface is not None and surface.suffix.lower() not in (".png", ".json"):
        raise InputError(f"{surface}: a surface is drawn as .png or saved as .json. Rename it.")
    if early is not None and min_magnitude is None:
        raise InputError(
            "--early needs --min-magnitude: a century is complete only for the largest events, "
            "from about 7.1."
        )
    with output.showing_progress():
        from harness.catalogs.century import CMT_START
        from harness.magnitudes.summary import summarise

        events = _read(catalog, origin, early).with_magnitude_constant(magnitude_constant)
        events = filtered(events, start, end, box, None, max_depth)
        large = filtered(events, None, None, None, min_magnitude, None)
        if not len(large):
            raise InputError(
                f"no event of {events.name} is left to fit (dropped: "
                f"{output.dropped_text(large.dropped)}). Widen the filters."
            )
        summaries = {
            zone: summarise(
                part.magnitude,
                min_magnitude,
                beta,
                part.select(end=CMT_START, min_magnitude=min_magnitude).magnitude
                if early
                else None,
            )
            for zone, part in _by_zone(events, zones).items()
        }
        if surface is not None:
            _write_surfaces(summaries, surface)
    records = [{"zone": zone, **summary.record()} for zone, summary in summaries.items()]
    warnings = _warnings(large, max_depth)
    if json:
        output.print_json(
            {
                "format": FORMAT,
                "catalog": events.name,
                "magnitude_constant": magnitude_constant,
                "beta_fixed": beta is not None,
                "dropped": events.dropped,
                "fits": records,
                "warnings": warnings,
            }
        )
    else:
        _print(records)
        print(f"\nRanges hold 95%; b has one standard error. Constant: {magnitude_constant:g}.")
        print(f"Dropped: {output.dropped_text(events.dropped)}.")
    output.print_warnings(warnings)


def _read(names: list[str], origin: options.Origins, early: str | None) -> "Catalog":
    from harness.catalogs.century import merge_century
    from harness.datasets.catalogs import read_catalog
    from harness.datasets.early_catalogs import read_early_catalog

    events = read_catalog(names, origin=origin.value)
    return events if early is None else merge_century(read_early_catalog(early), events)


def _by_zone(events: "Catalog", name: str | None) -> dict[str, "Catalog"]:
    if name is None:
        return {"all": events}
    from harness.tectonics.zones.sources import load_zones

    zones = load_zones(name)
    codes = zones.locate(events.longitude, events.latitude)
    return {"all": events} | {
        zone: events.take(codes == code) for code, zone in enumerate(zones.names)
    }


def _warnings(events: "Catalog", max_depth: float | None) -> list[str]:
    import numpy as np

    warnings = []
    if 0 < (unconverted := int(np.isnan(events.moment_nm).sum())) < len(events):
        warnings.append(f"{unconverted:,} events have no moment and keep their own magnitude.")
    if max_depth is not None and (unknown := events.summary()["unknown_depths"]):
        warnings.append(f"{unknown:,} events of unknown depth are counted as shallow enough.")
    return warnings


def _write_surfaces(summaries: dict[str, "MagnitudeSummary"], path: Path) -> None:
    from harness.files import json_text, replacing, write_text
    from harness.magnitudes.summary import surface_record

    surfaces = {
        zone: surface_record(summary.magnitudes, summary.tapered)
        for zone, summary in summaries.items()
        if summary.fitted
    }
    if not surfaces:
        raise InputError("too few events for a likelihood surface. Widen the filters.")
    if path.suffix.lower() == ".json":
        records = [{"zone": zone, **surface} for zone, surface in surfaces.items()]
        write_text(path, json_text({"format": FORMAT, "surfaces": records}))
        return
    from harness.plots.drawing import styled
    from harness.plots.magnitude_figures import surfaces_picture

    with styled(), replacing(path) as temporary:
        temporary.write_bytes(surfaces_picture(surfaces).png)


def _print(records: list[dict[str, Any]]) -> None:
    def cells(fit: dict[str, Any]) -> list[Any]:
        ranges, b_value = fit["intervals"], fit["b_value"]
        return [
            fit["zone"],
            fit["events"],
            fit["below_threshold"],
            f"{fit['threshold']:.3g}".replace("nan", "-"),
            fit["completeness_magnitude"],
            estimate_text(fit["beta"], ranges["beta"], 3),
            estimate_text(fit["corner_magnitude"], ranges["corner_magnitude"], 2),
            f"{b_value:.3f} ± {fit['b_value_error']:.3f}" if b_value > 0 else None,
            fit["note"],
        ]

    header = ["zone", "events", "smaller", "from", "complete", "beta", "corner", "b", "note"]
    output.print_table(header, map(cells, records))
