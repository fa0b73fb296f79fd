"""Models over all windows together: pooled scores, and who comes first."""

from itertools import combinations

from harness.evaluation.aftershock_interval import with_aftershock_interval
from harness.evaluation.pooling import Pool
from harness.evaluation.records import PooledScores, Standing
from harness.scoring.consistency import number_test
from harness.scoring.information import success
from harness.scoring.multiplicity import correct_family, holm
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
    """Holm's correction of both tests of every pair, since any may end up first and second."""
    gains = {frozenset(pair): _gain(pool, *pair) for pair in combinations(pool.models, 2)}
    correct_family(gains.values())
    seconds = [gain["bootstrap"] for gain in gains.values()]
    for second, p in zip(seconds, holm([s["p"] or 1 for s in seconds]).tolist(), strict=True):
        second["holm_p"] = p
    return gains


def _gain(pool: Pool, model: str, baseline: str) -> ScoreRecord:
    return with_aftershock_interval(pool.compare(model, baseline, ["T"])[0], pool, model)


def _pooled_gain(pool: Pool, model: str, baseline: str, pairs: _Pairs) -> ScoreRecord:
    """The T-test over all windows, with the interval by sequences beside its own."""
    gain, pair = _gain(pool, model, baseline), pairs[frozenset((model, baseline))]
    if "holm_p" in pair:
        gain["holm_p"], gain["holm_tests"] = pair["holm_p"], pair["holm_tests"]
        gain["holm_verdict"] = gain["verdict"] if pair["holm_p"] < SIGNIFICANCE else "undecided"
    if gain["bootstrap"]["p"] is not None:
        gain["bootstrap"]["holm_p"] = pair["bootstrap"]["holm_p"]
    return gain
