"""An outlook as JSON in the USGS's layout, with some keys of our own."""

from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.files import json_ready
from harness.forecasts.formats.aftershock_json import FORMAT, milliseconds
from harness.models.aftershocks.outlook import PERIODS, Outlook
from harness.scoring.ranges.loss import LEVELS
from harness.times import format_time

NO_ADVISORY = (
    "This is a statistical forecast by a research tool. It is no official advisory: follow the "
    "advice of your seismological and emergency authorities."
)
_FRACTILES = np.arange(2, 199) / 200
_BARS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500]


def document_of(outlook: Outlook, magnitudes: list[float], is_scenario: bool) -> dict[str, Any]:
    sequence, shock = outlook.sequence, outlook.sequence.mainshock
    bins = [_bins(outlook, magnitude) for magnitude in magnitudes]
    larger = _bins(outlook, shock.magnitude)
    document: dict[str, Any] = json_ready(
        {
            "format": FORMAT,
            "creationTime": milliseconds(outlook.issued),
            "expireTime": milliseconds(outlook.window("1 Year").end),
            "advisoryTimeFrame": "1 Week",
            "template": "Mainshock",
            "injectableText": NO_ADVISORY,
            "issued": format_time(outlook.issued),
            "mainshock": {
                "id": shock.event_id or None,
                "time": format_time(shock.time),
                "longitude": shock.longitude,
                "latitude": shock.latitude,
                "depthKm": shock.depth_km,
                "magnitude": shock.magnitude,
                "zone": sequence.setting.zone,
                "scenario": is_scenario,
            },
            "observations": [
                {"magnitude": m, "count": len(outlook.aftershocks.select(min_magnitude=m))}
                for m in magnitudes
            ],
            "model": _model(outlook),
            "fractileProbabilities": _FRACTILES,
            "barLabels": _BARS,
            "forecast": [
                {
                    "timeStart": milliseconds(outlook.issued),
                    "timeEnd": milliseconds(outlook.window(label).end),
                    "label": label,
                    "bins": [own[number] for own in bins],
                    "aboveMainshockMag": larger[number],
                }
                for number, label in enumerate(PERIODS)
            ],
        }
    )
    return document


def _bins(outlook: Outlook, magnitude: float) -> list[dict[str, Any]]:
    """A record for each period."""
    numbers, records = outlook.numbers(magnitude), []
    for chance, (lower, median, upper), fractiles, counts in zip(
        numbers.chance,
        numbers.quantiles(LEVELS),
        numbers.quantiles(_FRACTILES),
        numbers.counts.T,
        strict=True,
    ):
        shares = np.histogram(counts, [*_BARS, np.inf])[0] / len(counts)
        records.append(
            {
                "magnitude": magnitude,
                "probability": _short(chance),
                "median": median,
                "p95minimum": lower,
                "p95maximum": upper,
                "belowCompleteness": outlook.sequence.is_incomplete_at(magnitude),
                "fractileValues": fractiles,
                "barPercentages": np.round(100 * shares).astype(int),
            }
        )
    return records


def _model(outlook: Outlook) -> dict[str, Any]:
    sequence, circle = outlook.sequence, outlook.sequence.circle
    return {
        "name": "quake-harness: Bayesian ETAS of one sequence",
        "reference": "docs/how-to/aftershocks.md",
        "parameters": {
            "magMain": sequence.mainshock.magnitude,
            "Mcat": sequence.catalog_completeness,
            "regionType": "circle",
            "regionCenterLat": circle.latitude,
            "regionCenterLon": circle.longitude,
            "regionRadius": circle.radius_km,
            "minMagnitudeUsed": sequence.completeness,
            "eventsUsed": outlook.events_used,
            "daysSeen": sequence.seen_until,
            "simulations": outlook.futures.runs,
        },
        "prior": {name: _spread(own) for name, own in vars(outlook.prior_draws).items()},
        "posterior": {name: _spread(own) for name, own in vars(outlook.futures.draws).items()},
    }


def _spread(values: Floats) -> dict[str, float]:
    keys = "p95minimum", "median", "p95maximum"
    return dict(zip(keys, map(_short, np.quantile(values, LEVELS)), strict=True))


def _short(value: float) -> float:
    return float(f"{value:.4g}")
