"""Aftershock forecasts and their scores in the terminal."""

from typing import Any

from harness.cli import output
from harness.wording import counted

_MOST_LISTED = 3


def print_forecast(document: dict[str, Any]) -> None:
    from harness.reports import aftershock_wording as words

    print(words.title(document), *words.account(document), "", sep="\n")
    rows = []
    for period in document["forecast"]:
        sizes = [words.size_text(own) for own in period["bins"]] + ["mainshock+"]
        for size, own in zip(sizes, [*period["bins"], period["aboveMainshockMag"]], strict=True):
            chance = words.chance_text(own["probability"])
            rows.append(
                [period["label"], size, chance, f"{own['median']:,}", words.range_text(own)]
            )
    output.print_table(["period", "magnitude", "one or more", "median", "95% range"], rows)
    print("", *words.footnotes(document), document["injectableText"], sep="\n")


def print_range_scores(results: dict[str, Any]) -> None:
    """Every range of a few forecasts; of many, a line each."""
    advisories, total = results["advisories"], results["total"]
    if len(advisories) <= _MOST_LISTED:
        output.print_table(
            ["forecast", "period", "magnitude", "95% range", "median", "observed", "held", "score"],
            (
                [
                    score["model"],
                    score["label"],
                    score["magnitude"],
                    f"{score['lower']} to {score['upper']}",
                    score["expected"],
                    score["observed"],
                    {"pass": "yes", "fail": "NO"}.get(score["verdict"], score["verdict"]),
                    _short(score["statistic"]),
                ]
                for score in results["scores"]
            ),
        )
        print()
    counts, means = ["ranges", "held", "too_low", "too_high"], ["quantile_score", "range_score"]
    lines = [*advisories, {"model": "all", **total}] if len(advisories) > 1 else advisories
    output.print_table(
        ["forecast", *(key.replace("_", " ") for key in counts + means)],
        (
            [own["model"], *(own[key] for key in counts), *(_short(own[key]) for key in means)]
            for own in lines
        ),
    )
    print(
        f"\n{total['held']:,} of {counted(total['ranges'], 'range')} held. Lower scores are "
        "better; the range score leaves out the median, which the USGS's older files lack."
    )


def _short(score: float | None) -> str | None:
    return None if score is None else f"{score:.3f}"
