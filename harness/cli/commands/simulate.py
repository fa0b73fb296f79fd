"""`harness simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output
from harness.endings import check_ending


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
    check_ending(file, "simulated catalogs in CSV", [".csv"])
    with output.showing_progress():
        import numpy as np

        from harness.api.issuing import History, prepare
        from harness.api.simulating import simulate_forecast
        from harness.times import Window
        from harness.workspace.folder import Workspace

        past = History(catalog or "gcmt-bundled", history_start, magnitude_constant, origin.value)
        window, depths = Window.between(start, end), options.parse_depths(depth_km)
        place = Workspace.at(workspace, allow_programs)
        named, request = prepare(model, region, window, magnitudes, depths, past, place)
        made = simulate_forecast(named, request, file, simulations, seed)
    counts, mean = made.counts, made.mean
    low, high = np.quantile(counts, [0.025, 0.975], method="inverted_cdf")
    if json:
        output.print_json(
            {
                "model": model,
                "file": file,
                "simulations": simulations,
                "seed": seed,
                "events": counts.sum(),
                "empty_simulations": np.sum(counts == 0),
                "mean": counts.mean(),
                "interval": [low, high],
                "expected": mean.total,
                "details": mean.details,
                "warnings": mean.warnings,
            }
        )
    else:
        print(
            f"{file}: {simulations:,} simulations with {counts.mean():.4g} events of magnitude "
            f"{mean.magnitudes.minimum:g} and above on average (95% have {low} to {high}). "
            f"The gridded forecast expects {mean.total:.4g}."
        )
    output.print_warnings(mean.warnings)
