"""HDF5. Our own layout holds a forecast in its factored form, with all that describes it."""

import io
import json
from collections.abc import Callable
from functools import partial
from typing import Any

import h5py
import numpy as np

from harness.errors import InputError
from harness.files import PathLike, json_ready, replacing
from harness.forecasts.assembly import checked_bins
from harness.forecasts.forecast import MAX_TABLE_BINS, Forecast
from harness.forecasts.formats import floatcsep_hdf5
from harness.geometry.bins import MAX_MAGNITUDE_BINS, MagnitudeBins, is_rising
from harness.geometry.region import MAX_CELLS, SAME_EDGE_DEGREES, MixedRegion, Region

FORMAT_NAME = "quake-harness forecast"
FORMAT_VERSION = 2
"""Format 2 adds `spans`. A file that needs none is written as format 1."""
_MAX_VALUES = 2 * MAX_TABLE_BINS
_CELLS_A_CHUNK = 1 << 16
_PACKING: dict[str, Any] = {"compression": "gzip", "compression_opts": 1, "track_times": False}
_DAMAGE = (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError, OverflowError)


class _Destination(io.FileIO):
    """Keeps a failure to write until HDF5 has closed: told of one, it crashes the process."""

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        whole = rest = memoryview(data).cast("B")
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


def write(forecast: Forecast, path: PathLike, for_floatcsep: bool = False) -> None:
    """Equal forecasts give equal bytes."""
    if str(path).endswith(".gz"):
        raise InputError(f"{path}: HDF5 is not gzipped. Leave out .gz.")
    with replacing(path) as temporary, _Destination(temporary, "w+") as stream:
        with h5py.File(stream, "w") as file:
            (floatcsep_hdf5.fill if for_floatcsep else _fill)(file, forecast)
        if stream.failure:
            raise stream.failure


def read(path: PathLike) -> Forecast:
    """Read our layout or floatCSEP's."""
    try:
        with h5py.File(path, "r") as file:
            member = partial(_member, file)
            if file.attrs.get("format") == FORMAT_NAME:
                return _forecast(str(path), file.attrs, member)
            if "rates" in file and "magnitudes" in file:
                return floatcsep_hdf5.forecast_in(str(path), member)
            raise InputError(
                "this HDF5 file is not a forecast of quake-harness, and has no `rates` and "
                "`magnitudes` at its top as floatCSEP's have."
            )
    except InputError as error:
        named = str(error).startswith((f"{path}: ", f"{path}, "))
        raise (error if named else InputError(f"{path}: {error}")) from None
    except _DAMAGE as error:
        raise InputError(f"{path}: the HDF5 file is damaged or cut off ({error}).") from None


def _fill(file: h5py.File, forecast: Forecast) -> None:
    region = forecast.region
    spans = region.spans if isinstance(region, MixedRegion) else None
    arrays = {
        "lon_edges": region.lon_edges,
        "lat_edges": region.lat_edges,
        "slots": region.slots,
        "spans": spans,
        "magnitude_edges": forecast.magnitudes.edges,
        "spectra": forecast.spectra,
        "tested": forecast.tested,
    }
    description = {
        "region": region.name,
        "terms": forecast.terms,
        "details": forecast.details,
        "warnings": forecast.warnings,
        **({"summed": forecast.summed} if forecast.summed else {}),
    }
    file.attrs.update(format=FORMAT_NAME, version=1 if spans is None else FORMAT_VERSION)
    file.attrs["depth_km"] = np.array(forecast.depth_km, dtype=float)
    file.attrs["description"] = json.dumps(json_ready(description))
    for name, values in arrays.items():
        if values is not None:
            file.create_dataset(name, data=values, **_PACKING)
    chunks = min(_CELLS_A_CHUNK, len(region)), 1  # by term: most are zero in most cells
    file.create_dataset("spatial", data=forecast.spatial, chunks=chunks, **_PACKING)


