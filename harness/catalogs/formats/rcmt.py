"""INGV's European-Mediterranean regional centroid moment tensors, as its search page saves them."""

import re

import numpy as np

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.dialect import CatalogTable
from harness.catalogs.columns.headings import Header
from harness.catalogs.columns.quantities import bounded
from harness.catalogs.columns.sources import events_of
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError
from harness.tables.fields import Fields
from harness.tables.numbers import numbers
from harness.tables.times import times

_HEADER = re.compile(r'\s*"?ev_id"?([,;\t]).*time_orig_decimals.*', re.IGNORECASE)
_COLUMNS = {
    "id": "ev_id",
    "date": "date",
    "time": "time_orig",
    "decimals": "time_orig_decimals",
    "magnitude": "mw",
    "exponent": "exp",
    "moment": "scalar_moment",
    # South and east are the t and p of Global CMT.
    **dict(zip(TENSOR_COLUMNS, ("mrr", "mss", "mee", "mrs", "mre", "mse"), strict=True)),
}
_ORIGINS = {
    "hypocentre": {"latitude": "lat_orig", "longitude": "long_orig", "depth": "depth"},
    "centroid": {
        "latitude": "centroid_lat",
        "longitude": "centroid_long",
        "depth": "centroid_depth",
        "shift": "centroid_time",
    },
}
_LONGEST_SHIFT_S = 1000


def recognises(text: str) -> bool:
    return _HEADER.match(text) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events at their centroids or hypocentres, with the file's Mw. An Mw of -9.9 is unknown."""
    fields = _fields(text, source, _COLUMNS | _ORIGINS[reading.origin])
    return catalog_of(events_of(fields, reading.for_fixed_columns, _convert))


def _convert(fields: Fields) -> None:
    fields.drop(~(bounded(fields, "magnitude") > 0), "no magnitude")
    # Clocks have blanks for zeros, and may stop at the colon before their seconds.
    clocks = [re.sub(":$", ":00", fields.text("time", row)) for row in range(len(fields))]
    fields.put(
        "time", [f"{clock}.{fields.text('decimals', row)}" for row, clock in enumerate(clocks)]
    )
    time = times(fields, Reading().for_times)
    if "shift" in fields.columns:
        shift = numbers(fields, "shift")
        fields.reject(~(np.abs(shift) < _LONGEST_SHIFT_S), "shift", "is no centroid time.")
        time = time + np.round(shift * 1e6).astype("timedelta64[us]")
    fields.put("time", time)
    exponent = numbers(fields, "exponent")
    fields.reject(~((exponent > 10) & (exponent < 33)), "exponent", "is not one of dyne-cm.")
    for role in ("moment", *TENSOR_COLUMNS):
        values = np.clip(numbers(fields, role), -1e30, 1e30)
        fields.put(role, (values * 10.0 ** (exponent - 7)).tolist())


def _fields(text: str, source: str, columns: dict[str, str]) -> Fields:
    match = _HEADER.match(text)
    names = [name.strip('" \n').lower() for name in match[0].split(match[1])] if match else []
    missing = [name for name in columns.values() if name not in names]
    if match is None or missing:
        raise InputError(f"{source}: the RCMT header lacks {missing[0]!r}. Keep all its columns.")
    header = Header(names, {role: names.index(name) for role, name in columns.items()})
    return CatalogTable(header, match[1], match[0].count("\n") + 1).fields_and_faults(text, source)
