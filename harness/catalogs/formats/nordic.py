"""SEISAN's Nordic format. ObsPy reads each event's origins; the phases are never parsed."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.quantities import warn_of_scales
from harness.catalogs.columns.sources import drop_unplaced, events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields

_ROLES = ("type", "time", "longitude", "latitude", "depth", "magnitude", "magnitude type")
_WIDTH = 80
_ORIGIN = re.compile(r" \d{4} [ \d]\d[ \d]\d[ F][ \d]{4} [ \d.]{4}.[LRD ][ A-Z*][- \d.]{20}")
_NUMBERS = (slice(23, 30), slice(30, 38), slice(38, 43), slice(55, 59))
_KINDS = {"V": "volcanic event", "*": "earthquake"}  # where ObsPy has another word, or none
_RANKS = {"mw": 2, "ml": 1}
_FIRST_LINES = 1000


def recognises(text: str) -> bool:
    """Whether an origin of type 1 is near the top, or the first line is one of no type."""
    lines = [line.ljust(_WIDTH) for line in text[:_FIRST_LINES].lstrip("\n").split("\n")]
    marked = any(_is_origin(line) and line[_WIDTH - 1] == "1" for line in lines)
    return marked or (_is_origin(lines[0]) and lines[0][21] in "LRD")


def _is_origin(line: str) -> bool:
    return _ORIGIN.match(line.ljust(_WIDTH)) is not None and line[_WIDTH - 1 :].strip() in ("1", "")


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events at their first origins. Of several magnitudes Mw is taken, then ML, then the first."""
    fields = Fields.of_records(source, _ROLES, _events(text), _row)
    warn_of_scales(fields)
    return catalog_of(events_of(fields, reading.for_fixed_columns, drop_unplaced))


def _events(text: str) -> Iterator[tuple[int, list[str]]]:
    """Events are apart by blank lines, except in a compact file, which has a line an event."""
    lines = [line.rstrip() for line in text.rstrip().split("\n")]
    first = next(number for number, line in enumerate(lines) if line)
    compact = all(lines[first:]) and 2 * sum(map(_is_origin, lines)) > len(lines)
    compact &= not any(line[_WIDTH - 1 :] in ("7", "I", "H", "E") for line in lines)
    event: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        # An origin below the phases opens an event that lacks its blank line.
        after_phases = _is_origin(line) and any(each[_WIDTH - 1 :] == "7" for each in event)
        if event and (compact or not line or after_phases):
            yield number - len(event), event
            event = []
        event += [line] * bool(line)


def _row(lines: list[str]) -> list[object]:
    from obspy.io.nordic.core import read_nordic

    first = next((line for line in lines if line[_WIDTH - 1 :] in ("1", "")), "").ljust(_WIDTH)
    numbers = [first[columns].strip() for columns in _NUMBERS]
    # ObsPy would read a damaged number as none.
    if not _is_origin(first) or not all(re.fullmatch(r"(-?\d*\.?\d+\.?)?", n) for n in numbers):
        raise ValueError(
            "a Nordic event opens with its origin, and this is none. It is cut off, or its fields "
            "have left their columns."
        )
    kept = [line[: _WIDTH - 1].ljust(_WIDTH - 1) + "1" for line in lines if _is_origin(line)]
    kept = [line[:11] + line[11:15].replace(" ", "0") + line[15:] for line in kept]  # old events
    kept += [line for line in lines if line[_WIDTH - 1 :] == "H"][:1]
    # Without the heading of phases, ObsPy would take each origin for an event.
    kept.append(" STAT".ljust(_WIDTH - 1) + "7")
    try:
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")  # of flags that it has no place for
            event = read_nordic(io.StringIO("\n".join(kept) + "\n"), nordic_format="OLD")[0]
    except Exception as error:  # ObsPy lets many kinds through
        raise ValueError(f"not a valid Nordic event ({str(error)[:80]}).") from None
    # ObsPy's own preference is for the first magnitude as soon as one of them is an mb.
    sizes = (size for size in event.magnitudes if size.mag is not None)
    size = max(sizes, key=lambda m: _RANKS.get(str(m.magnitude_type).lower(), 0), default=None)
    origin = event.origins[0]
    depth_km = None if origin.depth is None else round(origin.depth / 1000, 6)
    magnitude = numbers[-1] if size is None else size.mag
    kind = _KINDS.get(first[22]) or event.event_type or f"Nordic {first[22]}"
    place = origin.longitude, origin.latitude, depth_km
    return [kind, origin.time, *place, magnitude, size and size.magnitude_type]
