"""Holm's (1979) correction, so that among many tests one false alarm has a chance of 5% in all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from harness.arrays import Floats
from harness.scoring.records import ScoreRecord, Verdict, WindowScore
from harness.scoring.score import SIGNIFICANCE

_WHEN_NOT_SIGNIFICANT: dict[Verdict, Verdict] = {
    "fail": "pass",
    "better": "undecided",
    "worse": "undecided",
}
_VERDICTS_OF_A_TEST = {*_WHEN_NOT_SIGNIFICANT, *_WHEN_NOT_SIGNIFICANT.values()}


def holm(p_values: Sequence[float]) -> Floats:
    """Adjusted p-values, which hold however the tests depend on each other.

    >>> holm([0.01, 0.04, 0.03]).round(3).tolist()
    [0.03, 0.06, 0.06]
    """
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    stepped = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(stepped), 1)
    return adjusted


def correct_family(records: Iterable[ScoreRecord]) -> None:
    """Add `holm_p`, `holm_verdict` and `holm_tests` to the records that reached a verdict."""
    family = [record for record in records if record["verdict"] in _VERDICTS_OF_A_TEST]
    for record, p in zip(family, holm([_p_value(r) for r in family]).tolist(), strict=True):
        verdict = record["verdict"]
        if p >= SIGNIFICANCE:
            # Beyond every simulation, the true p may be far smaller than they can show.
            unresolved = _tail(record) == 0 and "simulations" in record
            verdict = "undefined" if unresolved else _WHEN_NOT_SIGNIFICANT.get(verdict, verdict)
        record |= {"holm_p": p, "holm_verdict": verdict, "holm_tests": len(family)}


def correct_scores(records: Iterable[WindowScore]) -> None:
    """Correct each family: a model's consistency tests; one comparison test of all models."""
    families = defaultdict(list)
    for record in records:
        compares = "baseline" in record
        families[compares, record["test"] if compares else record["model"]].append(record)
    for family in families.values():
        correct_family(family)


def _p_value(record: ScoreRecord) -> float:
    tail = _tail(record)
    if simulations := record.get("simulations"):
        tail = (tail * simulations + 1) / (simulations + 1)
    return min(1, 2 * tail) if "delta1" in record else tail


def _tail(record: ScoreRecord) -> float:
    if "delta1" in record:
        return float(min(record["delta1"], record["delta2"]))
    return float(record["quantile"] or 0)  # an infinite gain has no p, and is certain
