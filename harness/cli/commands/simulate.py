"""`harness simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output


def simulate(
    region: Annotated[str, Option(metavar="R", help="As for `harness forecast`.")],
    start: Annotated[str, Option(metavar="T", help="When the simulations open.")],
    end: Annotated[str, Option(metavar="T", help="When they close.")],
    file: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The CSV to write.")],
    model: Annotated[str, Argument(help="A branching model's name or TOML file.")] = "branching",
    simulations: Annotated[int, Option(metavar="K", help="How many catalogs.")] = 1000,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same file.")] = 1,
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="The history. [default: gcmt-bundled]"),
    ] = None,
    magnitudes: Annotated[
        str, Option(metavar="MIN:MAX:STEP", help="Events of MIN or more are written.")
    ] = "4.95:8.95:0.1",
    depth_km: options.DepthRange = None,
    history_start: options.HistoryStart = None,
    magnitude_constant: options.MagnitudeConstant = 9.1,
    origin: options.Origin = options.Origins.CENTROID,
    workspace: options.WorkspaceDir = None,
    allow_programs: options.AllowPrograms = False,
    json: options.Json = False,
) -> None:
    """Write simulated catalogs of the branching model, as a CSEP catalog-based forecast."""
    with output.showing_progress():
        from harness.api import simulating

        made = simulating.simulate(
            model,
            region,
            start,
            end,
            simulations=simulations,
            seed=seed,
            catalog=catalog or "gcmt-bundled",
            magnitudes=magnitudes,
            depth_km=options.parse_depths(depth_km),
            history_start=history_start,
            magnitude_constant=magnitude_constant,
            origin=origin.value,
            file=file,
            workspace=workspace,
            allow_programs=allow_programs,
        )
    if json:
        output.print_json(made)
    else:
        low, high = made["interval"]
        print(
            f"{file}: {simulations:,} simulations with {made['mean']:.4g} events of magnitude "
            f"{made['min_magnitude']:g} and above on average (95% have {low} to {high}). "
            f"The gridded forecast expects {made['expected']:.4g}."
        )
    output.print_warnings(made["warnings"])
