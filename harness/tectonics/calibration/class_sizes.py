"""The sizes of each subcatalog's earthquakes, in Global CMT and in a century of large events."""

from dataclasses import dataclass, replace

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.catalogs.century import CMT_START, merge_century
from harness.datasets.early_catalogs import read_early_catalog
from harness.errors import InputError
from harness.geometry.sphere import unit_vectors
from harness.magnitudes.fitting import TaperedFit, fit_tapered
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, moment_magnitude
from harness.randomness import generator_for
from harness.tectonics.calibration.subcatalogs import Subcatalog
from harness.tectonics.classification.assignment import (
    Classification,
    drawn,
    iterated,
    moments_nm,
    monte_carlo,
    most_probable,
)
from harness.tectonics.classification.step_matching import match_steps
from harness.tectonics.plates.model import PlateModel
from harness.times import DAY, TimeLike, Window, parse_time

REALISATIONS = 5
LARGE_NM = 3.5e19
"""Modern events above this set the class rates for the early catalog."""
CENTURY_NM = 5.1e19
"""The threshold of the century's fits."""
CENTURY_MAGNITUDE = float(moment_magnitude(CENTURY_NM, HANKS_KANAMORI_CONSTANT))

_COMPLETE_FROM = "1977-01-01"
# Kanto, Atacama and Alaska: known subduction earthquakes, which the paper moved to SUB by hand.
_KNOWN_SUBDUCTION = np.array(["1923-09-01", "1922-11-11", "1964-03-28"], dtype="datetime64[D]")
_KNOWN_MAGNITUDE = 7.75


@dataclass(frozen=True, eq=False)
class Assignments:
    """Each list holds the most probable classes, then the Monte Carlo realisations."""

    window: Window
    modern: list[Classification]
    century: list[Classification] | None


def read_early(name: str) -> Catalog | None:
    """The large events before 1976. "none" does without them."""
    if name == "none":
        return None
    early = read_early_catalog(name)
    if not np.any((early.time < parse_time(CMT_START)) & (moments_nm(early) >= CENTURY_NM)):
        raise InputError(
            f"{early.name} has no event above magnitude {CENTURY_MAGNITUDE:.1f} before 1976. "
            "Name another early catalog, or none."
        )
    return early


def counted_window(
    events: Catalog, start: TimeLike, end: TimeLike | None
) -> tuple[Window, list[str]]:
    """The part of a period that the catalog covers, lest empty years thin the rates; warnings."""
    inside = events.select(start=start, end=end)
    if not len(inside):
        raise InputError(f"{events.name} has no event in the period. Check its start and end.")
    after_last = events.time[-1].astype("datetime64[D]") + DAY
    asked = Window.between(start, after_last if end is None else end)
    span = events.covered(asked.start, asked.end)
    window = Window(span.start, min(after_last, asked.end) if span.end < asked.end else asked.end)
    warnings = [] if window == asked else [f"{events.name} covers only {window}, which is used."]
    if window.start < parse_time(_COMPLETE_FROM):
        warnings.append("Global CMT is incomplete before 1977, so the rates are too low.")
    return window, warnings


def assign(
    events: Catalog, early: Catalog | None, model: PlateModel, window: Window, seed: int
) -> Assignments:
    """Classify the events of `window`, and all large events up to its end."""
    inside = events.select(start=window.start, end=window.end)
    best = iterated(match_steps(inside, model))
    modern = [best, *monte_carlo(best, generator_for(seed, "modern"), REALISATIONS)]
    if early is None:
        return Assignments(window, modern, None)
    merged = merge_century(early, events).select(end=window.end)
    return Assignments(window, modern, _century(merged, model, generator_for(seed, "century")))


def _century(
    events: Catalog, model: PlateModel, generator: np.random.Generator
) -> list[Classification]:
    matches = match_steps(events.where(moments_nm(events) >= LARGE_NM, "not large"), model)
    best = iterated(matches.take(matches.events.time >= parse_time(CMT_START)), LARGE_NM)
    chain = monte_carlo(best, generator, REALISATIONS, LARGE_NM)
    random = [drawn(matches, link.class_counts, generator) for link in chain]
    return [_corrected(each) for each in (most_probable(matches, best.class_counts), *random)]


def _corrected(classified: Classification) -> Classification:
    events, steps = classified.events, classified.matches.model.steps
    known = np.isin(events.time.astype("datetime64[D]"), _KNOWN_SUBDUCTION)
    known &= (events.magnitude >= _KNOWN_MAGNITUDE) & (classified.boundary_class != "SUB")
    trench = np.flatnonzero(steps.boundary_class == "SUB")
    nearness = unit_vectors(events.longitude, events.latitude)[known] @ steps.middle[trench].T
    step = classified.step.copy()
    step[known] = trench[nearness.argmax(axis=1)]
    return replace(classified, step=step)


@dataclass(frozen=True, eq=False)
class Sizes:
    """One subcatalog of one assignment. Magnitudes have the constant 9.05."""

    events_with_orogens: int
    moment_nm: float
    """Summed outside orogens, over events of every size."""
    magnitudes: Floats
    """Outside orogens and above the threshold."""
    fit: TaperedFit
    century_magnitudes: Floats
    """Orogens included."""
    century_fit: TaperedFit | None
    """With the slope of `fit`."""

    @property
    def corner_fit(self) -> TaperedFit:
        return self.century_fit or self.fit


def sizes_of(
    subcatalog: Subcatalog, assignments: Assignments, beta: float | None = None
) -> list[Sizes]:
    """The subcatalog in each assignment, fitted; with `beta`, only its corner is."""
    found = []
    for number, modern in enumerate(assignments.modern):
        moments = moments_nm(modern.events)
        members = subcatalog.members(modern)
        released = float(moments[members & ~modern.in_orogen].sum())
        members &= moments >= subcatalog.threshold_nm
        magnitudes = _magnitudes(moments[members & ~modern.in_orogen])
        fit = fit_tapered(magnitudes, subcatalog.threshold_magnitude, beta)
        great, century_fit = np.empty(0), None
        if assignments.century is not None:
            century = assignments.century[number]
            moments = moments_nm(century.events)
            great = _magnitudes(moments[subcatalog.members(century) & (moments >= CENTURY_NM)])
            if subcatalog.has_great_events and len(great) > 1 and fit.beta > 0:
                century_fit = fit_tapered(great, CENTURY_MAGNITUDE, fit.beta)
        found.append(Sizes(int(members.sum()), released, magnitudes, fit, great, century_fit))
    return found


def _magnitudes(moments: Floats) -> Floats:
    return moment_magnitude(moments, HANKS_KANAMORI_CONSTANT)
