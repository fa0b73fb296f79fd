"""CSEP's catalog-based forecast: the events of many simulations in one CSV file."""

from collections.abc import Iterable, Iterator

import numpy as np

from harness.files import PathLike, write_chunks
from harness.forecasts.simulated import Batch as Batch

COLUMNS = ("lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id")


def write(batches: Iterable[Batch], path: PathLike) -> None:
    """Number the simulations on from batch to batch, and give an empty one a row of its own.

    pyCSEP takes the number of simulations from the last row. Every digit is written, so that no
    event crosses the edge of its bin.
    """
    write_chunks(path, _chunks(batches))


def _chunks(batches: Iterable[Batch]) -> Iterator[str]:
    yield ",".join(COLUMNS) + "\n"
    first = 0
    for batch in batches:
        order = np.lexsort((batch.time, batch.simulation))
        times = np.datetime_as_string(batch.time, unit="us")
        columns = batch.longitude, batch.latitude, batch.magnitude, times, batch.depth_km
        rows = zip(*(column[order].tolist() for column in columns), strict=True)
        counts = np.bincount(batch.simulation, minlength=batch.simulations).tolist()
        for number, count in enumerate(counts, first):
            lines = (f"{','.join(map(str, next(rows)))},{number},{i}\n" for i in range(count))
            yield "".join(lines) or f",,,,,{number},\n"
        first += batch.simulations
