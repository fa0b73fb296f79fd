"""Reading catalog files, whose format is told from their content, and writing them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats import (
    centennial,
    csep_csv,
    eqc,
    hypodd,
    isc,
    isc_gem,
    jma,
    json_formats,
    ndk,
    nordic,
    quakeml,
    rcmt,
    scedc,
    table,
    unread,
)
from harness.catalogs.formats.binary import matlab, parquet, workbook
from harness.catalogs.merging import merged
from harness.catalogs.reading import Origin, Reading
from harness.endings import check_ending
from harness.files import ZIP_MARK, PathLike, decoded_by_guess, read_bytes


def read_files(
    paths: Sequence[PathLike], *, origin: Origin = "centroid", name: str | None = None
) -> Catalog:
    """One catalog from files of any known format, with repeated events counted out."""
    reading = Reading(origin)
    parts = [read_file(path, reading) for path in paths]
    return merged(parts, name or ", ".join(Path(path).name for path in paths))


def write_catalog(catalog: Catalog, path: PathLike) -> None:
    """Write CSEP CSV, gzipped if the name ends in .gz.

    >>> import harness
    >>> great = harness.read_catalog("gcmt-bundled").select(min_magnitude=8.5)
    >>> harness.write_catalog(great, "great.csv")
    """
    check_ending(path, "a catalog in CSV", [".csv"])
    if not isinstance(catalog, Catalog):
        catalog = Catalog.from_pandas(catalog)
    csep_csv.write(catalog, path)


def read_file(path: PathLike, reading: Reading) -> Catalog:
    """The events of one file, repeats included."""
    source, content = str(path), read_bytes(path)
    if content.startswith(ZIP_MARK):
        events = workbook.parse(content, source, reading)
    elif matlab.recognises(content):
        events = matlab.parse(content, source, reading)
    elif parquet.recognises(content):
        events = parquet.parse(content, source, reading)
    else:
        unread.refuse_binary(content, source)
        text, guess = decoded_by_guess(content, path)
        del content
        events = _parse(text, source, reading)
        if guess and not "".join(events.event_id.tolist()).isascii():
            events = events.warned(f"{source}: it is not UTF-8, so ids were read as {guess}.")
    # Warnings go into reports, which should not show the folders of the machine that made them.
    notices = (warning.replace(source, Path(path).name, 1) for warning in events.warnings)
    return replace(events, warnings=tuple(notices))


def _parse(text: str, source: str, reading: Reading) -> Catalog:
    # The ISC's replies come first, as they may stand in a web page.
    fixed = isc if isc.recognises(text) and "magnitude" not in reading.columns else None
    if fixed is None and json_formats.recognises(text):
        return json_formats.parse(text, source, reading)
    if fixed is None and quakeml.recognises(text):
        unread.refuse_markup(text, source)
        return quakeml.parse(text, source, reading)
    others = (ndk, rcmt, centennial, eqc, isc_gem, scedc, jma, nordic, hypodd)
    fixed = fixed or next((each for each in others if each.recognises(text)), None)
    if fixed is None:
        return table.parse(text, source, reading)
    events: Catalog = fixed.parse(text, source, reading=reading)
    if reading.is_for_tables:
        notice = f"{source}: its format fixes columns, units and times, so options were not used."
        return events.warned(notice)
    return events
