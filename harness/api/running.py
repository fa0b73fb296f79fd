"""Run an experiment, draw its report, verify it, export it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from harness.api.result import Result, result
from harness.api.saved_results import results_folder, returned
from harness.endings import check_folder_name
from harness.errors import InputError, unknown_name
from harness.evaluation.records import Document
from harness.evaluation.results import RESULTS_FORMAT, Results
from harness.experiments.plan import Plan
from harness.experiments.prospective.night import refuse_to_overwrite_seals, run_night
from harness.experiments.runner import run_plan
from harness.experiments.verification import verify_results
from harness.files import PathLike, read_json
from harness.interop.exporting import export_results
from harness.interop.planning import plan_experiment, plan_tables
from harness.times import TimeLike
from harness.workspace.execution import Executor
from harness.workspace.folder import Workspace
from harness.workspace.staging import staging


def run_experiment(
    experiment: PathLike | Mapping[str, Any],
    *,
    workspace: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    allow_programs: bool = False,
    as_of: TimeLike | None = None,
) -> Result:
    """Run an experiment, ours or floatCSEP's, and return what it saves as results.json.

    `experiment` is a name, a file, or a dict with the keys of the TOML file and a `name` for its
    folders. There `catalog` may be a Catalog or a DataFrame, and `models` may hold functions and
    objects as `make_forecast` takes them, in a list or a dict by name. Those are never cached.

    Forecasts and the report go into `workspace`, the current folder by default. Tasks run in
    this process, in `workers` local ones, or on the Dask cluster at `scheduler`. A model that
    breaks is listed under "failures", and the others finish. With `as_of` it runs as if it were
    that time, and sees no later event.

    >>> import harness
    >>> experiment = {"region": "6,19,36,47:1", "windows": {"start": "2010", "end": "2017"}}
    >>> results = harness.run_experiment(experiment | {"models": "uniform", "tests": "N"})
    >>> results.to_pandas()[["model", "observed", "verdict"]].values.tolist()
    [['uniform', 19, 'pass']]
    """
    from harness.reports.page import write_pages  # verify and export need no Matplotlib

    executor = Executor(workers, scheduler)
    plan = plan_experiment(experiment, Workspace.at(workspace, allow_programs), as_of)
    folder = plan.workspace.report_folder(plan.name)
    with staging(plan.workspace, plan.name) as stage:
        if plan.experiment.prospective:
            results = run_night(plan, executor, stage)
        else:
            refuse_to_overwrite_seals(plan)
            results = run_plan(plan, executor, stage)
        draft = stage.add(folder.relative_to(plan.workspace.root))
        results.save(draft)
        write_pages(results, draft)
        stage.replace_all_of(folder / "figures")
        current = {forecast["file"] for forecast in results.document["forecasts"]}
        for name, sha256 in _earlier_forecasts(folder, plan).items():
            if name not in current:
                stage.retire(Path(name), sha256)
    return returned(results)


def write_report(
    results: PathLike, *, workspace: PathLike | None = None, figures: str = "png"
) -> Path:
    """Draw a report again from saved results, and return the path of its page.

    `results` is a run's folder, its results.json, or the name of its experiment or study. With
    `figures` "svg" or "pdf", every figure is saved as that too, beside its PNG.

    >>> import harness
    >>> _ = harness.reproduce("molnar-1979")
    >>> harness.write_report("molnar-1979").as_posix()
    'reports/molnar-1979/index.html'
    """
    from harness.reports.page import write_pages
    from harness.studies.registry import draw_study

    if figures not in ("png", "svg", "pdf"):
        raise unknown_name("format of figures", figures, ["png", "svg", "pdf"])
    folder = results_folder(results, workspace)
    saved = read_json(folder / "results.json")
    with _trusting(folder / "results.json"):
        if isinstance(saved, dict) and "study" in saved:
            return draw_study(saved, folder, figures)
        return write_pages(Results.load(folder), folder, figures)


def verify(
    results: PathLike,
    *,
    workspace: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    allow_programs: bool = False,
) -> Result:
    """Run an experiment again as its results record it, and list every difference.

    Sealed forecasts are checked against their seals and scored again, not made again.
    Inputs are looked for in `workspace`: by default, the one whose reports/ holds `results`.

    >>> import harness
    >>> experiment = {"region": "6,19,36,47:1", "windows": {"start": "2010", "end": "2017"}}
    >>> results = harness.run_experiment(experiment | {"models": "uniform", "tests": "N"})
    >>> harness.verify("experiment")["reproduced"]
    True
    """
    folder = results_folder(results, workspace)
    if workspace is None and folder.resolve().parent.name == "reports":
        workspace = folder.resolve().parents[1]
    place, executor = Workspace.at(workspace, allow_programs), Executor(workers, scheduler)
    with _trusting(folder / "results.json"):
        return result(verify_results(Results.load(folder).document, place, executor, plan_tables))


def export_to_pycsep(
    results: PathLike | dict[str, Any], folder: PathLike, *, workspace: PathLike | None = None
) -> Result:
    """Write scores as pyCSEP's result files, and return their paths and what was left out.

    `results` is what a run or `score` returned, a JSON file of it, or a run's folder or name.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N,S")
    >>> len(harness.export_to_pycsep(results, "for-pycsep")["files"])
    2
    """
    check_folder_name(folder, "an export")
    if isinstance(results, dict):
        return _exported(results, folder)
    path = Path(results)
    path = path if path.is_file() else results_folder(results, workspace) / "results.json"
    saved = read_json(path)
    if not (
        isinstance(saved, dict) and "scores" in saved and saved.get("format") == RESULTS_FORMAT
    ):
        raise InputError(f"{path}: not the results of this release's `run` or `score --json`.")
    with _trusting(path):
        return _exported(saved, folder)


def _exported(document: dict[str, Any], folder: PathLike) -> Result:
    written = export_results(cast(Document, document), Path(folder))
    found = result(written)
    found["files"] = written["files"]  # callers rely on paths, which JSON would make text
    return found


def _earlier_forecasts(folder: Path, plan: Plan) -> dict[str, str]:
    """The last run's files for windows that the experiment no longer has, with their hashes."""
    labels = {window.label for window in plan.windows}
    try:
        saved = Results.load(folder).document
        earlier = [] if "seals" in saved else saved["forecasts"]
        files = {f["file"]: f["sha256"] for f in earlier if f["file"] and f["sha256"]}
        return {
            name: sha256
            for name, sha256 in files.items()
            if (parts := Path(name).parts)[:2] == ("forecasts", plan.name)
            and ".." not in parts
            and parts[-1].split(".")[0] not in labels
        }
    except (InputError, LookupError, TypeError):
        return {}


@contextmanager
def _trusting(file: Path) -> Iterator[None]:
    """Saved results are read as we wrote them. If they were edited since, say that."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{file} is not as `harness run` wrote it ({error!r}). Run the experiment again."
        ) from error
