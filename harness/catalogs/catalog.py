"""An immutable list of earthquakes that remembers what was left out of it, and why."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness import upward
from harness.arrays import Bools, Ints, Times, digest, frozen
from harness.catalogs import duplicates, exchange
from harness.catalogs.events import Events
from harness.catalogs.reading import Reading
from harness.completeness.coverage import Coverage, Stated
from harness.completeness.episodes import Sample
from harness.errors import InputError
from harness.files import PathLike
from harness.geometry.bins import EDGE_TOLERANCE, is_range
from harness.geometry.region import Region, RegionLike
from harness.geometry.sphere import wrap_longitude
from harness.magnitudes.moment import moment_magnitude
from harness.times import TimeLike, Window, format_time, parse_time, short_date
from harness.wording import dropped_text, html_summary

_COLUMNS = (
    "time",
    "longitude",
    "latitude",
    "magnitude",
    "depth_km",
    "event_id",
    "moment_nm",
    "tensor_nm",
)


@dataclass(frozen=True, eq=False, repr=False)
class Catalog(Events):
    """Earthquakes in order of time, as read-only arrays. Build one with `from_arrays`.

    A depth, moment or tensor that is not known is NaN.

    >>> import harness
    >>> catalog = harness.read_catalog("gcmt-bundled").select(start="2011", end="2012")
    >>> round(float(catalog.magnitude.max()), 1)
    9.1
    """

    stated: Stated = field(default_factory=Stated)
    """What its description says that it saw. See `coverage`."""

    def __post_init__(self) -> None:
        for column in _COLUMNS:
            values = getattr(self, column)
            if values.flags.writeable or any(values.strides):  # else one value for all: no memory
                object.__setattr__(self, column, frozen(values, values.dtype))

    @classmethod
    def from_arrays(
        cls,
        time: Sequence[TimeLike] | Times,
        longitude: ArrayLike,
        latitude: ArrayLike,
        magnitude: ArrayLike,
        depth_km: ArrayLike = np.nan,
        *,
        event_id: ArrayLike = "",
        moment_nm: ArrayLike = np.nan,
        tensor_nm: ArrayLike = np.nan,
        dropped: Mapping[str, int] | None = None,
        name: str = "",
        warnings: Sequence[str] = (),
    ) -> "Catalog":
        """A catalog from columns in any order of time. A single value serves for every event.

        >>> import harness
        >>> harness.Catalog.from_arrays(["2009-04-06", "2016-10-30"], 13.3, 42.5, [6.3, 6.6])
        Catalog('', 2 events)
        """
        if not (isinstance(time, np.ndarray) and time.dtype.kind == "M"):
            time = np.array([parse_time(value) for value in time], dtype="datetime64[us]")
        order = np.argsort(time, kind="stable")

        def column(values: ArrayLike, dtype: type = float, *width: int) -> NDArray[Any]:
            try:
                given: NDArray[Any] = np.asarray(values, dtype)
                shape = len(order), *width
                if dtype is float and given.size == 1 and np.isnan(given).all():
                    return np.broadcast_to(np.nan, shape)
                return np.broadcast_to(given, shape)[order]
            except ValueError as error:
                raise InputError(f"a column does not fit {len(order)} events: {error}") from None

        lon, lat, size = column(longitude), column(latitude), column(magnitude)
        usable = (np.abs(lon) <= 360) & (np.abs(lat) <= 90) & np.isfinite(size)
        bad = order[~usable | np.isnat(time[order])]
        if bad.size:
            raise InputError(
                f"event {bad.min()} lacks a time or magnitude, or lies off the Earth. "
                "Check that longitude and latitude are not swapped."
            )
        return cls(
            time=time.astype("datetime64[us]", copy=False)[order],
            longitude=wrap_longitude(lon),
            latitude=lat,
            magnitude=size,
            depth_km=column(depth_km),
            event_id=column(event_id, str),
            moment_nm=column(moment_nm),
            tensor_nm=column(tensor_nm, float, 6),
            dropped={reason: count for reason, count in (dropped or {}).items() if count},
            name=name,
            warnings=tuple(warnings),
        )

    @classmethod
    def merge(cls, catalogs: Sequence["Catalog"], name: str = "") -> "Catalog":
        """All events of several catalogs, repeats included."""
        columns: dict[str, Any] = {
            column: np.concatenate([getattr(catalog, column) for catalog in catalogs])
            for column in _COLUMNS
        }
        dropped = sum((Counter(catalog.dropped) for catalog in catalogs), Counter[str]())
        warnings = dict.fromkeys(warning for catalog in catalogs for warning in catalog.warnings)
        merged = cls(**columns, dropped=dict(dropped), name=name, warnings=tuple(warnings))
        return merged.take(np.argsort(merged.time, kind="stable"))

    @staticmethod
    def from_pandas(frame: Any, **options: Any) -> "Catalog":
        """A DataFrame's events, read as a table is. The options are those of `read_catalog`."""
        return without_duplicates(catalog_of(exchange.from_pandas(frame, Reading(**options))))

    @staticmethod
    def from_pycsep(catalog: Any, *, skip_bad_rows: bool = False) -> "Catalog":
        """The events of a `CSEPCatalog`."""
        events = exchange.from_pycsep(catalog, Reading(skip_bad_rows=skip_bad_rows))
        read = without_duplicates(catalog_of(events))
        return replace(read, name=catalog.name or "")

    @staticmethod
    def from_obspy(catalog: Any, **options: Any) -> "Catalog":
        """The events of an ObsPy `Catalog`, read as QuakeML is."""
        return without_duplicates(catalog_of(exchange.from_obspy(catalog, Reading(**options))))

    def to_pandas(self) -> Any:
        """A DataFrame with a row an event, and times in UTC."""
        return exchange.to_pandas(self)

    def to_pycsep(self) -> Any:
        """A `CSEPCatalog`, which holds times to the millisecond and no moments."""
        return exchange.to_pycsep(self)

    def to_obspy(self) -> Any:
        """An ObsPy `Catalog`, with moment tensors where they are known."""
        return exchange.to_obspy(self)

    def plot(
        self,
        kind: str | None = None,
        *,
        ax: Any = None,
        file: PathLike | None = None,
        **options: Any,
    ) -> Any:
        """Draw a "map", "magnitude-frequency" or "magnitude-time"; by default, all three.

        It is `harness.plot`, which has the other options.

        >>> import harness
        >>> ax = harness.read_catalog("gcmt-bundled").plot("map", region="nz", min_magnitude=6)
        """
        return upward.plot(self, kind, ax=ax, file=file, **options)

    def __getitem__(self, chosen: ArrayLike | slice) -> "Catalog":
        """The events of a mask, a slice or some positions, still in order of time.

        The others are counted in `dropped`.

        >>> import harness
        >>> catalog = harness.read_catalog("gcmt-bundled")
        >>> len(catalog[catalog.magnitude > 8.9])
        2
        """
        index = chosen if isinstance(chosen, slice) else np.asarray(chosen)
        keep = np.zeros(len(self), dtype=bool)
        if isinstance(index, slice):
            keep[index] = True
        elif index.dtype.kind == "b" and index.shape == keep.shape:
            keep = index
        elif index.ndim == 1 and (index.dtype.kind in "iu" or not index.size):
            keep[index.astype(np.int64)] = True
            if keep.sum() < len(index):
                raise InputError("a position is given twice, and a catalog holds an event once.")
        else:
            raise InputError(
                f"a catalog of {len(self):,} events takes a mask of that length, a slice or a list "
                f"of positions, not {chosen!r:.40}. Columns are attributes: catalog.magnitude."
            )
        return self.where(keep, "not selected")

    __iter__ = None  # or Python would loop by position, through __getitem__

    def __repr__(self) -> str:
        return f"Catalog({self.name!r}, {len(self):,} events)"

    def _repr_html_(self) -> str:
        facts = {}
        if len(self):
            facts["Time"] = f"{short_date(self.time[0])} to {short_date(self.time[-1])}"
            facts["Magnitude"] = f"{self.magnitude.min():.2f} to {self.magnitude.max():.2f}"
        if (depths := self.depth_km[~np.isnan(self.depth_km)]).size:
            facts["Depth"] = f"{depths.min():g} to {depths.max():g} km"
        facts["Left out"] = dropped_text(self.dropped)
        return html_summary(repr(self), facts, self.warnings)

    @property
    def fingerprint(self) -> str:
        """A hash of all that a model can learn from."""
        columns = [getattr(self, column) for column in _COLUMNS if column != "event_id"]
        if self.stated != Stated():
            columns.append(np.frombuffer(repr(self.stated).encode(), np.uint8))
        return digest(*columns)

    def coverage(
        self,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        region: RegionLike | None = None,
        depth_km: tuple[float, float] | None = None,
    ) -> Coverage:
        """When the catalog was complete in a region, from which magnitude, and on which steps.

        It is as stated, or else estimated from the events between `start` and `end`. Ask the
        catalog before it is cut to the region: events elsewhere tell a quiet time from a gap.
        """
        period = self.select(start=start, end=end)
        # Global CMT's files open with fourteen years of deep events alone.
        whole = period.select(depth_km=depth_km)
        return (whole if len(whole) else period).coverage_of(
            whole.select(region=region), start, end
        )

    def coverage_of(
        self, part: "Catalog", start: TimeLike | None = None, end: TimeLike | None = None
    ) -> Coverage:
        """The same for the events of some places, however they were chosen."""
        from harness.completeness.estimate import estimate

        return estimate(part._sample, self._sample, self._asked(start, end), self.stated)

    def covered(self, start: TimeLike | None = None, end: TimeLike | None = None) -> Window:
        """The time from `start` to `end`, less any before the catalog starts or after it ends."""
        from harness.completeness.estimate import covered_span

        asked = self._asked(start, end)
        # Events outside the period also tell where the catalog starts and ends.
        known = self.extent
        wide = Window(min(asked.start, known.start), max(asked.end, known.end))
        span = covered_span(self._sample, wide, self.stated)
        if span.end <= asked.start or asked.end <= span.start:
            raise InputError(f"the catalog {self.name} covers {span}, and nothing of {asked}.")
        return Window(max(span.start, asked.start), min(span.end, asked.end))

    @property
    def extent(self) -> Window:
        """From the stated start, or else the first event, to the stated end or the last."""
        return self._asked(None, None)

    @property
    def _sample(self) -> Sample:
        return Sample(self.time, self.longitude, self.latitude, self.magnitude)

    def _asked(self, start: TimeLike | None, end: TimeLike | None) -> Window:
        if not len(self):
            raise InputError(f"the catalog {self.name} has no event in that time. Widen it.")
        first = self.time[0] if self.stated.start is None else self.stated.start
        last = self.time[-1] + np.timedelta64(1, "us")
        last = last if self.stated.end is None else self.stated.end
        if start is None and end is not None and parse_time(end) <= first:
            raise InputError(
                f"the catalog {self.name} starts on {short_date(first)}, and covers nothing before "
                f"{short_date(parse_time(end))}. Check any start or completeness in its TOML file."
            )
        return Window.between(first if start is None else start, last if end is None else end)

    def take(self, index: Ints | Bools | slice) -> "Catalog":
        """Some events, with no record of the others: for a model's own working subsets."""
        return replace(self, **{column: getattr(self, column)[index] for column in _COLUMNS})

    def detached(self, first: int, stop: int) -> "Catalog":
        """A copy of a run of events that says nothing of the rest, as a view or `dropped` would."""
        return replace(self.take(np.arange(first, stop)), dropped={}, warnings=())

    def warned(self, *warnings: str) -> "Catalog":
        """The same events, with more warnings."""
        return replace(self, warnings=(*self.warnings, *warnings))

    def where(self, keep: Bools, reason: str) -> "Catalog":
        """The events marked in `keep`. The others are counted under `reason`."""
        lost = len(self) - int(np.count_nonzero(keep))
        if not lost:
            return self
        dropped = {**self.dropped, reason: self.dropped.get(reason, 0) + lost}
        return replace(self.take(keep), dropped=dropped)

    def select(
        self,
        *,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        region: RegionLike | None = None,
        min_magnitude: float | None = None,
        depth_km: tuple[float, float] | None = None,
    ) -> "Catalog":
        """The events from `start` up to `end`, in `region`, at or above `min_magnitude`.

        Both ends of `depth_km` count as inside. A range that starts at 0 also holds events above
        sea level, and an event of unknown depth is kept.

        >>> import harness
        >>> harness.read_catalog("gcmt-bundled").select(region="italy", min_magnitude=6.5)
        Catalog('gcmt-bundled', 2 events)
        """
        kept = self
        if depth_km is not None and not is_range(depth_km):
            raise InputError(
                f"depth_km must be a top and a bottom, such as (0, 30), not {depth_km!r:.40}."
            )
        if np.isnan([min_magnitude or 0, *(() if depth_km is None else depth_km)]).any():
            raise InputError("a limit of magnitude or depth must be a number, not nan.")
        if start is not None and end is not None:
            Window.between(start, end)  # refuses a period that runs backwards
        if start is not None:
            kept = kept.where(kept.time >= parse_time(start), "before the start")
        if end is not None:
            kept = kept.where(kept.time < parse_time(end), "at or after the end")
        if region is not None:
            cells: Region = region if isinstance(region, Region) else upward.region(region)
            inside = cells.locate(kept.longitude, kept.latitude) >= 0
            kept = kept.where(inside, "outside the region")
        if min_magnitude is not None:
            large = kept.magnitude >= min_magnitude - EDGE_TOLERANCE
            kept = kept.where(large, "below the minimum magnitude")
        if depth_km is not None:
            top, bottom = depth_km
            outside = (kept.depth_km > bottom) | ((kept.depth_km < top) & (top > 0))
            kept = kept.where(~outside, "outside the depth range")
        opens, closes = (None if time is None else parse_time(time) for time in (start, end))
        stated = self.stated.cut(opens, closes, min_magnitude)
        return kept if stated == self.stated else replace(kept, stated=stated)

    def with_magnitude_constant(self, constant: float) -> "Catalog":
        """Magnitudes computed anew from moments. Events with no moment keep theirs."""
        computed = moment_magnitude(self.moment_nm, constant)
        return replace(self, magnitude=np.where(np.isnan(computed), self.magnitude, computed))

    def summary(self) -> dict[str, Any]:
        """Counts and ranges, as `harness catalog --json` prints them."""
        depths = self.depth_km[~np.isnan(self.depth_km)]
        return {
            "events": len(self),
            "start": format_time(self.time[0]) if len(self) else None,
            "end": format_time(self.time[-1]) if len(self) else None,
            "min_magnitude": float(self.magnitude.min()) if len(self) else None,
            "max_magnitude": float(self.magnitude.max()) if len(self) else None,
            "max_depth_km": float(depths.max()) if depths.size else None,
            "unknown_depths": len(self) - depths.size,
            "dropped": dict(self.dropped),
        }


def catalog_of(events: Events) -> Catalog:
    """Events as they were read, checked and put in order of time."""
    return Catalog.from_arrays(**vars(events))


def without_duplicates(catalog: Catalog) -> Catalog:
    repeated, notices = duplicates.repeats(catalog)
    return catalog.warned(*notices).where(~repeated, "duplicate")
