"""The whole triggering process: parameters, the zones that they hold in, and magnitudes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.models.branching.broods import Broods
from harness.models.branching.kernels.kernel import Triggering
from harness.models.branching.parameters import ALL
from harness.models.branching.sizes import LARGEST_MAGNITUDE, Sizes
from harness.tectonics.zones.partition import Zones

_MAGNITUDE_STEP = 0.05
_RAREST = 1e-15


@dataclass(frozen=True, eq=False)
class Process:
    """An event breeds by the parameters of its zone, or else the `common` ones.

    Every new event draws its magnitude from `law`, above the threshold that all zones share.
    """

    common: Triggering
    law: Sizes
    zones: Zones | None = None
    by_zone: Mapping[str, Triggering] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if unknown := set(self.by_zone) - set(self.zones.names if self.zones else ()):
            raise InputError(f"there are parameters for {min(unknown)!r}, but no such zone.")
        if any(own.min_magnitude != self.min_magnitude for own in self.by_zone.values()):
            raise InputError("the parameters of all zones must share one min_magnitude.")

    @property
    def min_magnitude(self) -> float:
        return self.common.min_magnitude

    @cached_property
    def parameters(self) -> dict[str, Triggering]:
        """By the name of each zone, in the order of `locate`."""
        names = self.zones.names if self.zones else (ALL,)
        return {name: self.by_zone.get(name, self.common) for name in names}

    def locate(self, longitude: Floats, latitude: Floats) -> Ints:
        if self.zones is None:
            return np.zeros(len(longitude), dtype=np.int64)
        return self.zones.locate(longitude, latitude)

    def groups(self, longitude: Floats, latitude: Floats) -> Iterator[tuple[Triggering, Ints]]:
        """Each zone's parameters, and which of the points lie in it, for the zones with any."""
        zone = self.locate(longitude, latitude)
        for code, parameters in enumerate(self.parameters.values()):
            if (members := np.flatnonzero(zone == code)).size:
                yield parameters, members

    @cached_property
    def magnitude_classes(self) -> tuple[Floats, Floats]:
        """The middles of narrow magnitude bins, and the chance of each."""
        edges = np.arange(self.min_magnitude, LARGEST_MAGNITUDE, _MAGNITUDE_STEP)
        chance = -np.diff(self.law.survival(edges, self.min_magnitude))
        likely = chance > _RAREST
        return (edges[:-1] + _MAGNITUDE_STEP / 2)[likely], chance[likely]

    def branching_ratio(self, parameters: Triggering, days: float) -> float:
        """The mean number of direct offspring that an event has within `days`."""
        magnitude, chance = self.magnitude_classes
        return float(chance @ parameters.unborn(magnitude)[0].count(0, days))

    def refuse_explosion(self, days: float) -> None:
        """Raise unless, within `days`, each generation is on average smaller than the last."""
        for name, parameters in self.parameters.items():
            if (ratio := self.branching_ratio(parameters, days)) >= 1:
                where = f" in the zone {name!r}" if self.zones else ""
                first, value = next(iter(parameters.record().items()))
                remedy = "the productivity"
                if isinstance(value, float):
                    remedy = f"{first} (from {value:.3g} to below {value / ratio:.3g})"
                raise InputError(
                    f"the branching process would explode{where}: within {days:,.4g} days an event "
                    f"has on average {ratio:.3g} direct offspring, and 1 is the limit. Shorten "
                    f"the period, or lower the corner magnitude or {remedy}."
                )

    def weakened(self, factors: Mapping[str, float]) -> "Process":
        """With the offspring of simulated events multiplied by a factor in some zones."""
        changed = {zone: self.parameters[zone].weakened(by) for zone, by in factors.items()}
        if self.zones is None:
            return replace(self, common=changed.get(ALL, self.common))
        return replace(self, by_zone={**self.by_zone, **changed})


class Ancestry:
    """The broods of all real events so far. Each zone's kernel follows that zone's events."""

    def __init__(self, process: Process, events: Catalog) -> None:
        self._process, self._count = process, 0
        self._followers = [own.follower() for own in process.parameters.values()]
        self.broods = self._of(events)

    def add(self, events: Catalog) -> None:
        """Take in later events."""
        if len(events):
            self.broods = Broods.joined([self.broods, self._of(events)])

    def _of(self, events: Catalog) -> Broods:
        events = events.select(min_magnitude=self._process.min_magnitude)
        zone, parts = self._process.locate(events.longitude, events.latitude), []
        for code in np.unique(zone).tolist() or [0]:
            members = np.flatnonzero(zone == code)
            own = self._followers[code](events.take(members))
            parts.append(replace(own, parent=self._count + members[own.parent], zone=code))
        self._count += len(events)
        broods = Broods.joined(parts)
        return broods if len(parts) == 1 else broods.take(np.argsort(broods.parent, kind="stable"))
