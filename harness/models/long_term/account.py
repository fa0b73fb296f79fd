"""What the model chose and why, as figures and as sentences for the report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import softmax

from harness.arrays import Floats
from harness.models.long_term.blend import Blend, Trial
from harness.models.long_term.candidates import KERNELS, THRESHOLDS, WEIGHTINGS, Candidates
from harness.models.long_term.tectonic_maps import TectonicMaps
from harness.times import short_date
from harness.wording import counted, listed

_ENOUGH_TARGETS = 10
_CLEAR_LEAD = 1.5  # the first share over the second
_GONE = -50.0  # the logarithm of a weight that is taken away
_WORTH_A_WARNING = 1.25


@dataclass(frozen=True, eq=False)
class Choice:
    blend: Blend
    start: Blend
    candidates: list[Candidates]
    tectonics: TectonicMaps
    trials: list[Trial]
    aftershock_share: float
    surge: float
    """The number expected, over that at the history's mean rate."""

    def gain(self, density: Callable[[Trial], Floats]) -> float:
        """Nats an earthquake over a uniform map, in the earlier windows."""
        total = sum(trial.log_likelihood(density(trial)) for trial in self.trials)
        return round(total / float(sum(trial.worth.sum() for trial in self.trials)), 3)

    def gain_of(self, blend: Blend) -> float:
        return self.gain(lambda trial: trial.density(blend))

    @property
    def targets(self) -> int:
        """Each once, though windows overlap."""
        return len({time for trial in self.trials for time in trial.hindcast.targets.years})


