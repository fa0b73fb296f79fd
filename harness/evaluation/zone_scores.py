"""Held-out likelihood and gain in each tectonic zone."""

import numpy as np
from scipy.special import ndtri

from harness.evaluation.pooling import Pool
from harness.evaluation.results import Record
from harness.scoring.comparison import EventRates
from harness.scoring.score import SIGNIFICANCE
from harness.scoring.simulation import log_likelihood


def zone_scores(pool: Pool) -> list[Record]:
    """A record for each zone in the region and each model, over the pooled windows.

    A cell is in the zone of its centre, and an event in the zone of its cell, so that the zones'
    likelihoods add up to the whole.
    """
    plan, targets = pool.plan, pool.targets
    if plan.zones is None:
        return []
    cells, bins = plan.domain.shape
    slots = (pool.interval_of_target * cells + targets.cells) * bins + targets.bins
    expected = {model: pool.summed(model, "zones") for model in pool.models}
    present = np.bincount(plan.zone_of_cell, plan.domain.tested_cells, len(plan.zones.names))
    records = []
    for zone in np.flatnonzero(present):
        inside = plan.zone_of_cell[targets.cells] == zone
        rates = {
            model: EventRates(pool.rates(model).rates[inside], float(expected[model][zone]))
            for model in pool.models
        }
        for model, own in rates.items():
            likelihood = log_likelihood(slots[inside], own.rates, own.total)
            record = {
                "zone": plan.zones.names[zone],
                "model": model,
                "observed": len(own.rates),
                "expected": own.total,
                "log_likelihood": likelihood,
                "note": None if own.rates.size else "no events, so no gain an event",
            }
            if not all(side.rates.all() for side in (own, rates[pool.baseline])):
                record["note"] = "an event in a bin of zero rate in the model or the baseline"
            if model != pool.baseline:
                record |= {"baseline": pool.baseline, **_gain(own, rates[pool.baseline])}
            records.append(record)
    return records


def _gain(model: EventRates, baseline: EventRates) -> Record:
    """The gain in all, with its 95% interval, and an event.

    In a quiet zone the gain comes mostly from the number of events, which the T-test takes as
    fixed. This interval is that of a compound Poisson sum, so the number varies too.
    """
    with np.errstate(invalid="ignore"):
        ratios = model.log_rates - baseline.log_rates
        nats = float(ratios.sum()) - (model.total - baseline.total)
    margin = (
        float(ndtri(1 - SIGNIFICANCE / 2) * np.sqrt(np.sum(ratios**2))) if ratios.size else np.nan
    )
    return {
        "gain": nats / ratios.size if ratios.size else np.nan,
        "gain_nats": nats,
        "lower_nats": nats - margin,
        "upper_nats": nats + margin,
    }
