"""Assigning shallow earthquakes to classes of plate boundary (Bird & Kagan 2004)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, moment_nm
from harness.randomness import generator_for
from harness.tectonics.classification.step_matching import Matches, match_steps
from harness.tectonics.plates.model import STEP_CLASSES, Names, PlateModel

INTERIOR = "INT"
CLASSES = (*STEP_CLASSES, INTERIOR)
COMPLETE_NM = 3.5e17
"""Global CMT is complete above this moment."""
PUBLISHED_COUNTS = np.array([134, 198, 274, 142, 838, 105, 2049], dtype=float)
"""The paper's N of equation 3, for catalogs that cannot give their own."""

_SETTLING_DRAWS = 5
# A class with no event yet must still be able to win one.
_LEAST_COUNT = 0.5
# Class rates are divided by worldwide lengths, so only a worldwide catalog can set them.
_FEWEST_EVENTS = 200
_LEAST_SHARE_OF_PLATES = 0.6


@dataclass(frozen=True, eq=False)
class Classification:
    matches: Matches
    class_counts: Floats
    """The N of equation 3 that it was made with."""
    step: Ints
    """Each event's index into the model's steps; -1 in a plate's interior."""
    iterations: int = 0
    """The rounds that found `class_counts`; 0 if they were given."""

    @property
    def events(self) -> Catalog:
        return self.matches.events

    @cached_property
    def boundary_class(self) -> Names:
        return np.append(self.matches.model.steps.boundary_class, INTERIOR)[self.step]

    @cached_property
    def speed_mm_a(self) -> Floats:
        return np.append(self.matches.model.steps.speed_mm_a, np.nan)[self.step]

    @cached_property
    def in_orogen(self) -> Bools:
        """Whether the epicentre or its step is in an orogen."""
        of_step = np.append(self.matches.model.steps.in_orogen, False)[self.step]
        return self.matches.epicentre_in_orogen | of_step

    @cached_property
    def probabilities(self) -> Floats:
        """A row an event, and a column for each of `CLASSES`."""
        return _probabilities(self.matches, self.class_counts)

    def counts(self, among: Bools | bool = True) -> Ints:
        """Events in each of `CLASSES`."""
        return np.array([np.sum((self.boundary_class == name) & among) for name in CLASSES])

    def own_counts(self, threshold_nm: float) -> Floats:
        """The N of equation 3 that it gives in turn."""
        counted = ~self.in_orogen & (moments_nm(self.events) >= threshold_nm)
        return self.counts(counted)[:-1].astype(float)


def classify(
    events: Catalog, model: PlateModel, *, seed: int | None = None, own_rates: bool = True
) -> Classification:
    """Classify the shallow events: by their most probable step, or with a `seed` by Monte Carlo.

    The class rates are iterated if `own_rates` and the events allow it; else they are the paper's.
    """
    generator = None if seed is None else generator_for(seed, "classification")
    matches = match_steps(events, model)
    if own_rates and can_set_rates(matches):
        best = iterated(matches)
        return best if generator is None else monte_carlo(best, generator, 1)[0]
    if generator is None:
        return most_probable(matches, PUBLISHED_COUNTS)
    return drawn(matches, PUBLISHED_COUNTS, generator)


def moments_nm(events: Catalog) -> Floats:
    """Scalar moments; from the magnitude, by the paper's equation 1, where there is none."""
    implied = moment_nm(events.magnitude, HANKS_KANAMORI_CONSTANT)
    return np.where(np.isnan(events.moment_nm), implied, events.moment_nm)


def class_exposure(model: PlateModel) -> Floats:
    """Length times mean velocity of each class outside orogens, in km mm/a."""
    steps = model.steps
    product = steps.length_km * steps.speed_mm_a * ~steps.in_orogen
    return np.array([product[steps.boundary_class == name].sum() for name in STEP_CLASSES])


def most_probable(matches: Matches, class_counts: Floats) -> Classification:
    """Each event takes the class of its single most probable step."""
    column = (matches.best * _class_rates(matches.model, class_counts)).argmax(axis=1)
    return _assigned(matches, class_counts, column)


def drawn(matches: Matches, class_counts: Floats, generator: np.random.Generator) -> Classification:
    """Each event draws a class by its probabilities, and takes the best step of that class."""
    reached = _probabilities(matches, class_counts)[:, :-1].cumsum(axis=1)
    draws = generator.random((len(reached), 1)) * reached[:, -1:]
    return _assigned(matches, class_counts, (reached > draws).argmax(axis=1))


def iterated(matches: Matches, threshold_nm: float = COMPLETE_NM) -> Classification:
    """Most probable classes, starting from equal rates and going on until the counts repeat."""
    exposure = class_exposure(matches.model)
    counts, tried = exposure * len(matches.events) / exposure.sum(), set[bytes]()
    while counts.tobytes() not in tried:
        tried.add(counts.tobytes())
        classified = most_probable(matches, counts)
        counts = classified.own_counts(threshold_nm)
    return replace(classified, iterations=len(tried))


def monte_carlo(
    start: Classification,
    generator: np.random.Generator,
    realisations: int,
    threshold_nm: float = COMPLETE_NM,
) -> list[Classification]:
    """Random assignments, each with the counts of the one before, after five that are let go."""
    chain = [start]
    for _ in range(_SETTLING_DRAWS + realisations):
        chain.append(drawn(start.matches, chain[-1].own_counts(threshold_nm), generator))
    return [
        replace(link, iterations=start.iterations + number) for number, link in enumerate(chain)
    ][-realisations:]


def can_set_rates(matches: Matches) -> bool:
    """Whether there are enough large events with mechanisms, from enough of the world."""
    events = matches.events
    usable = (moments_nm(events) >= COMPLETE_NM) & np.isfinite(events.tensor_nm).all(axis=1)
    usable &= ~matches.epicentre_in_orogen
    steps = matches.model.steps[np.setdiff1d(matches.best_step[usable], -1)]
    share = len(np.union1d(steps.left_plate, steps.right_plate)) / len(matches.model.rotations)
    return bool(usable.sum() >= _FEWEST_EVENTS and share >= _LEAST_SHARE_OF_PLATES)


def _class_rates(model: PlateModel, class_counts: Floats) -> Floats:
    exposure = class_exposure(model)
    return np.maximum(class_counts, _LEAST_COUNT) / np.where(exposure > 0, exposure, np.inf)


def _probabilities(matches: Matches, class_counts: Floats) -> Floats:
    weights = matches.total * _class_rates(matches.model, class_counts)
    weights = np.column_stack([weights, ~weights.any(axis=1)])
    return weights / weights.sum(axis=1, keepdims=True)


def _assigned(matches: Matches, class_counts: Floats, column: Ints) -> Classification:
    return Classification(matches, class_counts, matches.best_step[np.arange(len(column)), column])
