"""Reading forecast files, whose format is told from their content, and writing them."""

import re
from dataclasses import replace
from pathlib import Path

from harness.errors import InputError, unknown_name
from harness.files import PathLike, read_text, write_chunks
from harness.forecasts import fitness
from harness.forecasts.forecast import Forecast, check_table_size
from harness.forecasts.formats import csep_xml, table_writing, tables
from harness.geometry.quadtree import quadkeys_of
from harness.progress import announce

FORMATS = ("relm", "csv", "xml", "quadtree-csv", "quadtree-ascii", "hdf5", "floatcsep-hdf5")
_BY_SUFFIX = {".csv": "csv", ".xml": "xml", ".h5": "hdf5", ".hdf5": "hdf5"}
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def read_forecast(path: PathLike, *, latitude_first: bool = False, masks: bool = True) -> Forecast:
    """Read RELM ASCII, CSEP XML, a wide or quadtree table, or HDF5; text may be compressed.

    `latitude_first` holds for a table whose order neither its header nor its numbers show.
    `masks=False` ignores a table's flags. The forecast's `warnings` say what was summed or assumed.
    """
    announce(f"Reading {Path(path).name}")
    try:
        return _read(path, latitude_first, masks)
    except MemoryError:
        raise InputError(
            f"{path}: the forecast does not fit in this machine's memory. Use fewer cells or "
            "magnitude bins, or a model's factors in a .h5 file."
        ) from None


def _read(path: PathLike, latitude_first: bool, masks: bool) -> Forecast:
    if _is_hdf5(path):
        from harness.forecasts.formats import hdf5

        return hdf5.read(path)
    text = read_text(path)
    if re.match(r"\s*<", text):
        return csep_xml.read(path, text)
    forecast, mark = (
        tables.read(path, text, latitude_first, masks),
        table_writing.SUM_MARK.match(text),
    )
    return replace(forecast, summed=int(mark[1])) if mark else forecast


def write_forecast(forecast: Forecast, path: PathLike, format: str | None = None) -> list[str]:
    """Write one of `FORMATS`, or the one that the name's ending stands for, whole or not at all.

    A format that cannot hold what scores depend on is refused. Returns a sentence for anything
    else that the file lacks.
    """
    format = format_for(forecast, path, format)
    try:
        if format != "hdf5":
            check_table_size(*forecast.shape)
        if format not in ("relm", "quadtree-ascii", "hdf5"):
            fitness.check_whole_cells_masked(forecast.tested)
            if forecast.summed:
                raise fitness.CannotHoldError("mark as a sum of updates")
        _write(forecast, path, format)
    except fitness.CannotHoldError as error:
        raise InputError(
            f"{path}: the format {format} cannot hold this forecast's {error}. RELM ASCII (.dat) "
            "and HDF5 (.h5) can."
        ) from None
    return _left_out(forecast, format)


def format_for(forecast: Forecast, path: PathLike, format: str | None = None) -> str:
    """The format that `write_forecast` would write."""
    if format is not None:
        if format not in FORMATS:
            raise unknown_name("format", format, FORMATS)
        return format
    format = _BY_SUFFIX.get(Path(Path(path).name.lower().removesuffix(".gz")).suffix, "relm")
    return "quadtree-csv" if format == "csv" and quadkeys_of(forecast.region) else format


def _write(forecast: Forecast, path: PathLike, format: str) -> None:
    keys = fitness.tile_keys(forecast.region) if format.startswith("quadtree") else None
    if format.endswith("hdf5"):
        from harness.forecasts.formats import hdf5

        hdf5.write(forecast, path, for_floatcsep=format != "hdf5")
    elif format == "xml":
        write_chunks(path, csep_xml.chunks(forecast))
    elif format.endswith("csv"):
        write_chunks(path, table_writing.row_a_cell(forecast, keys))
    else:
        write_chunks(path, table_writing.row_a_bin(forecast, keys))


def _left_out(forecast: Forecast, format: str) -> list[str]:
    notes = []
    if forecast.tested is not None:
        if format in ("xml", "quadtree-csv"):
            masked = int((~forecast.tested_cells).sum())
            notes.append(f"The format has no mask, so masked cells ({masked:,}) are left out.")
        else:
            notes.append("Masked bins keep their mask, and are written with a rate of 0.")
        if format == "quadtree-ascii":
            notes.append("The mask needs a column of flags, which pyCSEP would take for the rates.")
    if format != "hdf5":
        held = csep_xml.DESCRIPTION if format == "xml" else {}
        lost = ["the split into terms"] * bool(forecast.terms)
        if lost := lost + [key for key in forecast.details if key not in held]:
            notes.append(f"The format has no place for: {', '.join(lost)}. Our HDF5 (.h5) has.")
    if format == "xml":
        notes.append("Each m is a bin's centre, as in CSEP's templates; floatCSEP reads an edge.")
    return notes


def _is_hdf5(path: PathLike) -> bool:
    try:
        with Path(path).open("rb") as stream:
            return stream.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
    except OSError:
        return False  # the reader of text says why
