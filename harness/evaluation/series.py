"""An experiment's comparisons of all pairs of models, and its scores window after window."""

from itertools import combinations

from harness.evaluation.pooling import Pool
from harness.evaluation.results import Record, score_record
from harness.experiments.task import Task
from harness.scoring.comparison import EventRates
from harness.scoring.multiplicity import correct_scores
from harness.scoring.sequential import sequential
from harness.scoring.suite import pair_tests, score_against
from harness.times import Window


def _by_window(pool: Pool) -> dict[str, dict[Window, EventRates]]:
    return {
        model: {window: pool.outcomes[Task(model, window)].rates for window in pool.plan.windows}
        for model in pool.models
    }


def pair_scores(pool: Pool) -> list[Record]:
    """Each model against each earlier one: over the pooled windows, then in each window."""
    if "Pairs" not in pool.plan.experiment.tests:
        return []
    pooled = {model: {pool.span: pool.rates(model)} for model in pool.models}
    return [*_pairs(pool, pooled, True), *_pairs(pool, _by_window(pool), False)]


def _pairs(pool: Pool, rates: dict[str, dict[Window, EventRates]], pooled: bool) -> list[Record]:
    tests = pair_tests(pool.plan.experiment.tests)
    records = [
        {**score_record(model, window.start, window.end, score.record(), other), "pooled": pooled}
        for other, model in combinations(pool.models, 2)
        for window, own in rates[model].items()
        for score in score_against(own, rates[other][window], tests)
    ]
    correct_scores(records)
    return records


def sequential_scores(pool: Pool) -> list[Record]:
    if "Sequential" not in pool.plan.experiment.tests:
        return []
    rates, records = _by_window(pool), []
    for model in pool.models:
        compared = model != pool.baseline
        owner = {"model": model, **({"baseline": pool.baseline} if compared else {})}
        steps = sequential(rates[model], rates[pool.baseline] if compared else None)
        records += [owner | step for step in steps]
    return records
