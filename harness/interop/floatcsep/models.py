"""floatCSEP's models as ours: files or programs, on disk, in git or on Zenodo."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.definitions.kinds.files import name_for
from harness.definitions.programs import git
from harness.definitions.programs.sources import Source
from harness.errors import InputError
from harness.files import json_ready
from harness.forecasts.formats.simulations import holds_simulations
from harness.interop.floatcsep.config import Config, Table
from harness.times import Window
from harness.workspace.execution import CannotStart
from harness.workspace.folder import Workspace

_CLASSES = {"ti": False, "time_independent": False, "td": True, "time_dependent": True}
_SOURCES = ("giturl", "zenodo_id", "repo_hash")
_BUILDS = {"venv": "venv", "conda": "conda", "micromamba": "conda", "docker": "docker"}
_PROGRAM = ("func", "func_kwargs", "build", "args_file", "input_cat", "force_build")
_PERIOD = "_{start:%Y-%m-%d}_{end:%Y-%m-%d}."


@dataclass(frozen=True)
class LocalModel:
    name: str
    settings: dict[str, Any]
    """The table that defines it here."""
    first_file: Path | None
    """None for a program that has yet to run."""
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
            models.append(_local(label, entry, path, config, windows, workspace, notices))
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
    config: Config,
    windows: list[Window],
    workspace: Workspace,
    notices: list[str],
) -> LocalModel:
    by_window = _has_a_file_a_window(entry, path)
    settings: dict[str, Any] = {"kind": "file", "path": workspace.portable(path)}
    # As in floatCSEP, what is on disk is not fetched again.
    is_there = path.is_file() or (by_window and path.is_dir() and any(path.iterdir()))
    if not is_there and (entry.get("giturl") or entry.get("zenodo_id")):
        path, source = _fetched(name, entry, path, by_window, config.folder, workspace, notices)
        settings |= source
    settings["description"] = credits_of(entry, ("description", "authors", "doi"))
    files, prefix, ending = [path], name, "csv"
    if by_window:
        prefix, ending = entry.text("prefix") or prefix, entry.text("fmt") or ending
        pattern = f"{prefix}{_PERIOD}{ending}"
        files = [path / "forecasts" / name_for(pattern, window) for window in windows]
    missing, kind = [file for file in files if not file.is_file()], entry.text("forecast_type")
    if runs := bool(missing and by_window and entry.get("func") and path.is_dir()):
        settings |= _program(name, entry, path, workspace, notices)
        settings |= {"prefix": prefix, "fmt": ending, "forecast_type": kind}
        simulated = kind != "gridded"
        if len(missing) < len(files):
            notices.append(f"{name} is run for every window, also where it has a forecast file.")
    elif missing:
        more = f", with {len(missing) - 1:,} more" * (len(missing) > 1)
        lack = f"{path if by_window and not path.is_dir() else missing[0]} is missing{more}"
        raise entry.error("path", f"{name} has no forecast: {lack}.")
    else:
        simulated = holds_simulations(files[0])
        settings["kind"] = "files" if by_window or simulated else "file"
        if by_window:
            settings["path"] += f"/forecasts/{pattern}"
    if simulated:
        settings["simulations"] = entry.whole("n_sims")
    else:
        years = entry.number("forecast_unit")
        settings["years"] = 1.0 if years is None else years
        if by_window:
            notices.append(
                f"{name}: each file's rates are taken to be for {settings['years']:g} year(s), "
                "and scaled to its window. floatCSEP does so too, always with one year."
            )
    given = {key: value for key, value in settings.items() if value is not None}
    return LocalModel(own_name(name), given, None if runs else files[0], simulated)


def _fetched(
    name: str,
    entry: Table,
    path: Path,
    by_window: bool,
    folder: Path,
    workspace: Workspace,
    notices: list[str],
) -> tuple[Path, dict[str, Any]]:
    """Where `path` lies in the model's source, and the settings that name both exactly."""
    key, pinning = ("giturl", "repo_hash") if entry.get("giturl") else ("zenodo_id", "zenodo_id")
    address, asked = entry.text("giturl"), entry.text(pinning)
    if not workspace.allow_programs:
        problem = f"{name} is not fetched without --allow-programs, and {path} is missing."
        raise CannotStart(str(entry.error(key, f"{problem} If you trust it, add that flag.")))
    try:
        if address and git.is_path(git.checked_address(address)):
            address = str((folder / Path(address).expanduser()).resolve())
        if address:
            source = Source(address, asked and git.checked_revision(asked))
        elif re.fullmatch(r"[0-9]{1,12}", asked or ""):
            source = Source(None, asked, None if by_window else path.name)
        else:
            raise InputError(f"the number of a record is needed, not {asked!r}.")
        fetched = source.fetch(workspace, name)
    except InputError as error:
        raise entry.error(key, str(error)) from None
    if not (asked and fetched.pin.startswith(asked)):
        notices.append(
            f"{name} stays at what was first fetched. So that others get the same, write "
            f"{pinning}: {fetched.pin}."
        )
    # floatCSEP fetches into the folder that holds the file. A flavour may lie deeper.
    tails = (Path(*path.parts[-depth:]) for depth in range(1, len(path.parts)))
    found = next((tail for tail in tails if (fetched.folder / tail).is_file()), Path(path.name))
    within = Path() if by_window else found
    settings: dict[str, Any] = {"path": within.as_posix()}
    if address:
        shown = workspace.portable(Path(address)) if git.is_path(address) else address
        return fetched.folder / within, settings | {"git": shown, "revision": fetched.pin}
    return fetched.folder / within, settings | {"zenodo": int(fetched.pin)}


