"""`harness fit magnitudes`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.filters import coverage_of, filtered
from harness.cli.magnitude_text import check_constant, estimate_text
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.completeness.coverage import Coverage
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
        from harness.completeness.records import b_values_text
        from harness.completeness.summary import summary_of
        from harness.magnitudes.completeness import MIN_EVENTS

        events = _read(catalog, origin, early).with_magnitude_constant(magnitude_constant)
        whole = filtered(events, None, None, None, None, max_depth)
        events = filtered(events, start, end, box, None, max_depth)
        large = filtered(events, None, None, None, min_magnitude, None)
        if not len(large):
            raise InputError(
                f"no event of {events.name} is left to fit (dropped: "
                f"{output.dropped_text(large.dropped)}). Widen the filters."
            )
        summaries, through_time = {}, {}
        for zone, part in _by_zone(events, zones).items():
            coverage = coverage_of(part, whole, start, end) if len(part) >= MIN_EVENTS else None
            summaries[zone] = _summary(part, coverage, min_magnitude, beta, early is not None)
            if coverage:
                above = coverage if min_magnitude is None else coverage.at_least(min_magnitude)
                through_time[zone] = summary_of(part.time, part.magnitude, above)
        if surface is not None:
            _write_surfaces(summaries, surface)
    records = [
        {"zone": zone, **summary.record(), "seen": through_time.get(zone)}
        for zone, summary in summaries.items()
    ]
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
        for zone, seen in through_time.items():
            if len(seen["completeness"]) > 1:
                print(f"{zone}, each period from its own completeness: {b_values_text(seen)}.")
        print(f"Dropped: {output.dropped_text(events.dropped)}.")
    output.print_warnings(warnings)


def _summary(
    events: "Catalog",
    coverage: "Coverage | None",
    threshold: float | None,
    beta: float | None,
    has_early_part: bool,
) -> "MagnitudeSummary":
    """With no threshold given, of the periods that are complete at the one that keeps most."""
    import numpy as np

    from harness.catalogs.century import CMT_START
    from harness.magnitudes.summary import summarise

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
