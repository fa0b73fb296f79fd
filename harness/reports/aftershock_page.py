"""The page of an aftershock forecast."""

from pathlib import Path
from typing import Any

from harness.models.aftershocks.gridding import Gridded
from harness.plots.aftershock_figures import aftershock_figures
from harness.plots.drawing import styled
from harness.reports import aftershock_wording as words
from harness.reports.rendering import render, save_pictures

_PARAMETERS = {
    "direct": "The mainshock's own aftershocks a day, after one day",
    "p": "Omori's p",
    "c": "Omori's c, days",
    "secondary": "Offspring a day of an event at the threshold, after one day",
    "background": "Background, as a factor on the earlier rate",
    "blind": "Time for which the mainshock hides small events, days",
    "drift": "Drift of the rate, as the deviation of its logarithm",
    "b": "b-value near the threshold",
    "b_large": "b-value of larger events",
}


def write_aftershock_page(document: dict[str, Any], gridded: Gridded, path: Path) -> None:
    with styled():
        pictures = aftershock_figures(gridded)
    save_pictures(pictures, path.parent / "figures")
    model, periods = document["model"], document["forecast"]
    names = [f"Next {period['label'][2:].lower()}" for period in periods]
    rows = [
        (words.size_text(own[0]), seen["count"], [_cell(each) for each in own])
        for seen, *own in zip(document["observations"], *(p["bins"] for p in periods), strict=True)
    ]
    learned = [
        [meaning, _spread(model["prior"][name]), _spread(model["posterior"][name])]
        for name, meaning in _PARAMETERS.items()
    ]
    render(
        "aftershocks.html",
        path,
        document=document,
        title=words.title(document),
        account=words.account(document),
        headline=_headline(next(p for p in periods if p["label"] == gridded.label)),
        names=names,
        rows=rows,
        larger=[words.chance_text(p["aboveMainshockMag"]["probability"]) for p in periods],
        footnotes=words.footnotes(document),
        pictures=pictures,
        learned=(["Median (95% range)", "Before this sequence", "Now"], learned),
    )


def _cell(own: dict[str, Any]) -> tuple[str, str]:
    """The chance, then the count."""
    chance = words.chance_text(own["probability"])
    if own["p95maximum"] == 0:
        return chance, "very likely none"
    if own["median"] == 0:
        return chance, f"probably none, perhaps up to {own['p95maximum']:,}"
    return chance, f"about {own['median']:,} ({words.range_text(own)})"


def _headline(period: dict[str, Any]) -> list[str]:
    """The smallest size that the catalog will show, the largest that is likely, and the worst."""
    bins, larger = period["bins"], period["aboveMainshockMag"]
    first = next((own for own in bins if not own["belowCompleteness"]), bins[-1])
    count = f"about {first['median']:,}" if first["median"] else "probably no"
    sentences = [
        f"In the next {period['label'][2:].lower()}, expect {count} "
        f"earthquake{'' if first['median'] == 1 else 's'} of magnitude {first['magnitude']:g} or "
        f"more (95% range: {words.range_text(first)})."
    ]
    notable = [
        own
        for own in bins
        if first["magnitude"] < own["magnitude"] < larger["magnitude"] and own["probability"] > 0.05
    ]
    for own in notable[-1:]:
        chance = words.chance_text(own["probability"])
        sentences.append(f"The chance of magnitude {own['magnitude']:g} or more is {chance}.")
    chance = words.chance_text(larger["probability"])
    return [*sentences, f"The chance of one as large as the mainshock, or larger, is {chance}."]


def _spread(own: dict[str, float]) -> str:
    low, middle, high = (
        f"{float(f'{own[key]:.3g}'):g}" for key in ("p95minimum", "median", "p95maximum")
    )
    return f"{middle} ({low} to {high})"
