"""Where independent events fall, as a fit estimates it from the very events that it fits."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import EARTH_RADIUS_KM, displaced
from harness.models.branching.broods import days_of, places_km
from harness.models.branching.estimation.area import GOLDEN, Area
from harness.models.branching.sums.maps import PowerLaws

_EVEN_SHARE = 0.01  # so that a lone event is possible
_WIDTH_KM, _REACH_KM = 5.0, 1000.0
_NEIGHBOURS = 3
_LAYERS = (1, 2.5, 1.35), (1, 0.5, 0.5), (4, 1.5, 1.0), (25, 1.5, 1.3)
"""One in how many independent events is a neighbour; rho; the width over the third's distance."""
_MIN_WIDTH_KM = 0.05
_LIGHTEST = 0.2  # events less likely to be independent are sampled
_FEWEST_INDEPENDENT = 8
_MIXING_STEPS, _PRIOR_EVENTS = 30, 1.0
_QUADRATURE_POINTS = 8000
_PAIR_EDGES_KM = np.append(0, np.unique(np.geomspace(2, _REACH_KM, 28).round()))
_DEPTH_WIDTH_KM, _DEPTH_STEP_KM = 3.0, 0.25
_EARTH_KM2 = 4 * np.pi * EARTH_RADIUS_KM**2


@dataclass(frozen=True, eq=False)
class Layer:
    """Kernels (r² + width²)^(-1 - rho), cut at `reach_km`, whose weights add up to 1."""

    places_km: Floats
    width_km: Floats
    weight: Floats
    rho: float
    reach_km: float = 2 * EARTH_RADIUS_KM

    def at(self, places: Floats, leaving_out: Ints | None = None) -> Floats:
        """The density per km² on the Earth. `leaving_out` names a kernel for each place, or -1."""
        left = 0 if leaving_out is None else np.append(self.weight, 0)[leaving_out]
        return self._laws.at(places, leaving_out) / np.maximum(1 - left, 1e-12)

    def kernel(self, chord_km: Floats, width_km: Floats) -> Floats:
        return self._peak(width_km) * (chord_km**2 + width_km**2) ** (-1 - self.rho)

    def places(self, pick: Floats, quantile: Floats, turn: Floats) -> tuple[Floats, Floats]:
        """Places anywhere on Earth, from three numbers between 0 and 1 for each."""
        source = np.searchsorted(np.cumsum(self.weight)[:-1], pick)
        width = self.width_km[source]
        span = 1 + (self.reach_km / width) ** 2
        blur = span**quantile
        if self.rho:
            blur = (1 - quantile * (1 - span**-self.rho)) ** (-1 / self.rho)
        points = self.places_km[source] / EARTH_RADIUS_KM
        return displaced(points, width * np.sqrt(blur - 1), 360 * turn)

    def share_inside(self, area: Area) -> float:
        if not area.has_edge:
            return 1.0
        rank = np.arange(_QUADRATURE_POINTS) + 0.5
        places = self.places(rank / len(rank), rank * GOLDEN % 1, rank * np.sqrt(2) % 1)
        return max(float(area.holds(*places).mean()), 1 / len(rank))

    @cached_property
    def _laws(self) -> PowerLaws:
        amplitude = self.weight * self._peak(self.width_km)
        return PowerLaws(self.places_km, self.width_km, amplitude, self.rho, self.reach_km)

    def _peak(self, width_km: Floats) -> Floats:
        span = 1 + (self.reach_km / width_km) ** 2
        if not self.rho:
            return 1 / (np.pi * np.log(span))
        return self.rho * width_km ** (2 * self.rho) / (np.pi * (1 - span**-self.rho))


