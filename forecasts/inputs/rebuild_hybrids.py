"""Choose the settings of hybrid-california and hybrid-global on the early years alone.

    python forecasts/inputs/rebuild_hybrids.py california|global [CACHE_FOLDER]

The catalog is cut as it is read, so nothing here can see a test year. Every candidate is scored on
several windows, each forecast from the years before it. A change is adopted only if it gains on
average, by a margin, and in most windows. Every trial is printed; the choices are marked with =>.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from harness.arrays import Floats, Ints
from harness.datasets.catalogs import read_catalog
from harness.datasets.regions import region_named
from harness.definitions.kinds.smoothed import SmoothedSettings
from harness.definitions.model_kinds import Inputs
from harness.definitions.named_models import load_model
from harness.geometry.bins import MagnitudeBins
from harness.models.activity import ActivityRule
from harness.models.hybrid.forms import Form, Trial, best_weights, mean_gain
from harness.models.request import Request
from harness.models.smoothing.epicentre_weights import Epicentres
from harness.models.smoothing.model import Smoothed, spread_at
from harness.models.spreading.kernels import Sources, spread
from harness.scoring.targets import targets_of
from harness.tectonics.zones.sources import load_zones
from harness.times import Window, parse_time
from harness.workspace.folder import Workspace

Keys = dict[str, Any]
Value = TypeVar("Value")
CONSTANT, FLOOR, ROUNDS = 9.05, 0.001, 2
SAMPLED_SOURCES = 3000


@dataclass(frozen=True)
class Setting:
    catalog: str
    region: str
    bins: str
    depth_km: float
    edges: range
    """The years in which the windows open and close. Nothing from the last on is read."""
    first_year: int
    longest_history: int
    scored_from: float
    """Targets are few in California, so smaller events join them, with about half the say."""
    repeats: int
    margin: float
    """The least gain that a change must bring, in nats an event."""
    large: float
    tectonic: tuple[str, ...]
    zones: tuple[str, ...]


SETTINGS = {
    "california": Setting(
        "comcat-california", "relm", "4.95:8.95:0.1", 30, range(1981, 2007, 5), 1971, 25,
        3.95, 10, 0.01, 3.95, ("shift-california", "shift-neokinema"), ("usgs", "pb2002"),
    ),
    "global": Setting(
        "gcmt", "global:0.1", "5.7665:8.7665:0.1", 70, range(1989, 2006, 4), 1977, 30,
        5.7665, 1, 0.003, 5.7665, ("shift-plates", "shift-strain"), ("usgs", "pb2002"),
    ),
}  # fmt: skip
KERNELS = "adaptive", "adaptive-gaussian"


def moves(setting: Setting) -> list[list[Keys]]:
    """Groups of rival changes to smoothed seismicity."""

    def each(key: str, *values: Any) -> list[Keys]:
        return [{key: value} for value in values]

    guides = ["epicentres"] + ["nodal-planes"] * (setting.catalog == "gcmt")
    return [
        each("decluster", False, True, "branching"),
        each("neighbours", 1, 2, 3, 5, 8),
        each("min_width_km", 0.5, 2, 5, 10, 15, 20, 30),
        each("min_magnitude", None, *(round(setting.large - x, 2) for x in (1, 0.5, 0))),
        each("completeness_neighbours", None, 10, 30, 100, 300),
        each("half_weight_years", None, 1, 3, 10, 30),
        [{"stretch": 0, "stretch_along": None}]
        + [{"stretch": n, "stretch_along": guide} for guide, n in product(guides, (1, 2, 4))],
        each("reach_km", 200, 400, 1000),
        each("floor", 0.001, 0.003, 0.01, 0.03),
    ]


def smoothed(keys: Keys) -> Smoothed:
    place = Workspace.at()
    inputs = Inputs("search", place, Path, partial(load_model, workspace=place))
    model = SmoothedSettings(kind="smoothed", **keys).build(inputs)
    assert isinstance(model, Smoothed)
    return model


class Search:
    def __init__(self, setting: Setting, cache: Path | None) -> None:
        self.setting, self.cache, years = setting, cache, setting.edges
        self.memory: dict[str, Any] = {}
        self.catalog = read_catalog(setting.catalog, magnitude_constant=CONSTANT).select(
            end=str(years[-1])
        )
        self.region = region_named(setting.region)
        self.folds = [self._request(start, start + years.step) for start in years[:-1]]
        self.cells = [self._scored_cells(fold) for fold in self.folds]

    def _request(self, start: int, end: int) -> Request:
        own = self.setting
        since = parse_time(str(max(own.first_year, start - own.longest_history)))
        bins, window = MagnitudeBins.parse(own.bins), Window.between(str(start), str(end))
        return Request(self.region, bins, (0, own.depth_km), window, self.catalog, since, CONSTANT)

    def _scored_cells(self, fold: Request) -> Ints:
        events = self.catalog.select(
            start=fold.window.start,
            end=fold.window.end,
            region=self.region,
            min_magnitude=self.setting.scored_from,
            depth_km=fold.depth_km,
        )
        repeats = np.where(events.magnitude >= fold.magnitudes.minimum, self.setting.repeats, 1)
        return np.repeat(self.region.locate(events.longitude, events.latitude), repeats)

    def kept(self, identity: object, make: Callable[[], Value]) -> Value:
        key = hashlib.sha256(repr((self.setting, identity)).encode()).hexdigest()
        file = self.cache / key if self.cache else None
        if key not in self.memory:
            saved = file is not None and file.exists()
            self.memory[key] = pickle.loads(file.read_bytes()) if file and saved else make()
            if file and not saved:
                file.write_bytes(pickle.dumps(self.memory[key]))
        return self.memory[key]

    def sources(self, model: Smoothed, fold: Request) -> Sources:
        identity = model.decluster, model.min_magnitude, model.reach_km, fold.window
        epicentres: Epicentres = self.kept(identity, partial(model.epicentres, fold))
        return model.sources(epicentres, model.neighbours[0], fold.window.start)

    def mass_inside(self, sources: Sources) -> float:
        """From a systematic sample of the sources, which is good to a few parts in 1,000."""
        weight, width = np.asarray(sources.weight), np.asarray(sources.width_km)
        if self.region.is_global:
            return float(weight.sum())
        order = np.lexsort([width, self.region.locate(sources.longitude, sources.latitude) >= 0])
        step = weight.sum() / SAMPLED_SOURCES
        drawn = order[
            np.searchsorted(weight[order].cumsum(), step * np.arange(0.5, SAMPLED_SOURCES))
        ]
        places = sources.longitude[drawn], sources.latitude[drawn]
        sample = Sources(*places, width[drawn], sources.shape, step, sources.reach_km)
        return float(spread(sample, self.region).sum())

    def smoothing_gains(self, keys: Keys) -> Floats:
        model, even = smoothed(keys), self.region.area_km2 / self.region.area_km2.sum()

        def gain(fold: Request, cells: Ints) -> float:
            sources = self.sources(model, fold)
            share = spread_at(sources, self.region, cells) / self.mass_inside(sources)
            return float(np.log((1 - model.floor) * share / even[cells] + model.floor).mean())

        return self.kept(model, lambda: np.array(list(map(gain, self.folds, self.cells))))

    def adopt(self, held: Floats, rivals: list[tuple[Value, Floats]]) -> Value | None:
        """The best of the rivals that beat `held` by the margin, and in most windows."""
        best, choice = self.setting.margin, None
        for rival, gains in rivals:
            lead = gains - held
            print(f"  {lead.mean():+.3f} {np.round(lead, 3)} {rival}", flush=True)
            if lead.mean() > best and (lead > 0).mean() > 0.5:
                best, choice = lead.mean(), rival
        return choice

    def choose_smoothing(self, kernel: str) -> Keys:
        keys: Keys = {"kernel": kernel, "decluster": True, "neighbours": 2}
        print(f"start: {self.smoothing_gains(keys).mean():.3f} nats over uniform, {keys}")
        for _ in range(ROUNDS):
            before = keys
            for group in moves(self.setting):
                rivals = [(move, self.smoothing_gains(keys | move)) for move in group]
                if move := self.adopt(self.smoothing_gains(keys), rivals):
                    keys = keys | move
                    print(f"=> {self.smoothing_gains(keys).mean():.3f} {keys}")
            if keys == before:
                break
        return keys

    def trials(self, pool: dict[str, Keys | None]) -> list[Trial]:
        """Every candidate's map in every window. A name without keys is a named model."""
        area = self.region.area_km2

        def shares(name: str, fold: Request) -> Floats:
            if (keys := pool[name]) is None:
                rates = load_model(name, Workspace.at()).forecast(fold).by_cell
                return rates / rates.sum()
            model = smoothed(keys)
            mass = spread(self.sources(model, fold), self.region)
            return (1 - model.floor) * mass / mass.sum() + model.floor * area / area.sum()

        def trial(fold: Request, cells: Ints) -> Trial:
            return Trial.of([shares(name, fold) for name in pool], area, cells)

        return self.kept(pool, lambda: list(map(trial, self.folds, self.cells)))

    def choose_hybrid(self, trials: list[Trial], names: list[str], allowed: list[str]) -> None:
        """Add components while that helps windows whose events did not set the weights."""

        def only(parts: tuple[str, ...]) -> list[Trial]:
            return [replace(t, maps=t.maps[[names.index(p) for p in parts]]) for t in trials]

        def held_out(form: Form, parts: tuple[str, ...]) -> Floats:
            own = only(parts)
            weights = (best_weights(own[:n] + own[n + 1 :], form, FLOOR) for n in range(len(own)))
            pairs = zip(own, weights, strict=True)
            return np.array([mean_gain([trial], form, values, FLOOR) for trial, values in pairs])

        def gains(choice: tuple[Form, tuple[str, ...]]) -> Floats:
            return self.kept((choice, trials[0].maps.sum()), partial(held_out, *choice))

        choice: tuple[Form, tuple[str, ...]] = "linear", (names[0],)
        while True:
            grown = [(*choice[1], name) for name in allowed if name not in choice[1]]
            rivals = [(rival, gains(rival)) for rival in product(get_args(Form), grown)]
            if (better := self.adopt(gains(choice), rivals)) is None:
                break
            choice = better
        weights = best_weights(only(choice[1]), choice[0], FLOOR).round(2)
        print(f"=> {gains(choice).mean():.3f} {choice}, weights {weights}")

    def choose_activity(self, keys: Keys) -> None:
        """Number and magnitudes, by the full likelihood of the targets on one map."""
        model = smoothed(keys)
        rules: list[Keys] = [{"beta": beta} for beta in (0.6, 0.65, 0.7)]
        rules += [{"corner_magnitude": corner} for corner in (7.5, 8.0, 8.5, 9.0)]
        rules += [{"zones": zones} for zones in self.setting.zones]

        def likelihoods(fold: Request) -> list[float]:
            mass = spread(self.sources(model, fold), self.region) + 1e-9
            scores = []
            for own in [{}, *rules]:
                rule = ActivityRule(own.get("beta"), own.get("corner_magnitude"))
                zones = load_zones(own["zones"]) if "zones" in own else None
                factors = rule.factors(fold, mass / mass.sum(), rule.learn(fold), zones)
                made = fold.answer(factors.spatial, factors.spectra)
                targets = targets_of(made, self.catalog, fold.window.start, fold.window.end)
                logs = np.log(made.rates_at(targets.cells, targets.bins))
                scores.append((logs.sum() - made.total) / len(targets))
            return scores

        held, *others = self.kept(
            (keys, rules), lambda: np.array(list(map(likelihoods, self.folds))).T
        )
        print(f"=> {self.adopt(held, list(zip(rules, others, strict=True))) or 'the defaults'}")