def _program(
    name: str, entry: Table, folder: Path, workspace: Workspace, notices: list[str]
) -> dict[str, Any]:
    command, build = entry.text("func") or "", entry.text("build") or "venv"
    if not workspace.allow_programs:
        problem = f"{name} is a program, which would be built and run: {command}."
        remedy = "If you trust it, add --allow-programs."
        raise CannotStart(str(entry.error("func", f"{problem} {remedy}")))
    if build not in _BUILDS:
        raise entry.error("build", f"it is one of {', '.join(_BUILDS)}, not {build!r}.")
    if build == "docker":
        notices.append(f"{name} runs its image's own command, as in floatCSEP, and not func.")
    try:
        options = json_ready(entry.table("func_kwargs"))
    except RecursionError:
        raise entry.error("func_kwargs", "it contains itself.") from None
    return {
        "kind": "floatcsep",
        "func": _from_its_own_folder(command, entry.text("path") or "", folder),
        "func_kwargs": options,
        "environment": _BUILDS[build],
        "args_file": entry.text("args_file"),
        "input_cat": entry.text("input_cat"),
    }


def _from_its_own_folder(command: str, path: str, folder: Path) -> str:
    """floatCSEP starts a command in the experiment's folder, and we in a copy of the model's."""

    def moved(word: re.Match[str]) -> str:
        is_own = (folder / word[1]).exists() and not (folder / word[0]).exists()
        return f"./{word[1]}" if is_own else word[0]

    return re.sub(rf"(?<!\S)(?:\./)?{re.escape(Path(path).as_posix())}/(\S+)", moved, command)


def _has_a_file_a_window(entry: Table, path: Path) -> bool:
    if (kind := entry.text("class")) is None:
        return path.is_dir() or ("func" in entry and not path.is_file())
    if kind not in _CLASSES:
        raise entry.error("class", f"it is one of {', '.join(_CLASSES)}, not {kind!r}.")
    return _CLASSES[kind]


def _not_honoured(name: str, entry: Table) -> Iterator[str]:
    left = entry.left_over()
    unfetched = () if "giturl" in entry.taken else _SOURCES
    not_run = () if "func" in entry.taken else _PROGRAM
    groups = {
        "Its files are on disk, so nothing is fetched or checked against the source": unfetched,
        "Nothing is built or run, and its forecast files are scored as they are": not_run,
        "They have no use here": [key for key in left if key not in unfetched + not_run],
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
