"""The ISC-GEM catalog (Storchak et al. 2013): a table whose header is its last comment."""

import re
from dataclasses import replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats import table
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError

_HEADER = re.compile(r"^#\s*date\s*,\s*lat\s*,\s*lon\s*,.*\bmw\b.*\bfac\b.*$", re.MULTILINE)
_LONGEST_PREAMBLE = 100_000
_IN_UNITS = ("mo", "mpr", *TENSOR_COLUMNS)  # these count in 10^fac N m
_RENAMED = {"date": "time", "eventid": "id", "mo": "moment_nm", "mpr": "mrp"}


def recognises(text: str) -> bool:
    """Whether the opening comments hold ISC-GEM's header."""
    return _HEADER.search(text, 0, _LONGEST_PREAMBLE) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events with their Mw, and with moment and tensor where given. Depth 0 means unknown."""
    header = _HEADER.search(text)
    if header is None:
        raise InputError(f"{source}: no ISC-GEM header. Keep the comment that names the columns.")
    names = [name.strip() for name in header[0].lstrip("#").split(",")]
    if "fac" not in names:
        raise InputError(f"{source}: the ISC-GEM header has no column 'fac'. Restore its names.")
    scaled = [names.index(name) for name in _IN_UNITS if name in names]
    lines = [
        _plain_row(line, names, scaled) if line.strip() and not line.startswith("#") else ""
        for line in text.split("\n")
    ]
    # Every line keeps its number, so that the table's errors point into the user's file.
    lines[text.count("\n", 0, header.start())] = ",".join(_RENAMED.get(n, n) for n in names)
    events = table.parse("\n".join(lines), source, reading.for_fixed_columns)
    return replace(events, depth_km=np.where(events.depth_km == 0, np.nan, events.depth_km))


def _plain_row(line: str, names: list[str], scaled: list[int]) -> str:
    fields = [field.strip() for field in line.split(",")]
    if len(fields) == len(names):
        exponent = fields[names.index("fac")]
        for position in scaled:
            if fields[position]:
                fields[position] += f"e{exponent}"
    return ",".join(fields)
