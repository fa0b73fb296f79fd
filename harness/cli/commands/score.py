"""`harness score`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

from harness.cli import options, output
from harness.cli.aftershock_output import print_range_scores
from harness.cli.commands.convert import LatitudeFirst
from harness.cli.result_output import print_ranking, print_scores
from harness.evaluation.records import Document


def _of_catalogs(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=f"For catalog-based forecasts: {meaning}")


class Engines(StrEnum):
    HARNESS = "harness"
    PYCSEP = "pycsep"


def score(
    forecasts: Annotated[list[str], Argument(help="Forecast files. The first is the baseline.")],
    catalog: Annotated[
        list[str], Option(metavar="NAME_OR_FILE", help="The events. Repeat it for several files.")
    ],
    start: options.Start = None,
    end: options.End = None,
    forecast_years: Annotated[
        float | None,
        Option(metavar="Y", help="The rates are for Y years: scale them to --start and --end."),
    ] = None,
    tests: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="Of N,L,CL,S,M,T,W,I0,I1 (the default) and NBD, BS, BCL, BT, Brier, ROC, "
            "Concentration, Molchan, Pairs, Sequential. Catalog-based forecasts add PL, RM, MLL. "
            "Calibration needs the windows of `harness run`.",
        ),
    ] = None,
    simulations: Annotated[int, Option(metavar="K", help="Catalogs to simulate a test.")] = 10_000,
    seed: Annotated[int, Option(metavar="S", help="Seed of the simulations.")] = 1,
    engine: Annotated[Engines, Option(help="pycsep gives a second opinion.")] = Engines.HARNESS,
    variance: Annotated[
        float | None,
        Option(metavar="V", help="Of the count, for NBD. [default: that of earlier periods]"),
    ] = None,
    block: Annotated[
        str | None,
        Option(
            metavar="LENGTH",
            help="Blocks of time, as 1y: for Sequential, and to group a gain's sequences.",
        ),
    ] = None,
    region: Annotated[
        str | None, _of_catalogs("R", "the cells. [default: the first gridded forecast's]")
    ] = None,
    magnitudes: Annotated[str | None, _of_catalogs("MIN:MAX:STEP", "the magnitude bins.")] = None,
    max_depth: Annotated[float | None, _of_catalogs("KM", "the greatest depth.")] = None,
    forecast_simulations: Annotated[
        int | None, _of_catalogs("K", "the catalogs in each file. [default: by its last row]")
    ] = None,
    pseudo_events: Annotated[
        float | None, _of_catalogs("K", "events to spread over the bins, so that none is empty.")
    ] = None,
    origin: options.Origin = options.Origins.CENTROID,
    latitude_first: LatitudeFirst = False,
    report: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the same page as a run does into this folder."),
    ] = None,
    as_of: options.AsOf = None,
    circle: Annotated[
        str | None,
        Option(metavar="LON,LAT,KM", help="For aftershock forecasts in JSON: where to count."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Test forecast files against a catalog."""
    with output.showing_progress():
        from harness.api import scoring

        results = scoring.score(
            forecasts,
            catalog,
            start=start,
            end=end,
            forecast_years=forecast_years,
            tests=None if tests is None else tests.split(","),
            simulations=simulations,
            seed=seed,
            engine=engine.value,
            origin=origin.value,
            latitude_first=latitude_first,
            variance=variance,
            block=block,
            region=region,
            magnitudes=magnitudes,
            depth_km=None if max_depth is None else (0, max_depth),
            forecast_simulations=forecast_simulations,
            pseudo_events=pseudo_events,
            report=report,
            as_of=as_of,
            circle=None
            if circle is None
            else options.parse_numbers(circle, "--circle", "10,44,60"),
        )
    if json:
        output.print_json(results)
    elif "advisories" in results:
        print_range_scores(results)
    else:
        saved = cast(Document, results)
        print_scores(saved)
        if len(saved["ranking"]) > 1:
            print()
            print_ranking(saved)
        if report:
            print(f"\nReport: {report / 'index.html'}")
    output.print_warnings(results["warnings"])
