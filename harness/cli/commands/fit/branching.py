"""`harness fit branching`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import branching_output, options, output
from harness.cli.filters import filtered
from harness.cli.magnitude_text import check_constant
from harness.errors import InputError, unknown_name

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.geometry.region import Region
    from harness.models.branching.estimation.sample import Method
    from harness.models.branching.fitting import Fits, Mapper
    from harness.times import Window

FORMAT = 1


class Codas(StrEnum):
    ZERO = "zero"
    HOLD = "hold"
    DELETE = "delete"


class Kernels(StrEnum):
    PAPER = "2010"
    ETAS = "etas"
    SHORT_TERM = "short-term"


class Backgrounds(StrEnum):
    KERNEL = "kernel"
    DECLUSTERED = "declustered"
    PAIRS = "pairs"


def branching(
    catalog: Annotated[
        list[str], Option(metavar="NAME_OR_FILE", help="A data set or a file. May be repeated.")
    ],
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    origin: options.Origin = options.Origins.CENTROID,
    zones: Annotated[
        str | None, Option(metavar="pb2002|usgs|FILE", help="Also fit and compare these zones.")
    ] = None,
    kernel: Annotated[
        Kernels, Option(help="That of Kagan, Bird & Jackson (2010), standard ETAS, or our best.")
    ] = Kernels.PAPER,
    parents_from: Annotated[
        str | None, Option(metavar="T", help="Events from T until --start trigger, unfitted.")
    ] = None,
    coda: Annotated[
        Codas, Option(help="In a parent's coda its rate is zero or held, or events are deleted.")
    ] = Codas.ZERO,
    background: Annotated[
        Backgrounds | None,
        Option(help="The map of independent events: kernel for 2010, else declustered."),
    ] = None,
    complete: Annotated[
        bool, Option("--complete", help="The catalog misses nothing after large events.")
    ] = False,
    depth_term: Annotated[bool, Option("--depth-term", help="Fit depths too.")] = False,
    fix: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Hold a parameter. May be repeated.")
    ] = None,
    magnitude_constant: options.MagnitudeConstant = 9.0,
    probabilities: Annotated[
        Path | None, Option(metavar="FILE", help="Write each event's chance of being independent.")
    ] = None,
    surface: Annotated[
        Path | None, Option(metavar="FILE.png", help="Draw confidence maps of two parameters.")
    ] = None,
    surface_of: Annotated[
        str | None, Option(metavar="X,Y", help="Those two; by default mu,a or k,alpha.")
    ] = None,
    bootstrap: Annotated[
        int | None, Option(metavar="N", help="Also refit N catalogs simulated from each fit.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="S", help="Seed of the bootstrap.")] = 1,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Fit a branching model, with 95% intervals: that of 2010, ETAS or short-term."""
    check_constant(magnitude_constant)
    with output.showing_progress():
        from harness.datasets.catalogs import read_catalog
        from harness.models.branching.appraisal.bootstrap import check_bootstrap
        from harness.models.branching.appraisal.fit_summary import periods_to_fit
        from harness.models.branching.estimation.sample import Method
        from harness.models.branching.fitting import fit_branching
        from harness.tectonics.zones.sources import load_zones
        from harness.workspace.execution import Executor

        method = Method(
            coda.value,
            depth_term,
            _fixed(fix),
            magnitude_constant,
            None if background is None else background.value,
            kernel.value,
            complete,
        )
        mapper, pair = Executor(workers, scheduler), _pair(surface, surface_of, method)
        if bootstrap is not None:
            check_bootstrap(method, bootstrap)
        whole = read_catalog(catalog, origin=origin.value, magnitude_constant=magnitude_constant)
        first = _first_parent(start, parents_from)
        events = filtered(whole, first, end, box, min_magnitude, max_depth)
        window, warnings = _window(whole, events, start, end)
        region, depth_km = _region(whole, box), None if max_depth is None else (0.0, max_depth)
        threshold = float(events.magnitude.min()) if min_magnitude is None else min_magnitude
        coverage = whole.coverage(window.start, window.end, region, depth_km)
        window, gaps, notes = periods_to_fit(coverage, window, threshold, start is not None)
        division = None if zones is None else load_zones(zones)
        fits = fit_branching(
            events,
            window,
            threshold,
            region=region,
            depth_km=depth_km,
            zones=division,
            method=method,
            mapper=mapper,
            gaps=gaps,
        )
        results = _results(fits, mapper, warnings + notes)
        if probabilities is not None:
            branching_output.write_probabilities(fits, division, probabilities)
        if surface is not None:
            _add_maps(results, fits, pair, mapper, surface)
        if bootstrap is not None:
            _add_bootstrap(results, fits, bootstrap, seed, mapper)
    if json:
        output.print_json(results)
    else:
        branching_output.print_results(results)
    output.print_warnings(results["warnings"])


