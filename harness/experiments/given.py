"""An experiment given as a dict: the keys of the TOML file, with values as Python has them."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from harness.datasets.catalogs import GIVEN_IN_PYTHON, is_in_memory
from harness.definitions.given_models import is_named, name_of, table_of
from harness.errors import InputError, unknown_format
from harness.geometry.bins import MagnitudeBins, as_bins
from harness.geometry.region import Region
from harness.workspace.folder import Workspace
from harness.workspace.settings import DEFINITION_FORMAT, Definition

_DEFAULT_NAME = "experiment"


def definition_of(experiment: Mapping[str, Any], workspace: Workspace) -> tuple[Definition, str]:
    """The tables, with the values that no table can hold beside them, and the folders' name."""
    tables, given = dict(experiment), {}
    name = str(tables.pop("name", _DEFAULT_NAME))
    if (version := tables.pop("format", DEFINITION_FORMAT)) != DEFINITION_FORMAT:
        raise unknown_format("the experiment", version, DEFINITION_FORMAT)
    if is_in_memory(tables.get("catalog")):
        given["catalog"], tables["catalog"] = tables["catalog"], GIVEN_IN_PYTHON
    if isinstance(region := tables.get("region"), Region):
        given["region"], tables["region"] = region, region.name or GIVEN_IN_PYTHON
    elif isinstance(region, list | tuple | np.ndarray):
        tables["region"] = {"box": region}
    if not isinstance(tables.get("magnitudes", {}), Mapping):
        tables["magnitudes"] = _magnitude_table(as_bins(tables["magnitudes"]))
    if isinstance(tables.get("tests"), str):
        tables["tests"] = tables["tests"].split(",")
    if "models" in tables:
        given |= _take_models(tables)
    # Paths are looked for as they would be from a file in experiments/.
    return Definition(workspace.root / "experiments" / name, "", _plain(tables), given), name


def _magnitude_table(bins: MagnitudeBins) -> dict[str, float]:
    first, last = bins.edges[[0, -1]].tolist()
    step = round((last - first) / (len(bins) - 1), 10) if len(bins) > 1 else 0.1
    if MagnitudeBins.regular(first, last, step) != bins:
        raise InputError("an experiment's magnitude bins must be of one width.")
    return {"min": first, "max": last, "step": step}


def _take_models(tables: dict[str, Any]) -> dict[str, Any]:
    """Leave names in `models` and `baseline`, and a table for each model that needs one."""
    entries, given = list(_entries(tables["models"])), {}
    own = tables["model"] = dict(tables.get("model", {}))
    for name, model in entries:
        if isinstance(model, Mapping):
            own[name] = {**model, **own.get(name, {})}
        elif not is_named(model):
            own[name], given[f"model {name}"] = table_of(model) | own.get(name, {}), model
        elif model != name:
            raise InputError(f"the model {model!r} cannot be renamed {name!r}. Use its own name.")
        if tables.get("baseline") is model:
            tables["baseline"] = name
    tables["models"] = names = [name for name, _ in entries]
    if twice := [name for name in names if names.count(name) > 1 and f"model {name}" in given]:
        raise InputError(
            f"two models are called {twice[0]!r}. Name them: models={{'one': ..., 'other': ...}}."
        )
    return given


def _entries(models: Any) -> Iterator[tuple[str, Any]]:
    for place, model in enumerate(models if isinstance(models, list | tuple) else [models], 1):
        if isinstance(model, Mapping):
            yield from model.items()
        elif is_named(model):
            yield (os.fspath(model),) * 2
        else:
            yield name_of(model) or f"model-{place}", model


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value))
    if isinstance(value, np.number | np.bool_):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
