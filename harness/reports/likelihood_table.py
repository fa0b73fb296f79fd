"""Likelihoods with no grid, as rows of text."""

from collections.abc import Iterable

from harness.evaluation.records import LikelihoodRecord
from harness.scoring.records import Number

LIKELIHOOD_HEADER = [
    *("Model", "Zone", "Events", "Expected"),
    *("Temporal", "Spatial", "Gain", "95% interval"),
]


def likelihood_rows(records: Iterable[LikelihoodRecord]) -> list[list[str]]:
    return [
        [
            record["model"],
            record["zone"],
            f"{record['events']:,}",
            f"{record['expected']:,.1f}",
            _nats(record["temporal"]),
            _nats(record["spatial"]),
            *_gain(record),
        ]
        for record in records
    ]


def _gain(record: LikelihoodRecord) -> list[str]:
    if record["model"] == record["baseline"]:
        return ["baseline", record["note"] or ""]
    interval = f"{_nats(record['lower'], '+')} to {_nats(record['upper'], '+')}"
    return [_nats(record["gain"], "+"), record["note"] or interval]


def _nats(value: Number, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign}.3f}"
