"""The whole triggering process: parameters, the zones that they hold in, and magnitudes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from harness.arrays import Floats, Ints
from harness.errors import InputError
from harness.magnitudes.tapered import TaperedLaw
from harness.models.branching.parameters import ALL, Parameters
from harness.tectonics.zones.partition import Zones

_MAGNITUDE_STEP, _LARGEST_MAGNITUDE = 0.05, 11.0
_RAREST = 1e-15


@dataclass(frozen=True, eq=False)
class Process:
    """An event breeds by the parameters of its zone, or else the `common` ones.

    Every new event draws its magnitude from `law`, above the threshold that all zones share.
    """

    common: Parameters
    law: TaperedLaw
    zones: Zones | None = None
    by_zone: Mapping[str, Parameters] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if unknown := set(self.by_zone) - set(self.zones.names if self.zones else ()):
            raise InputError(f"there are parameters for {min(unknown)!r}, but no such zone.")
        if any(own.min_magnitude != self.min_magnitude for own in self.by_zone.values()):
            raise InputError("the parameters of all zones must share one min_magnitude.")

    @property
    def min_magnitude(self) -> float:
        return self.common.min_magnitude

    @cached_property
    def parameters(self) -> dict[str, Parameters]:
        """By the name of each zone, in the order of `locate`."""
        names = self.zones.names if self.zones else (ALL,)
        return {name: self.by_zone.get(name, self.common) for name in names}

    def locate(self, longitude: Floats, latitude: Floats) -> Ints:
        if self.zones is None:
            return np.zeros(len(longitude), dtype=np.int64)
        return self.zones.locate(longitude, latitude)

    def groups(self, longitude: Floats, latitude: Floats) -> Iterator[tuple[Parameters, Ints]]:
        """Each zone's parameters, and which of the points lie in it, for the zones with any."""
        zone = self.locate(longitude, latitude)
        for code, parameters in enumerate(self.parameters.values()):
            if (members := np.flatnonzero(zone == code)).size:
                yield parameters, members

    @cached_property
    def magnitude_classes(self) -> tuple[Floats, Floats]:
        """The middles of narrow magnitude bins, and the chance of each."""
        edges = np.arange(self.min_magnitude, _LARGEST_MAGNITUDE, _MAGNITUDE_STEP)
        chance = -np.diff(self.law.survival(edges, self.min_magnitude))
        likely = chance > _RAREST
        return (edges[:-1] + _MAGNITUDE_STEP / 2)[likely], chance[likely]

    def branching_ratio(self, parameters: Parameters, days: float) -> float:
        """The mean number of direct offspring that an event has within `days`."""
        magnitude, chance = self.magnitude_classes
        born = parameters.productivity(magnitude) * (1 - parameters.survival(magnitude, days))
        return float(chance @ born)

    def refuse_explosion(self, days: float) -> None:
        """Raise unless, within `days`, each generation is on average smaller than the last."""
        for name, parameters in self.parameters.items():
            if (ratio := self.branching_ratio(parameters, days)) >= 1:
                where = f" in the zone {name!r}" if self.zones else ""
                raise InputError(
                    f"the branching process would explode{where}: within {days:,.4g} days an event "
                    f"has on average {ratio:.3g} direct offspring, and 1 is the limit. Shorten "
                    f"the period, or lower a, the corner magnitude, or mu (from {parameters.mu:.3g}"
                    f" to below {parameters.mu / ratio:.3g})."
                )
