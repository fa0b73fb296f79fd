"""Scores as pyCSEP's result files, one for each window, test and model."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from harness.errors import InputError
from harness.evaluation.records import Document
from harness.files import write_text
from harness.scoring.records import Number, Step, WindowScore
from harness.scoring.score import SIGNIFICANCE
from harness.times import Window

_GRIDDED = {
    "N": "Poisson N-Test",
    "L": "Poisson L-Test",
    "CL": "Poisson CL-Test",
    "S": "Poisson S-Test",
    "M": "Poisson M-Test",
    "NBD": "NBD N-Test",
    "BS": "Binary S-Test",
    "BCL": "Binary CL-Test",
    "Brier": "Brier score-Test",
    "T": "Paired T-Test",
    "BT": "binary paired T-Test",
    "W": "W-Test",
}
_OF_CATALOGS = {
    "N": ("Catalog N-Test", "CatalogNumberTestResult"),
    "S": ("Catalog S-Test", "CatalogSpatialTestResult"),
    "M": ("Catalog M-Test", "CatalogMagnitudeTestResult"),
    # pyCSEP's loader spells this with a capital L, and its writer does not.
    "PL": ("Catalog PL-Test", "CatalogPseudoLikelihoodTestResult"),
    "RM": ("Resampled M-Test", "CatalogMagnitudeTestResult"),
    "MLL": ("MLL M-Test", "CatalogMagnitudeTestResult"),
}
_SERIES: dict[Literal["log_likelihood", "gain_nats"], tuple[str, str]] = {
    "log_likelihood": ("SequentialL", "Sequential Likelihood"),
    "gain_nats": ("SequentialGain", "Sequential Information Gain"),
}
_Result = dict[str, object]
"""In pyCSEP's layout."""
_INFINITE = {"fail": -math.inf, "worse": -math.inf, "better": math.inf}


def export_results(saved: Document, folder: Path) -> dict[str, Any]:
    """Write `WINDOW/TEST_MODEL.json`. Returns the files, and a count of the scores left out."""
    catalog = ", ".join(f["file"] for f in saved["provenance"]["inputs"] if f["role"] == "catalog")
    pairs = [score for score in saved.get("pairs", []) if not score.get("pooled")]
    results: dict[tuple[str, ...], tuple[WindowScore | Step, _Result]] = {}
    skipped = Counter[str]()
    for score in [*pairs, *saved["scores"]]:
        if score["verdict"] == "pending":
            skipped["pending"] += 1
        elif "method" in score or score["test"] in _GRIDDED:
            results[_path(score, score["test"], score.get("baseline"))] = score, _result(score)
        else:
            skipped[score["test"]] += 1
    results |= dict(_series(saved.get("sequential", [])))
    results |= dict(_calibrations(saved))
    if not results:
        raise InputError(f"pyCSEP has no form for any of these scores: {', '.join(skipped)}.")
    files = _distinct_files(list(results), folder)
    for file, (owner, result) in zip(files, results.values(), strict=True):
        # pyCSEP's plots need NaN and Infinity, which strict JSON lacks.
        text = json.dumps(_shared(saved, owner, catalog) | result, indent=4, sort_keys=True)
        write_text(file, text + "\n")
    return {"files": files, "skipped": dict(skipped)}


def _path(score: WindowScore | Step, test: str, baseline: str | None) -> tuple[str, ...]:
    ends = score["window_start"], score["window_end"]
    against = ("against", baseline) if baseline else ()
    return Window.between(*ends).label if all(ends) else "", test, score["model"], *against


def _distinct_files(paths: list[tuple[str, ...]], folder: Path) -> list[Path]:
    """Names may hold any sign, and two may be alike without them."""
    files, seen = [], Counter[tuple[str, str]]()
    for window, *parts in paths:
        name = re.sub(r"[^\w .+-]", "-", "_".join(parts))
        seen[window, name.casefold()] += 1
        repeat = seen[window, name.casefold()]
        files.append(folder / window / f"{name}{f'({repeat})' * (repeat > 1)}.json")
    return files


