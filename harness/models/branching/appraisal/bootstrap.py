"""The parametric bootstrap: simulate catalogs from a fit, and fit each in the same way."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.magnitudes.fitting import fit_tapered
from harness.magnitudes.tapered import TaperedLaw
from harness.models.branching.estimation.event_density import EventDensity
from harness.models.branching.estimation.sample import FRACTION, Method, Sample
from harness.models.branching.fitting import Fit, Mapper, fit_sample
from harness.models.branching.kernels.etas import Etas
from harness.models.branching.process import Process
from harness.models.branching.simulation import simulate
from harness.models.branching.uncertainty import Intervals
from harness.progress import announce, listening
from harness.randomness import generator_for

MIN_REPLICATES = 39
"""With fewer, the smallest and largest replicates span less than 95%."""
_HIGHEST_CORNER = 0.5  # above the largest event, where the data leave the corner open


@dataclass(frozen=True, eq=False)
class Bootstrap:
    replicates: dict[str, Floats]
    bias: dict[str, float]
    """The median replicate, less the value that the catalogs were simulated from.

    It is no correction: where the true map is sharper than the fitted one, its sign is wrong.
    """
    intervals: Intervals
    """The middle 95% of the replicates. Unlike a reflected one, it keeps a width at a bound."""
    unconverged: int


@dataclass(frozen=True, eq=False)
class _World:
    """All that a replicate needs. It is the simulator's background too."""

    zone: str
    sample: Sample
    process: Process
    density: EventDensity
    events: float

    def place(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        depths = self.sample.targets.depth_km
        if self.sample.depth_km is not None:
            depths = depths.clip(*self.sample.depth_km)
        return *self.density.draw(count, rng), rng.choice(depths, count)


def check_bootstrap(method: Method, replicates: int) -> None:
    """Refuse a bootstrap that cannot be run, before any fit is paid for."""
    if replicates < MIN_REPLICATES:
        raise InputError(
            f"95% intervals need at least {MIN_REPLICATES} bootstrap replicates, not {replicates}."
        )
    if method.kernel == "short-term":
        raise InputError(
            "the simulated events of short-term breed by ETAS, so a bootstrap would not test its "
            "coefficients. Leave it out, or use --kernel etas."
        )
    if not method.free:
        raise InputError("every parameter is fixed, so there is nothing to bootstrap.")
    if method.coda == "hold" or method.background not in ("kernel", "declustered"):
        raise InputError(
            "the bootstrap simulates no offspring inside a coda, and draws its background from "
            "a map. Use the background 'kernel' or 'declustered', and the coda 'zero' or 'delete'."
        )


def bootstrap(fit: Fit, replicates: int, seed: int, mapper: Mapper = map) -> Bootstrap:
    """Each replicate has its own random stream, so the result is the same for any `mapper`."""
    check_bootstrap(fit.sample.method, replicates)
    magnitudes = fit.events.magnitude
    law = fit_tapered(magnitudes, fit.sample.min_magnitude).law
    if not np.isfinite(law.beta):
        raise InputError(f"the magnitudes of {fit.zone} are all equal, so none can be simulated.")
    corner = min(law.corner_magnitude, float(magnitudes.max()) + _HIGHEST_CORNER)
    process = Process(fit.parameters, TaperedLaw(law.beta, corner))
    process.refuse_explosion(fit.sample.days)
    independent = fit.background_per_day * float(np.ptp(fit.sample.periods))
    world = _World(fit.zone, fit.sample, process, fit.likelihood.density, independent)
    found: list[dict[str, float]] = []
    unconverged = 0
    for values, converged in mapper(partial(_replicate, world, seed), range(replicates)):
        announce(f"Bootstrapping {fit.zone}", len(found), replicates)
        found.append(values)
        unconverged += not converged
    return _summary(fit, found, unconverged)


def _replicate(world: _World, seed: int, number: int) -> tuple[dict[str, float], bool]:
    sample = world.sample
    earlier = sample.events.take(slice(sample.earlier))
    rng = generator_for(seed, "branching bootstrap", world.zone, number)
    new = simulate(world.process, sample.window, rng, world, earlier).events
    seen = sample.area.holds(new.longitude, new.latitude)
    if sample.method.depth_term and sample.depth_km is not None:
        seen &= new.depth_km >= sample.depth_km[0]
    events = Catalog.merge([earlier, new.take(seen)])
    if isinstance(own := world.process.common, Etas):
        events = events.take(own.recorded(events) | (np.arange(len(events)) < len(earlier)))
    with listening(None):
        fit = fit_sample((world.zone, sample.of(events)))
    # A replicate has its own count; on the original's, the fraction measures the same rate.
    fraction = fit.background_per_day * sample.days / len(sample.targets)
    return fit.peak.values | {FRACTION: fraction}, fit.peak.converged


def _summary(fit: Fit, found: list[dict[str, float]], unconverged: int) -> Bootstrap:
    replicates = {name: np.array([values[name] for values in found]) for name in fit.free}
    low, high = np.quantile(list(replicates.values()), [0.025, 0.975], 1, method="weibull").tolist()
    return Bootstrap(
        replicates,
        {name: float(np.median(replicates[name])) - fit.peak.values[name] for name in fit.free},
        {name: (low[number], high[number]) for number, name in enumerate(fit.free)},
        unconverged,
    )
