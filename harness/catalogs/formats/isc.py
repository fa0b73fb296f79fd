"""The ISC Bulletin, as IMS1.0 or ISF text and as the CSV of its catalog search.

ObsPy's reader is not used: it cuts ids to eight digits, forgets an event's type if two agencies
differ on it, and prefers no magnitude.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.quantities import warn_of_scales
from harness.catalogs.columns.sources import drop_unplaced, events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields
from harness.tables.lines import written_lines
from harness.tables.numbers import number_in

_SATURATED, _LARGE_MS, _FAR_SMALLER = "saturated", 6.5, 0.5
_ROLES = (
    *("id", "type", "time", "latitude", "longitude", "depth"),
    *("magnitude", "magnitude type", _SATURATED),
)
_LONGEST_PREAMBLE = 20_000  # the search page's HTML may stand around either
_CSV_HEADER = re.compile(
    r"^ *EVENTID *,(TYPE *,)?AUTHOR *,DATE *,TIME *,LAT *,LON *,DEPTH *,DEPFIX *,"
    r"(DEPQUAL *,)?AUTHOR *,TYPE *,MAG( |,|AUTHOR|TYPE|MAG|\.)*$",
    re.MULTILINE,
)
_CSV_ROW = re.compile(r" *\d+ *,|.*, *\d{4}-\d\d-\d\d *,")
_ORIGINS = re.compile(r"^ +Date +Time +Err +RMS +Latitude +Longitude", re.MULTILINE)
_EVENT = re.compile(r"event +(\S+)", re.IGNORECASE)
_OTHER_BLOCK = re.compile(r"Sta +(Dist|Net)|Year +Volume|Effects +Loctyp|Net +Chan")
_END = re.compile(r"^STOP\s*$", re.MULTILINE)
_PLACE = (slice(0, 22), slice(36, 44), slice(45, 54), slice(71, 76))
# A number that has moved would lose a digit, so the columns beside each must be clear.
_ORIGIN = re.compile(
    r"\d{4}/\d\d/\d\d .{24} .{8} .{9}\D.{15}[ -].{5}\D.{34}"
    r" *([a-z_] +){0,2}(?P<type>[a-z]{2}(?= ))? *(?P<author>\S+)"
)
_LINK = re.compile(r"</?a\b[^<>\n]*>", re.IGNORECASE)


class _Size(NamedTuple):
    author: str
    scale: str
    value: str


def recognises(text: str) -> bool:
    """A CSV whose dates a spreadsheet has rewritten is left to be read as a table."""
    opening = _with_commas(text[:_LONGEST_PREAMBLE])
    if _CSV_HEADER.search(opening):
        return not re.search(r", *\d\d?[/.]\d\d?[/.]\d{4} *,", opening)
    return _ORIGINS.search(opening) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events at their prime origins, with a moment magnitude if any agency gives one."""
    text = _with_commas(_LINK.sub("", text))  # the search page makes links of ids and agencies
    lines = list(written_lines(text))
    if header := _CSV_HEADER.search(text, 0, _LONGEST_PREAMBLE):
        names = [name.strip() for name in header[0].split(",")]
        rows = _csv_lines(lines, text.count("\n", 0, header.start()) + 1)
        row_of = partial(_csv_row, names=names[: names.index("DEPFIX") + 1 + bool(header[2])])
        fields = Fields.of_records(source, _ROLES, rows, row_of)
    else:
        fields = Fields.of_records(source, _ROLES, _events(lines), _bulletin_row)
    commented = [bool(re.match(rb"# *\d", name)) for name in fields.columns["id"].tolist()]
    fields.drop(np.array(commented, bool), "commented out")
    if "DATA_TYPE" in text[:_LONGEST_PREAMBLE] and not _END.search(text):
        fields.warn("it does not end in STOP, so it may be cut off.")
    warn_of_scales(fields)
    if saturated := np.count_nonzero(fields.columns[_SATURATED] == b"True"):
        fields.warn(
            f"events with an Ms of {_LARGE_MS:g} or more were read at an mb that is far smaller "
            f"(events: {saturated:,}). For large events, use a catalog of Mw, such as ISC-GEM."
        )
    return catalog_of(events_of(fields, reading.for_fixed_columns, drop_unplaced))


def _with_commas(text: str) -> str:
    """The ISC's CSV as it was before a spreadsheet saved it."""
    saved = re.search(r'^[" ]*EVENTID(" *,|[" ]*([;\t]))', text[:_LONGEST_PREAMBLE], re.MULTILINE)
    if saved is None:
        return text
    return (text.replace(",", ".").replace(saved[2], ",") if saved[2] else text).replace('"', "")


