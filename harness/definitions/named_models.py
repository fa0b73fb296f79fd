"""Models by name: from an experiment's own tables, the workspace or the bundled files."""

import os
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from harness.definitions import kinds
from harness.definitions.given_models import OwnModel, name_of, table_of
from harness.definitions.model_kinds import Inputs, ModelSettings, NamedModel, Periods
from harness.definitions.own_models import installed_models
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.workspace.folder import Workspace
from harness.workspace.settings import Definition

KINDS = tuple(module.name.replace("_", "-") for module in iter_modules(kinds.__path__))


def _settings_of_kind(kind: str) -> type[ModelSettings]:
    return import_module(f"{kinds.__name__}.{kind.replace('-', '_')}").SETTINGS


def load_model(
    name: PathLike,
    workspace: Workspace,
    experiment: Definition | None = None,
    inside: tuple[str, ...] = (),
    *,
    periods: Periods | None = None,
) -> NamedModel:
    """Build a model. An experiment's table with a `kind` defines it; one without amends it."""
    if str(name) in inside:
        raise InputError(f"a model cannot be built on itself: {' > '.join([*inside, str(name)])}.")
    own: dict[str, Any] = experiment.tables.get("model", {}).get(name, {}) if experiment else {}
    within = ("model", str(name))
    if experiment and "kind" in own:
        source, settings = experiment, _settings(experiment, own, within)
    else:
        source = _definition_of(name, workspace, experiment, bool(own))
        settings = _settings(source, source.tables, ())
        if experiment and own:
            settings = _settings(experiment, source.tables | own, within)
    label = str(name) if experiment else Path(name).name.removesuffix(".toml")

    def locate(file: PathLike) -> Path:
        named_in = experiment if experiment and file in own.values() else source
        return workspace.input_file(file, named_in.path)

    def component(part: str) -> NamedModel:
        outer = (*inside, str(name))
        return load_model(part, workspace, experiment, outer, periods=periods)

    role = f"model {label}"
    given = (source.given or {}).get(role)
    inputs = Inputs(role, workspace, locate, component, periods or Periods(), given)
    settings = settings.pinned(inputs)
    model = settings.build(inputs)
    return NamedModel(
        label,
        settings,
        model,
        tuple(dict.fromkeys(inputs.used)),
        tuple(inputs.components),
        source.path,
        tuple(inputs.dates),
        tuple(inputs.unrecorded),
    )


def build_model(model: PathLike | OwnModel, workspace: Workspace, periods: Periods) -> NamedModel:
    """A model outside an experiment: a name, a TOML file, a function or an object."""
    if isinstance(model, str | os.PathLike):
        return load_model(model, workspace, periods=periods)
    table, name = table_of(model), name_of(model) or "model"
    tables, given = {"model": {name: table}}, {f"model {name}": model}
    definition = Definition(workspace.root / name, "", tables, given)
    return load_model(name, workspace, definition, periods=periods)


def _definition_of(
    name: PathLike, workspace: Workspace, experiment: Definition | None, amended: bool
) -> Definition:
    """A named model's file; for an installed plugin, the file that it would have."""
    known = workspace.definitions("model")
    if str(name) in known or str(name).lower().endswith(".toml"):
        return Definition.read(workspace.definition("model", name))
    if str(name) in installed_models():
        return Definition(workspace.root / str(name), "", {"kind": "plugin", "entry_point": name})
    tables = experiment.tables.get("model", {}) if experiment else {}
    unknown = unknown_name("model", str(name), [*known, *installed_models(), *tables])
    if experiment is None:
        raise unknown
    if amended:
        raise experiment.error(["model", str(name)], f"add a kind: one of {', '.join(KINDS)}.")
    raise experiment.error(["models"], str(unknown))


def _settings(source: Definition, table: dict[str, Any], within: tuple[str, ...]) -> ModelSettings:
    if "kind" not in table:
        raise source.error([*within], f"the key 'kind' is missing: one of {', '.join(KINDS)}.")
    kind = str(table["kind"])
    if kind not in KINDS:
        raise source.error([*within, "kind"], str(unknown_name("kind", kind, KINDS)))
    return source.validated(_settings_of_kind(kind), table, within)