def main(name: str, cache: str | None = None) -> None:
    setting = SETTINGS[name]
    if cache:
        Path(cache).mkdir(parents=True, exist_ok=True)
    search = Search(setting, Path(cache) if cache else None)
    print("Smoothed seismicity")
    found = map(search.choose_smoothing, KERNELS)
    keys, other = sorted(found, key=lambda keys: -search.smoothing_gains(keys).mean())
    plain = keys | {"stretch": 0, "stretch_along": None}
    from_catalog: dict[str, Keys | None] = {
        "smoothed": keys,
        "other-kernel": other,
        "broad": plain | {"kernel": "adaptive", "neighbours": 20, "half_weight_years": None},
        "all-sizes": plain | {"min_magnitude": None},
        "large": plain | {"min_magnitude": setting.large, "completeness_neighbours": None},
        "recent": plain | {"decluster": False, "half_weight_years": 0.3},
    }
    along = keys | {"stretch": 2, "stretch_along": setting.tectonic[0]}
    pool = from_catalog | {"along-faults": along} | dict.fromkeys(setting.tectonic)
    print("Components", *pool.items(), sep="\n  ")
    trials = search.trials(pool)
    for title, allowed in (("from the catalog alone", from_catalog), ("with tectonics", pool)):
        print(f"Hybrid {title}")
        search.choose_hybrid(trials, list(pool), list(allowed))
    print("Number and magnitudes")
    search.choose_activity(plain)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in SETTINGS:
        sys.exit(__doc__)
    main(*sys.argv[1:])
