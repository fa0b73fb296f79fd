"""`harness power`."""

from typing import Annotated, Any

from typer import Argument, Option

from harness.cli import options, output
from harness.cli.commands.convert import LatitudeFirst


def power(
    first: Annotated[str, Argument(help="A forecast file.")],
    second: Annotated[str, Argument(help="Another, for a period of the same length.")],
    forecast_years: Annotated[
        float | None, Option(metavar="Y", help="The rates are for Y years.")
    ] = None,
    years: Annotated[
        float | None, Option(metavar="T", help="Give the power in T years. [default: Y]")
    ] = None,
    tests: Annotated[
        str | None,
        Option(metavar="LIST", help="Of N,L,CL,S,M,T,W (the default) and BS,BCL,Brier,BT."),
    ] = None,
    wanted: Annotated[
        float, Option("--power", metavar="P", help="Find the time that gives this power.")
    ] = 0.8,
    simulations: Annotated[int, Option(metavar="K", help="Catalogs to simulate.")] = 2000,
    seed: Annotated[int, Option(metavar="S", help="Seed of the simulations.")] = 1,
    latitude_first: LatitudeFirst = False,
    json: options.Json = False,
) -> None:
    """Find how much data each test needs to tell two forecasts apart."""
    with output.showing_progress():
        from harness.api.power import power as find_power

        results = find_power(
            [first, second],
            forecast_years=forecast_years,
            years=years,
            tests=None if tests is None else tests.split(","),
            wanted=wanted,
            simulations=simulations,
            seed=seed,
            latitude_first=latitude_first,
        )
    if json:
        output.print_json(results)
    else:
        for forecast in results["forecasts"]:
            _print_if_true(forecast, results)
        print(
            "Power is the chance that a test fails the other forecast, or calls the true one "
            "better.\nEvents are taken as independent; with aftershocks, more time is needed."
        )
    output.print_warnings(results["warnings"])


def _print_if_true(forecast: dict[str, Any], results: dict[str, Any]) -> None:
    settings, gain = results["provenance"]["settings"], forecast["expected_gain"]
    unit = "years" if settings["years"] else "periods"
    span = f"{settings['years']:g} years" if settings["years"] else "its period"
    print(
        f"If {forecast['model']} is true: {forecast['expected']:.4g} events in {span}, and "
        "an information gain per earthquake "
        + ("that is infinite." if gain is None else f"of {gain:.3g} nats.")
    )
    rows = [
        [
            row["test"],
            None if row["power"] is None else f"{row['power']:.2f}",
            *(_rounded(row[f"{key}_needed"]) for key in (unit, "events")),
            row["note"] or "",
        ]
        for row in results["power"]
        if row["truth"] == forecast["model"]
    ]
    output.print_table(
        ["test", "power", f"{unit} for {settings['power']:g}", "events", "note"], rows
    )
    print()


def _rounded(value: float | None) -> str | None:
    return None if value is None else f"{float(f'{value:.3g}'):,.12g}"
