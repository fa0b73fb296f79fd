"""The USGS's own forecasts for Ridgecrest, and ours for the same times, periods and circle."""

from dataclasses import replace
from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.store import dataset_files
from harness.definitions.aftershocks import bundled_prior, sequence_until
from harness.files import read_json
from harness.forecasts.advisory import Range
from harness.forecasts.formats.aftershock_json import advisory_of
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.outlook import PERIODS, look_ahead
from harness.progress import tracked
from harness.randomness import generator_for
from harness.scoring.ranges.holding import judge, tally
from harness.scoring.ranges.loss import LEVELS
from harness.studies.rows import Row, Table
from harness.times import DAY

_LABELS, _MAGNITUDE, _AIM = ("1 Day", "1 Week", "1 Month"), 3.0, 59


def compare(events: Catalog) -> tuple[list[Row], Table, dict[str, Any]]:
    files = dataset_files("usgs-ridgecrest")
    advisories = [advisory_of(read_json(path), path.name) for path in files]
    circle = next(each.circle for each in advisories if each.circle)
    july = events.select(start="2019-07-01", end="2019-08-01")
    shock = Mainshock.of(july, int(july.magnitude.argmax()))
    shock = replace(shock, longitude=circle.longitude, latitude=circle.latitude)
    # Of several files for one time, the last stands.
    issues = {
        each.ranges[0].window.start: [
            own for own in each.ranges if own.magnitude == _MAGNITUDE and own.label in _LABELS
        ]
        for each in advisories
        if each.ranges[0].window.start < shock.time + 92 * DAY
    }
    theirs = [own for ranges in issues.values() for own in ranges]
    ours: list[Range] = []
    for issued in tracked(list(issues), "Forecasting Ridgecrest"):
        sequence = sequence_until(events, shock, issued, circle.radius_km)
        rng, days = generator_for(1, "aftershocks", issued), [PERIODS[own] for own in _LABELS]
        numbers = look_ahead(sequence, bundled_prior(), issued, rng, days).numbers(_MAGNITUDE)
        for own, (lower, median, upper) in zip(
            issues[issued], numbers.quantiles(LEVELS).tolist(), strict=True
        ):
            ours.append(replace(own, lower=lower, median=median, upper=upper, probability=None))
    inside = circle.select(events)
    # The USGS's files of then give no median. The middle of their range stands in for it.
    middles = [round(np.expm1(np.log1p([own.lower, own.upper]).mean())) for own in theirs]
    theirs = [replace(own, median=middle) for own, middle in zip(theirs, middles, strict=True)]
    scores = {
        name: [judge(name, own, inside, events.extent) for own in ranges]
        for name, ranges in (("ours", ours), ("USGS", theirs))
    }
    us, them = tally(scores["ours"]), tally(scores["USGS"])
    rows = [
        Row("Ridgecrest: ranges", 69, them["ranges"], 0, "an independent count"),
        Row("Ridgecrest: the USGS's that held", 34, them["held"], 0, "an independent count"),
        Row(
            "Ridgecrest: ours that held",
            _AIM,
            us["held"],
            np.inf if us["held"] >= _AIM else 0,
            f"the aim is {_AIM} or more",
        ),
        Row(
            "Ridgecrest: our score of the ranges' ends",
            them["range_score"],
            us["range_score"],
            np.inf if us["range_score"] < them["range_score"] else 0,
            "the aim is below the USGS's",
        ),
    ]
    lines = [
        [
            name,
            *(str(own[key]) for key in ("held", "too_low", "too_high")),
            *(f"{own[key]:.3f}" for key in ("range_score", "quantile_score")),
        ]
        for name, own in (("ours", us), ("USGS, with its range's middle as the median", them))
    ]
    header = ["Forecasts", "Held", "Too low", "Too high", "Score of the ends", "Quantile score"]
    weekly = {
        name: [[s["observed"], s["lower"], s["upper"]] for s in own if s["label"] == "1 Week"]
        for name, own in scores.items()
    }
    series = {"days": shock.days_to(np.array(list(issues))), **weekly}
    return rows, Table("Ridgecrest, M 3 in a day, week and month", header, lines), series
