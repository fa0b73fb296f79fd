"""The tables and files of `harness fit branching`."""

from collections.abc import Callable, Mapping
from typing import Any

from harness.cli.output import dropped_text, print_table

Record = Mapping[str, Any]


def print_results(results: Record) -> None:
    """The paper's layout, a column a zone; then the same for each kind of interval."""
    fits = results["fits"]
    names = list(fits[0]["intervals"])
    free = [name for name in names if name not in results["fixed"]]
    print(f"{results['catalog']}, {results['start']} to {results['end']}, ", end="")
    print(f"magnitude {results['min_magnitude']:g} or more (C = {results['magnitude_constant']:g})")
    print("Region:", ", ".join(f"{edge:g}" for edge in results["box"] or ()) or "worldwide")

    def estimate(fit: Record, name: str) -> str:
        if name == "share":
            return f"{fit['events'] / fits[0]['events']:.3f}"
        mark = " fixed" if name in results["fixed"] else "*" * (name in fit["at_bound"])
        return (f"{fit[name]:,}" if name == "events" else f"{fit[name]:#.3g}") + mark

    rows = ["events", "share", "max_magnitude", "b_value", "bits_per_event", *names]
    _table("estimate", fits, rows, estimate)
    if any(fit["at_bound"] for fit in fits):
        print("* at a bound of the search")
    if free:
        how = "/".join(sorted({fit["interval_method"] for fit in fits}))
        _table(f"nominal 95% {how}", fits, free, lambda fit, n: _range(fit["intervals"][n]))
    if free and (drawn := [fit for fit in fits if "bootstrap" in fit]):
        ranges = {fit["zone"]: fit["bootstrap"]["intervals"] for fit in drawn}
        _table("nominal 95% bootstrap", drawn, free, lambda fit, n: _range(ranges[fit["zone"]][n]))
        _table("bootstrap bias", drawn, free, lambda fit, n: f"{fit['bootstrap']['bias'][n]:+.2g}")
    if test := results["zone_test"]:
        print(
            f"\nSeparate against common parameters: likelihood-ratio statistic "
            f"{test['statistic']:.1f} on {test['degrees_of_freedom']} degrees of freedom, "
            f"p = {test['p_value']:.2g}."
        )
    print(f"\nDropped: {dropped_text(results['dropped'])}.")


def _table(
    title: str, fits: list[Record], rows: list[str], cell: Callable[[Record, str], str]
) -> None:
    print()
    header = [title, *(fit["zone"] for fit in fits)]
    print_table(header, ([name, *(cell(fit, name) for fit in fits)] for name in rows))


def _range(limits: list[float]) -> str:
    return " to ".join(f"{limit:#.3g}" for limit in limits)