def _member(file: h5py.File, name: str, most: int = _MAX_VALUES) -> Any:
    """An array of the file, or None. Its size is checked first, and no other file is opened.

    `most` is the number of values that the arrays read so far have a use for.
    """
    if (link := file.get(name, getlink=True)) is None:
        return None
    if not isinstance(link, h5py.HardLink) or file[name].external or file[name].is_virtual:
        raise InputError(f"`{name}` is kept elsewhere, and links are not followed. Copy it in.")
    stored = file[name]
    if stored.nbytes > 8 * _MAX_VALUES or len(stored) > MAX_CELLS:
        raise InputError(
            f"`{name}` has the shape {stored.shape}, past the limit. {MAX_CELLS:,} cells and "
            f"{_MAX_VALUES:,} values would fit."
        )
    if stored.size and stored.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED:
        raise InputError(f"`{name}` was not written to its end, so values are missing.")
    if stored.size > most:
        raise InputError(
            f"`{name}` has the shape {stored.shape}, but the cells and magnitude bins have room "
            f"for {most:,} values."
        )
    if stored.dtype.kind not in ("SO" if name == "quadkeys" else "") + "biuf":
        raise InputError(f"`{name}` holds {stored.dtype}, where real numbers belong.")
    return stored[()]


def _forecast(name: str, attributes: Any, member: Callable[..., Any]) -> Forecast:
    if (version := attributes["version"]) not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"format {version} is not known to this release, which reads up to format "
            f"{FORMAT_VERSION}. Upgrade quake-harness."
        )
    description = json.loads(attributes["description"])
    top, bottom = map(float, attributes["depth_km"])
    region = _region(member, str(description["region"]))
    magnitudes = MagnitudeBins(member("magnitude_edges", MAX_MAGNITUDE_BINS))
    checked_bins(name, magnitudes.edges)
    spectra = member("spectra")
    forecast = Forecast(
        region,
        magnitudes,
        member("spatial", len(region) * len(spectra)),
        spectra,
        (top, bottom),
        terms=tuple(description["terms"]),
        details=dict(description["details"]),
        warnings=tuple(description["warnings"]),
        summed=int(description.get("summed", 0)),
    )
    if not float(forecast.spatial.max(initial=0)) * float(spectra.max(initial=0)) < 1e100:
        raise InputError("the rates are too large to be numbers of earthquakes.")
    cells, bins = forecast.shape
    tested = member("tested", cells * bins)
    if tested is not None and not tested.any():
        raise InputError("every bin is masked. `tested` is true for a bin that is tested.")
    if not top < bottom or (tested is not None and tested.shape not in ((cells, 1), (cells, bins))):
        raise ValueError("the depths or the mask make no sense")
    return forecast.masked(None if tested is None else tested.astype(bool))


def _region(member: Callable[[str], Any], name: str) -> Region:
    lon, lat, slots, spans = map(member, ("lon_edges", "lat_edges", "slots", "spans"))
    on_earth = np.ptp(lon) <= 360 + SAME_EDGE_DEGREES and np.abs(lat).max() <= 90
    on_earth &= np.abs(lon).max() <= 540
    if not (is_rising(lon) and is_rising(lat) and on_earth and min(len(lon), len(lat)) > 1):
        raise ValueError("the edges are not those of a lattice")
    shape = len(lon) - 1, len(lat) - 1
    if slots is not None:
        counts = [slots] if spans is None else [slots, spans - 1]
        if any((values % 1 != 0).any() or (values < 0).any() for values in counts):
            raise ValueError("the cells are not on the lattice")
        ends = np.column_stack(np.divmod(slots, shape[1])) + (1 if spans is None else spans)
        if not (is_rising(slots) and slots[0] >= 0 and (ends <= shape).all()):
            raise ValueError("the cells are not on the lattice")
    if spans is None:
        return Region(lon, lat, slots, name)
    return MixedRegion.of_blocks(lon, lat, slots, spans, name)[0]
