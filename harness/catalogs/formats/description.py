"""A TOML file that stands for a catalog: its files, how to read them, and what they saw."""

import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from harness.catalogs.formats.statements import KEYS, read_stated
from harness.catalogs.reading import DESCRIPTION_FORMAT, Reading
from harness.completeness.coverage import Stated
from harness.errors import InputError, unknown_name
from harness.files import read_text


@dataclass(frozen=True)
class Description:
    path: Path
    names: tuple[str, ...]
    """Data sets, or paths from the description's own folder."""
    options: dict[str, Any]
    stated: Stated

    def over(self, reading: Reading) -> Reading:
        """`reading` with what the description sets."""
        return replace(reading, **self.options)


def is_description(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def read_description(path: Path) -> Description:
    try:
        options = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML ({error}).") from None
    if options.pop("format", None) != DESCRIPTION_FORMAT:
        raise InputError(
            f"{path}: a description of a catalog starts with format = {DESCRIPTION_FORMAT}, "
            "the only format that this version reads."
        )
    names = options.pop("files", None)
    names = [names] if isinstance(names, str) else names
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError(f'{path}: name its files, above any [table], as files = ["events.csv"].')
    known = [option.name for option in fields(Reading)] + list(KEYS)
    for key in options:
        if key not in known:
            raise unknown_name("key", key, [*known, "format", "files"], str(path))
    try:
        stated = read_stated(options)
        Reading(**options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Description(path, tuple(names), options, stated)
