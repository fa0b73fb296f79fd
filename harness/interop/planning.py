"""The plan of an experiment's file, be it ours or floatCSEP's."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.evaluation.status import Today
from harness.experiments.given import definition_of
from harness.experiments.plan import Plan, plan_definition
from harness.files import PathLike
from harness.times import TimeLike
from harness.workspace.folder import Workspace, is_floatcsep
from harness.workspace.settings import Definition


def plan_experiment(
    name: PathLike | Mapping[str, Any], workspace: Workspace, as_of: TimeLike | None = None
) -> Plan:
    """Read and check an experiment and all its inputs, before any work is done."""
    today = Today.of(as_of)
    if isinstance(name, Mapping):
        definition, folder = definition_of(name, workspace)
        return plan_definition(definition, workspace, folder, [], today, refresh=True)
    path = workspace.definition("experiment", name)
    if not is_floatcsep(path):
        definition = Definition.read(path)
        return plan_definition(definition, workspace, path.stem, [path], today, refresh=True)
    from harness.interop.floatcsep.translation import other_targets, translate  # loads YAML

    made = translate(path, workspace)
    plan = plan_tables(made.definition, workspace, made.name, today)
    warnings = (*made.notices, *other_targets(plan), *plan.domain.warnings)
    return replace(plan, domain=replace(plan.domain, warnings=warnings))


def plan_tables(definition: Definition, workspace: Workspace, name: str, today: Today) -> Plan:
    """The plan of tables that were read, translated or recorded."""
    return plan_definition(definition, workspace, name, _defining_files(definition.path), today)


def _defining_files(path: Path) -> list[Path]:
    if not path.is_file():
        return []
    if is_floatcsep(path):
        from harness.interop.floatcsep.config import Config

        return Config(path).files
    return [path]
