"""Half-open bins: a lower edge belongs to its bin, an upper edge to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints, frozen
from harness.errors import InputError

EDGE_TOLERANCE = 1e-9
"""A value this close below an edge is on it: it absorbs rounding in doubles, and no real digit."""

MAX_MAGNITUDE_BINS = 2_000


def bin_index(edges: Floats, values: ArrayLike) -> Ints:
    """The last edge at or below each value, or -1 below the first."""
    return np.searchsorted(edges - EDGE_TOLERANCE, np.asarray(values, dtype=float), "right") - 1


def is_rising(edges: Floats) -> bool:
    """Whether `edges` is a list of one or more finite numbers, each above the last."""
    listed = edges.ndim == 1 and edges.size > 0
    return bool(listed and np.isfinite(edges).all() and (edges[1:] > edges[:-1]).all())


def regular_edges(first: float, step: float, count: int) -> Floats:
    """Edges that are the decimals a person would write, with no error piling up."""
    return (first + step * np.arange(count)).round(10) + 0.0


@dataclass(frozen=True, eq=False)
class MagnitudeBins:
    """Magnitude bins by their lower edges. The last bin has no upper edge.

    >>> MagnitudeBins.regular(4.95, 8.95, 0.1).locate([4.94, 4.95, 5.05, 12]).tolist()
    [-1, 0, 1, 40]
    """

    edges: Floats

    def __post_init__(self) -> None:
        edges = frozen(self.edges)
        if not is_rising(edges):
            raise InputError("magnitude edges must be finite numbers in rising order.")
        if edges.size > MAX_MAGNITUDE_BINS:
            raise InputError(
                f"{edges.size:,} magnitude bins are more than the limit of {MAX_MAGNITUDE_BINS:,}. "
                f"Bins {1.05 * np.ptp(edges) / MAX_MAGNITUDE_BINS:.2g} wide would fit."
            )
        object.__setattr__(self, "edges", edges)

    @classmethod
    def regular(cls, minimum: float, maximum: float, step: float) -> "MagnitudeBins":
        """Bins of width `step`; `maximum` is the lower edge of the last, open, bin."""
        if not (step > 0 and -5 <= minimum <= maximum <= 12):
            raise InputError(
                f"magnitudes {minimum:g} to {maximum:g} in steps of {step:g}: the step must be "
                "positive, and min at most max, both between -5 and 12."
            )
        steps = (maximum - minimum) / step
        if steps >= MAX_MAGNITUDE_BINS:
            raise InputError(
                f"{steps:,.0f} magnitude bins are more than the limit of {MAX_MAGNITUDE_BINS:,}. "
                f"Use a step of at least {(maximum - minimum) / (MAX_MAGNITUDE_BINS - 1):.2g}."
            )
        if abs(steps - round(steps)) > 1e-6:
            raise InputError(
                f"magnitudes {minimum:g} to {maximum:g} are not a whole number of steps of "
                f"{step:g}. A max of {minimum + int(steps) * step:g} would be."
            )
        return cls(regular_edges(minimum, step, round(steps) + 1))

    @classmethod
    def parse(cls, text: str) -> "MagnitudeBins":
        """Read "MIN:MAX:STEP", or the name "relm", which is 4.95:8.95:0.1."""
        if text.strip().lower() == "relm":
            return cls.regular(4.95, 8.95, 0.1)
        try:
            minimum, maximum, step = map(float, text.split(":"))
        except ValueError:
            raise InputError(
                f"magnitudes {text!r}: write MIN:MAX:STEP, as in 4.95:8.95:0.1, or relm."
            ) from None
        return cls.regular(minimum, maximum, step)

    def __len__(self) -> int:
        return len(self.edges)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, MagnitudeBins)
            and len(self) == len(other)
            and bool((self.positions_of(other) >= 0).all())
        )

    @property
    def minimum(self) -> float:
        """The lower edge of the first bin."""
        return float(self.edges[0])

    def locate(self, magnitude: ArrayLike) -> Ints:
        """The bin of each magnitude, or -1 below the lowest."""
        return bin_index(self.edges, magnitude)

    def positions_of(self, other: "MagnitudeBins") -> Ints:
        """Where each edge of `other` stands among these edges, or -1."""
        index = self.locate(other.edges)
        return np.where(np.abs(self.edges[index] - other.edges) <= EDGE_TOLERANCE, index, -1)


BinsLike = MagnitudeBins | str | Sequence[float] | Floats


def as_bins(given: BinsLike) -> MagnitudeBins:
    """Bins from "MIN:MAX:STEP", or from their lower edges."""
    if isinstance(given, MagnitudeBins):
        return given
    if isinstance(given, str):
        return MagnitudeBins.parse(given)
    try:
        edges = np.array(given, dtype=float)
    except (TypeError, ValueError):
        edges = np.array(np.nan)
    if not is_rising(edges):
        raise InputError(
            'the magnitudes must be MagnitudeBins, text such as "4.95:8.95:0.1" or rising lower '
            f"edges, not {given!r:.60}."
        )
    return MagnitudeBins(edges)


def is_range(given: object) -> bool:
    limits = np.asarray(given, dtype=object)
    return limits.shape == (2,) and all(np.asarray(end).dtype.kind in "iuf" for end in limits)


def checked_depths(depth_km: tuple[float, float]) -> tuple[float, float]:
    if not is_range(depth_km) or not -100 <= depth_km[0] < depth_km[1] <= 1000:
        raise InputError("depths must be a top and a deeper bottom, in km, down to 1000 at most.")
    return depth_km
