"""The sections of results.json. docs/reference/results.md says what their keys mean."""

from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypedDict

from harness.completeness.records import Seen
from harness.scoring.records import (
    Calibration,
    Number,
    Period,
    ScoreRecord,
    Step,
    Verdict,
    WindowScore,
)

Values = dict[str, Any]
"""Settings, or what a model learned: JSON whose keys are not ours to fix."""
Status = Literal["pending", "running", "closed"]


class InputRecord(TypedDict):
    role: str
    file: str
    sha256: str


class NewerInput(Period):
    model: str
    inputs_date: str


class Provenance(TypedDict):
    created: str
    settings: Values
    inputs: list[InputRecord]
    versions: dict[str, str]
    code_sha256: str
    seed: int
    as_of: NotRequired[str]
    # Of an experiment
    definition: NotRequired[str]
    settings_from_catalog: NotRequired[list[str]]
    models: NotRequired[dict[str, Values]]
    model_files: NotRequired[dict[str, str]]
    newer_inputs: NotRequired[list[NewerInput]]


class Heading(TypedDict):
    name: str
    title: str
    description: str | None


class ExperimentRecord(Heading):
    region: str
    cells: int
    magnitude_edges: list[float]
    depth_km: list[float]
    update: str | None
    zones: str | None
    baseline: str
    tests: list[str]
    simulations: int


class CatalogHeading(TypedDict):
    name: str
    description: str | None
    credit: str | None


class CatalogRecord(CatalogHeading):
    start: str | None
    end: str | None
    rows: int
    targets: int
    dropped: dict[str, int]


class FailureRecord(Period):
    model: str
    error: str


class PooledScores(TypedDict):
    N: ScoreRecord
    I1: ScoreRecord
    T: NotRequired[ScoreRecord]
    W: NotRequired[ScoreRecord]


class Standing(TypedDict):
    rank: int | None
    model: str
    observed: int
    expected: float
    scores: PooledScores
    lead_over_next: ScoreRecord | None


class ZoneRecord(TypedDict):
    zone: str
    model: str
    observed: int
    expected: float
    log_likelihood: Number
    note: str | None
    baseline: NotRequired[str]
    gain: NotRequired[Number]
    gain_nats: NotRequired[Number]
    lower_nats: NotRequired[Number]
    upper_nats: NotRequired[Number]


class LikelihoodRecord(TypedDict):
    """With no grid, in nats an event."""

    model: str
    zone: str
    events: int
    expected: float
    temporal: Number
    spatial: Number
    baseline: str
    gain: Number
    lower: Number
    upper: Number
    note: str | None


class WindowRecord(Period):
    observed: int
    pooled: bool
    # Results of the first release lack these. All their windows count as closed.
    status: NotRequired[Status]
    scored_until: NotRequired[str | None]
    closes: NotRequired[str]
    targets_sha256: NotRequired[str]
    """Only of a prospective experiment."""


class ForecastSummary(TypedDict):
    expected: float
    by_magnitude: list[float]
    by_term: dict[str, float]
    details: Values
    warnings: list[str]
    file: str | None
    sha256: str | None


class ForecastRecord(ForecastSummary, Period):
    model: str
    # Of a prospective experiment: of the window's seal, or the latest and any of its updates'
    issued: NotRequired[str]
    late: NotRequired[bool]


class SealRecord(Period):
    """Its period is the forecast's own: a window, or the interval of an update."""

    model: str
    update: bool
    issued: str
    late: bool
    replay: bool
    expected: float
    file: str
    sha256: str
    seal: str
    seal_sha256: str


class ScoreValues(TypedDict):
    observed: int
    statistic: Number
    quantile: Number
    verdict: Verdict


class Revision(Period):
    """A score that a revised catalog changed."""

    noticed: str
    model: str
    test: str
    before: ScoreValues
    after: ScoreValues


class Target(TypedDict):
    time: str
    longitude: float
    latitude: float
    depth_km: Number
    magnitude: float
    id: str
    rates: dict[str, float]


class Updates(TypedDict):
    starts: list[str]
    ends: list[str]
    expected: dict[str, list[float]]


class Account(TypedDict):
    """The events that a given forecast was scored on, and those that it was not."""

    model: str
    targets: int
    first: str | None
    last: str | None
    dropped: dict[str, int]
    min_magnitude: float
    simulated: NotRequired[Values]


class Document(TypedDict):
    format: int
    provenance: Provenance
    experiment: ExperimentRecord
    catalog: CatalogRecord
    warnings: list[str]
    failures: list[FailureRecord]
    ranking: list[Standing]
    scores: list[WindowScore]
    pairs: list[WindowScore]
    sequential: list[Step]
    zones: list[ZoneRecord]
    windows: list[WindowRecord]
    models: list[Values]
    """Each one's name under "model", and its settings."""
    forecasts: list[ForecastRecord]
    targets: list[Target]
    updates: Updates | None
    events: NotRequired[list[Account]]
    """Only of `score`."""
    seen: NotRequired[Seen | None]
    likelihood: NotRequired[list[LikelihoodRecord]]
    calibration: NotRequired[list[Calibration]]
    # Only of a prospective experiment
    seals: NotRequired[list[SealRecord]]
    revisions: NotRequired[list[Revision]]


def model_names(results: Document) -> list[str]:
    """In the order given, which numbers their maps and their colours."""
    return [model["model"] for model in results["models"]]


def ranked_names(results: Document) -> list[str]:
    return [standing["model"] for standing in results["ranking"]]


def ends_of(record: Period) -> tuple[str, str]:
    return record["window_start"], record["window_end"]


def pooled_periods(results: Document) -> set[tuple[str, str]]:
    return {ends_of(window) for window in results["windows"] if window["pooled"]}


def pooled_forecasts(results: Document, model: str) -> list[ForecastRecord]:
    """A model's forecasts in the windows that overall scores pool."""
    pooled = pooled_periods(results)
    return [f for f in results["forecasts"] if f["model"] == model and ends_of(f) in pooled]


def status_of(window: WindowRecord) -> Status:
    return window.get("status", "closed")


def as_scored(results: Document) -> Document:
    """Results to be shown: without the pending windows, and with running ones cut to what is past.

    Running windows that open together then have one period, and only the longest is kept.
    """
    if all(status_of(window) == "closed" for window in results["windows"]):
        return results
    kept: dict[tuple[str, str], tuple[str, str]] = {}
    for window in results["windows"]:
        if status_of(window) != "pending":
            until = window.get("scored_until") or window["window_end"]
            kept[window["window_start"], until] = ends_of(window)
    ends = {whole: until for (_, until), whole in kept.items()}

    def cut(records: Sequence[Any]) -> list[Any]:
        return [{**r, "window_end": ends[ends_of(r)]} for r in records if ends_of(r) in ends]

    pairs, provenance = results.get("pairs", []), results["provenance"]
    return {
        **results,
        "provenance": {**provenance, "newer_inputs": cut(provenance.get("newer_inputs", []))},
        "windows": cut(results["windows"]),
        "scores": cut(results["scores"]),
        "forecasts": cut(results["forecasts"]),
        "pairs": [p for p in pairs if p.get("pooled")]
        + cut([p for p in pairs if not p.get("pooled")]),
        "sequential": cut(results.get("sequential", [])),
    }
