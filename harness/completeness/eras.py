"""The times at which the sizes, the pace or the rounding of recorded events change."""

from itertools import pairwise

import numpy as np
from scipy.special import entr

from harness.arrays import Floats, Ints
from harness.magnitudes.completeness import log_shares
from harness.magnitudes.rounding import Grid

_BIN = 0.1
_WIDTHS = np.array([0.03, 0.2, 0.45])
_B_VALUES = np.array([0.8, 1.3])
_RATE_FACTOR = 1.4
_PACE_WEIGHT = 0.5  # counts still scatter more than Poisson's, whereas sizes are independent
_CHANGE_NATS, _CHANGE_NATS_AN_EVENT = 9.0, 0.0015
_EVENTS_A_STEP, _STEP_NATS, _STEP_JUMP = 20, 25.0, 0.45
_BLOCKS_BY_COUNT, _BLOCKS_BY_TIME = 300, 150


def changes(clock: Floats, magnitudes: Floats, length: float) -> list[float]:
    """Where to cut 0 to `length` so that each piece has one rate and one curve of detection.

    The cuts are the likeliest under a price for each, found by Viterbi's recursion over blocks.
    """
    count = len(clock)
    if count < 10:
        return []
    bins = np.floor((magnitudes - magnitudes.min()) / _BIN).clip(0, 120).astype(np.int64)
    centres = (np.arange(bins.max() + 10) + 0.5) * _BIN
    half_seen = np.arange(-0.3, bins.max() * _BIN + _BIN, _BIN)
    curves = log_shares(centres, *np.meshgrid(half_seen, _WIDTHS, _B_VALUES))
    curves = curves.reshape(-1, len(centres))
    ranks = np.append(np.linspace(0, count - 1, _BLOCKS_BY_COUNT), np.geomspace(1, count - 1, 40))
    edges = np.union1d(clock[ranks.astype(np.int64)], np.linspace(0, length, _BLOCKS_BY_TIME))
    block = np.minimum(np.searchsorted(edges, clock, "right"), len(edges) - 1) - 1
    table = np.zeros((len(edges) - 1, len(centres)))
    np.add.at(table, (block, bins), 1)
    events, lengths = table.sum(axis=1), np.diff(edges)
    fastest = min(float((events / lengths).max()), 300 * count / length)
    rates = np.exp(np.arange(np.log(1 / length), np.log(fastest) + 0.4, np.log(_RATE_FACTOR)))
    pace = _PACE_WEIGHT * (np.outer(events, np.log(rates)) - np.outer(lengths, rates))
    price = _CHANGE_NATS + _CHANGE_NATS_AN_EVENT * count
    pieces = _likeliest_pieces(table @ curves.T, pace, price)
    cuts: list[float] = []
    for (_, curve, rate), (opens, next_curve, next_rate) in pairwise(pieces):
        # Between the blocks on either side, the cut goes where the events themselves put it.
        low, high = max([edges[opens - 1], *cuts[-1:]]), edges[opens + 1]
        near = slice(*np.searchsorted(clock, [low, high]))
        lead = (curves[curve] - curves[next_curve])[bins[near]]
        lead += _PACE_WEIGHT * np.log(rates[rate] / rates[next_rate])
        times = np.concatenate([[low], clock[near], [high]])
        cost = _PACE_WEIGHT * (rates[rate] - rates[next_rate])
        places = np.nextafter(times[:-1], np.inf) if cost > 0 else times[1:]
        cuts.append(float(places[np.argmax(np.append(0, lead.cumsum()) - cost * (places - low))]))
    return sorted({cut for cut in cuts if 0 < cut < length})


def step_changes(clock: Floats, magnitudes: Floats) -> list[float]:
    """Where the share of magnitudes that lie on halves, or else on tenths, jumps."""
    count = len(clock)
    if count < 2 * _EVENTS_A_STEP:
        return []
    left = np.arange(_EVENTS_A_STEP, count - _EVENTS_A_STEP + 1)
    for step in (0.5, 0.1):
        on = np.cumsum(Grid(step).holds(magnitudes))
        before, after = on[left - 1] / left, (on[-1] - on[left - 1]) / (count - left)
        gain = _evenness(on[-1] / count) * count
        gain -= _evenness(before) * left + _evenness(after) * (count - left)
        best = int(gain.argmax())
        if gain[best] > _STEP_NATS and abs(before[best] - after[best]) > _STEP_JUMP:
            cut = left[best]
            earlier = step_changes(clock[:cut], magnitudes[:cut])
            return [*earlier, float(clock[cut]), *step_changes(clock[cut:], magnitudes[cut:])]
    return []


def _evenness(share: Floats) -> Floats:
    entropy: Floats = entr(share) + entr(1 - share)
    return entropy


def _likeliest_pieces(sizes: Floats, pace: Floats, price: float) -> list[tuple[int, int, int]]:
    """Each piece's first block, curve and rate, from the blocks' log-likelihoods under each."""
    score = np.zeros((sizes.shape[1], pace.shape[1]))
    opened: Ints = np.zeros(score.shape, np.int64)
    best = []
    for block in range(len(sizes)):
        score += sizes[block][:, None]
        score += pace[block]
        curve, rate = divmod(int(score.argmax()), score.shape[1])
        best.append((int(opened[curve, rate]), curve, rate))
        fresh = score[curve, rate] - price
        opened[score < fresh] = block + 1
        np.maximum(score, fresh, out=score)
    pieces = [best[-1]]
    while pieces[-1][0] > 0:
        pieces.append(best[pieces[-1][0] - 1])
    return pieces[::-1]
