"""The file in which floatCSEP tells a model its period and its options."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.files import read_json, read_text

ENDINGS = (".txt", ".json", ".yml", ".yaml")
_MERGED_LEVELS = 3


def read_defaults(path: Path) -> dict[str, Any]:
    """What the model's own copy of the file holds, if it has one."""
    if not path.is_file():
        return {}
    if path.suffix.lower() == ".txt":
        lines = (line.partition("=") for line in read_text(path).split("\n"))
        pairs = ((key.strip(), value.strip()) for key, equals, value in lines if equals)
        return {key: value for key, value in pairs if not key.startswith("#")}
    defaults = (read_json if path.suffix.lower() == ".json" else _read_yaml)(path) or {}
    if not isinstance(defaults, dict):
        raise InputError(f"{path}: a mapping of names to values is needed.")
    return defaults


def _read_yaml(path: Path) -> Any:
    import yaml

    try:
        return yaml.safe_load(read_text(path))
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}.") from None


def text_of(name: str, defaults: Mapping[str, Any], given: Mapping[str, Any]) -> str:
    """The file called `name`. Only in YAML does a given mapping add to the one that it meets.

    >>> print(text_of("args.txt", {"n": "1", "b": "2"}, {"n": 5, "start_date": "2020"}), end="")
    start_date = 2020
    b = 2
    n = 5
    """
    values, ending = {**defaults, **given}, Path(name).suffix.lower()
    if ending == ".txt":
        keys = sorted(values, key=lambda key: (key != "start_date", key != "end_date", key))
        return "".join(f"{key} = {values[key]}\n" for key in keys)
    if ending == ".json":
        return json.dumps(values, indent=2)
    import yaml

    return yaml.safe_dump(_merged(defaults, given, _MERGED_LEVELS))


def _merged(defaults: Mapping[str, Any], given: Mapping[str, Any], levels: int) -> dict[str, Any]:
    values = {**defaults, **given}
    for key, value in given.items():
        if levels > 1 and isinstance(value, dict) and isinstance(defaults.get(key), dict):
            values[key] = _merged(defaults[key], value, levels - 1)
    return values
