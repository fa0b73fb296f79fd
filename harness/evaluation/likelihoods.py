"""Log-likelihood per earthquake in time and in space, with no grid, and gains between models."""

from collections.abc import Mapping, Sequence

import numpy as np

from harness.arrays import Floats
from harness.evaluation.pooling import Pool
from harness.evaluation.records import LikelihoodRecord
from harness.evaluation.trial import Trial
from harness.models.held_out import BLOCKS, ContinuousUpdater, HeldOut, Question
from harness.models.request import Updater
from harness.scoring.binary import tested_bins
from harness.scoring.clustering.gain import ClusteredGain
from harness.times import Window

WHOLE = "all"
_EVENTS, _EXPECTED, _LOG_RATES, _LOG_DENSITIES = range(4)
_LEAST_BLOCK = 0.2  # of the mean, in events


def block_sums(question: Question, answer: HeldOut) -> Floats:
    """By area (the region, then each zone) and block of time: the events, the number expected,
    and the sums of the logarithms of the rates and of the densities."""
    with np.errstate(divide="ignore"):
        log_rates, log_density = np.log(answer.rate), np.log(answer.density)
    sums, block, zone = np.zeros((len(answer.expected), 4, BLOCKS)), question.block, question.zone
    for area, own in enumerate(sums):
        inside = zone == area - 1 if area else slice(None)
        own[_EVENTS], own[_EXPECTED] = (
            np.bincount(block[inside], None, BLOCKS),
            answer.expected[area],
        )
        own[_LOG_RATES] = np.bincount(block[inside], log_rates[min(area, 1), inside], BLOCKS)
        own[_LOG_DENSITIES] = np.bincount(block[inside], log_density[inside], BLOCKS)
    return sums


def window_sums(
    trial: Trial, window: Window, updater: Updater, heard_until: np.datetime64
) -> Floats | None:
    """The `block_sums` of an experiment's model, over the elapsed part of a window.

    None if it has no rates off its grid, or if a mask leaves out some magnitudes of a cell.
    """
    domain = trial.domain
    if not isinstance(updater, ContinuousUpdater) or tested_bins(domain) != (
        domain.tested_cells.sum() * domain.shape[1]
    ):
        return None
    part = trial.present.elapsed(window)
    updater.observe(trial.catalog.select(start=heard_until).select(end=part.end))
    region = domain.region if domain.tested is None else domain.region.subset(domain.tested_cells)
    question = Question(trial.targets(window).events, region, part, trial.zones)
    return block_sums(question, updater.held_out(question))


def pooled_likelihoods(pool: Pool) -> list[LikelihoodRecord]:
    """Of the models that have them, over the pooled windows."""
    arrays = {m: [pool.outcomes[m][window].arrays for window in pool.windows] for m in pool.models}
    sums = {
        model: np.concatenate([each["likelihood"] for each in own], axis=-1)
        for model, own in arrays.items()
        if own and all("likelihood" in each for each in own)
    }
    return likelihood_records(sums, pool.trial.zones.names if pool.trial.zones else ())


def likelihood_records(
    sums: Mapping[str, Floats], zone_names: Sequence[str] = ()
) -> list[LikelihoodRecord]:
    """From each model's `block_sums`: a record for each area with events, and each model.

    Gains are over the first model.
    """
    records: list[LikelihoodRecord] = []
    for area, zone in enumerate((WHOLE, *zone_names) if sums else ()):
        baseline, theirs = next((model, own[area]) for model, own in sums.items())
        if theirs[_EVENTS].any():
            records += [_record(m, zone, own[area], baseline, theirs) for m, own in sums.items()]
    return records


def _record(model: str, zone: str, own: Floats, baseline: str, theirs: Floats) -> LikelihoodRecord:
    events, expected, log_rates, log_densities = own.sum(axis=1).tolist()
    gain, interval, note = 0.0, (0.0, 0.0), None
    if model != baseline:
        gain, interval, note = _gain(own, theirs)
    if not np.isfinite(log_densities):
        note = "an event came where the model's rate is zero"
    return LikelihoodRecord(
        model=model,
        zone=zone,
        events=round(events),
        expected=expected,
        temporal=(log_rates - expected) / events,
        spatial=(log_densities - log_rates) / events,
        baseline=baseline,
        gain=gain,
        lower=interval[0],
        upper=interval[1],
        note=note,
    )


def _gain(own: Floats, theirs: Floats) -> tuple[float, tuple[float, float], str | None]:
    """Blocks of time are the independent evidence. A thin one joins the next."""
    with np.errstate(invalid="ignore"):
        nats = own[_LOG_DENSITIES] - own[_EXPECTED] - theirs[_LOG_DENSITIES] + theirs[_EXPECTED]
    events, firsts, held = own[_EVENTS], [0], 0.0
    least = max(_LEAST_BLOCK * events.mean(), 1)
    for block, later in enumerate(events.sum() - np.cumsum(events)):
        held += events[block]
        if min(held, later) >= least:
            firsts, held = [*firsts, block + 1], 0.0
    gain = ClusteredGain(np.add.reduceat(nats, firsts), np.add.reduceat(events, firsts), 0.0, 0.0)
    if not np.isfinite(nats).all():
        return np.nan, (np.nan, np.nan), "an event came where the first model's rate is zero"
    if (interval := gain.interval()) is None:
        return gain.value, (np.nan, np.nan), "the events lie in too few blocks for an interval"
    return gain.value, interval, None
