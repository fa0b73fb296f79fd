"""`harness classify`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.filters import selection


class Assignment(StrEnum):
    MAX_PROBABILITY = "max-probability"
    MONTE_CARLO = "monte-carlo"


def classify(
    catalog: Annotated[
        str, Option(metavar="NAME_OR_FILE", help="The earthquakes, best with moment tensors.")
    ] = "gcmt",
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    magnitude_constant: options.MagnitudeConstant = 9.1,
    assign: Annotated[
        Assignment, Option(help="Take the likeliest step, or draw a class by its probability.")
    ] = Assignment.MAX_PROBABILITY,
    seed: Annotated[int, Option(metavar="S", help="The seed of the Monte Carlo draws.")] = 1,
    file: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write each event's class probabilities."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Assign shallow earthquakes to the classes of plate boundary."""
    with output.showing_progress():
        from harness.api.tectonics import boundaries

        summary = boundaries.classify(
            catalog,
            **selection(start, end, box, min_magnitude, max_depth),
            magnitude_constant=magnitude_constant,
            assign=assign.value,
            seed=seed,
            file=file,
        )
    if json:
        output.print_json(summary)
    else:
        _print(summary)


def _print(summary: dict[str, Any]) -> None:
    rates = (
        f"Class rates are the catalog's own, after {summary['iterations']} rounds."
        if summary["iterations"]
        else "Class rates are the paper's: only a worldwide catalog of tensors can set its own."
    )
    print(
        f"{summary['catalog']}: {summary['events']:,} shallow events, assigned by "
        f"{summary['assignment']}. Dropped: {output.dropped_text(summary['dropped'])}.\n"
        f"{summary['without_mechanism']:,} were matched without a mechanism and "
        f"{summary['without_depth']:,} without a depth. {rates}\n"
    )
    output.print_table(
        ["class", "events", "outside orogens", "sum of probabilities"],
        (
            [row["class"], row["events"], row["outside_orogens"], f"{row['expected']:.1f}"]
            for row in summary["classes"]
        ),
    )
    if measured := [list(row.values()) for row in summary["half_widths"] if row["events"]]:
        print("\nDistances in km to the nearest step that suits the mechanism, outside orogens:")
        output.print_table(
            ["class", "events", "75%", "90%", "2 × median", "2 × mean", "half-width (2 × rms)"],
            ([name, count, *map(round, km)] for name, count, *km in measured),
        )
