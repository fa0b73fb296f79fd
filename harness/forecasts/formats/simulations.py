"""Reading catalog-based forecasts, and cutting them to the bins and the period that are scored.

Their rows are a catalog's, so the catalog readers parse them.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from harness.arrays import Ints
from harness.catalogs.catalog import Catalog
from harness.catalogs.columns.dialect import CatalogTable
from harness.catalogs.columns.headings import header_of
from harness.catalogs.columns.quantities import bounded, depths_km
from harness.catalogs.reading import Reading
from harness.errors import InputError
from harness.files import PathLike, decoded, read_bytes
from harness.forecasts.formats import ucerf3_binary
from harness.forecasts.formats.catalog_csv import COLUMNS
from harness.forecasts.formats.files import MAP_SIGNATURES
from harness.forecasts.simulated import MAX_SIMULATIONS, Batch, CatalogForecast
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.progress import announce
from harness.tables.fields import Fields
from harness.tables.times import times
from harness.times import TimeLike, Window, parse_time, short_time
from harness.wording import counted

_OPENING_BYTES = 4096
_ID_COLUMNS = ("catalog_id", "cat_id", "realization_id")
_FIRST_LINE = re.compile(r"^[ \t]*[^#\s].*", re.MULTILINE)
_BARE_ROW = re.compile(r"(,{5}|([^,]+,){3} *\d{4}-\d\d?-\d\d?[T ][^,]+,[^,]*,) *\d+ *(,[^,]*)?")
_ENOUGH_TO_SHOW_A_PERIOD = 100
_LEAST_COVERED = 0.99  # a simulation starts just after its mainshock
_HOW_IT_IS_SCORED = (
    "It is catalog-based: N, S and M in each window compare the events with its simulated "
    "catalogs. Gains, the ranking and the Poisson tests use its mean rates."
)


class _Request(Protocol):
    @property
    def region(self) -> Region: ...
    @property
    def magnitudes(self) -> MagnitudeBins: ...
    @property
    def depth_km(self) -> tuple[float, float]: ...
    @property
    def window(self) -> Window: ...


@dataclass(frozen=True)
class Simulations:
    """The events of simulated catalogs. Each one's id is the number of its simulation."""

    events: Catalog
    count: int
    period: Window | None = None
    """What was simulated, if the file says."""

    def gridded(
        self,
        region: Region,
        magnitudes: MagnitudeBins,
        depth_km: tuple[float, float],
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        pseudo_events: float | None = None,
    ) -> CatalogForecast:
        """The forecast of the events that would be targets, had they happened."""
        if pseudo_events is not None and not 0 <= pseudo_events < np.inf:
            raise InputError(f"the pseudo-events must be zero or more, not {pseudo_events:g}.")
        self._check_period(start, end)
        during = self.events.select(start=start, end=end)
        if len(self.events) and not len(during):
            raise InputError(
                f"{self.events.name}: its events, of {_span(self.events)}, are all outside the "
                "period that is scored. Check that the file is for that period."
            )
        kept = during.select(region=region, min_magnitude=magnitudes.minimum, depth_km=depth_km)
        columns = kept.time, kept.longitude, kept.latitude, kept.magnitude, kept.depth_km
        batch = Batch(self.count, kept.event_id.astype(np.int64), *columns)
        details = {"simulations": self.count, "events": len(kept), "dropped": dict(kept.dropped)}
        warnings = [_HOW_IT_IS_SCORED, *kept.warnings]
        if kept.dropped:
            warnings.append(f"Simulated events are left out: {', '.join(kept.dropped)}.")
        if pseudo_events:
            details["pseudo_events"] = pseudo_events
            warnings.append(
                f"So that no bin is empty, its mean rates include {pseudo_events:g} more events "
                "in all simulations together, spread by area and by a b-value of 1."
            )
        warnings += _shortfalls(self.events, magnitudes, start, end)
        made = CatalogForecast.of(batch, region, magnitudes, depth_km, pseudo_events or 0.0)
        return replace(made, details=details, warnings=tuple(warnings))

    def answer(self, request: _Request, pseudo_events: float | None) -> CatalogForecast:
        """The forecast on a request's bins, over its window."""
        bins, window = (request.region, request.magnitudes, request.depth_km), request.window
        return self.gridded(*bins, window.start, window.end, pseudo_events)

    def _check_period(self, start: TimeLike | None, end: TimeLike | None) -> None:
        if self.period is None or start is None or end is None:
            return
        first, last = parse_time(start), parse_time(end)
        covered = min(last, self.period.end) - max(first, self.period.start)
        if covered < _LEAST_COVERED * (last - first):
            raise InputError(
                f"{self.events.name}: it simulates only {self.period}, so it would expect too few "
                f"events from {short_time(first)} to {short_time(last)}. Score a period within its "
                "own."
            )


def holds_simulations(path: PathLike) -> bool:
    """Whether a forecast file is catalog-based, by its opening."""
    try:
        with Path(path).open("rb") as stream:
            opening = stream.read(_OPENING_BYTES)
    except OSError:
        return False  # the reader of gridded forecasts says why
    if opening.startswith((b"\x89HDF", *MAP_SIGNATURES)):
        return False
    if ucerf3_binary.recognises(opening):
        return True
    if opening.isascii() and b"\0" not in opening:
        return _layout(opening.decode().replace("\r", "\n")) is not None
    data = read_bytes(path)
    return ucerf3_binary.recognises(data) or _layout(decoded(data, path)) is not None


