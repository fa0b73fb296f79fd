"""The results of `run` and `score` as they are returned, and found again from what a user has."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from harness.api.result import Result, behind, result
from harness.errors import InputError
from harness.evaluation.records import Document, Standing
from harness.evaluation.results import Results
from harness.files import PathLike
from harness.plots.labels import final_verdict
from harness.workspace.folder import Workspace

ResultsLike = Mapping[str, Any] | PathLike
_SCORES_SHOWN = (
    "model window_start window_end test observed expected statistic quantile verdict "
    "bootstrap_verdict note"
)


def returned(results: Results, document: Mapping[str, Any] | None = None) -> Result:
    """The results as a dict, or `document` in their place, with the maps kept for figures."""
    ranking = list(map(_ranking_row, results.document["ranking"]))
    shown = {"scores": _SCORES_SHOWN.split()}
    if len(ranking) > 1:
        shown["ranking"] = []
    return result(document or results.document, shown, {"ranking": ranking}, results)


def _ranking_row(standing: Standing) -> dict[str, Any]:
    """With the interval and the verdict of the report, which allow for aftershocks."""
    row = {key: standing.get(key) for key in ("rank", "model", "observed", "expected")}
    if (gain := standing["scores"].get("T")) is None:
        return row | {
            "gain": 0.0,
            "lower": None,
            "upper": None,
            "verdict": "baseline",
            "note": None,
        }
    value = gain["statistic"]
    if value is None:
        value = {"better": math.inf, "worse": -math.inf}.get(gain["verdict"])
    interval = {"lower": gain["bootstrap"]["lower"], "upper": gain["bootstrap"]["upper"]}
    return row | {
        "gain": value,
        **interval,
        "verdict": final_verdict(gain),
        "note": gain["bootstrap"]["note"],
    }


def results_of(given: ResultsLike, workspace: PathLike | None = None) -> Results:
    if not isinstance(given, Mapping):
        return Results.load(results_folder(given, workspace))
    if isinstance(found := behind(given), Results):
        return found
    if not {"scores", "ranking", "experiment"} <= set(given):
        raise InputError("these are not the results of `score` or `run_experiment`.")
    return Results(cast(Document, given), {})


def results_folder(results: PathLike, workspace: PathLike | None) -> Path:
    given = Path(results)
    places = [given, Workspace.at(workspace).report_folder(str(results))]
    for folder in [given.parent] if given.name == "results.json" else places:
        if (folder / "results.json").is_file():
            return folder
    raise InputError(f"{results}: no results.json there. Make one with `harness run`.")
