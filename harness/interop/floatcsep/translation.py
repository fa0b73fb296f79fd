"""A floatCSEP experiment as a Definition, with a notice for all that is not honoured."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.experiments.plan import Plan
from harness.forecasts.forecast import UNSTATED_DEPTHS
from harness.geometry.bins import EDGE_TOLERANCE
from harness.interop.floatcsep import periods
from harness.interop.floatcsep.config import Config, Table
from harness.interop.floatcsep.evaluations import settings_of_tests
from harness.interop.floatcsep.models import LocalModel, credits_of, local_models, own_name
from harness.times import format_time
from harness.wording import counted
from harness.workspace.folder import Workspace
from harness.workspace.settings import Definition

_REGION_KEYS = ("region", "mag_min", "mag_max", "mag_bin", "magnitudes", "depth_min", "depth_max")
_REGIONS = {
    "california_relm_region": "relm",
    "italy_csep_region": "italy",
    "nz_csep_region": "nz",
    "global_region": "global:0.1",
}
_CREDITS = ("authors", "doi", "journal", "manuscript_doi", "catalog_doi", "LICENSE")
_RUNNING = ("run_dir", "run_mode", "stage_dir", "timestamp", "logging", "force_rerun")


@dataclass(frozen=True)
class Translation:
    name: str
    definition: Definition
    notices: tuple[str, ...]


def translate(path: Path, workspace: Workspace) -> Translation:
    config = Config(path)
    main, notices = config.main, list[str]()
    times = main.section("time_config", periods.KEYS)
    space = main.section("region_config", _REGION_KEYS)
    windows = periods.windows_of(times, notices)
    models = local_models(config, windows, workspace, notices)
    title, seed = main.text("name") or path.resolve().parent.name, main.whole("seed", 0)
    depth_km = _depths(space)
    # floatCSEP counts the rate and the events of every cell of its region, whatever the flags.
    of_grids = {"depth_km": depth_km} | ({"masks": False} if space.get("region") else {})
    tables = {
        "title": title,
        "description": credits_of(main, _CREDITS),
        "region": _region(space, config.folder, models, workspace),
        "magnitudes": _magnitudes(space),
        "depth_km": depth_km,
        "catalog": _catalog(config, workspace),
        "origin": "hypocentre",
        "windows": [{"start": format_time(w.start), "end": format_time(w.end)} for w in windows],
        "models": [model.name for model in models],
        "model": {m.name: m.settings | ({} if m.is_catalog_based else of_grids) for m in models},
        **settings_of_tests(config, models, notices),
        "seed": seed,
        "write": False,
    }
    notices += _not_honoured(main, times, space)
    given = {key: value for key, value in tables.items() if value is not None}
    return Translation(own_name(title), Definition(path, "", given), tuple(notices))


def _region(space: Table, folder: Path, models: list[LocalModel], workspace: Workspace) -> Any:
    name = space.take("region", str, "the name of a region or of a file of its cells")
    if name is None and models[0].first_file and not models[0].is_catalog_based:
        return {"cells": workspace.portable(models[0].first_file)}
    if name and name.rpartition(".")[2] in _REGIONS:
        return _REGIONS[name.rpartition(".")[2]]
    if name and (folder / name).is_file():
        return {"cells": workspace.portable(folder / name)}
    raise space.error(
        "region",
        f"{name or 'it'} is neither a file of the cells' south-west corners nor one of "
        f"{', '.join(_REGIONS)}.",
    )


def _magnitudes(space: Table) -> dict[str, float]:
    ends = [space.number(key) for key in ("mag_min", "mag_max", "mag_bin")]
    if edges := space.take("magnitudes", list, "a list"):
        numeric = all(type(edge) in (int, float) for edge in edges)
        steps = np.diff(edges).round(6) if numeric and len(edges) > 1 else np.ones(1)
        if not numeric or np.ptp(steps):
            raise space.error("magnitudes", "evenly spaced numbers are needed.")
        ends = [edges[0], edges[-1], float(steps[0])]
    if None in ends:
        raise space.error("region_config", "give mag_min, mag_max and mag_bin.")
    return {key: end or 0.0 for key, end in zip(("min", "max", "step"), ends, strict=True)}


def _depths(space: Table) -> list[float]:
    top, bottom = space.number("depth_min"), space.number("depth_max")
    highest, deepest = UNSTATED_DEPTHS
    top, bottom = highest if top is None else top, deepest if bottom is None else bottom
    return [max(top, highest), min(bottom, deepest)]


def _catalog(config: Config, workspace: Workspace) -> str:
    name = config.main.text("catalog")
    if name is None or not (config.folder / name).is_file():
        raise config.main.error(
            "catalog",
            f"{name or 'it'} is not a file in {config.folder}, and no catalog service is queried. "
            "Save the events with `harness download`, or use the catalog.json of a floatCSEP run, "
            "and name that file.",
        )
    return workspace.portable(config.folder / name)


def _not_honoured(main: Table, times: Table, space: Table) -> list[str]:
    after = [f"postprocess.{key}" for key, value in main.table("postprocess").items() if value]
    left = main.left_over()
    groups = {
        "No script is run, and the report has figures of its own": after,
        "Output goes to the workspace, and --workers runs tasks in parallel": [
            key for key in left if key in _RUNNING
        ],
        "They have no use here": [
            *(key for key in left if key not in _RUNNING),
            *(f"time_config.{key}" for key in times.left_over()),
            *(f"region_config.{key}" for key in space.left_over()),
        ],
    }
    return [f"Not honoured: {', '.join(keys)}. {why}." for why, keys in groups.items() if keys]


def other_targets(plan: Plan) -> list[str]:
    """Where floatCSEP would count other events than we do."""
    domain, span, top_magnitude = plan.domain, plan.trial.span, plan.experiment.magnitudes.max
    events = plan.catalog.select(
        start=span.start,
        end=span.end,
        region=domain.region,
        min_magnitude=domain.magnitudes.minimum,
    )
    within, notices = events.select(depth_km=domain.depth_km), []
    if deep := len(events) - len(within):
        notices.append(
            f"{counted(deep)} outside depth_min to depth_max left out. floatCSEP counts them."
        )
    if large := int((within.magnitude >= top_magnitude - EDGE_TOLERANCE).sum()):
        notices.append(
            f"{counted(large)} of mag_max or more counted in the last bin, which is open. "
            "floatCSEP drops them."
        )
    return notices
