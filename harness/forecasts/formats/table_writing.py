"""Writing the text formats, a few thousand cells at a time, with every digit of each rate."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from harness.arrays import Floats, Ints
from harness.forecasts.forecast import Forecast

_OPEN_BIN_TOP = 10.0
_BINS_A_CHUNK = 50_000
SUM_MARK = re.compile(r"\W*# ?A sum of (\d{1,9}) updates")
"""The comment that opens the file of a sum of updates. pyCSEP passes over it."""


def batches(forecast: Forecast, cells: Ints | None = None) -> Iterator[Ints]:
    """`cells`, or all, in batches of a size that is quick to format."""
    index = np.arange(len(forecast.region)) if cells is None else cells
    size = max(1, _BINS_A_CHUNK // len(forecast.magnitudes))
    return (index[first : first + size] for first in range(0, len(index), size))


def digits(values: Floats) -> list[str]:
    """The shortest text that reads back as each value. It is several times faster than repr."""
    from pydantic_core import to_json

    return to_json(values.ravel().tolist())[1:-1].decode().split(",")


def woven(*columns: Sequence[str]) -> str:
    """Columns of text of one length, joined row by row."""
    parts = [""] * (len(columns) * len(columns[0]))
    for number, column in enumerate(columns):
        parts[number :: len(columns)] = column
    return "".join(parts)


def row_a_bin(forecast: Forecast, keys: list[str] | None = None) -> Iterator[str]:
    """RELM ASCII, magnitude varying fastest; with `keys`, quadtree ASCII."""
    lower = forecast.magnitudes.edges.tolist()
    upper = [*lower[1:], _OPEN_BIN_TOP if lower[-1] < _OPEN_BIN_TOP else lower[-1] + 1]
    depths = "{!r} {!r}".format(*map(float, forecast.depth_km))
    sizes = [f" {depths} {low!r} {high!r} " for low, high in zip(lower, upper, strict=True)]
    # pyCSEP takes the last column of quadtree ASCII for the rate, even if it is the flag.
    flagged = keys is None or forecast.tested is not None
    endings = np.array([" 0\n", " 1\n"] if flagged else ["\n", "\n"], dtype=object)
    if forecast.summed:
        yield f"# A sum of {forecast.summed} updates: only its total is a forecast.\n"
    for cells in batches(forecast):
        places = _corners(forecast, cells, " ")
        if keys is not None:
            places = [f"{keys[cell]} {place}" for cell, place in zip(cells, places, strict=True)]
        tested = forecast.is_tested(cells[:, None], np.arange(len(sizes)))
        yield woven(
            np.array(places, dtype=object).repeat(len(sizes)).tolist(),
            sizes * len(cells),
            digits(forecast.rates(cells)),
            endings[tested.ravel().astype(int)].tolist(),
        )


def row_a_cell(forecast: Forecast, keys: list[str] | None = None) -> Iterator[str]:
    """floatCSEP's wide CSV; with `keys`, quadtree CSV, which leaves masked tiles out."""
    tested, bins = forecast.tested_cells, len(forecast.magnitudes)
    flagged = keys is None and forecast.tested is not None
    place = "lon_min,lon_max,lat_min,lat_max" if keys is None else "tile"
    edges = ",".join(map(repr, forecast.magnitudes.edges.tolist()))
    yield f"{place},depth_min,depth_max,{edges}{',mask' * flagged}\n"
    depths = "{!r},{!r}".format(*map(float, forecast.depth_km))
    for cells in batches(forecast, None if keys is None else np.flatnonzero(tested)):
        places = _corners(forecast, cells, ",") if keys is None else [keys[cell] for cell in cells]
        rates = digits(forecast.rates(cells))
        yield "".join(
            f"{place},{depths},{','.join(rates[row * bins : (row + 1) * bins])}"
            + (f",{flag:d}\n" if flagged else "\n")
            for row, (place, flag) in enumerate(zip(places, tested[cells].tolist(), strict=True))
        )


def _corners(forecast: Forecast, cells: Ints, separator: str) -> list[str]:
    edges = map(digits, forecast.region.bounds(cells))
    return list(map(separator.join, zip(*edges, strict=True)))
