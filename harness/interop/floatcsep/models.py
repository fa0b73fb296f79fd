"""floatCSEP's models as files on disk. Nothing is fetched, built or run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.definitions.kinds.files import name_for
from harness.forecasts.formats.simulations import holds_simulations
from harness.interop.floatcsep.config import Config, Table
from harness.times import Window
from harness.workspace.folder import Workspace

_CLASSES = {"ti": False, "time_independent": False, "td": True, "time_dependent": True}
_SOURCES = ("giturl", "zenodo_id", "repo_hash")
_PROGRAM = ("func", "func_kwargs", "build", "args_file", "input_cat", "force_build")
_PERIOD = "_{start:%Y-%m-%d}_{end:%Y-%m-%d}."


@dataclass(frozen=True)
class LocalModel:
    name: str
    settings: dict[str, Any]
    """The table that defines it here."""
    first_file: Path
    is_catalog_based: bool


def own_name(name: str) -> str:
    """A name that can be a folder's.

    >>> own_name("TEAM@N10/L11")
    'TEAM-N10-L11'
    """
    return re.sub(r"[^\w .+-]+", "-", name)[:80].strip(" .-").lstrip("+") or "model"


def local_models(
    config: Config, windows: list[Window], workspace: Workspace, notices: list[str]
) -> list[LocalModel]:
    models = []
    for name, entry in config.models:
        for label, path in _flavours(name, entry, config.models_folder):
            if own_name(label) != label:
                notices.append(f"The model {label} is called {own_name(label)} here.")
            models.append(_local(label, entry, path, windows, workspace, notices))
        notices += _not_honoured(name, entry)
    if order := config.main.take("order", list, "a list"):
        if not all(type(place) is int and 0 <= place < len(models) for place in order):
            raise config.main.error(
                "order", f"list places among the models, 0 to {len(models) - 1}."
            )
        models = [models[place] for place in order]
    return models


def _flavours(name: str, entry: Table, folder: Path) -> Iterator[tuple[str, Path]]:
    path, flavours = entry.text("path"), entry.table("flavours")
    if path is None and not flavours:
        raise entry.error("path", f"the model {name} needs one.")
    if not flavours:
        yield name, folder / f"{path}"
    for flavour in flavours:
        yield f"{name}@{flavour}", folder / (path or "") / (flavours.text(flavour) or "")


def _local(
    name: str,
    entry: Table,
    path: Path,
    windows: list[Window],
    workspace: Workspace,
    notices: list[str],
) -> LocalModel:
    settings: dict[str, Any] = {"kind": "file", "path": workspace.portable(path)}
    files = [path]
    if _has_a_file_a_window(entry, path):
        pattern = f"{entry.text('prefix') or name}{_PERIOD}{entry.text('fmt') or 'csv'}"
        settings = {"kind": "files", "path": f"{settings['path']}/forecasts/{pattern}"}
        files = [path / "forecasts" / name_for(pattern, window) for window in windows]
    _require(name, entry, files)
    entry.text("forecast_type")  # the file itself shows it
    if simulated := holds_simulations(files[0]):
        settings |= {"kind": "files", "simulations": entry.whole("n_sims")}
    else:
        years = entry.number("forecast_unit")
        settings["years"] = 1.0 if years is None else years
        if settings["kind"] == "files":
            notices.append(
                f"{name}: each file's rates are taken to be for {settings['years']:g} year(s), "
                "and scaled to its window. floatCSEP does so too, always with one year."
            )
    settings["description"] = credits_of(entry, ("description", "authors", "doi"))
    given = {key: value for key, value in settings.items() if value is not None}
    return LocalModel(own_name(name), given, files[0], simulated)


def _has_a_file_a_window(entry: Table, path: Path) -> bool:
    if (kind := entry.text("class")) is None:
        return path.is_dir() or ("func" in entry and not path.is_file())
    if kind not in _CLASSES:
        raise entry.error("class", f"it is one of {', '.join(_CLASSES)}, not {kind!r}.")
    return _CLASSES[kind]


def _require(name: str, entry: Table, files: list[Path]) -> None:
    if not (missing := [file for file in files if not file.is_file()]):
        return
    lack = f"{missing[0]} is missing" + f", with {len(missing) - 1:,} more" * (len(missing) > 1)
    if entry.get("func"):
        raise entry.error(
            "func",
            f"{name} is a program, and {lack}. No environment or container is built or run. Make "
            'its forecasts with floatCSEP first, or define a model of the kind "program".',
        )
    for key in _SOURCES:
        if entry.get(key):
            raise entry.error(
                key,
                f"{name} is not fetched from git or Zenodo, and {lack}. Download it to that "
                "place, as `floatcsep stage` does.",
            )
    raise entry.error("path", f"{name} has no forecast: {lack}.")


def _not_honoured(name: str, entry: Table) -> Iterator[str]:
    left = entry.left_over()
    groups = {
        "Nothing is fetched, and its local files are not checked against the source": _SOURCES,
        "Nothing is built or run, and its forecast files are scored as they are": _PROGRAM,
        "They have no use here": [key for key in left if key not in _SOURCES + _PROGRAM],
    }
    for outcome, keys in groups.items():
        if found := [key for key in left if key in keys]:
            yield f"Not honoured, of the model {name}: {', '.join(found)}. {outcome}."


def credits_of(table: Table, keys: tuple[str, ...]) -> str | None:
    """The descriptive keys in one line."""
    parts = []
    for key in keys:
        table.taken.add(key)
        value = table.get(key)
        items = value if isinstance(value, list) else [value]
        if text := ", ".join(str(one) for one in items if one and not isinstance(one, list | dict)):
            parts.append(text if key == "description" else f"{key}: {text}")
    return "; ".join(parts) or None