def _fixed(texts: list[str] | None) -> dict[str, float]:
    fixed = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        try:
            fixed[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"--fix {text!r}: write NAME=VALUE, as in s_r_km=0.3.") from None
    return fixed


def _pair(surface: Path | None, text: str | None, method: "Method") -> tuple[str, str]:
    text = text or ",".join(method.names[1:3])
    first, _, second = (name.strip() for name in text.partition(","))
    if surface is not None:
        if surface.suffix.lower() != ".png":
            raise InputError(f"{surface}: confidence maps are drawn as .png. Rename the file.")
        for name, taken in ((first, None), (second, first)):
            if name not in (valid := set(method.free) - {taken}):
                raise unknown_name("free parameter", name, valid, "--surface-of")
    return first, second


def _first_parent(start: str | None, parents_from: str | None) -> str | None:
    from harness.times import parse_time

    if parents_from is not None and (start is None or parse_time(start) < parse_time(parents_from)):
        raise InputError("--parents-from needs a later --start, where the fitted events begin.")
    return parents_from or start


def _window(
    whole: "Catalog", events: "Catalog", start: str | None, end: str | None
) -> tuple["Window", list[str]]:
    """The period asked for, cut to the catalog's: empty years would look like quiet ones."""
    import numpy as np

    from harness.times import Window, parse_time

    if not len(whole) and not whole.dropped:
        raise InputError(f"{whole.name} holds no events. Give a catalog that has some.")
    if not len(events.select(start=start)):
        raise InputError(
            f"no event of {events.name} is left to fit (dropped: "
            f"{output.dropped_text(events.select(start=start).dropped)}). Widen the filters."
        )
    after_last = whole.time[-1] + np.timedelta64(1, "us")
    asked = Window(parse_time(start or whole.time[0]), parse_time(end or after_last))
    window = whole.covered(asked.start, asked.end)
    cut = f"The catalog does not cover {asked}, so the fit is of {window}."
    return window, [cut] * (window != asked)


def _region(whole: "Catalog", box: str | None) -> "Region | None":
    from harness.datasets.regions import parse_box
    from harness.geometry.region import Region
    from harness.models.branching.appraisal.fit_summary import region_around

    return region_around(whole) if box is None else Region.box(*parse_box(box), cell=360)


def _results(fits: "Fits", mapper: "Mapper", warnings: list[str]) -> dict[str, Any]:
    from harness.models.branching.appraisal.fit_summary import (
        fit_record,
        fit_warnings,
        interval_warnings,
    )
    from harness.models.branching.appraisal.zone_comparison import compare_zones
    from harness.times import short_time

    sample, test = fits.all.sample, compare_zones(fits)
    method, region = sample.method, sample.area.region
    if sample.depth_km and (unknown := sample.events.summary()["unknown_depths"]):
        warnings = [*warnings, f"{unknown:,} events of unknown depth count as shallow enough."]
    records = list(mapper(fit_record, fits.by_zone.values()))
    return {
        "format": FORMAT,
        "catalog": sample.events.name,
        "start": short_time(sample.window.start),
        "end": short_time(sample.window.end),
        "gaps": [[short_time(gap.start), short_time(gap.end)] for gap in sample.gaps],
        "box": None if region is None else region.extent,
        "min_magnitude": sample.min_magnitude,
        **vars(method),
        "dropped": sample.events.dropped,
        "fits": records,
        "too_few": fits.too_few,
        "zone_test": test and vars(test),
        "warnings": warnings + fit_warnings(fits) + interval_warnings(method, records),
    }


def _add_maps(
    results: dict[str, Any], fits: "Fits", pair: tuple[str, str], mapper: "Mapper", path: Path
) -> None:
    from harness.models.branching.uncertainty import confidence_map

    maps = mapper(confidence_map, [(fit, pair) for fit in fits.by_zone.values()])
    for record, found in zip(results["fits"], maps, strict=True):
        record["surface"] = vars(found)
    branching_output.write_maps({fit["zone"]: fit["surface"] for fit in results["fits"]}, path)


def _add_bootstrap(
    results: dict[str, Any], fits: "Fits", replicates: int, seed: int, mapper: "Mapper"
) -> None:
    from harness.models.branching.appraisal.bootstrap import bootstrap

    for record, fit in zip(results["fits"], fits.by_zone.values(), strict=True):
        try:
            record["bootstrap"] = {"seed": seed, **vars(bootstrap(fit, replicates, seed, mapper))}
        except InputError as error:  # the fit would explode; it is still worth printing
            results["warnings"].append(f"No bootstrap of {fit.zone!r}: {error}")
            continue
        if lost := record["bootstrap"]["unconverged"]:
            results["warnings"].append(
                f"{lost} replicates of {fit.zone!r} stopped short of a peak."
            )
