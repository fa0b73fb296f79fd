"""`harness fit magnitudes`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.filters import selection
from harness.cli.magnitude_text import estimate_text


def magnitudes(
    catalog: Annotated[
        list[str], Option(metavar="NAME_OR_FILE", help="A data set or a file. May be repeated.")
    ],
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    region: options.Within = None,
    min_magnitude: Annotated[
        float | None,
        Option(metavar="M", help="The threshold. [default: the completeness magnitude]"),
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
        Option(metavar="FILE", help="Draw (.png, .svg, .pdf) or save (.json) the likelihood."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Fit the tapered Gutenberg-Richter law, the b-value and the completeness magnitude."""
    with output.showing_progress():
        from harness.api.fits.magnitudes import fit_magnitudes
        from harness.api.result import as_computed
        from harness.completeness.records import b_values_text

        found = fit_magnitudes(
            catalog,
            **selection(start, end, box, min_magnitude, max_depth, region),
            origin=origin.value,
            zones=zones,
            beta=beta,
            early=early,
            magnitude_constant=magnitude_constant,
            surface=surface,
        )
    if json:
        output.print_json(found)
    else:
        _print(as_computed(found)["fits"])
        print("\nMc is the completeness magnitude. Ranges hold 95%; b has one standard error.")
        print(f"Magnitude constant: {magnitude_constant:g}.")
        for zone, seen in ((fit["zone"], fit["seen"]) for fit in found["fits"]):
            if seen and len(seen["completeness"]) > 1:
                print(
                    f"{zone}, each period above its completeness magnitude: {b_values_text(seen)}."
                )
        print(f"Dropped: {output.dropped_text(found['dropped'])}.")
    output.print_warnings(found["warnings"])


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

    header = [
        "zone",
        "events",
        "smaller",
        "threshold",
        "completeness",
        "beta",
        "corner",
        "b",
        "note",
    ]
    output.print_table(header, map(cells, records))