def read_simulations(path: PathLike, count: int | None = None) -> Simulations:
    """Read CSEP's catalog-forecast CSV, that of Hermes, or the binary catalogs of UCERF3-ETAS.

    Simulations are numbered from 0, and a number without events is an empty one. Their `count` is
    one more than the last number, unless it is given.
    """
    announce(f"Reading {Path(path).name}")
    if ucerf3_binary.recognises(data := read_bytes(path)):
        return _of_ucerf3(ucerf3_binary.parse(data, path), count)
    text = decoded(data, path)
    del data
    if (layout := _layout(text)) is None:
        raise InputError(f"{path}: not a catalog-based forecast, of columns {','.join(COLUMNS)}.")
    layout.header.check(f"{path}, line {layout.line}", Reading())
    fields = layout.fields(text, str(path))
    if count is None and len(np.unique(fields.columns["id"])) == 1 and fields.text("latitude", 0):
        raise InputError(
            f"{path}, line {layout.line}: every event is of one catalog, so this looks like "
            "observed events and not a forecast. If it is one, give its number of simulations."
        )
    count = _counted_simulations(fields, _simulation_numbers(fields), count)
    blank = [texts == b"" for role, texts in fields.columns.items() if role != "id"]
    fields.drop(np.logical_and.reduce(blank), None)
    magnitude = bounded(fields, "magnitude")
    problem = "is missing. Only the row of an empty simulation may be blank."
    fields.refuse(np.isnan(magnitude), "magnitude", problem)
    events = Catalog.from_arrays(
        times(fields, Reading().for_times),
        bounded(fields, "longitude"),
        bounded(fields, "latitude"),
        magnitude,
        depths_km(fields, None),
        event_id=fields.columns["id"].astype(str),
        dropped=fields.dropped,
        name=str(path),
        warnings=[notice.replace(str(path), Path(path).name) for notice in fields.warnings],
    )
    return Simulations(events, count)


def _of_ucerf3(contents: ucerf3_binary.Contents, count: int | None) -> Simulations:
    if count is None and contents.count == 1:
        raise InputError(
            f"{contents.events.name}: this is one catalog of UCERF3-ETAS. Give the merged file of "
            "all, such as results_complete.bin, or say that there is 1 simulation."
        )
    if count not in (None, contents.count):
        raise InputError(
            f"{contents.events.name}: it holds {counted(contents.count, 'simulation')}, the empty "
            f"ones included, and not {count:,}. Leave out the number of simulations."
        )
    return Simulations(contents.events, contents.count, contents.period)


def _layout(text: str) -> CatalogTable | None:
    if (first := _FIRST_LINE.search(text, 0, _OPENING_BYTES)) is None:
        return None
    names = [name.strip(' "') for name in first[0].split(",")]
    if bare := _BARE_ROW.fullmatch(first[0].strip()) is not None:
        names = list(COLUMNS[: len(names)])
    if not (ids := [name for name in names if name.lower() in _ID_COLUMNS]):
        return None
    line = text.count("\n", 0, first.start()) + 1
    return CatalogTable(header_of(names, {"id": ids[0]}), ",", line, has_header=not bare)


def _simulation_numbers(fields: Fields) -> Ints:
    texts = fields.columns["id"]
    usable = np.strings.isdigit(texts) & (np.strings.str_len(texts) < len(str(MAX_SIMULATIONS)))
    fields.refuse(
        ~usable, "id", f"of the catalog must be a whole number under {MAX_SIMULATIONS:,}."
    )
    numbers = texts.astype(np.int64)
    problem = "of the catalog is below the one before. If files were joined, number them on."
    fields.refuse(np.diff(numbers, prepend=0) < 0, "id", problem)
    return numbers


def _counted_simulations(fields: Fields, numbers: Ints, given: int | None) -> int:
    if given is not None:
        if not 1 <= given <= MAX_SIMULATIONS:
            raise InputError(f"a forecast has 1 to {MAX_SIMULATIONS:,} simulations, not {given}.")
        problem = f"of the catalog is too high for {counted(given, 'simulation')}, counted from 0."
        fields.refuse(numbers >= given, "id", problem)
        return given
    if not numbers.size:
        raise InputError(
            f"{fields.source}: there is no row, so the number of simulations is not known. If all "
            "of 100 are empty, write the row ,,,,,99,"
        )
    last, present = int(numbers[-1]), len(np.unique(numbers))
    if numbers[0] == 1 and present == last:
        fields.warn("catalog ids count from 0, so an empty simulation is taken to come first.")
    elif present <= last and fields.columns["latitude"][-1]:
        fields.warn(
            "some empty simulations have no row, so any after the last row are not counted. "
            "Give the number of simulations."
        )
    return last + 1


def _span(events: Catalog) -> str:
    return f"{short_time(events.time[0])} to {short_time(events.time[-1])}"


def _shortfalls(
    events: Catalog, magnitudes: MagnitudeBins, start: TimeLike | None, end: TimeLike | None
) -> list[str]:
    """The file does not say what was simulated: look for signs that it is less than is scored."""
    if len(events) < _ENOUGH_TO_SHOW_A_PERIOD:
        return []
    found = []
    if magnitudes.locate(events.magnitude.min()) > 0:
        found.append(
            f"It has no event in the lowest bin, from magnitude {magnitudes.minimum:g}. If those "
            "were not simulated, its scores are too low."
        )
    if start is None or end is None:
        return found
    if events.time[-1] - events.time[0] < (parse_time(end) - parse_time(start)) / 2:
        found.append(
            f"Its events, of {_span(events)}, fill under half of the period that is scored. If "
            "no more was simulated, it expects too few."
        )
    return found
