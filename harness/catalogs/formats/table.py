"""Catalogs as tables: ComCat, FDSN, CSEP, JMA, HORUS, ZMAP and anyone's own."""

import re

import numpy as np

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.dialect import CatalogTable, find_table
from harness.catalogs.columns.sources import events_of
from harness.catalogs.formats import unread
from harness.catalogs.reading import Reading
from harness.errors import InputError
from harness.tables.fields import Fields
from harness.tables.lines import SPACES, cells
from harness.tables.time_zones import LOCAL_ZONES

_TOTAL = re.compile(rb"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_LOCAL_TIME = re.compile(
    rf"(?<![a-z])({LOCAL_ZONES}|local time|h?ora locale?|(utc|gmt) ?[-+] ?0?[1-9]\d?)(?![a-z])",
    re.IGNORECASE,
)
_PROSE = re.compile(r"[^\W\d]\S* +\S+ +\S.*")
_TITLE_LENGTH = 10_000


def parse(text: str, source: str, reading: Reading | None = None) -> Catalog:
    """The earthquakes of a table. Without a header, the columns are a known program's."""
    reading = reading or Reading()
    layout = find_table(text, reading.columns)
    if layout is None:
        raise InputError(f"{source}: the file is empty. A catalog needs at least its header.")
    if layout.header.missing:
        unread.refuse_text(text, source)
    notices = layout.header.check(f"{source}, line {layout.line}", reading)
    if layout.titles:
        notices.append(f"the header is on line {layout.line}, and what is above it was not read.")
    above = "\n".join(text[:_TITLE_LENGTH].split("\n")[: layout.line - 1])
    if reading.time_zone is None and (zone := _LOCAL_TIME.search(above)):
        notices.append(
            f"the text above the table says {zone[0]!r}, but times with no offset were read as "
            "UTC. If they are local, give the time zone."
        )
    fields = layout.fields_and_faults(text, source)
    for notice in notices:
        fields.warn(notice)
    if layout.has_header:
        _drop_heading_rows(fields, layout)
        _drop_totals(fields)
        _excuse_closing_notes(fields, text, layout)
    return catalog_of(events_of(fields, reading))


def _drop_heading_rows(fields: Fields, layout: CatalogTable) -> None:
    """The header again, where files were joined, and a row of units below it."""
    header = layout.header
    repeats = [
        fields.columns[role] == header.names[header.positions[role]].encode()
        for role in ("latitude", "longitude")
    ]
    fields.drop(repeats[0] & repeats[1], None)
    if not len(fields) or fields.places[0] != layout.line + 1 + layout.ruled:
        return
    first = {role: fields.text(role, 0).lower().strip("()[]") for role in fields.columns}
    if not any(re.search(r"\d", text) for text in first.values()):
        fields.units |= {role: text for role, text in first.items() if text.strip("-")}
        fields.warn(f"{fields.place(0)} was read as the units of the columns.")
        fields.drop(np.arange(len(fields)) == 0, None)


def _excuse_closing_notes(fields: Fields, text: str, layout: CatalogTable) -> None:
    """Sentences below the last row are no rows, where a row opens with a time or a number."""
    late = [fault for fault in fields.faults if len(fields) and fault.places[0] > fields.places[-1]]
    if not late or layout.separator == SPACES:
        return
    written = text.split("\n")
    if not re.match(r'[" ]*-?\d', written[fields.places[-1] - 1]):
        return
    notes = [cells(written[fault.places[0] - 1], layout.separator) for fault in late]
    if all(_PROSE.fullmatch(note[0]) and not any(note[1:]) for note in notes):
        del fields.faults[-len(late) :]
        fields.warn(f"the notes from line {late[0].places[0]} on were not read.")


def _drop_totals(fields: Fields) -> None:
    last = [b"".join(texts[-1:].tolist()) for texts in fields.columns.values()]
    if any(map(_TOTAL.fullmatch, last)) and not any(re.search(rb"\d:\d", text) for text in last):
        fields.warn(f"{fields.place(-1)} is a row of totals, and was not read.")
        fields.drop(np.arange(len(fields)) == len(fields) - 1, None)
