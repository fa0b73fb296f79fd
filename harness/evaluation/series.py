"""Scores window by window: of each model, of all pairs, and as running sums."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from harness.evaluation.aftershock_interval import with_aftershock_interval
from harness.evaluation.contest import Contest
from harness.evaluation.pooling import Pool, window_score
from harness.evaluation.trial import Trial
from harness.scoring.comparison import EventRates
from harness.scoring.multiplicity import correct_scores
from harness.scoring.records import Step, WindowScore
from harness.scoring.score import COMPARISON_TESTS
from harness.scoring.sequential import sequential
from harness.scoring.simulation import ordinals
from harness.scoring.suite import pair_tests
from harness.times import Window


def window_scores(contest: Contest, trial: Trial) -> list[WindowScore]:
    """Each model's own tests, and its comparisons with the baseline."""
    records, comparisons = [], [test for test in trial.rules.tests if test in COMPARISON_TESTS]
    for window in trial.windows:
        for model in contest.models:
            own = contest.pool(model).outcomes[model][window].scores
            records += [window_score(model, window, score) for score in own]
            if model != contest.baseline and comparisons:
                records += _compared(contest, model, contest.baseline, comparisons, window)
    correct_scores(records)
    return records


def pair_scores(contest: Contest, trial: Trial) -> list[WindowScore]:
    """Each model against each earlier one: over the pooled windows, then in each window."""
    if "Pairs" not in trial.rules.tests:
        return []
    tests = pair_tests(trial.rules.tests)
    pooled: list[WindowScore] = []
    by_window: list[WindowScore] = []
    for other, model in combinations(contest.models, 2):
        if not contest.one_period:
            pool = contest.pool(model, other)
            scores = pool.compare(model, other, tests)
            pooled += [{**window_score(model, pool.span, s), "pooled": True} for s in scores]
        for window in trial.windows:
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


def sequential_scores(contest: Contest, trial: Trial) -> list[Step]:
    if "Sequential" not in trial.rules.tests:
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
    return {window: outcome.rates for window, outcome in pool.outcomes[model].items()}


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
