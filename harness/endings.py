"""What the ending of an output's name promises. A name that promises another format is refused."""

import os
from collections.abc import Sequence
from pathlib import Path

from harness.errors import InputError

FIGURE_ENDINGS = (".png", ".svg", ".pdf")
# .dat and .txt are missing on purpose: people give them to any table.
_ENDINGS_OF = {
    "a picture": ".png .svg .pdf .jpg .jpeg .gif .bmp .webp .eps .ps",
    "GeoTIFF": ".tif .tiff .geotiff",
    "netCDF": ".nc .nc4 .netcdf .cdf",
    "a grid": ".grd",
    "HDF5": ".h5 .hdf5 .hdf",
    "CSV": ".csv",
    "tab-separated text": ".tsv",
    "XML": ".xml .qml .quakeml",
    "JSON": ".json .geojson .jsonl .ipynb",
    "a catalog of Global CMT or ZMAP": ".ndk .zmap",
    "a file of settings": ".toml .yml .yaml",
    "a workbook": ".xlsx .xls .ods",
    "a document": ".html .htm .md .doc .docx .tex",
    "a layer of a GIS": ".shp .gpkg .kml .kmz",
    "binary data": ".npy .npz .mat .pkl .pickle .parquet .feather .zarr .rds .sqlite .db",
    "an archive": ".zip .tar .tgz .bz2 .xz .zst .7z",
}
_MEANINGS = {end: meaning for meaning, ends in _ENDINGS_OF.items() for end in ends.split()}


def ending_of(path: str | os.PathLike[str]) -> str:
    """The ending that tells a format, whether or not the file is gzipped.

    >>> ending_of("Rates.CSV.gz"), ending_of("rates")
    ('.csv', '')
    """
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def check_ending(path: str | os.PathLike[str] | None, written: str, endings: Sequence[str]) -> None:
    """Refuse a name that stands for a format other than `endings`, which are those of `written`."""
    if path is None or (ending := ending_of(path)) in endings or ending not in _MEANINGS:
        return
    hint = " `harness plot` draws pictures." if ending in FIGURE_ENDINGS else ""
    raise InputError(
        f"{path}: {ending} means {_MEANINGS[ending]}, and this would be {written}. End the name "
        f"in {_one_of(endings)}.{hint}"
    )


def checked_format(path: str | os.PathLike[str], what: str, endings: Sequence[str]) -> str:
    """The ending without its dot, where the name alone chooses the format."""
    if (ending := Path(path).suffix.lower()) not in endings:
        raise InputError(f"{path}: {what} is saved as {_one_of(endings)}. Rename the file.")
    return ending[1:]


def check_figure_name(path: str | os.PathLike[str]) -> str:
    """The format of a figure's file."""
    return checked_format(path, "a figure", FIGURE_ENDINGS)


def check_folder_name(path: str | os.PathLike[str], what: str) -> None:
    """Refuse to make a folder that would pass for a file."""
    if (ending := ending_of(path)) in _MEANINGS and not Path(path).is_dir():
        raise InputError(
            f"{path}: {ending} means {_MEANINGS[ending]}, and {what} needs a folder. Name one."
        )


def _one_of(endings: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