def account(
    choice: Choice | None, left_out: dict[str, str], zones: dict[str, Any]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The forecast's details, with the sentences under "account", and its warnings."""
    if choice is None:
        doubt = "No past event is in or near the region, so the map is uniform. Check the catalog."
        return {"account": [doubt, *_of_sizes(zones)], "left_out": left_out}, (doubt,)
    details: dict[str, Any] = {
        "maps": _maps(choice),
        "left_out": left_out | choice.tectonics.left_out,
        "aftershock_share": round(choice.aftershock_share, 4),
        "number_over_mean_rate": round(choice.surge, 3),
        "floor": round(float(np.exp(choice.blend.added[-1])), 5),
    }
    if choice.trials:
        details["hindcasts"] = _evidence(choice, list(details["maps"]))
    sentences = [*_of_map(choice, details), *_of_sizes(zones)]
    if reasons := [f"{name} ({why})" for name, why in details["left_out"].items()]:
        sentences.append(f"Left out: {listed(reasons)}.")
    return {"account": sentences, **details}, tuple(_warnings(choice))


def _maps(choice: Choice) -> dict[str, dict[str, Any]]:
    blend, maps = choice.blend, dict[str, dict[str, Any]]()
    for index, (name, own) in enumerate(zip(THRESHOLDS, choice.candidates, strict=True)):
        maps[name] = {
            "events": len(own.events),
            "min_magnitude": round(float(own.events.magnitude.min()), 2),
            "since": int(2000 + np.floor(own.events.years[0] + 1e-3)),
            "weightings": _shares(WEIGHTINGS, blend.weightings[index]),
            "kernels": _shares(KERNELS, blend.kernels[index]),
        }
    if names := list(choice.tectonics.densities):
        maps["tectonics"] = {"models": _shares([*names, "uniform"], blend.tectonics)}
    for own_map, power in zip(maps.values(), blend.exponents, strict=True):
        own_map["power"] = round(float(power), 3)
    return maps


def _shares(names: Sequence[str], logs: Floats) -> dict[str, float]:
    return dict(zip(names, softmax(logs).round(3).tolist(), strict=True))


def _evidence(choice: Choice, maps: list[str]) -> dict[str, Any]:
    blend, whole = choice.blend, choice.gain_of(choice.blend)
    lacking = {
        name: replace(blend, powers=blend.powers + _GONE * (np.array(maps) == name))
        for name in maps
    }
    no_sequences = np.append(blend.added[:-1] + _GONE, blend.added[-1])
    lacking["sequences"] = replace(blend, added=no_sequences)

    def alone(index: int) -> float:
        return choice.gain(lambda trial: trial.mixtures(blend)[index])

    return {
        "windows": [str(trial.hindcast.window) for trial in choice.trials],
        "events": choice.targets,
        "nats_over_uniform": whole,
        "with_starting_weights": choice.gain_of(choice.start),
        "each_alone": {name: alone(index) for index, name in enumerate(maps)},
        "lost_without": {name: round(whole - choice.gain_of(b), 3) for name, b in lacking.items()},
    }


def _of_map(choice: Choice, details: dict[str, Any]) -> Iterator[str]:
    evidence = details.get("hindcasts")
    if evidence:
        first, last = (choice.trials[end].hindcast.window for end in (0, -1))
        yield (
            f"It forecast {counted(len(choice.trials), 'earlier window')} between "
            f"{short_date(first.start)} and {short_date(last.end)}, and weighed its candidates on "
            f"{counted(choice.targets)} in them. There its map gains "
            f"{evidence['nats_over_uniform']:.2f} nats per earthquake over a uniform one, against "
            f"{evidence['with_starting_weights']:.2f} with the weights that it starts from. Having "
            "been fitted there, it will gain less."
        )
    else:
        yield "The history is too short to forecast, so the candidates keep their starting weights."

    def worth(name: str) -> str:
        if not evidence:
            return ""
        lost = evidence["lost_without"][name]
        return (
            f" Without it the earlier forecasts {'gain' if lost < 0 else 'lose'} {abs(lost):.3f}."
        )

    for name, own in details["maps"].items():
        if "models" in own:
            what = f"Models: {_leaders(own['models'])}."
        else:
            what = (
                f"{counted(own['events'])} from magnitude {own['min_magnitude']:g}, since "
                f"{_year(own['since'])}. Weighting: {_leaders(own['weightings'])}. "
                f"Kernel: {_leaders(own['kernels'])}."
            )
        yield f"The map of {name} has the power {own['power']:.2f}. {what}{worth(name)}"
    more = f", and raises the number by {choice.surge - 1:.0%}" if choice.surge >= 1.005 else ""
    yield (
        f"The map of sequences under way holds {choice.aftershock_share:.0%} of the forecast{more}."
        + worth("sequences")
    )


def _year(year: int) -> str:
    return str(year) if year > 0 else "antiquity"


def _leaders(shares: dict[str, float]) -> str:
    """The candidate that stands out, or the few that the events cannot tell apart."""
    ranked = sorted(shares, key=lambda name: -shares[name])
    level = [name for name in ranked if _CLEAR_LEAD * shares[name] >= shares[ranked[0]]]
    if len(level) > 3:
        return f"{len(level)} of the {len(shares)} about equally"
    return listed(f'"{name}" ({shares[name]:.0%})' for name in level)


def _of_sizes(zones: dict[str, Any]) -> Iterator[str]:
    corners = [
        f"{name}, {own['corner_magnitude']:.1f} ({low:.1f} to {high:.1f})"
        for name, own in zones.items()
        for low, high in [own["corner_range"]]
    ]
    yield (
        "Corner magnitudes start from those of plate boundaries, and the forecast averages over "
        f"what the events leave possible. With 90% ranges, they are: {'; '.join(corners)}."
    )


def _warnings(choice: Choice) -> Iterator[str]:
    if choice.targets < _ENOUGH_TARGETS:
        yield (
            f"The history has {counted(choice.targets)} to try the candidates on, so their weights "
            "are mostly those that suited other regions. A longer or richer catalog would help."
        )
    if choice.surge > _WORTH_A_WARNING:
        yield (
            f"Sequences under way raise the number to {choice.surge:.1f} times the history's mean. "
            "That rests on a generic Omori law: for the next days and weeks, use short-term."
        )
