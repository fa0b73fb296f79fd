"""`harness fit branching`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import branching_output, options, output
from harness.cli.filters import selection
from harness.errors import InputError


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
    region: options.Within = None,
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
        Path | None, Option(metavar="FIGURE", help="Draw confidence maps of two parameters.")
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
    with output.showing_progress():
        from harness.api.fits.branching import fit_branching
        from harness.api.result import as_computed

        results = fit_branching(
            catalog,
            **selection(start, end, box, min_magnitude, max_depth, region),
            origin=origin.value,
            zones=zones,
            kernel=kernel.value,
            parents_from=parents_from,
            coda=coda.value,
            background=None if background is None else background.value,
            complete=complete,
            depth_term=depth_term,
            fix=_fixed(fix),
            magnitude_constant=magnitude_constant,
            probabilities=probabilities,
            surface=surface,
            surface_of=surface_of if surface else None,
            bootstrap=bootstrap,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
        )
    if json:
        output.print_json(results)
    else:
        branching_output.print_results(as_computed(results))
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