def _chosen(sizes: list[_Size], author: str) -> tuple[str, str, str]:
    """Mw, which does not saturate, and Global CMT's first; else the origin's author's first."""

    def rank(size: _Size) -> tuple[bool, bool, bool]:
        is_mw = re.fullmatch("mw[wcbr]?", size.scale.lower()) is not None
        return is_mw, is_mw and size.author in ("GCMT", "HRVD"), size.author == author

    best = max((size for size in sizes if size.value), key=rank, default=_Size("", "", ""))
    surface = max([0, *(number_in(s.value) or 0 for s in sizes if s.scale.lower() == "ms")])
    is_small = surface >= max(_LARGE_MS, (number_in(best.value) or 0) + _FAR_SMALLER)
    return best.value, best.scale, str(is_small and best.scale.lower() == "mb")


def _csv_lines(lines: list[tuple[int, str]], header: int) -> Iterator[tuple[int, str]]:
    """The rows of each reply, where several are joined in one file."""
    inside = True
    for number, line in lines:
        if number <= header:
            continue
        if _CSV_HEADER.match(line) or _END.match(line):
            inside = not _END.match(line)
        elif _CSV_ROW.match(line) or (inside and not re.fullmatch(r"#.*|\D*", line)):
            yield number, line


def _csv_row(line: str, names: list[str]) -> list[str]:
    """`names` are those before the magnitudes, of which each has three fields."""
    cells = [cell.strip() for cell in line.split(",")]
    given, rest = dict(zip(names, cells, strict=False)), cells[len(names) :]
    if len(cells) < len(names) or any(rest[len(rest) - len(rest) % 3 :]):
        raise ValueError("not a whole row of the ISC's CSV. It is cut off, or has lost a comma.")
    sizes = [_Size(*rest[at : at + 3]) for at in range(0, len(rest) - 2, 3)]
    return [
        given["EVENTID"],
        given.get("TYPE", ""),
        f"{given['DATE']} {given['TIME']}",
        *(given[name] for name in ("LAT", "LON", "DEPTH")),
        *_chosen(sizes, given["AUTHOR"]),
    ]


def _events(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    """The lines of each event. Origins under no title are one too, so that none is lost."""
    first, event, inside, has_origins = 0, list[str](), False, False
    for (number, line), (_, following) in pairwise([*lines, (0, "")]):
        opens_origins = _ORIGINS.match(line) is not None
        title = _EVENT.match(line)  # which a station's name or a remark could resemble
        titled = title and (title[1][-1].isdigit() or _ORIGINS.match(following))
        if titled or (opens_origins and (has_origins or not inside)):
            if event:
                yield first, event
            first, event, inside, has_origins = number, [], True, False
        inside &= not _END.match(line)
        has_origins |= opens_origins
        if inside:
            event.append(line)
    if event:
        yield first, event


def _bulletin_row(lines: list[str]) -> list[str]:
    origins, sizes, prime, block = list[re.Match[str]](), list[_Size](), None, ""
    for line in lines:
        if line.lstrip().startswith("("):
            if "#PRIME" in line and block == "origins" and origins:
                prime = origins[-1]
        elif _ORIGINS.match(line):
            block = "origins"
        elif line.startswith("Magnitude "):
            block = "magnitudes"
        elif _OTHER_BLOCK.match(line):
            block = ""
        elif block == "magnitudes":
            if not (size := re.fullmatch(r"[ <>]+(-?\d\.\d\d?) ?", line[5:11])):
                raise ValueError(f"the event's magnitude {line[:11]!r} has left its columns.")
            sizes.append(_Size(line[20:29].strip(), line[:5].strip(), size[1]))
        elif block == "origins":
            if not (origin := _ORIGIN.match(line)):
                raise ValueError(f"the event's origin {line[:22]!r} is cut off or out of line.")
            origins.append(origin)
    if not origins:
        raise ValueError("the event has no origin. A line is missing, or the file is cut off.")
    prime = prime or origins[-1]  # where the ISC lists it
    kinds = [origin["type"] for origin in (prime, *reversed(origins))]
    title = _EVENT.match(lines[0])
    return [
        title[1] if title else "",
        next((kind for kind in kinds if kind not in (None, "uk")), ""),
        *(prime.string[columns] for columns in _PLACE),
        *_chosen(sizes, prime["author"]),
    ]
