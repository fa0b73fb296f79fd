"""The models that are evaluated together, and the bins on which any of them meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Protocol

from harness.errors import InputError
from harness.evaluation.outcome import judge
from harness.evaluation.pooling import Pool
from harness.evaluation.reissuing import issued_once
from harness.evaluation.trial import Trial
from harness.forecasts.conform import on_shared_bins
from harness.forecasts.forecast import Forecast
from harness.progress import tracked
from harness.scoring.binary import tested_bins
from harness.wording import listed


class NothingShared(InputError):
    """Forecasts that have no bin in common."""


class Contest(Protocol):
    @property
    def models(self) -> Sequence[str]: ...

    @property
    def baseline(self) -> str: ...

    @property
    def warnings(self) -> Sequence[str]:
        """Of how the models came to meet. Read them after the last call of `pool`."""

    @property
    def one_period(self) -> bool:
        """True if it has no windows to pool, so that series go by blocks of time."""

    def pool(self, *models: str) -> Pool:
        """These models on the bins that they share. One alone has its own tests' scores."""


@dataclass(frozen=True)
class OnOneGrid:
    """An experiment's models, which were all asked for the same bins."""

    everyone: Pool
    baseline: str
    warnings: Sequence[str] = ()
    one_period = False

    @property
    def models(self) -> list[str]:
        return self.everyone.models

    def pool(self, *models: str) -> Pool:
        return self.everyone


class OnOwnGrids:
    """Finished forecasts for what is scored of the one window. The first is the baseline."""

    one_period = True

    def __init__(self, forecasts: Mapping[str, Forecast], trial: Trial) -> None:
        self.models, self.baseline = list(forecasts), next(iter(forecasts))
        self.warnings: list[str] = []
        self._forecasts, self._trial = forecasts, trial
        self._trials: list[Trial] = []
        self._pools = {
            frozenset([name]): self._judged({name: forecasts[name]}, tested=True)
            for name in tracked(self.models, "Scoring {}".format)
        }

    def pool(self, *models: str) -> Pool:
        if (key := frozenset(models)) not in self._pools:
            alone = {name: self.pool(name) for name in self.models if name in key}
            if len({own.trial for own in alone.values()}) == 1:
                outcomes = {name: own.outcomes[name] for name, own in alone.items()}
                self._pools[key] = Pool(alone[models[0]].trial, outcomes)
            else:
                given = {name: self._forecasts[name] for name in models}
                cut = on_common_bins(given, self.warnings)
                self._pools[key] = self._judged({name: cut[name] for name in alone}, tested=False)
        return self._pools[key]

    def _judged(self, forecasts: Mapping[str, Forecast], tested: bool) -> Pool:
        trial = self._trial_on(next(iter(forecasts.values())))
        window, outcomes = trial.windows[0], {}
        for name, forecast in forecasts.items():
            issued = issued_once(forecast, trial.intervals(window), trial.targets(window), None)
            outcomes[name] = {window: judge(trial, window, issued, tested=tested)}
        return Pool(trial, outcomes)

    def _trial_on(self, forecast: Forecast) -> Trial:
        """Forecasts with the same bins share a trial, and so its targets."""
        for trial in self._trials:
            if _same_bins(trial.domain, forecast):
                return trial
        self._trials.append(replace(self._trial, domain=forecast))
        return self._trials[-1]


def on_common_bins(given: Mapping[str, Forecast], warnings: list[str]) -> dict[str, Forecast]:
    """Forecasts summed and cut to the bins that all have, with a warning if that changes any."""
    first, *others = given
    try:
        common = reduce(lambda a, b: on_shared_bins(a, b)[0], given.values())
        cut = {name: on_shared_bins(common, given[name])[1] for name in others}
    except InputError as error:
        raise NothingShared(f"{first} cannot be compared with {listed(others)}: {error}") from None
    cut = {first: common, **cut}
    if any(_extent(cut[name]) != _extent(whole) for name, whole in given.items()):
        totals = [f"{cut[name].total:.4g} of {given[name].total:.4g}" for name in others]
        totals.insert(0, f"{common.total:.4g} of their {given[first].total:.4g} events")
        warnings.append(
            f"{listed(given)} have different bins or masks. They are compared on what they share: "
            f"{common.tested_cells.sum():,} cells, from magnitude {common.magnitudes.minimum:g}, "
            f"with smaller cells and bins summed into larger. There they expect {listed(totals)}."
        )
    return cut


def _extent(forecast: Forecast) -> tuple[int, int, tuple[float, float]]:
    """The numbers of magnitude bins and of tested bins, and the depths."""
    return forecast.shape[1], tested_bins(forecast), forecast.depth_km


def _same_bins(first: Forecast, second: Forecast) -> bool:
    masks = [None if side.tested is None else side.tested.tobytes() for side in (first, second)]
    bins = [(side.depth_km, side.magnitudes, side.region) for side in (first, second)]
    return masks[0] == masks[1] and bins[0] == bins[1]
