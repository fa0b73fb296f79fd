"""Scores that a revised catalog changed, found by comparing each run's results with the last."""

import math

import numpy as np

from harness.arrays import digest
from harness.evaluation.records import Document, Revision, ScoreValues, ends_of
from harness.evaluation.trial import Trial
from harness.intervals import interval_of
from harness.scoring.records import WindowScore
from harness.times import Window, format_time, parse_time, short_time
from harness.wording import counted


def targets_fingerprint(trial: Trial, window: Window) -> str:
    """A hash of all that a window's scores take from the catalog."""
    targets, variance = trial.targets(window), trial.count_variance(window)
    slots = [interval_of(trial.intervals(window), targets.events.time), targets.cells, targets.bins]
    return digest(np.array(slots, np.int64), np.array([variance.value] if variance else []))


def revisions_of(results: Document, earlier: Document | None, now: np.datetime64) -> list[Revision]:
    """Those noticed before, and those of windows that are scored as far as they were then."""
    if earlier is None:
        return []
    found = list(earlier.get("revisions", []))  # a look back with --as-of must not erase any
    then = {
        (*ends_of(w), w.get("scored_until")): w.get("targets_sha256") for w in earlier["windows"]
    }
    revised = {
        ends_of(window)
        for window in results["windows"]
        if then.get((*ends_of(window), window["scored_until"]))
        not in (None, window.get("targets_sha256"))
    }
    before = {_identity(score): _values(score) for score in earlier["scores"]}
    for score in (score for score in results["scores"] if ends_of(score) in revised):
        old, new = before.get(_identity(score)), _values(score)
        if old and _differ(old, new):
            found.append(
                Revision(
                    noticed=format_time(now),
                    model=score["model"],
                    window_start=score["window_start"],
                    window_end=score["window_end"],
                    test=score["test"],
                    before=old,
                    after=new,
                )
            )
    return found


def revision_warnings(revisions: list[Revision]) -> list[str]:
    if not revisions:
        return []
    windows = {ends_of(revision) for revision in revisions}
    verdicts = sum(each["before"]["verdict"] != each["after"]["verdict"] for each in revisions)
    last = short_time(parse_time(revisions[-1]["noticed"]))
    return [
        f"A revised catalog has changed {counted(len(revisions), 'score')} in "
        f"{counted(len(windows), 'window')}, last on {last}, and "
        f"{counted(verdicts, 'verdict') if verdicts else 'no verdict'} with them. The report lists "
        "them."
    ]


def _identity(score: WindowScore) -> tuple[str | None, ...]:
    return *ends_of(score), score["model"], score["test"], score.get("baseline")


def _values(score: WindowScore) -> ScoreValues:
    return ScoreValues(
        observed=score["observed"],
        statistic=score["statistic"],
        quantile=score["quantile"],
        verdict=score["verdict"],
    )


def _differ(old: ScoreValues, new: ScoreValues) -> bool:
    pairs = [(old["statistic"], new["statistic"]), (old["quantile"], new["quantile"])]
    return old["verdict"] != new["verdict"] or any(
        a != b if a is None or b is None else not math.isclose(a, b, rel_tol=1e-9) for a, b in pairs
    )