def _shared(saved: Document, score: WindowScore | Step, catalog: str) -> _Result:
    own = [account for account in saved.get("events", []) if account["model"] == score["model"]]
    minimum = own[0]["min_magnitude"] if own else saved["experiment"]["magnitude_edges"][0]
    is_paired = score.get("test") in ("T", "BT", "W")
    return {
        "type": "EvaluationResult",
        "sim_name": [score["model"], score["baseline"]] if is_paired else score["model"],
        "obs_name": catalog or None,
        "obs_catalog_repr": "",
        "min_mw": minimum,
    }


def _number(value: Number) -> float:
    return math.nan if value is None else value


def _result(score: WindowScore) -> _Result:
    test, verdict, statistic = score["test"], score["verdict"], score["statistic"]
    if statistic is None:  # a quantile of 0 with no statistic is an event at zero rate
        statistic = _INFINITE.get(verdict, -math.inf if score["quantile"] == 0 else math.nan)
    form = _catalog_form(score) if "method" in score else _gridded_form(score, statistic)
    status = "not-valid" if verdict == "undefined" else "normal"
    if score.get("dropped") and score["statistic"] is not None:
        status = "undersampled"
    counts = test in ("N", "NBD")
    return {
        **form,
        "observed_statistic": score["observed"] if counts else statistic,
        "status": status,
    }


def _catalog_form(score: WindowScore) -> _Result:
    name, kind = _OF_CATALOGS[score["test"]]
    tails = score.get("delta1", score.get("at_least")), score.get("delta2", score.get("at_most"))
    return {
        "name": name,
        "type": kind,
        "quantile": list(map(_number, tails)),
        "test_distribution": score.get("distribution", [math.nan]),
    }


def _gridded_form(score: WindowScore, statistic: float) -> _Result:
    def values(*numbers: Number) -> list[float]:
        return list(map(_number, numbers))

    test = score["test"]
    quantile: Any = _number(score["quantile"])
    distribution: list[Any]
    if test == "N":
        quantile, distribution = (
            values(score.get("delta1"), score.get("delta2")),
            ["poisson", score["expected"]],
        )
    elif test == "NBD":
        quantile, (mean, variance) = (
            values(score.get("delta1"), score.get("delta2")),
            values(score.get("expected"), score.get("variance")),
        )
        distribution = (
            ["poisson", mean] if variance <= mean else ["negative_binomial", mean, variance]
        )
    elif test in ("T", "BT"):
        quantile = [*values(score.get("t_statistic"), score.get("t_critical")), SIGNIFICANCE]
        distribution = values(score.get("lower"), score.get("upper"))
    elif test == "W":
        distribution = ["normal"]
    elif "simulations" in score:
        distribution = score["distribution"]
    else:  # settled without simulating: every catalog is empty, or an event was impossible
        distribution = [math.nan if score["observed"] else statistic]
    return {"name": _GRIDDED[test], "quantile": quantile, "test_distribution": distribution}


def _calibrations(saved: Document) -> Iterator[tuple[tuple[str, ...], tuple[WindowScore, _Result]]]:
    """Each in a file under the last window."""
    last = {(s["model"], s["test"]): s for s in saved["scores"] if s["verdict"] != "pending"}
    for record in saved.get("calibration", []):
        if record["statistic"] is not None:
            score = last[record["model"], record["test"]]
            result: _Result = {
                "name": f"{_result(score)['name']} Calibration Test",
                "type": "CalibrationTestResult",
                "observed_statistic": record["statistic"],
                "quantile": record["quantile"],
                "test_distribution": record["quantiles"],
                "status": "normal",
            }
            yield _path(score, f"Calibration{record['test']}", None), (score, result)


def _series(steps: list[Step]) -> Iterator[tuple[tuple[str, ...], tuple[Step, _Result]]]:
    """As floatCSEP keeps them: each window's own value, in one file under the last window."""
    by_model = defaultdict(list)
    for step in steps:
        by_model[step["model"]].append(step)
    for own in by_model.values():
        for key in (key for key in _SERIES if key in own[0]):
            test, name = _SERIES[key]
            lost, baseline = (
                (math.nan, own[0]["baseline"]) if key == "gain_nats" else (-math.inf, None)
            )
            result: _Result = {
                "name": name,
                "observed_statistic": [lost if step[key] is None else step[key] for step in own],
                "test_distribution": list(range(len(own))),
                "quantile": 1,
                "status": "normal",
            }
            yield _path(own[-1], test, baseline), (own[-1], result)
