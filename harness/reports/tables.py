"""The report's tables, as rows of text."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from harness.evaluation.results import Record
from harness.reports.findings import (
    count_text,
    gain_text,
    interval_text,
    period_text,
    signed,
    years_text,
)
from harness.scoring.comparison import GAIN_PARTS, EventRates, event_gains

_DECIDING_EVENTS = 10
_MOST_COLUMNS = 9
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


def verdict_tables(results: dict[str, Any]) -> tuple[list[WindowTable], list[str]]:
    """A table a window, and the notes that its cells refer to by number."""
    notes: list[str] = []
    scores = {(*_window(s), s["model"], s["test"]): s for s in results["scores"]}
    newer = {(*_window(n), n["model"]) for n in results["provenance"]["newer_inputs"]}
    tables = []
    for window in results["windows"]:
        rows = []
        for model in (entry["model"] for entry in results["ranking"]):
            key = (*_window(window), model)
            cells = [_cell(scores.get((*key, test)), notes) for test in tests_run(results)]
            rows.append((model, key in newer, cells))
        tables.append(WindowTable(period_text(window), window["observed"], rows))
    return tables, notes


def tests_run(results: dict[str, Any]) -> list[str]:
    present = {score["test"] for score in results["scores"]}
    return [test for test in results["experiment"]["tests"] if test in present]


def column_groups(count: int) -> list[tuple[int, int]]:
    """Even runs of columns, each few enough for a table that fits the page.

    >>> column_groups(9), column_groups(17)
    ([(0, 9)], [(0, 9), (9, 17)])
    """
    tables = max(math.ceil(count / _MOST_COLUMNS), 1)
    return list(pairwise(math.ceil(count * n / tables) for n in range(tables + 1)))


def _window(record: Record) -> tuple[str, str]:
    return record["window_start"], record["window_end"]


def _cell(score: Record | None, notes: list[str]) -> Cell:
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
        value = f"{count_text(score['expected'])} expected"
    elif test in ("T", "BT"):
        value = gain_text(score)
    elif verdict == "measured":
        value = "-∞" if score["statistic"] is None else f"{round(score['statistic'], 2) + 0.0:.2f}"
    else:
        name = "p" if test == "W" else "q"
        small = score["quantile"] < 0.001
        value = f"{name} < 0.001" if small else f"{name} = {score['quantile']:.3f}"
    return Cell(verdict, _WORDS.get(verdict, str(verdict)), value, number, _by_chance(score))


def _by_chance(score: Record) -> bool:
    return score.get("holm_verdict") not in (None, "undefined", score["verdict"])


def tally_rows(results: dict[str, Any]) -> list[tuple[str, list[str]]]:
    """For each model and test, how many windows gave each verdict; for I0 and I1, their mean."""
    groups = defaultdict(list)
    for score in results["scores"]:
        groups[score["model"], score["test"]].append(score)
    return [
        (entry["model"], [_tally(groups[entry["model"], test]) for test in tests_run(results)])
        for entry in results["ranking"]
    ]


def _tally(scores: list[Record]) -> str:
    if not scores:
        return "baseline"
    verdicts = [score["verdict"] for score in scores]
    if "measured" in verdicts:
        values = [s["statistic"] for s in scores if s["verdict"] == "measured"]
        return "-∞" if None in values else f"mean {np.mean(values):.2f}"
    return ", ".join(f"{verdicts.count(v)} {_WORDS.get(v, v)}" for v in sorted(set(verdicts)))


def gain_rows(results: dict[str, Any]) -> list[list[str]]:
    """Pooled gain, its interval, its factor, and the verdicts of T and W."""
    rows = []
    for entry in results["ranking"]:
        if t := entry["scores"].get("T"):
            finite = t["statistic"] is not None and abs(t["statistic"]) < 100
            rows.append(
                [
                    entry["model"],
                    gain_text(t),
                    interval_text(t),
                    interval_text(t["bootstrap"]),
                    f"{math.exp(t['statistic']):.3g}" if finite else "",
                    t["verdict"],
                    t.get("holm_verdict", ""),
                    entry["scores"]["W"]["verdict"],
                ]
            )
    return rows


def gain_part_rows(results: dict[str, Any]) -> list[list[str]]:
    """Each pooled gain's three parts, the least gain that could be found, and the years needed."""
    rows = []
    for entry in results["ranking"]:
        gain = entry["scores"].get("T", {})
        if gain.get("gain_number") is not None:
            least, years = gain["detectable_gain"], gain["years_needed"]
            needs = ["", ""] if years is None else [f"{least:.2f}", years_text(years)]
            rows.append([entry["model"], *(signed(gain[part]) for part in GAIN_PARTS), *needs])
    return rows


def pair_rows(results: dict[str, Any]) -> list[tuple[str, list[Cell]]]:
    """The pooled gain of each model over each other, in order of rank, with Holm's verdict."""
    cells = {}
    for score in results.get("pairs", []):
        if score["pooled"] and score["test"] == "T":
            cells[score["model"], score["baseline"]] = _pair_cell(score)
            cells[score["baseline"], score["model"]] = _pair_cell(_reversed(score))
    order = [entry["model"] for entry in results["ranking"]] if cells else []
    return [(model, [cells.get((model, other), Cell()) for other in order]) for model in order]


def _pair_cell(score: Record) -> Cell:
    return Cell(score["verdict"], score["verdict"], gain_text(score), None, _by_chance(score))


def _reversed(gain: Record) -> Record:
    opposite = {"better": "worse", "worse": "better"}
    keys: list[str] = ["verdict", "holm_verdict"]
    verdicts = {key: opposite.get(gain[key], gain[key]) for key in keys if key in gain}
    return {"statistic": gain["statistic"] and -gain["statistic"], **verdicts}


def zone_rows(results: dict[str, Any]) -> list[tuple[str, int, list[list[str]]]]:
    """For each zone: its name, its events, and a row a model."""
    order = [entry["model"] for entry in results["ranking"]]
    groups = defaultdict(list)
    for record in results["zones"]:
        groups[record["zone"], record["observed"]].append(record)
    return [
        (zone, observed, [_zone_row(r) for r in sorted(own, key=lambda r: order.index(r["model"]))])
        for (zone, observed), own in groups.items()
    ]


def _zone_row(record: Record) -> list[str]:
    def text(key: str, form: str) -> str:
        return "undefined" if record[key] is None else format(record[key], form)

    row = [record["model"], count_text(record["expected"]), text("log_likelihood", ",.1f")]
    if "baseline" not in record:
        return [*row, "baseline", "", ""]
    ends = [text(key, "+,.1f") for key in ("lower_nats", "upper_nats")]
    interval = "none" if record["lower_nats"] is None else " to ".join(ends)
    return [*row, text("gain_nats", "+,.1f"), interval, text("gain", "+.2f")]


def breakdown(forecasts: list[Record]) -> tuple[list[str], list[list[str]]] | None:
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


def deciding_events(results: dict[str, Any]) -> dict[str, Any] | None:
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
    return {
        "first": first["model"],
        "second": second["model"],
        "total": signed(gains.sum()) if finite else None,
        "shown": signed(gains[order].sum()) if finite else None,
        "favouring_first": int((gains > 0).sum()),
        "rows": [
            {
                **events[index],
                "time": events[index]["time"][:16].replace("T", " "),
                "rates": [f"{side.rates[index]:.1e}" for side in sides],
                "gain": signed(gains[index]).replace("inf", "∞").replace("+nan", "undefined"),
            }
            for index in order
        ],
    }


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
