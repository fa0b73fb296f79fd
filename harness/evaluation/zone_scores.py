"""Held-out likelihood and gain in each tectonic zone."""

import numpy as np
from scipy.special import ndtri

from harness.evaluation.pooling import Pool
from harness.evaluation.records import ZoneRecord
from harness.scoring.comparison import EventRates
from harness.scoring.score import SIGNIFICANCE
from harness.scoring.simulation import log_likelihood


def zone_scores(pool: Pool, baseline: str) -> list[ZoneRecord]:
    """A record for each zone in the region and each model, over the pooled windows.

    A cell is in the zone of its centre, and an event in the zone of its cell, so that the zones'
    likelihoods add up to the whole.
    """
    trial, targets = pool.trial, pool.targets
    if trial.zones is None:
        return []
    cells, bins = trial.domain.shape
    slots = (pool.interval_of_target * cells + targets.cells) * bins + targets.bins
    expected = {model: pool.summed(model, "zones") for model in pool.models}
    present = np.bincount(trial.zone_of_cell, trial.domain.tested_cells, len(trial.zones.names))
    records = []
    for zone in np.flatnonzero(present):
        inside = trial.zone_of_cell[targets.cells] == zone
        rates = {
            model: EventRates(pool.rates(model).rates[inside], float(expected[model][zone]))
            for model in pool.models
        }
        for model, own in rates.items():
            likelihood = log_likelihood(slots[inside], own.rates, own.total)
            record: ZoneRecord = {
                "zone": trial.zones.names[zone],
                "model": model,
                "observed": len(own.rates),
                "expected": own.total,
                "log_likelihood": likelihood,
                "note": None
                if own.rates.size
                else "no events, so no information gain per earthquake",
            }
            if not all(side.rates.all() for side in (own, rates[baseline])):
                record["note"] = "an event in a bin of zero rate in the model or the baseline"
            if model != baseline:
                record["baseline"] = baseline
                _add_gain(record, own, rates[baseline])
            records.append(record)
    return records


def _add_gain(record: ZoneRecord, model: EventRates, baseline: EventRates) -> None:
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
    record["gain"], record["gain_nats"] = nats / ratios.size if ratios.size else np.nan, nats
    record["lower_nats"], record["upper_nats"] = nats - margin, nats + margin
