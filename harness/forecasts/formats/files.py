"""Reading forecast files, whose format is told from their content, and writing them."""

import re
from dataclasses import replace
from pathlib import Path

from harness.endings import check_ending, ending_of
from harness.errors import InputError, unknown_name
from harness.files import PathLike, read_text, write_chunks
from harness.forecasts import fitness
from harness.forecasts.forecast import Forecast, check_table_size
from harness.forecasts.formats import csep_xml, table_writing, tables
from harness.geometry.quadtree import quadkeys_of
from harness.progress import announce

FORMATS = {
    "relm": (".dat",),
    "csv": (".csv",),
    "xml": (".xml",),
    "hdf5": (".h5", ".hdf5"),
    "netcdf": (".nc", ".grd"),
    "geotiff": (".tif", ".tiff"),
    "quadtree-csv": (".csv",),
    "quadtree-ascii": (".dat",),
    "floatcsep-hdf5": (".h5", ".hdf5"),
}
"""With their endings. An ending alone stands for the first format that has it."""
FOR_MAPS = ("netcdf", "geotiff")
MAP_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"II*\0", b"II+\0", b"MM\0*")
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def read_forecast(path: PathLike, *, latitude_first: bool = False, masks: bool = True) -> Forecast:
    """Read RELM ASCII, CSEP XML, a wide or quadtree table, or HDF5; text may be compressed.

    `latitude_first` holds for a table whose order neither its header nor its numbers show.
    `masks=False` ignores a table's flags. The forecast's `warnings` say what was summed or assumed.

    >>> import harness
    >>> from pathlib import Path
    >>> _ = Path("mine.dat").write_text("10 11 44 45 0 30 4.95 10 0.25 1")
    >>> harness.read_forecast("mine.dat").total
    0.25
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
    if (opening := _opening(path)).startswith(MAP_SIGNATURES):
        raise InputError(
            f"{path}: netCDF and GeoTIFF are written for maps, and are not read. Give the forecast "
            "that it was made from."
        )
    if opening == _HDF5_SIGNATURE:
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

    >>> import harness
    >>> forecast = harness.Forecast.from_rates("10,12,44,45:1", "5:6:1", [[0.4, 0.1], [0.8, 0.2]])
    >>> for name in ("rates.dat", "for-gmt.nc", "for-qgis.tif"):
    ...     left_out = harness.write_forecast(forecast, name)
    """
    format = format_for(forecast, path, format)
    if format in FOR_MAPS:
        from harness.forecasts.formats import map_grids

        return map_grids.write(forecast, path, format)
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
    named = format_named(path, format)
    tiled = format is None and named == "csv" and quadkeys_of(forecast.region)
    return "quadtree-csv" if tiled else named


def format_named(path: PathLike, format: str | None = None) -> str:
    """`format`, or else that of the name's ending. A name that means another is refused."""
    if format is None:
        endings = list(dict.fromkeys(end for ends in FORMATS.values() for end in ends))
        check_ending(path, "a forecast's rates", endings)
        return next((name for name, ends in FORMATS.items() if ending_of(path) in ends), "relm")
    if format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    check_ending(path, f"the format {format}", FORMATS[format])
    return format


def check_writable(path: PathLike, cells: int, bins: int) -> None:
    """Refuse, before a forecast is made, what would be refused after."""
    if format_named(path) not in ("hdf5", *FOR_MAPS):
        check_table_size(cells, bins)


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


def _opening(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as stream:
            return stream.read(len(_HDF5_SIGNATURE))
    except OSError:
        return b""  # the reader of text says why
