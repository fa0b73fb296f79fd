"""The values in stored files, as the public API reads them from the current folder."""

import json
from pathlib import Path

import numpy as np

import harness


def forecast_values(path):
    forecast = harness.read_forecast(path)
    return {
        "bounds": np.array(forecast.region.bounds()).tolist(),
        "magnitude_edges": forecast.magnitudes.edges.tolist(),
        "depth_km": list(forecast.depth_km),
        "rates": forecast.rates().tolist(),
        "tested": None if forecast.tested is None else forecast.tested.tolist(),
        "terms": list(forecast.terms),
        "details": json.loads(json.dumps(dict(forecast.details))),
    }


def catalog_values(path):
    catalog = harness.read_catalog(path)
    columns = ("longitude", "latitude", "depth_km", "magnitude", "event_id")
    return {
        "time": np.datetime_as_string(catalog.time, "ms").tolist(),
        **{column: getattr(catalog, column).tolist() for column in columns},
        "dropped": sum(catalog.dropped.values()),
    }


def model_values(name, region):
    """A model's forecast for 2010. Fault, strain and calibration files are read this way."""
    options = {"catalog": "catalogs/events.csv", "magnitudes": "5:7:1", "allow_programs": True}
    forecast = harness.make_forecast(name, region, "2010", "2011", **options)
    rates = forecast.rates()
    return {"by_cell": rates.sum(axis=1).tolist(), "by_magnitude": rates.sum(axis=0).tolist()}


def score_values(results, models):
    """The scores of `models`, less what depends on random draws."""
    return {
        f"{row['model']} {row['window_start']} {row['test']}": [
            row[key] for key in ("observed", "expected", "statistic")
        ]
        for row in results["scores"]
        if row["model"] in models
    }


def exported_values(folder):
    """What each of pyCSEP's result files says, by its name."""
    files = {path: json.loads(path.read_text()) for path in sorted(Path(folder).rglob("*.json"))}
    return {
        path.relative_to(folder).as_posix(): [saved["observed_statistic"], saved["quantile"]]
        for path, saved in files.items()
    }


def differences(now, then, where=""):
    """Where `now` lacks or changes something of `then`. More keys are no difference.

    >>> differences({"a": [1.0, 2.5], "new": 0}, {"a": [1.0, 2.0], "b": "x"})
    ['.a[1]: 2.5, was 2.0', '.b: missing']
    """
    if isinstance(then, dict) and isinstance(now, dict):
        found = [
            differences(now[key], then[key], f"{where}.{key}")
            if key in now
            else [f"{where}.{key}: missing"]
            for key in then
        ]
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        found = [differences(now[k], then[k], f"{where}[{k}]") for k in range(len(then))]
    else:
        numbers = isinstance(then, float) and isinstance(now, int | float)
        same = np.isclose(now, then, 1e-7, 1e-14, equal_nan=True) if numbers else now == then
        return [] if same else [f"{where}: {now!r}, was {then!r}"]
    return [line for lines in found for line in lines]
