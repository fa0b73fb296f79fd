"""Running an experiment again from its recorded provenance, and listing all that differs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypedDict

from harness.catalogs.reading import skipping_bad_rows
from harness.datasets.catalogs import GIVEN_IN_PYTHON
from harness.errors import InputError, RunError
from harness.evaluation.records import Document, InputRecord
from harness.evaluation.status import Today
from harness.experiments.plan import Plan
from harness.experiments.prospective.night import score_seals
from harness.experiments.prospective.seals import Archive
from harness.experiments.runner import run_plan
from harness.files import sha256_of
from harness.times import parse_time
from harness.wording import listed
from harness.workspace.execution import CannotStart, Executor
from harness.workspace.folder import Workspace
from harness.workspace.provenance import code_fingerprint, versions
from harness.workspace.settings import Definition

VERIFICATION_FORMAT = 1
_TOLERANCE = 1e-9  # another processor may round the last digits otherwise
_IDENTIFYING: dict[
    Literal["scores", "ranking", "pairs", "sequential", "zones", "windows"], tuple[str, ...]
] = {
    "scores": ("model", "test", "window_start", "window_end", "baseline"),
    "ranking": ("model",),
    "pairs": ("model", "baseline", "test", "window_start", "window_end", "pooled"),
    "sequential": ("model", "window_start", "window_end"),
    "zones": ("zone", "model"),
    "windows": ("window_start", "window_end"),
}


class Difference(TypedDict):
    kind: str
    what: str
    recorded: object
    now: object


def verify_results(
    saved: Document,
    workspace: Workspace,
    executor: Executor,
    planner: Callable[[Definition, Workspace, str, Today], Plan],
) -> dict[str, Any]:
    """Differences between saved results and a fresh run, which neither caches nor writes."""
    provenance = saved["provenance"]
    if "events" in saved:
        raise InputError("these are the results of `harness score`. To check them, score again.")
    _refuse_what_was_given(saved)
    differences = [*_model_files(saved, workspace), *_forecast_files(saved, workspace)]
    name, compared, seals = saved["experiment"]["name"], 0, 0
    if "seals" in saved:
        archive = Archive(workspace.root, name, saved["seals"])
        differences += [_differs("seal", *fault) for fault in archive.faults()]
        seals = len(archive.listed)
    today = Today(parse_time(provenance.get("as_of", provenance["created"])), "as_of" in provenance)
    try:
        with skipping_bad_rows():  # as the run may have; a file that has changed shows by its hash
            plan = planner(_recorded(saved, workspace), workspace, name, today)
        differences += _inputs(provenance["inputs"], [file.record() for file in plan.inputs])
        fresh = (
            score_seals(plan, executor, saved)
            if plan.experiment.prospective
            else run_plan(plan, executor)
        ).document
    except CannotStart:
        raise
    except (InputError, RunError) as error:
        differences.append(_differs("input", "the run cannot be repeated", None, str(error)))
    else:
        for failure in fresh["failures"]:
            if failure["model"] not in {old["model"] for old in saved["failures"]}:
                differences.append(_differs("model", failure["model"], "ran", failure["error"]))
        for section, keys in _IDENTIFYING.items():
            differences += _records(section, saved[section], fresh[section], keys)
        calibrations = saved.get("calibration", []), fresh.get("calibration", [])
        differences += _records("calibration", *calibrations, ("model", "test"))
        compared = sum(score["verdict"] != "pending" for score in saved["scores"])
    then = {**provenance["versions"], "source": provenance["code_sha256"]}
    now = {**versions(), "source": code_fingerprint()}
    return {
        "format": VERIFICATION_FORMAT,
        "experiment": saved["experiment"]["name"],
        "reproduced": not differences,
        "scores_compared": compared,
        "seals_checked": seals,
        "differences": differences,
        "software": [
            _differs("software", name, version, now.get(name))
            for name, version in then.items()
            if version != now.get(name)
        ],
    }


def _refuse_what_was_given(saved: Document) -> None:
    roles = [
        file["role"] for file in saved["provenance"]["inputs"] if file["file"] == GIVEN_IN_PYTHON
    ]
    # Sealed forecasts are scored again without their models.
    if roles := [role for role in roles if not ("seals" in saved and role.startswith("model "))]:
        raise InputError(
            f"this run cannot be repeated from its record, which does not hold what was given in "
            f"Python: {listed(dict.fromkeys(roles))}. Run it again there, and compare."
        )


def _recorded(saved: Document, workspace: Workspace) -> Definition:
    """The experiment as it was run, with every model written out, whatever its files say now."""
    provenance = saved["provenance"]
    tables = {**provenance["settings"], "model": provenance["models"], "write": False}
    for key in provenance.get("settings_from_catalog", []):
        tables.pop(key, None)
    return Definition(workspace.resolve(provenance["definition"]), "", tables)


def _differs(kind: str, what: str, recorded: object, now: object) -> Difference:
    return Difference(kind=kind, what=what, recorded=recorded, now=now)


def _model_files(saved: Document, workspace: Workspace) -> Iterator[Difference]:
    for name, recorded in saved["provenance"]["model_files"].items():
        path = workspace.resolve(name)
        if (now := sha256_of(path) if path.is_file() else None) != recorded:
            yield _differs("input", name, recorded, now)


def _forecast_files(saved: Document, workspace: Workspace) -> Iterator[Difference]:
    """Forecast files that were edited. They are output, so a missing one is no difference."""
    for forecast in [] if "seals" in saved else saved["forecasts"]:
        name = forecast.get("file") or ""
        path = workspace.root / name
        if path.is_file() and (now := sha256_of(path)) != forecast["sha256"]:
            yield _differs("forecast", name, forecast["sha256"], now)


def _inputs(recorded: list[InputRecord], fresh: list[InputRecord]) -> Iterator[Difference]:
    def hashes(files: list[InputRecord]) -> dict[str, str]:
        found: dict[str, str] = {}
        for file in files:
            name = f"{file['role']}: {file['file']}"
            found[name] = f"{found.get(name, '')} {file['sha256']}".strip()
        return found

    then, now = hashes(recorded), hashes(fresh)
    for name in then | now:
        if then.get(name) != now.get(name):
            yield _differs("input", name, then.get(name), now.get(name))


def _records(
    section: str,
    recorded: Sequence[Mapping[str, object]],
    fresh: Sequence[Mapping[str, object]],
    keys: tuple[str, ...],
) -> Iterator[Difference]:
    then, now = (
        {" ".join(str(record[key]) for key in keys if key in record): record for record in records}
        for records in (recorded, fresh)
    )
    for name in then | now:
        if name in then and name in now:
            yield from _values(section, name, then[name], now[name])
        else:
            states = ("present" if name in side else None for side in (then, now))
            yield _differs(section, name, *states)


def _values(section: str, name: str, recorded: Any, now: Any) -> Iterator[Difference]:
    if isinstance(recorded, Mapping) and isinstance(now, Mapping):
        # A later release may add keys and reword notes.
        for key in (key for key in recorded if key != "note"):
            yield from _values(section, f"{name} {key}", recorded[key], now.get(key))
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        for place, pair in enumerate(zip(recorded, now, strict=True)):
            yield from _values(section, f"{name} {place}", *pair)
    elif isinstance(recorded, int | float) and isinstance(now, int | float):
        if not math.isclose(recorded, now, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE):
            yield _differs(section, name, recorded, now)
    elif recorded != now:
        yield _differs(section, name, recorded, now)
