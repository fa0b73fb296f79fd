"""Models over all windows together: pooled scores, and who comes first."""

from itertools import combinations

from harness.evaluation.blocks import with_bootstrap
from harness.evaluation.pooling import Pool
from harness.evaluation.records import PooledScores, Standing
from harness.scoring.consistency import number_test
from harness.scoring.information import success
from harness.scoring.multiplicity import correct_family
from harness.scoring.records import ScoreRecord
from harness.scoring.score import SIGNIFICANCE
from harness.scoring.suite import COMPARISONS

_Pairs = dict[frozenset[str], ScoreRecord]


def rank(pool: Pool, baseline: str) -> list[Standing]:
    """A record a model, by falling likelihood.

    Models of equal likelihood share a rank. There is none with no events, or for a model that
    called one impossible.
    """
    likelihood = {model: pool.rates(model).log_score for model in pool.models}
    order = sorted(pool.models, key=lambda model: -round(likelihood[model], 9))
    standings, pairs = [], _corrected_pairs(pool)
    for model, following in zip(order, [*order[1:], None], strict=True):
        own = pool.rates(model)
        scores = PooledScores(
            N=number_test(len(own.rates), own.total).record(),
            I1=success(pool.joined(model, "bits"), own.total).record(),
        )
        if model != baseline:
            scores["T"] = _pooled_gain(pool, model, baseline, pairs)
            scores["W"] = COMPARISONS["W"](own, pool.rates(baseline)).record()
        ahead = sum(other > likelihood[model] + 1e-9 for other in likelihood.values())
        standings.append(
            Standing(
                rank=ahead + 1 if len(own.rates) and own.rates.all() else None,
                model=model,
                observed=len(own.rates),
                expected=own.total,
                scores=scores,
                lead_over_next=_pooled_gain(pool, model, following, pairs) if following else None,
            )
        )
    return standings


def _corrected_pairs(pool: Pool) -> _Pairs:
    """Holm's correction of the T-test of every pair, since any may end up first and second."""
    gains = {
        frozenset(pair): pool.compare(*pair, ["T"])[0] for pair in combinations(pool.models, 2)
    }
    correct_family(gains.values())
    return gains


def _pooled_gain(pool: Pool, model: str, baseline: str, pairs: _Pairs) -> ScoreRecord:
    """The T-test over all windows, with a block-bootstrap interval beside its own."""
    gain = with_bootstrap(pool.compare(model, baseline, ["T"])[0], pool, model)
    if "holm_p" in (pair := pairs[frozenset((model, baseline))]):
        gain["holm_p"], gain["holm_tests"] = pair["holm_p"], pair["holm_tests"]
        gain["holm_verdict"] = gain["verdict"] if pair["holm_p"] < SIGNIFICANCE else "undecided"
    return gain
