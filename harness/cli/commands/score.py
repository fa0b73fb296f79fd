"""`harness score`."""

from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, Option

from harness.cli import options, output
from harness.cli.commands.convert import LatitudeFirst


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
            "Concentration, Molchan, Pairs, Sequential. Catalog-based forecasts add PL, RM, MLL.",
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
        Option(metavar="LENGTH", help="Blocks of time for the bootstrap and Sequential, as 1y."),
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
    json: options.Json = False,
) -> None:
    """Test forecast files against a catalog."""
    with output.showing_progress():
        from harness.api import scoring as direct_scoring

        results = direct_scoring.score(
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
        )
    if json:
        output.print_json(results)
    else:
        _print_tables(results)
    output.print_warnings(results["warnings"])


def _print_tables(results: dict[str, Any]) -> None:
    columns = ["model", "test", "observed", "expected", "statistic", "quantile", "verdict"]
    for records in filter(None, (results["scores"], results["pairs"])):
        rows = ([*(row[key] for key in columns), _remark(row)] for row in records)
        output.print_table([*columns, "note"], rows)
        print()
    if results["sequential"]:
        sums = ["observed", "expected", "log_likelihood", "gain_nats"]
        rows = (
            [step["model"], step["window_end"][:19], *(step.get(f"cumulative_{k}") for k in sums)]
            for step in results["sequential"]
        )
        output.print_table(["model", "until", *sums], rows)
        print()
    for account in results["events"]:
        used = f"{account['targets']:,} event{'s' * (account['targets'] != 1)}"
        if account["targets"]:
            used += f", from {account['first'][:10]} to {account['last'][:10]}"
        print(f"{account['model']}: {used}; left out {output.dropped_text(account['dropped'])}.")
        if simulated := account.get("simulated"):
            print(
                f"  Its {simulated['simulations']:,} simulations: {simulated['events']:,} events; "
                f"left out {output.dropped_text(simulated['dropped'])}."
            )


def _remark(record: dict[str, Any]) -> str:
    parts = []
    if "delta1" in record:
        parts.append(f"delta1 {record['delta1']:.4g}, delta2 {record['delta2']:.4g}")
    if "baseline" in record:
        parts.append(f"against {record['baseline']}")
    if record.get("lower") is not None:
        parts.append(f"95% interval {record['lower']:.4g} to {record['upper']:.4g}")
    if (blocks := record.get("bootstrap")) and blocks["lower"] is not None:
        parts.append(f"by blocks of time {blocks['lower']:.4g} to {blocks['upper']:.4g}")
    if record.get("gain_number") is not None:
        shares = ("number", "space", "magnitude")
        parts.append(", ".join(f"{part} {record[f'gain_{part}']:+.3f}" for part in shares))
    if record.get("variance") is not None:
        parts.append(f"variance {record['variance']:.4g}")
    if record.get("holm_verdict") not in (None, "undefined", record["verdict"]):
        parts.append(f"could be chance among {record['holm_tests']} tests")
    return "; ".join([*parts, *filter(None, [record["note"]])])
