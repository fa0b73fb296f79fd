"""Running an inversion, or finding its result in the user's cache."""

import functools
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.datasets.store import cache_root
from harness.definitions.inversions.assembly import Inversion
from harness.files import json_ready, json_text, sha256_of, write_text
from harness.progress import announce
from harness.tectonics.kinematics.cross_validation import Trial, cross_validate
from harness.tectonics.kinematics.frames import check_against_plates
from harness.tectonics.kinematics.inversion import Solution, Weights
from harness.tectonics.kinematics.misfits import mean_slip_rates, misfits, rms
from harness.tectonics.kinematics.tables import Table, csv_text, fault_records, solution_tables
from harness.tectonics.kinematics.uncertainty import MOST_SLIP_UNKNOWNS, Uncertainty
from harness.workspace.cache import TaskCache
from harness.workspace.provenance import provenance, versions

INVERSION_FORMAT = 1
_SPARE_ENTRIES = 10  # California's takes 30 MB
_OUTLIER_SIGMAS = 15
_POOR_FIT = 5
_NAMES_SHOWN = 8
_FAULTS_SHOWN = 3
_NOTABLE_MM_A, _NOTABLE_SHARE = 1.0, 0.05
_OWN_CODE = (
    "tectonics/**/*.py",
    "tables/*.py",
    "geometry/*.py",
    "definitions/inversions/*.py",
    "definitions/trenches.py",
    "*.py",
)


@functools.cache
def _code_hashes() -> list[str]:
    package = Path(__file__).parents[2]
    return [sha256_of(path) for pattern in _OWN_CODE for path in sorted(package.glob(pattern))]


class _InversionCache(TaskCache):
    """Keyed by the code that an inversion runs, so that work on a model does not repeat it."""

    def path(self, dependencies: Any) -> Path:
        text = json.dumps([dependencies, _code_hashes(), versions()])
        return self.folder / f"{hashlib.sha256(text.encode()).hexdigest()}.npz"


@dataclass(frozen=True)
class Outcome:
    summary: dict[str, Any]
    tables: dict[str, Table]
    draws: dict[str, Floats]
    """Joint errors of the faults and the strain: see `Uncertainty.draws`. Empty if too large."""

    def save(self, folder: Path) -> dict[str, Path]:
        """Write the summary, and each table that has rows. Returns the files by name."""
        files = {"summary": folder / "inversion.json"}
        write_text(files["summary"], json_text(self.summary))
        for name, table in self.tables.items():
            path = folder / f"{name}.csv"
            if any(table.values()):
                write_text(path, csv_text(name, table))
                files[name] = path
            else:
                path.unlink(missing_ok=True)  # an earlier run's would pass for this one's
        return files


def run_inversion(inversion: Inversion, choose_weights: bool = False) -> Outcome:
    """The result, which is computed once for the same settings, input files and code."""
    cache, inputs = _InversionCache(cache_root() / "kinematics"), inversion.inputs
    settings = inversion.settings.model_dump(mode="json")
    cutde = [each.version for each in distributions(name="cutde")]
    key = [inversion.name, settings, [vars(file) for file in inputs], choose_weights, cutde]
    if entry := cache.load(key):
        return Outcome(**entry[0], draws=entry[1])
    summary, tables, draws = _solved(inversion, choose_weights)
    summary["provenance"] = provenance(settings, inputs, inversion.settings.cross_validation.seed)
    summary["provenance"]["versions"]["cutde"] = next(iter(cutde), None)
    outcome = Outcome(json_ready(summary), tables, draws)
    cache.store(key, ({"summary": outcome.summary, "tables": tables}, draws))
    cache.trim([key], _SPARE_ENTRIES)
    return outcome


