"""floatCSEP's YAML files, read as plain data that remembers its lines. No tag can run code."""

import math
import reprlib
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import yaml  # type: ignore[import-untyped, unused-ignore]

from harness.errors import InputError
from harness.files import read_text
from harness.times import parse_time


class Table(dict[str, Any]):
    """A YAML mapping. It notes which keys were asked for, so that the others can be named."""

    def __init__(self, path: Path, line: int = 1) -> None:
        super().__init__()
        self.path, self.line = path, line
        self.lines: dict[str, int] = {}
        self.taken: set[str] = set()

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines.get(key, self.line)}: {key}: {problem}")

    def take(self, key: str, kind: Any, needed: str) -> Any:
        """The value of `key`, which must be of `kind`, or None."""
        self.taken.add(key)
        value = self.get(key)
        if value is not None and (not isinstance(value, kind) or isinstance(value, bool)):
            raise self.error(key, f"{needed} is needed, not {reprlib.repr(value)}.")
        return value

    def text(self, key: str) -> str | None:
        value = self.take(key, str | int | float | date, "text")
        return None if value is None else str(value)

    def whole(self, key: str, least: int = 1) -> int | None:
        value = self.take(key, int, "a whole number")
        if value is not None and value < least:
            raise self.error(key, f"it must be {least} or more, not {value}.")
        return value

    def number(self, key: str) -> float | None:
        value = self.take(key, int | float, "a number")
        if value is not None and not (abs(value) < 1e30 and math.isfinite(value)):
            raise self.error(key, f"a finite number is needed, not {reprlib.repr(value)}.")
        return None if value is None else float(value)

    def time(self, key: str) -> np.datetime64 | None:
        value = self.take(key, str | int | date, "a time")
        try:
            return None if value is None else parse_time(value)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def table(self, key: str) -> "Table":
        return self.take(key, Table, "a mapping") or Table(
            self.path, self.lines.get(key, self.line)
        )

    def section(self, key: str, own_keys: Iterable[str]) -> "Table":
        """A table whose `own_keys` may stand beside it too, and then win."""
        section = self.table(key)
        for name in own_keys:
            if name in self:
                section[name], section.lines[name] = self[name], self.lines[name]
                self.taken.add(name)
        return section

    def left_over(self) -> list[str]:
        return [key for key, value in self.items() if key not in self.taken and value is not None]


def read_yaml(path: Path) -> Any:
    def mapping(loader: yaml.SafeLoader, node: yaml.MappingNode) -> Iterator[Table]:
        table = Table(path, node.start_mark.line + 1)
        yield table
        table.update({str(key): value for key, value in loader.construct_mapping(node).items()})
        table.lines = dict.fromkeys(table, table.line)
        table.lines |= {str(key.value): key.start_mark.line + 1 for key, _ in node.value}

    class Loader(yaml.SafeLoader):
        """A subclass, so that the constructor added to it reaches no other reader."""

    Loader.add_constructor("tag:yaml.org,2002:map", mapping)
    text = read_text(path)
    try:
        return Loader(text).get_single_data()
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = (
            "Only plain YAML is read, with no Python tags" if "tag" in str(error) else "Mend it"
        )
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}. {remedy}.") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}.") from None


class Config:
    """An experiment's main file, and the lists of models and tests that it holds or names."""

    def __init__(self, path: Path) -> None:
        main = read_yaml(path)
        if not isinstance(main, Table):
            raise InputError(
                f"{path}: not the main file of a floatCSEP experiment, which has time_config, "
                "region_config, catalog, models and tests."
            )
        self.main, self.folder = main, path.parent / (main.text("path") or "")
        self.files = [path]
        self.models, self.models_folder = self._listed("models", "model_config")
        self.tests, _ = self._listed("tests", "test_config")

    def _listed(self, *keys: str) -> tuple[list[tuple[str, Table]], Path]:
        """The named entries under the first of `keys`, and the folder that their paths start in."""
        key = next((key for key in keys if self.main.get(key)), keys[0])
        entries, folder = self.main.take(key, str | list, "a file's name or a list"), self.folder
        if isinstance(entries, str):
            self.files.append(self.folder / entries)
            entries, folder = read_yaml(self.files[-1]), self.files[-1].parent
        if not (isinstance(entries, list) and entries):
            raise self.main.error(key, "a list of one or more is needed, each as `- NAME:`.")
        named = []
        for entry in entries:
            if not (isinstance(entry, Table) and len(entry) == 1):
                place = entry if isinstance(entry, Table) else self.main
                raise place.error(
                    key, "each entry is `- NAME:`, with its keys indented under NAME."
                )
            (name,) = entry
            named.append((name, entry.table(name)))
        return named, folder
