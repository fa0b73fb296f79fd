"""What a kernel owes the engine: broods for any values, and how the broods change with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.models.branching.broods import AMPLITUDE, SLOTS, WIDTH2, Broods, C, Delays, P, Scatter

Values = Mapping[str, float]


@dataclass(frozen=True)
class Range:
    """Where a parameter is sought. It is searched as a logarithm, unless it is `linear`."""

    low: float
    high: float
    usual: float
    deviation: float = math.inf
    """Of a normal prior around `usual`, on the scale of the search."""
    linear: bool = False

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high


@dataclass(frozen=True, eq=False)
class Links:
    """The chain rule from the slopes of broods to a kernel's parameters.

    For a brood of some part, the derivative of the logarithm in a slot by a parameter is
    features[brood] @ factors[part, slot, :, parameter].
    """

    part: Ints
    """That of each brood, then the number of parts."""
    features: Floats
    factors: Floats
    amplitude_by_c_and_p: Floats | None = None
    """Where an amplitude is set to give some count, its slopes by these two."""
    free_width: Floats | None = None
    """The share of the width's square that is not a fixed floor."""

    @classmethod
    def of_one_part(
        cls, features: Sequence[Floats], terms: Sequence[Sequence[tuple[int, int, float]]]
    ) -> "Links":
        """Each parameter has its terms: a slot, the number of a feature, and a factor."""
        factors = np.zeros((1, len(SLOTS), len(features), len(terms)))
        for parameter, own in enumerate(terms):
            for slot, feature, factor in own:
                factors[0, slot, feature, parameter] = factor
        part = np.append(np.zeros(len(features[0]), dtype=np.int64), 1)
        return cls(part, np.column_stack(features), factors)

    def adjust(self, slopes: Floats, brood: Ints | slice) -> None:
        """Allow, in place, for the amplitude's ties and the width's floor."""
        if self.amplitude_by_c_and_p is not None:
            for slot, tie in zip((C, P), self.amplitude_by_c_and_p, strict=True):
                slopes[slot] += slopes[AMPLITUDE] * tie[brood]
        if self.free_width is not None:
            slopes[WIDTH2] *= self.free_width[brood]


class Follower(Protocol):
    """Makes the broods of real events as they come. It may remember the earlier ones."""

    def __call__(self, events: Catalog, /) -> Broods:
        """Those of `events`, none of which is earlier than any given before."""
        ...


class Triggering(Protocol):
    """A kernel with values for its parameters. It must be hashable."""

    @property
    def min_magnitude(self) -> float: ...

    def follower(self) -> Follower: ...

    def unborn(self, magnitude: Floats) -> tuple[Delays, Scatter]:
        """The one brood of each event that a forecast itself brings about."""
        ...

    def weakened(self, factor: float) -> "Triggering":
        """With the offspring of `unborn` multiplied by a factor."""
        ...

    def record(self) -> dict[str, Any]:
        """The values, for a forecast's details."""
        ...


class Kernel(Protocol):
    """A kernel, made ready for the events of one fit. Its parameters are in their ranges' order."""

    def parameters(self, values: Values) -> Triggering: ...

    def __call__(self, values: Values) -> tuple[Broods, Links]:
        """The parents, times and centres of the broods are the same for all values."""
        ...
