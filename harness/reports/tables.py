"""The report's tables, as rows of text."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from harness.evaluation.records import (
    Document,
    ForecastRecord,
    Target,
    ZoneRecord,
    ends_of,
    ranked_names,
)
from harness.plots.labels import (
    count_text,
    final_verdict,
    gain_text,
    interval_text,
    period_text,
    signed,
)
from harness.reports.findings import gain_part_texts, years_text
from harness.scoring.comparison import EventRates, event_gains
from harness.scoring.records import Number, ScoreRecord, Verdict, WindowScore

_DECIDING_EVENTS = 10
_MOST_COLUMNS = 9
_FINAL = {"undefined": "none"}
_WORDS = {"measured": "", "undefined": "undefined"}


@dataclass(frozen=True)
class Cell:
    verdict: str = ""
    word: str = ""
    value: str = ""
    note: int | None = None
    by_chance: bool = False
    """Whether the verdict is lost under Holm's correction."""


@dataclass(frozen=True)
class WindowTable:
    period: str
    observed: int
    rows: list[tuple[str, bool, list[Cell]]]
    """A model, whether an input of it is newer than the window, and a cell a test."""


class DecidingEvent(NamedTuple):
    event: Target
    time: str
    rates: list[str]
    gain: str


class DecidingEvents(NamedTuple):
    first: str
    second: str
    total: str | None
    shown: str | None
    favouring_first: int
    rows: list[DecidingEvent]


def verdict_tables(results: Document, most: int) -> tuple[list[WindowTable], list[str]]:
    """A table for each of the last `most` windows, and the notes that cells refer to by number."""
    notes: list[str] = []
    scores = {(*ends_of(s), s["model"], s["test"]): s for s in results["scores"]}
    newer = {(*ends_of(n), n["model"]) for n in results["provenance"].get("newer_inputs", [])}
    tables = []
    for window in results["windows"][-most:]:
        rows = []
        for model in ranked_names(results):
            key = (*ends_of(window), model)
            cells = [_cell(scores.get((*key, test)), notes) for test in tests_run(results)]
            rows.append((model, key in newer, cells))
        tables.append(WindowTable(period_text(window), window["observed"], rows))
    return tables, notes


def tests_run(results: Document) -> list[str]:
    present = {score["test"] for score in results["scores"]}
    return [test for test in results["experiment"]["tests"] if test in present]


def column_groups(count: int) -> list[tuple[int, int]]:
    """Even runs of columns, each few enough for a table that fits the page.

    >>> column_groups(9), column_groups(17)
    ([(0, 9)], [(0, 9), (9, 17)])
    """
    tables = max(math.ceil(count / _MOST_COLUMNS), 1)
    return list(pairwise(math.ceil(count * n / tables) for n in range(tables + 1)))


def _cell(score: WindowScore | None, notes: list[str]) -> Cell:
    if score is None:
        return Cell(value="baseline")
    test, verdict, number = score["test"], score["verdict"], None
    routine = verdict == "measured" and score["statistic"] is not None
    if score["note"] and not routine and not (test == "N" and score["observed"]):
        if score["note"] not in notes:
            notes.append(score["note"])
        number = notes.index(score["note"]) + 1
    if verdict == "undefined" and (test not in ("T", "BT") or score["statistic"] is None):
        value = ""
    elif test in ("N", "NBD"):
        value = f"{count_text(score['expected'] or 0)} expected"
    elif test in ("T", "BT"):
        value = gain_text(score)
    elif verdict == "measured":
        value = "-∞" if score["statistic"] is None else f"{round(score['statistic'], 2) + 0.0:.2f}"
    else:
        name = "p" if test == "W" else "q"
        quantile = score["quantile"] or 0
        value = f"{name} < 0.001" if quantile < 0.001 else f"{name} = {quantile:.3f}"
    return Cell(verdict, _WORDS.get(verdict, str(verdict)), value, number, _by_chance(score))


def _by_chance(score: ScoreRecord) -> bool:
    return score.get("holm_verdict") not in (None, "undefined", score["verdict"])


def tally_rows(results: Document) -> list[tuple[str, list[str]]]:
    """For each model and test, how many windows gave each verdict; for I0 and I1, their mean."""
    groups = defaultdict(list)
    for score in results["scores"]:
        groups[score["model"], score["test"]].append(score)
    return [
        (entry["model"], [_tally(groups[entry["model"], test]) for test in tests_run(results)])
        for entry in results["ranking"]
    ]


def _tally(scores: list[WindowScore]) -> str:
    if not scores:
        return "baseline"
    verdicts = [score["verdict"] for score in scores]
    if "measured" in verdicts:
        values = [s["statistic"] for s in scores if s["verdict"] == "measured"]
        return "-∞" if None in values else f"mean {np.array(values).mean():.2f}"
    return ", ".join(f"{verdicts.count(v)} {_WORDS.get(v, v)}" for v in sorted(set(verdicts)))


def gain_rows(results: Document) -> list[list[str]]:
    """Pooled gain, its interval, verdict and factor; then what T and W say, event by event."""
    rows = []
    for entry in results["ranking"]:
        if t := entry["scores"].get("T"):
            gain = t["statistic"]
            rows.append(
                [
                    entry["model"],
                    gain_text(t),
                    interval_text(t["bootstrap"]),
                    _FINAL.get(verdict := final_verdict(t), verdict),
                    f"{math.exp(gain):.3g}" if gain is not None and abs(gain) < 100 else "",
                    interval_text(t),
                    t["verdict"],
                    entry["scores"]["W"]["verdict"],
                ]
            )
    return rows


