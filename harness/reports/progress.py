"""How far an experiment has come, and what it has sealed: for the page and the terminal."""

from itertools import groupby

from harness.evaluation.records import (
    Document,
    ScoreValues,
    SealRecord,
    WindowRecord,
    ends_of,
    model_names,
    status_of,
)
from harness.plots.labels import count_text, date_text, period_text
from harness.scoring.records import Period
from harness.times import Window, parse_time
from harness.wording import counted, listed

WINDOW_HEADER = ("Window", "Status", "Scored until", "Observed")
NEXT_HEADER = ("Model", "Forecast for", "Expected", "Sealed")
SEAL_HEADER = ("Model", "Period", "Expected", "Issued, UTC", "In time", "SHA-256")
REVISION_HEADER = ("Noticed", "Window", "Model", "Test", "Before", "After")
_WINDOWS_ONE_BY_ONE = 3


def run_date(results: Document) -> str:
    """The time by which the windows were judged."""
    return results["provenance"].get("as_of", results["provenance"]["created"])


def is_under_way(results: Document) -> bool:
    return any(status_of(window) != "closed" for window in results["windows"])


def status_sentences(results: Document) -> list[str]:
    """None if every window is closed."""
    if not is_under_way(results):
        return []
    windows, now = results["windows"], parse_time(run_date(results))
    statuses = [status_of(window) for window in windows]
    if set(statuses) == {"pending"}:
        first = "The window" if len(windows) == 1 else "The first window"
        opens = windows[0]["window_start"]
        why = (
            f"opens on {_minute(opens)}"
            if parse_time(opens) >= now
            else "is past the catalog's end"
        )
        return [f"Nothing is judged yet. {first} {why}."]
    sentences = []
    if len(windows) > 1:
        tally = [f"{statuses.count(s):,} {s}" for s in dict.fromkeys(statuses)]
        sentences.append(f"Windows on {_minute(run_date(results))}: {listed(tally)}.")
    running = [window for window in windows if status_of(window) == "running"]
    sentences += [_on_running(w) for w in running if w["scored_until"] != w["window_end"]][
        :_WINDOWS_ONE_BY_ONE
    ]
    if settling := [window for window in running if window["scored_until"] == window["window_end"]]:
        which = period_text(settling[0]) if len(settling) == 1 else counted(len(settling), "window")
        sentences.append(
            f"The catalog may still settle for {which}, until {_minute(settling[-1]['closes'])}."
        )
    return sentences


def _on_running(window: WindowRecord) -> str:
    whole, until = Window.between(*ends_of(window)), window["scored_until"] or ""
    share = (parse_time(until) - whole.start) / (whole.end - whole.start)
    return (
        f"{period_text(window)} is running. Only its elapsed part is scored, until "
        f"{_minute(until)} ({min(max(share, 0.01), 0.99):.0%}), so the verdicts are provisional."
    )


def window_rows(results: Document) -> list[list[str]]:
    """A row a window; a long run of windows with one status has one row."""
    rows = []
    for status, group in groupby(results["windows"], status_of):
        windows = list(group)
        for part in [windows] if len(windows) > _WINDOWS_ONE_BY_ONE else [[w] for w in windows]:
            name = period_text(_spanning(part))
            name += f" ({counted(len(part), 'window')})" * (len(part) > 1)
            until = max(window.get("scored_until") or "" for window in part)
            observed = "" if status == "pending" else f"{sum(w['observed'] for w in part):,}"
            rows.append([name, status, _minute(until), observed])
    return rows


def next_rows(results: Document) -> list[list[str]]:
    """Each model's first forecast that there is nothing to score on yet."""
    scored = max(window.get("scored_until") or "" for window in results["windows"])
    pending = {ends_of(window) for window in results["windows"] if status_of(window) == "pending"}
    rows = []
    for model in model_names(results):
        seals = [s for s in results.get("seals", []) if s["model"] == model]
        ahead = [
            s for s in seals if not scored or parse_time(s["window_start"]) >= parse_time(scored)
        ]
        made = [f for f in results["forecasts"] if f["model"] == model and ends_of(f) in pending]
        if ahead:
            seal = min(ahead, key=lambda each: parse_time(each["window_start"]))
            sealed = _minute(seal["issued"]) + ", late" * seal["late"]
            rows.append([model, period_text(seal), count_text(seal["expected"]), sealed])
        elif made:
            rows.append([model, period_text(made[0]), count_text(made[0]["expected"]), "no"])
    return rows


def seal_rows(results: Document) -> list[list[str]]:
    seals = sorted(results.get("seals", []), key=lambda seal: seal["window_start"], reverse=True)
    return [
        [
            seal["model"],
            period_text(seal),
            count_text(seal["expected"]),
            _minute(seal["issued"]),
            _timeliness(seal),
            seal["sha256"][:16],
        ]
        for seal in seals
    ]


def seal_sentence(results: Document) -> str:
    seals = results["seals"]
    if not seals:
        return "No forecast is due yet, so none is sealed."
    late = sum(seal["late"] for seal in seals)
    return f"Sealed so far: {counted(len(seals), 'forecast')}, {late or 'none'} late."


def revision_rows(results: Document) -> list[list[str]]:
    return [
        [
            _minute(revision["noticed"]),
            period_text(revision),
            revision["model"],
            revision["test"],
            _score_text(revision["before"]),
            _score_text(revision["after"]),
        ]
        for revision in reversed(results.get("revisions", []))
    ]


def _score_text(values: ScoreValues) -> str:
    value = "no value" if values["statistic"] is None else f"{values['statistic']:.4g}"
    return f"{values['verdict']}: {value}, of {counted(values['observed'])}"


def _timeliness(seal: SealRecord) -> str:
    return ("late" if seal["late"] else "yes") + ", in a replay" * seal["replay"]


def _spanning(windows: list[WindowRecord]) -> Period:
    end = max(window["window_end"] for window in windows)
    return {"window_start": windows[0]["window_start"], "window_end": end}


def _minute(time: str) -> str:
    return date_text(time)[:16]