def _solved(
    inversion: Inversion, choose_weights: bool
) -> tuple[dict[str, Any], dict[str, Table], dict[str, Floats]]:
    settings, assembled = inversion.settings, inversion.assembled
    problem, weights = assembled.problem, Weights(**settings.weights.model_dump())
    unit_is_stated = bool(settings.gps and settings.gps.unit)
    warnings = [*assembled.warnings, *check_against_plates(problem, weights, unit_is_stated)]
    trials: list[Trial] = []
    if choose_weights:
        trials = cross_validate(problem, weights, **settings.cross_validation.model_dump())
        best = min(trials, key=lambda trial: trial.held_out)
        weights = replace(weights, length_km=best.length_km, area_km2=best.area_km2)
        warnings += _at_an_end(best, trials)
    announce("Solving")
    solution = problem.solve(weights)
    warnings += [*_poor_fits(solution), *_held_by_geology(solution, settings.faults.part_km)]
    network, stress = problem.network, problem.stress
    uncertainty = Uncertainty(solution) if network.unknowns <= MOST_SLIP_UNKNOWNS else None
    if uncertainty:
        announce("Finding the standard errors")
    else:
        warnings.append(
            f"The faults have {network.unknowns // 2:,} parts, and standard errors are found for "
            f"{MOST_SLIP_UNKNOWNS // 2:,} at most. Raise part_km under [faults] to get them."
        )
    inside = [each for each, kept in zip(network.faults, network.in_domain, strict=True) if kept]
    summary = {
        "format": INVERSION_FORMAT,
        "inversion": inversion.name,
        "title": settings.title or inversion.name,
        "nodes": len(problem.mesh.nodes),
        "elements": len(problem.mesh.elements),
        "stations": len(problem.stations),
        "faults": len({each.fault.name for each in inside}),
        "fault_length_km": network.length_km[network.in_domain].sum(),
        "stress_directions": len(stress.points) if stress else 0,
        "dropped": {
            "stations": problem.stations.dropped,
            "traces": {"far from the mesh": n} if (n := assembled.faults_out_of_reach) else {},
            "stress_directions": stress.dropped if stress else {},
        },
        "weights": vars(weights),
        "floor_mm_a": settings.gps.floor_mm_a if settings.gps else None,
        "iterations": solution.iterations,
        "misfits": misfits(solution),
        "slip_rates": fault_records(solution, uncertainty),
        "stable_plates": assembled.stable_plates,
        "cross_validation": [vars(trial) for trial in trials],
        "warnings": warnings,
    }
    draws = uncertainty.draws(settings.cross_validation.seed) if uncertainty else {}
    return summary, solution_tables(solution, uncertainty), draws


def _at_an_end(best: Trial, trials: list[Trial]) -> Iterator[str]:
    for key in ("length_km", "area_km2"):
        tried = {getattr(trial, key) for trial in trials}
        if len(tried) > 1 and (value := getattr(best, key)) in (min(tried), max(tried)):
            yield (
                f"The best {key}, {value:g}, is at an end of those tried. Try more under "
                "[cross_validation]."
            )


def _held_by_geology(solution: Solution, part_km: float) -> Iterator[str]:
    """A wrong geologic rate hardly shows in the misfits: the continuum makes up for it."""
    problem, weights = solution.problem, solution.weights
    if weights.length_km >= part_km or not (len(problem.stations) and len(problem.network)):
        return
    freer = problem.solve(replace(weights, length_km=part_km), start=solution.values)
    before, after = mean_slip_rates(solution), mean_slip_rates(freer)
    change = {name: abs(after[name] - rate) for name, rate in before.items()}
    moved = [n for n in change if change[n] > max(_NOTABLE_MM_A, _NOTABLE_SHARE * before[n])]
    if moved:
        most = sorted(moved, key=lambda name: -change[name])[:_FAULTS_SHOWN]
        yield (
            f"The weights hold {len(moved)} of {len(before)} faults near geologic rates that the "
            f"other data would change. With length_km = {part_km:g} under [weights], "
            + ", ".join(f"{n} goes from {before[n]:.1f} to {after[n]:.1f}" for n in most)
            + " mm/a."
        )


def _poor_fits(solution: Solution) -> Iterator[str]:
    stations = solution.problem.stations
    scaled = solution.residual_mm_a / stations.sigma_mm_a
    if rms(scaled) > _POOR_FIT:
        yield (
            f"The GPS misfit is {rms(scaled):.1f} standard deviations. Check the frame, the unit, "
            "the sides' plates and the sense of the faults before using the result."
        )
    size = np.hypot(*scaled.T)
    if count := int(np.sum(size > _OUTLIER_SIGMAS)):
        worst = stations.name[np.argsort(-size)[: min(count, _NAMES_SHOWN)]]
        yield (
            f"Stations that miss by more than {_OUTLIER_SIGMAS} standard deviations: {count}, led "
            f"by {', '.join(worst)}. If their motion is local, exclude them under [gps]."
        )
