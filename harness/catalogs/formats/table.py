"""Catalogs as tables: ComCat, FDSN, CSEP, JMA, HORUS, ZMAP and anyone's own."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from harness.catalogs.catalog import Catalog
from harness.catalogs.column_numbers import bounded, depths_km
from harness.catalogs.column_times import times
from harness.catalogs.event_types import reason_to_drop
from harness.catalogs.fields import Fields, grouped, holds
from harness.catalogs.formats.headings import LOCAL_ZONES, header_of
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.catalogs.splitting import Layout, find_layout, split
from harness.errors import InputError

_TOTAL = re.compile(rb"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_LOCAL_TIME = re.compile(
    rf"(?<![a-z])({LOCAL_ZONES}|local time|h?ora locale?|(utc|gmt) ?[-+] ?0?[1-9]\d?)(?![a-z])",
    re.IGNORECASE,
)
_TITLE_LENGTH = 10_000


def parse(text: str, source: str, reading: Reading | None = None) -> Catalog:
    """The earthquakes of a table. Without a header, the columns are CSEP's or ZMAP's."""
    reading = reading or Reading()
    layout = find_layout(text, reading.columns)
    if layout is None:
        raise InputError(f"{source}: the file is empty. A catalog needs at least its header.")
    notices = layout.header.check(f"{source}, line {layout.line}", reading.columns)
    if layout.titles:
        notices.append(f"the header is on line {layout.line}, and what is above it was not read.")
    above = "\n".join(text[:_TITLE_LENGTH].split("\n")[: layout.line - 1])
    if reading.time_zone is None and (zone := _LOCAL_TIME.search(above)):
        notices.append(
            f"the text above the table says {zone[0]!r}, but times with no offset were read as "
            "UTC. If they are local, give the time zone."
        )
    fields = split(text, source, layout)
    for notice in notices:
        fields.warn(notice)
    if layout.has_header:
        _drop_heading_rows(fields, layout)
        _drop_totals(fields)
    return events_of(fields, reading)


def _drop_heading_rows(fields: Fields, layout: Layout) -> None:
    """The header again, where files were joined, and a row of units below it."""
    header = layout.header
    repeats = [
        fields.columns[role] == header.names[header.positions[role]].encode()
        for role in ("latitude", "longitude")
    ]
    fields.drop(repeats[0] & repeats[1], None)
    if not len(fields) or fields.places[0] != layout.line + 1:
        return
    first = {role: fields.text(role, 0).lower().strip("()[]") for role in fields.columns}
    if not any(re.search(r"\d", text) for text in first.values()):
        fields.units |= {role: text for role, text in first.items() if text.strip("-")}
        fields.warn(f"{fields.place(0)} was read as the units of the columns.")
        fields.drop(np.arange(len(fields)) == 0, None)


def _drop_totals(fields: Fields) -> None:
    last = [b"".join(texts[-1:].tolist()) for texts in fields.columns.values()]
    if any(map(_TOTAL.fullmatch, last)) and not any(re.search(rb"\d:\d", text) for text in last):
        fields.warn(f"{fields.place(-1)} is a row of totals, and was not read.")
        fields.drop(np.arange(len(fields)) == len(fields) - 1, None)


def events_of_columns(
    names: Sequence[str],
    values_at: Callable[[int], Sequence[object]],
    source: str,
    reading: Reading,
    counted_in: str,
) -> Catalog:
    """The earthquakes of named columns that are already split, as a frame's are."""
    header = header_of(names, reading.columns)
    notices = header.check(source, reading.columns)
    columns = {role: values_at(at) for role, at in header.positions.items()}
    fields = Fields(source, {}, np.arange(len(columns["latitude"])) + 1, counted_in, header.units)
    for role, values in columns.items():
        fields.put(role, values)
    for notice in notices:
        fields.warn(notice)
    return events_of(fields, reading)


def events_of(fields: Fields, reading: Reading) -> Catalog:
    """Give the fields their meaning, and count out rows that are no earthquakes of known size."""
    _drop_other_types(fields)
    magnitude = bounded(fields, "magnitude")
    fields.drop(np.isnan(magnitude), "no magnitude")
    if nines := np.count_nonzero((magnitude == 9.9) | (magnitude == 9.99)):
        fields.warn(
            f"magnitudes of 9.9 were kept. If that means unknown, blank it (rows: {nines:,})."
        )
    has_tensors = any(role in fields.columns for role in TENSOR_COLUMNS)
    tensor = [bounded(fields, role) for role in TENSOR_COLUMNS] if has_tensors else [np.nan]
    return Catalog.from_arrays(
        times(fields, reading),
        bounded(fields, "longitude"),
        bounded(fields, "latitude"),
        magnitude[~np.isnan(magnitude)],
        depths_km(fields, reading.depth_unit),
        event_id=_ids(fields),
        moment_nm=bounded(fields, "moment") if "moment" in fields.columns else np.nan,
        tensor_nm=np.transpose(tensor),
        dropped=fields.dropped,
        warnings=fields.warnings,
    )


def _drop_other_types(fields: Fields) -> None:
    if "type" in fields.columns:
        other = np.zeros(len(fields), dtype=bool)
        for kind, rows in grouped(fields.columns["type"]).items():
            if reason := reason_to_drop(kind.decode()):
                other[rows] = True
                fields.dropped[reason] += len(rows)
        fields.drop(other, None)


def _ids(fields: Fields) -> NDArray[np.str_] | str:
    if "id" not in fields.columns:
        return ""
    texts = fields.columns["id"]
    characters = texts.view(np.uint8)
    if characters.max(initial=0) < 128 and not holds(texts, b"'"):
        return characters.astype(np.uint32).view(f"U{texts.itemsize}")
    # Without the apostrophe that `spreadsheet_safe` puts before a formula.
    return np.array([re.sub(r"^'(?=\s*[-=+@])", "", text.decode()) for text in texts.tolist()])
