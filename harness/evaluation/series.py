"""Scores window by window: of each model, of all pairs, as running sums, and their calibration."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import cast

import numpy as np

from harness.evaluation.aftershock_interval import with_aftershock_interval
from harness.evaluation.contest import Contest
from harness.evaluation.pooling import Pool, window_score
from harness.evaluation.trial import Trial
from harness.scoring.calibration import calibration
from harness.scoring.comparison import EventRates
from harness.scoring.multiplicity import correct_scores
from harness.scoring.records import Calibration, Details, Step, WindowScore
from harness.scoring.score import COMPARISON_TESTS, CONSISTENCY_TESTS, SERIES, Score
from harness.scoring.sequential import sequential
from harness.scoring.simulation import ordinals
from harness.scoring.suite import pair_tests
from harness.times import Window

_KEYS_OF_A_TEST = {
    **dict.fromkeys(("N", "NBD"), ("delta1", "delta2")),
    **dict.fromkeys(("T", "BT"), ("lower", "upper")),
}


def window_scores(contest: Contest, trial: Trial) -> list[WindowScore]:
    """Each model's own tests, and its comparisons with the baseline."""
    records, comparisons = [], [test for test in trial.rules.tests if test in COMPARISON_TESTS]
    for window in trial.windows:
        found = []
        for model in contest.models:
            if trial.present.status(window) == "pending":
                found += _pending(contest, trial, model, window)
                continue
            own = contest.pool(model).outcomes[model][window].scores
            found += [window_score(model, window, score) for score in own]
            if model != contest.baseline and comparisons:
                found += _compared(contest, model, contest.baseline, comparisons, window)
        if note := trial.present.note(window):
            for record in found:
                record["note"] = "; ".join(filter(None, (record["note"], note)))
        records += found
    correct_scores(records)
    return records


def _pending(contest: Contest, trial: Trial, model: str, window: Window) -> list[WindowScore]:
    """A record for each test to come, with its keys and no values."""
    outcome, records = contest.pool(model).outcomes[model].get(window), []
    expected = outcome.summary["expected"] if outcome else np.nan
    for test in trial.rules.tests:
        compares = test in COMPARISON_TESTS
        if test in SERIES or (compares and model == contest.baseline):
            continue
        empty = cast(Details, dict.fromkeys(_KEYS_OF_A_TEST.get(test, ())))
        record = Score(test, 0, expected, np.nan, np.nan, "pending", None, empty).record()
        if compares:
            record["baseline"] = contest.baseline
        records.append(window_score(model, window, record))
    return records


def pair_scores(contest: Contest, trial: Trial) -> list[WindowScore]:
    """Each model against each earlier one: over the pooled windows, then in each window."""
    if "Pairs" not in trial.rules.tests or not trial.begun:
        return []
    tests = pair_tests(trial.rules.tests)
    pooled: list[WindowScore] = []
    by_window: list[WindowScore] = []
    for other, model in combinations(contest.models, 2):
        if not contest.one_period:
            pool = contest.pool(model, other)
            scores = pool.compare(model, other, tests)
            pooled += [{**window_score(model, pool.span, s), "pooled": True} for s in scores]
        for window in trial.begun:
            records = _compared(contest, model, other, tests, window)
            by_window += [{**record, "pooled": False} for record in records]
    correct_scores(pooled)
    correct_scores(by_window)
    return pooled + by_window


def _compared(
    contest: Contest, model: str, baseline: str, tests: Sequence[str], window: Window
) -> list[WindowScore]:
    pool = contest.pool(model, baseline)
    scores = pool.compare(model, baseline, tests, window)
    if contest.one_period:
        scores = [
            with_aftershock_interval(s, pool, model) if s["test"] == "T" else s for s in scores
        ]
    return [window_score(model, window, score) for score in scores]


def calibration_scores(contest: Contest, trial: Trial) -> list[Calibration]:
    """Each consistency test of each model, over the windows that do not overlap."""
    records = []
    for model in contest.models:
        scores = [score for part in contest.pool(model).parts(model) for score in part.scores]
        for test in (test for test in trial.rules.tests if test in CONSISTENCY_TESTS):
            records.append(calibration(model, test, [s for s in scores if s["test"] == test]))
    return records


def sequential_scores(contest: Contest, trial: Trial) -> list[Step]:
    if "Sequential" not in trial.rules.tests or not trial.begun:
        return []
    steps, cut = [], _by_block if contest.one_period else _by_window
    for model in contest.models:
        pool = contest.pool(model, contest.baseline)
        if pool.sums_among(model, contest.baseline):
            continue
        rates = {name: cut(pool, name) for name in {model, contest.baseline}}
        steps += sequential(rates, model, contest.baseline)
    return steps


def _by_window(pool: Pool, model: str) -> dict[Window, EventRates]:
    return {window: pool.outcomes[model][window].rates for window in pool.trial.begun}


def _by_block(pool: Pool, model: str) -> dict[Window, EventRates]:
    """The rates of a forecast that is even through its one window."""
    whole, targets, edges = pool.rates(model), pool.targets, pool.block_edges
    slots = targets.cells * pool.trial.domain.shape[1] + targets.bins
    cuts = pairwise(np.searchsorted(targets.events.time, edges))
    shares = (np.diff(edges) / (edges[-1] - edges[0])).tolist()
    return {
        Window(*ends): EventRates(
            whole.rates[first:stop] * share, whole.total * share, ordinals(slots[first:stop])
        )
        for ends, (first, stop), share in zip(pairwise(edges), cuts, shares, strict=True)
    }
