"""Reading TOML definitions, with errors that name the file, the line and the key."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    model_validator,
)

from harness.errors import InputError, unknown_format, unknown_name
from harness.files import decoded_by_guess, printable, read_bytes
from harness.progress import remark
from harness.times import Duration, format_time, parse_time

DEFINITION_FORMAT = 1

Item = TypeVar("Item")
Instant = Annotated[np.datetime64, PlainValidator(parse_time), PlainSerializer(format_time)]
OneOrMore = Annotated[
    tuple[Item, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]


def _checked_duration(text: str) -> str:
    Duration.parse(text)
    return text


DurationText = Annotated[str, AfterValidator(_checked_duration)]


class Settings(BaseModel):
    """A table of a definition. A key that it does not have is an error."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, Mapping) else ():
            if key not in cls.model_fields:
                raise unknown_name("key", key, cls.model_fields)
        return table


Kind = TypeVar("Kind", bound=Settings)


@dataclass(frozen=True)
class Definition:
    """A TOML file's tables, and its text for finding lines."""

    path: Path
    text: str
    tables: dict[str, Any]
    given: Mapping[str, Any] | None = None
    """If it is a dict and not a file: the values that tables cannot hold, by their role."""

    @classmethod
    def read(cls, path: Path) -> "Definition":
        text, guess = decoded_by_guess(read_bytes(path), path)
        if guess:
            remark(
                f"{path.name} is not UTF-8, and was read as {guess}. Check its names and titles."
            )
        try:
            tables = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{path}: not valid TOML: {error}.{_faulty_line(text, error)}"
            ) from None
        except (RecursionError, ValueError):
            raise InputError(f"{path}: the TOML nests too deep or has an endless number.") from None
        version = tables.pop("format", DEFINITION_FORMAT)
        if version != DEFINITION_FORMAT:
            raise unknown_format(path, version, DEFINITION_FORMAT)
        definition = cls(path, text, tables)
        definition._refuse_control_characters(tables, [])
        return definition

    def _refuse_control_characters(self, value: Any, keys: list[str]) -> None:
        """A terminal would obey them, and most come from a backslash in a Windows path."""
        if isinstance(value, dict):
            for key, item in value.items():
                self._refuse_control_characters(key, keys)
                self._refuse_control_characters(item, [*keys, key])
        elif isinstance(value, list):
            for item in value:
                self._refuse_control_characters(item, keys)
        elif isinstance(value, str) and printable(value) != value:
            problem = (
                f"{value[:80]!r} holds a control character. Remove it; in a path, write / for \\."
            )
            raise self.error(keys, problem)

    def validated(self, kind: type[Kind], table: Any, within: tuple[str, ...] = ()) -> Kind:
        """`table`, which stands under the keys `within`, as settings of `kind`."""
        try:
            return kind.model_validate(table)
        except ValidationError as invalid:
            error = invalid.errors()[0]
        keys = [*within, *(key for key in error["loc"] if isinstance(key, str))]
        if error["type"] == "value_error":
            problem = str(error["ctx"]["error"])
        elif error["type"] == "missing" and isinstance(error["loc"][-1], str):
            problem = f"the key {keys.pop()!r} is missing. Add it."
        elif error["type"] == "model_type":
            problem = f"a table in braces is needed, not {error['input']!r}."
        else:
            problem = f"{error['msg'][0].lower()}{error['msg'][1:]} (got {error['input']!r})."
        raise self.error(keys, problem)

    def error(self, keys: list[str], problem: str) -> InputError:
        """The error for a problem under `keys`, at the line of the last of them that is found."""
        position = None
        for key in [*keys, *re.findall(r"^unknown key '(.*?)'", problem)]:
            pattern = rf"^[^#\n]*?(?<![\w-])({re.escape(key)})[\"']?\s*[=.\]]"
            start = self.text.rfind("\n", 0, position or 0) + 1
            if match := re.compile(pattern, re.MULTILINE).search(self.text, start):
                position = match.start(1)
        line = "" if position is None else f", line {self.text.count(chr(10), 0, position) + 1}"
        where = self.path if self.given is None else "the experiment"
        return InputError(f"{where}{line}: {'.'.join(keys)}{': ' if keys else ''}{problem}")


def _faulty_line(text: str, error: tomllib.TOMLDecodeError) -> str:
    """The line of an error, quoted so that a no-break space or the like can be seen."""
    found = re.search(r"at line (\d+)", str(error))
    return " The line is {!r}.".format(text.split("\n")[int(found[1]) - 1][:100]) if found else ""
