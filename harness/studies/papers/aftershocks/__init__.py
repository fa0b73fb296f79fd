"""Aftershock forecasts for sequences after those that the priors were fitted to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.models.aftershocks.mainshock import Mainshock, mainshocks
from harness.models.aftershocks.reasenberg_jones import (
    GENERIC_SUBDUCTION,
    SOUTHERN_CALIFORNIA,
    Regime,
)
from harness.plots.drawing import Picture
from harness.progress import tracked
from harness.randomness import generator_for
from harness.studies.papers.aftershocks import drawing, ridgecrest
from harness.studies.papers.aftershocks.training import END
from harness.studies.papers.aftershocks.trials import Trial, trials
from harness.studies.rows import Findings, Row, Table
from harness.times import DAY, parse_time

TITLE = "Aftershock forecasts, beside the USGS's method"

_DELAYS = {"one hour": DAY / 24, "one day": DAY}
_REFERENCE = {"one hour": (0.550, 90), "one day": (0.305, 93)}
_TRIAL = "an independent calculation, not a published value"
_TOHOKU = "that hour held two aftershocks over M 7.5, and fewer large ones followed than usual"
_CHANCE_EDGES = (0.1, 0.25, 0.5)
_LAST_GLOBAL, _LAST_CALIFORNIAN = parse_time("2019-12-01"), parse_time("2020-12-01")
_REMARKS = (
    "Mainshocks have no event as large in the 30 days and 300 km before. Each forecast knows only "
    "the events before its issue time, and priors fitted before 2010. It is for the next week, "
    "within the rupture length of the epicentre, and at least 50 km.",
    "The loss is the quantile score of ln(1 + count), summed over the levels 2.5, 50 and 97.5%. "
    "The baseline is the USGS's Bayesian Reasenberg-Jones model (Page et al. 2016), with its "
    "generic subduction prior for all of the globe, and its southern one for all of California.",
    "Where `published` is an aim, the note says so. Intervals come from resampling the mainshocks.",
)


def run() -> Findings:
    world, california = read_catalog("comcat-global"), read_catalog("comcat-california")
    shocks = _later(world, 7, _LAST_GLOBAL)
    globe = _tried(world, shocks, GENERIC_SUBDUCTION, [4.95, 6, None])
    regional = _tried(
        california, _later(california, 5, _LAST_CALIFORNIAN), SOUTHERN_CALIFORNIA, [3, 5, None]
    )
    rows = [Row("mainshocks of M 7 or more since 2010", 141, len(shocks), 0, _TRIAL)]
    for delay, own in globe.items():
        rows += _global_rows(delay, _of(own, 4.95), _of(own, 6))
    tohoku = _tohoku(world, shocks)
    held = sum(trial.holds(trial.ours) for trial in tohoku)
    rows.append(
        Row(
            "Tohoku after one hour: ranges that held",
            len(tohoku),
            held,
            0,
            "the aim is all",
            _TOHOKU,
        )
    )
    own_rows, table, series = ridgecrest.compare(california)
    places = {"globe, M 4.95": (globe, 4.95), "California, M 3": (regional, 3)}
    counts = {
        f"{place}, after {delay}": _of(own, size)
        for place, (tried, size) in places.items()
        for delay, own in tried.items()
    }
    tables = _loss_table(counts), _chance_table(globe, regional), _tohoku_table(tohoku), table
    drawn = {name: [[t.observed, *t.ours.quantiles] for t in own] for name, own in counts.items()}
    return Findings(rows + own_rows, {"counts": drawn, "ridgecrest": series}, _REMARKS, tables)


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    for number, (name, counts) in enumerate(data["counts"].items(), 1):
        yield drawing.ranges_figure(f"ranges-{number}", name, np.array(counts))
    yield drawing.ridgecrest_figure(data["ridgecrest"])


def _later(events: Catalog, size: float, last: np.datetime64) -> list[Mainshock]:
    found = (Mainshock.of(events, index) for index in mainshocks(events, size))
    return [shock for shock in found if END <= shock.time < last]


def _tried(
    events: Catalog, shocks: list[Mainshock], regime: Regime, sizes: list[float | None]
) -> dict[str, list[Trial]]:
    tried: dict[str, list[Trial]] = {name: [] for name in _DELAYS}
    for shock in tracked(shocks, f"Forecasting the sequences of {events.name}"):
        for name, delay in _DELAYS.items():
            tried[name] += trials(events, shock, shock.time + delay, regime, sizes)
    return tried


def _of(tried: list[Trial], size: float | None) -> list[Trial]:
    return [trial for trial in tried if trial.magnitude == size]


def _means(tried: list[Trial]) -> list[float]:
    """Our loss, the baseline's, and the per cent of the ranges of each that held."""
    each = [
        [t.loss(t.ours), t.loss(t.baseline), 100 * t.holds(t.ours), 100 * t.holds(t.baseline)]
        for t in tried
    ]
    means: list[float] = np.mean(each, axis=0).tolist()
    return means