@dataclass(frozen=True, eq=False)
class EventDensity:
    """Layers of kernels around events and an even floor, mixed to a total of 1 in an area."""

    events: Catalog
    area: Area
    layers: tuple[Layer, ...]
    inside: Floats
    """The part of each layer that lies in the area."""
    unseen: Floats
    """A row a layer: its density on the Earth at each of `events`, had it not seen that event."""
    shares: Floats
    """Of each layer, then of the floor."""

    @classmethod
    def even(cls, events: Catalog, area: Area) -> "EventDensity":
        return cls(events, area, (), np.zeros(0), np.zeros((0, len(events))), np.ones(1))

    @classmethod
    def fixed(cls, events: Catalog, area: Area) -> "EventDensity":
        """Kagan & Jackson's kernel, the same for every event. Its floor is of the whole Earth."""
        places, ones = places_km(events), np.ones(len(events))
        layer = Layer(places, _WIDTH_KM * ones, ones / len(events), 0.0, _REACH_KM)
        inside, unseen = layer.share_inside(area), layer.at(places, np.arange(len(events)))
        shares = np.array([(1 - _EVEN_SHARE) * inside, _EVEN_SHARE * area.km2 / _EARTH_KM2])
        return cls(events, area, (layer,), np.array([inside]), unseen[None], shares / shares.sum())

    def declustered(self, independence: Floats, finest_km: float = 0.0) -> "EventDensity":
        """Each event weighs its chance of being independent. In each layer it is spread as far as
        it takes to find some number of independent neighbours. `mixed` then weighs the layers."""
        if independence.sum() < _FEWEST_INDEPENDENT:
            return self.even(self.events, self.area)
        places, limits = places_km(self.events), (max(finest_km, _MIN_WIDTH_KM), _REACH_KM)
        made = [_adaptive(places, independence, form, limits) for form in _LAYERS]
        layers, unseen = [layer for layer, _ in made], np.array([values for _, values in made])
        inside = np.array([layer.share_inside(self.area) for layer in layers])
        shares = np.full(len(layers) + 1, 1 / (len(layers) + 1))
        return EventDensity(self.events, self.area, tuple(layers), inside, unseen, shares)

    def mixed(self, independent: float, triggered: Floats) -> "EventDensity":
        """With the shares that best explain its own events, beside their triggered rates, when
        `independent` ones come a day."""
        each, shares = self._by_layer(self.events), self.shares
        for _ in range(_MIXING_STEPS):
            chances = each @ (independent / (independent * shares @ each + triggered))
            shares = shares * chances + _PRIOR_EVENTS
            shares /= shares.sum()
        return replace(self, shares=shares)

    def at(self, events: Catalog) -> Floats:
        """The density per km² at each event. One of its own does not see itself."""
        return self.shares @ self._by_layer(events)

    def share_in(self, part: Area) -> float:
        """Of a part of its area."""
        if part.zones is None and part.region is self.area.region:
            return 1.0
        inside = np.array([layer.share_inside(part) for layer in self.layers]) / self.inside
        return float(self.shares @ np.append(inside, part.km2 / self.area.km2))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of random places."""
        *counts, even = rng.multinomial(count, self.shares)
        drawn = [self.area.draw(even, rng)]
        for layer, wanted in zip(self.layers, counts, strict=True):
            places = np.zeros((2, 0))
            while places.shape[1] < wanted:
                tried = np.array(layer.places(*rng.random((3, wanted))))
                places = np.hstack([places, tried[:, self.area.holds(*tried)]])
            drawn.append(places[:, :wanted])
        longitude, latitude = rng.permutation(np.hstack(drawn), axis=1)
        return longitude, latitude

    def _by_layer(self, events: Catalog) -> Floats:
        each = self.unseen
        if events is not self.events:
            each = np.empty((len(self.layers), len(events)))
        if events is not self.events and self.layers:
            keys, order = self._keys
            slot = np.searchsorted(keys, wanted := _key(events)).clip(max=len(keys) - 1)
            own = keys[slot] == wanted
            each[:, own] = self.unseen[:, order[slot[own]]]
            each[:, ~own] = [layer.at(places_km(events)[~own]) for layer in self.layers]
        return np.vstack([each / self.inside[:, None], np.full(len(events), 1 / self.area.km2)])

    @cached_property
    def _keys(self) -> tuple[Floats, Ints]:
        order = np.argsort(keys := _key(self.events))
        return keys[order], order


def _adaptive(
    places: Floats,
    independence: Floats,
    form: tuple[int, float, float],
    limits_km: tuple[float, float],
) -> tuple[Layer, Floats]:
    """A layer of kernels as wide as their neighbours are far, and its `unseen` values."""
    thinning, rho, stretch = form
    lightest = _LIGHTEST * np.sqrt(thinning)
    source = _sampled(independence / lightest)
    others = np.append(_sampled(independence / thinning), -1)
    apart, nearest = KDTree(places[others[:-1]]).query(places[source], _NEIGHBOURS + 2)
    # A source that is a neighbour itself skips the nearest.
    ranks = np.isin(source, others)[:, None] + np.arange(_NEIGHBOURS + 1)
    apart, neighbours = np.take_along_axis(apart, ranks, 1), np.take_along_axis(nearest, ranks, 1)
    width, wider = (stretch * apart[:, -2:]).clip(*limits_km).T[:, :, None]
    weight = np.maximum(independence[source], lightest)
    layer = Layer(places[source], width[:, 0], weight / weight.sum(), rho)
    # Without an event, the kernels that had it for a neighbour would be wider.
    apart, neighbours = apart[:, :-1], others[neighbours[:, :-1]]
    change = (layer.kernel(apart, wider) - layer.kernel(apart, width)) * layer.weight[:, None]
    change *= neighbours != source[:, None]
    changes = np.bincount(neighbours.ravel() + 1, change.ravel(), len(places) + 1)[1:]
    own = np.full(len(places), -1)
    own[source] = np.arange(len(source))
    return layer, np.maximum(layer.at(places, own) + changes, 0)


def _key(events: Catalog) -> Floats:
    """A number by which an event is known again."""
    return days_of(events.time) + np.pi * events.longitude + math.e * events.latitude


def _sampled(chance: Floats) -> Ints:
    """Events picked at even steps along their summed chances."""
    running = np.floor(np.cumsum(np.minimum(chance, 1)) + 0.5)
    return np.flatnonzero(np.diff(running, prepend=0) > 0)


def depth_density(depth_km: Floats, limits_km: tuple[float, float]) -> Floats:
    """The density per km at each depth from Gaussians around all the others, within limits."""
    levels, level, counts = np.unique(
        np.round(depth_km / _DEPTH_STEP_KM), return_inverse=True, return_counts=True
    )
    levels = levels * _DEPTH_STEP_KM / _DEPTH_WIDTH_KM
    others = np.exp(-0.5 * (levels[:, None] - levels) ** 2) @ counts - 1
    top, bottom = np.array(limits_km) / _DEPTH_WIDTH_KM
    inside = np.average(ndtr(bottom - levels) - ndtr(top - levels), weights=counts)
    near = others[level] / (np.sqrt(2 * np.pi) * _DEPTH_WIDTH_KM * (len(depth_km) - 1) * inside)
    return (1 - _EVEN_SHARE) * near + _EVEN_SHARE / max(np.ptp(depth_km), _DEPTH_WIDTH_KM)


def pair_density(places_km: Floats) -> Floats:
    """How densely the other events lie around an event, on average, at each whole km from it.

    Places are Cartesian, for a density per km², or one column of depths, for one per km.
    """
    count, tree = len(places_km), KDTree(places_km)
    within = np.append(count, tree.count_neighbors(tree, _PAIR_EDGES_KM[1:] - 1e-6))
    sizes = 2 * _PAIR_EDGES_KM if places_km.shape[1] == 1 else np.pi * _PAIR_EDGES_KM**2
    density = np.maximum(np.diff(within), 1) / (count * (count - 1) * np.diff(sizes))
    return np.repeat(density, np.diff(_PAIR_EDGES_KM).astype(int))