def gain_part_rows(results: Document) -> list[list[str]]:
    """Each pooled gain's three parts, the least gain that could be found, and the years needed."""
    rows = []
    for entry in results["ranking"]:
        if (gain := entry["scores"].get("T")) and (parts := gain_part_texts(gain)):
            least, years = gain["detectable_gain"], gain["years_needed"]
            needs = ["", ""] if years is None else [f"{least:.2f}", years_text(years)]
            rows.append([entry["model"], *parts, *needs])
    return rows


def pair_rows(results: Document) -> list[tuple[str, list[Cell]]]:
    """The pooled gain of each model over each other, in order of rank, with Holm's verdict."""
    cells = {}
    for score in results.get("pairs", []):
        if (score["pooled"] or len(results["windows"]) == 1) and score["test"] == "T":
            cells[score["model"], score["baseline"]] = _pair_cell(score)
            cells[score["baseline"], score["model"]] = _pair_cell(_reversed(score))
    order = ranked_names(results) if cells else []
    return [(model, [cells.get((model, other), Cell()) for other in order]) for model in order]


def _pair_cell(score: ScoreRecord) -> Cell:
    return Cell(score["verdict"], score["verdict"], gain_text(score), None, _by_chance(score))


def _reversed(gain: ScoreRecord) -> ScoreRecord:
    opposite: dict[Verdict, Verdict] = {"better": "worse", "worse": "better"}
    turned, value = gain.copy(), gain["statistic"]
    turned["statistic"] = value and -value
    turned["verdict"] = opposite.get(gain["verdict"], gain["verdict"])
    if holm := gain.get("holm_verdict"):
        turned["holm_verdict"] = opposite.get(holm, holm)
    return turned


def zone_rows(results: Document) -> list[tuple[str, int, list[list[str]]]]:
    """For each zone: its name, its events, and a row a model."""
    order = ranked_names(results)
    groups = defaultdict(list)
    for record in results["zones"]:
        groups[record["zone"], record["observed"]].append(record)
    return [
        (zone, observed, [_zone_row(r) for r in sorted(own, key=lambda r: order.index(r["model"]))])
        for (zone, observed), own in groups.items()
    ]


def _zone_row(record: ZoneRecord) -> list[str]:
    def text(value: Number, form: str) -> str:
        return "undefined" if value is None else format(value, form)

    row = [record["model"], count_text(record["expected"]), text(record["log_likelihood"], ",.1f")]
    if "baseline" not in record:
        return [*row, "baseline", "", ""]
    ends = [text(end, "+,.1f") for end in (record["lower_nats"], record["upper_nats"])]
    interval = "none" if record["lower_nats"] is None else " to ".join(ends)
    return [*row, text(record["gain_nats"], "+,.1f"), interval, text(record["gain"], "+.2f")]


def breakdown(forecasts: list[ForecastRecord]) -> tuple[list[str], list[list[str]]] | None:
    """Expected events by class and source, of a model whose terms are named "SOURCE: CLASS"."""
    counts: dict[tuple[str, str], float] = defaultdict(float)
    for forecast in forecasts:
        for term, count in forecast["by_term"].items():
            source, _, kind = term.partition(": ")
            if not kind:
                return None
            for key in ((source, kind), (source, "all"), ("all", kind), ("all", "all")):
                counts[key] += count
    if not counts:
        return None
    sources, kinds = (
        sorted({key[side] for key in counts}, key=lambda name: (name == "all", name))
        for side in (0, 1)
    )
    rows = [
        [kind, *(count_text(counts[s, kind]) if counts[s, kind] else "" for s in sources)]
        for kind in kinds
    ]
    return ["Class", *sources], rows


def deciding_events(results: Document) -> DecidingEvents | None:
    """The events that moved the first two models furthest apart, and the lead without them."""
    events = results["targets"]
    if len(results["ranking"]) < 2 or not events:
        return None
    first, second = results["ranking"][:2]
    sides = [
        EventRates(
            np.array([event["rates"][entry["model"]] for event in events]), entry["expected"]
        )
        for entry in (first, second)
    ]
    gains = event_gains(*sides)
    order = np.argsort(-np.abs(np.nan_to_num(gains)), kind="stable")[:_DECIDING_EVENTS]
    finite = bool(np.isfinite(gains).all())
    rows = [
        DecidingEvent(
            events[index],
            events[index]["time"][:16].replace("T", " "),
            [f"{side.rates[index]:.1e}" for side in sides],
            signed(gains[index]).replace("inf", "∞").replace("+nan", "undefined"),
        )
        for index in order
    ]
    total, shown = (signed(gains.sum()), signed(gains[order].sum())) if finite else (None, None)
    return DecidingEvents(
        first["model"], second["model"], total, shown, int((gains > 0).sum()), rows
    )


def flat_settings(values: dict[str, Any], prefix: str = "") -> list[tuple[str, str]]:
    """Nested settings as rows of a dotted key and its value."""
    rows = []
    for key, value in values.items():
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
            value = value[0]
        if isinstance(value, dict):
            rows += flat_settings(value, f"{prefix}{key}.")
        else:
            rows.append((f"{prefix}{key}", _value_text(value)))
    return rows


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} {text}" for key, text in flat_settings(value))
    if isinstance(value, list):
        nested = any(isinstance(item, list | dict) for item in value)
        return ", ".join(f"({_value_text(v)})" if nested else _value_text(v) for v in value)
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value).removesuffix("T00:00:00Z")