def _global_rows(delay: str, counts: list[Trial], large: list[Trial]) -> list[Row]:
    ours, baseline, held, baseline_held = _means(counts)
    loss, share = _REFERENCE[delay]
    expected, came, low, high = _reliability(large)
    aim = f"the aim is 10% below the baseline; ours is {1 - ours / baseline:.0%} below"
    rows = [
        Row("baseline's loss", loss, baseline, 0.015, _TRIAL),
        Row("baseline's ranges that held, %", share, baseline_held, 2, _TRIAL),
        Row("our loss", 0.9 * baseline, ours, np.inf if ours <= 0.9 * baseline else 0, aim),
        Row("our ranges that held, %", 94, held, 4, "the aim is 90 to 98"),
        Row(
            "weeks with an M 6 or more",
            came,
            expected,
            high - expected if came > expected else expected - low,
            f"observed, beside the sum of our chances, which allow {low} to {high}",
            "the table of chances shows which were off",
        ),
    ]
    return [replace(row, quantity=f"after {delay}: {row.quantity}") for row in rows]


def _reliability(tried: list[Trial]) -> tuple[float, int, int, int]:
    """Expected and observed periods with an event, then the 95% range that our chances allow."""
    chances, exactly = [trial.ours.chance for trial in tried], np.ones(1)
    for chance in chances:
        exactly = np.convolve(exactly, [1 - chance, chance])
    low, high = np.searchsorted(np.cumsum(exactly), [0.025, 0.975]).tolist()
    return sum(chances), sum(trial.observed > 0 for trial in tried), low, high


def _loss_table(counts: dict[str, list[Trial]]) -> Table:
    rows = []
    for name, tried in counts.items():
        ours, baseline, held, baseline_held = _means(tried)
        losses = np.array([[t.loss(t.ours), t.loss(t.baseline)] for t in tried])
        sums = generator_for(1, name).choice(losses, (4000, len(losses))).sum(axis=1)
        low, high = np.quantile(1 - sums[:, 0] / sums[:, 1], [0.025, 0.975])
        gain = f"{1 - ours / baseline:.0%} ({low:.0%} to {high:.0%})"
        shares = f"{held:.0f}%", f"{baseline_held:.0f}%"
        rows.append([name, str(len(tried)), f"{ours:.3f}", f"{baseline:.3f}", gain, *shares])
    header = [
        "Test",
        "Sequences",
        "Our loss",
        "Baseline's",
        "Lower by (95%)",
        "Ours held",
        "Baseline's held",
    ]
    return Table("Counts in the next week", header, rows)


def _chance_table(globe: dict[str, list[Trial]], regional: dict[str, list[Trial]]) -> Table:
    groups = {}
    for delay in _DELAYS:
        large = groups[f"globe, M 6, after {delay}"] = _of(globe[delay], 6)
        for low, high in zip((0, *_CHANCE_EDGES), (*_CHANCE_EDGES, 1), strict=True):
            name = f"of those after {delay}, given {low:.0%} to {high:.0%}"
            groups[name] = [trial for trial in large if low < trial.ours.chance <= high]
        groups[f"globe, mainshock's size, after {delay}"] = _of(globe[delay], None)
        groups[f"California, M 5, after {delay}"] = _of(regional[delay], 5)
        groups[f"California, mainshock's size, after {delay}"] = _of(regional[delay], None)
    rows = []
    for name, tried in groups.items():
        if tried:
            expected, came, least, most = _reliability(tried)
            misses = [
                [own.chance - (t.observed > 0) for own in (t.ours, t.baseline)] for t in tried
            ]
            briers = (f"{brier:.3f}" for brier in np.mean(np.square(misses), axis=0))
            stated = f"{expected:.1f} ({least} to {most})"
            rows.append([name, str(len(tried)), stated, str(came), *briers])
    header = ["Event", "Weeks", "Expected (95%)", "Observed", "Our Brier score", "Baseline's"]
    return Table("Chances of one or more in the next week", header, rows)


def _tohoku(world: Catalog, shocks: list[Mainshock]) -> list[Trial]:
    shock = max(shocks, key=lambda shock: shock.magnitude)
    issued = shock.time + _DELAYS["one hour"]
    return list(trials(world, shock, issued, GENERIC_SUBDUCTION, [5, 6, 7], [1, 7, 30, 365]))


def _tohoku_table(tried: list[Trial]) -> Table:
    rows = [
        [
            f"M {trial.magnitude:g}, {trial.days:g} d",
            str(trial.observed),
            *("{1} ({0} to {2})".format(*own.quantiles) for own in (trial.ours, trial.baseline)),
        ]
        for trial in tried
    ]
    return Table("Tohoku, issued after one hour", ["Count", "Observed", "Ours", "Baseline"], rows)
