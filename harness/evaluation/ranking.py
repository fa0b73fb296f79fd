"""Models over all windows together: pooled scores, and who comes first."""

from itertools import combinations
from typing import Any

import numpy as np

from harness.evaluation.blocks import block_edges, resampled_gain, resolution
from harness.evaluation.pooling import Pool
from harness.evaluation.results import Record
from harness.scoring.comparison import t_test, w_test
from harness.scoring.consistency import number_test
from harness.scoring.information import success
from harness.scoring.multiplicity import correct_family
from harness.scoring.score import SIGNIFICANCE


def rank(pool: Pool) -> list[Record]:
    """A record a model, by falling likelihood.

    Models of equal likelihood share a rank. There is none with no events, or for a model that
    called one impossible.
    """
    likelihood = {model: pool.rates(model).log_score for model in pool.models}
    order = sorted(pool.models, key=lambda model: -round(likelihood[model], 9))
    records, pairs = [], _corrected_pairs(pool)
    for model, following in zip(order, [*order[1:], None], strict=True):
        own = pool.rates(model)
        scores: dict[str, Any] = {
            "N": number_test(len(own.rates), own.total).record(),
            "I1": success(pool.joined(model, "bits"), own.total).record(),
        }
        if model != pool.baseline:
            scores["T"] = _pooled_gain(pool, model, pool.baseline, pairs)
            scores["W"] = w_test(own, pool.rates(pool.baseline)).record()
        ahead = sum(other > likelihood[model] + 1e-9 for other in likelihood.values())
        records.append(
            {
                "rank": ahead + 1 if len(own.rates) and own.rates.all() else None,
                "model": model,
                "observed": len(own.rates),
                "expected": own.total,
                "scores": scores,
                "lead_over_next": following and _pooled_gain(pool, model, following, pairs),
            }
        )
    return records


def _corrected_pairs(pool: Pool) -> dict[frozenset[str], Record]:
    """Holm's correction of the T-test of every pair, since any may end up first and second."""
    gains = {
        frozenset(pair): t_test(*map(pool.rates, pair)).record()
        for pair in combinations(pool.models, 2)
    }
    correct_family(gains.values())
    return gains


def _pooled_gain(
    pool: Pool, model: str, baseline: str, pairs: dict[frozenset[str], Record]
) -> Record:
    """The T-test over all windows, with a block-bootstrap interval beside its own."""
    experiment, sides = pool.plan.experiment, (pool.rates(model), pool.rates(baseline))
    edges = block_edges(pool.span, experiment.block)
    excess = np.diff(pool.expected_until(model, edges) - pool.expected_until(baseline, edges))
    bootstrap = resampled_gain(sides, pool.targets.events.time, edges, excess, experiment.seed)
    gain = {**t_test(*sides).record(), "baseline": baseline, "bootstrap": bootstrap}
    if "holm_p" in (pair := pairs[frozenset((model, baseline))]):
        gain |= {key: pair[key] for key in ("holm_p", "holm_tests")}
        gain["holm_verdict"] = gain["verdict"] if pair["holm_p"] < SIGNIFICANCE else "undecided"
    return gain | resolution(gain, sum(window.years for window in pool.windows))
