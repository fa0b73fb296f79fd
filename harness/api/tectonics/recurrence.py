"""Return periods from a rate of slip, shortening, strain or moment."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.api.result import Result, result
from harness.errors import InputError
from harness.magnitudes import recurrence as molnar
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, check_constant, moment_nm
from harness.tectonics.deformation.faults import FASTEST_MM_A

FORMAT = 1
_DIMENSIONS = {
    "slip-rate": {"length", "width"},
    "shortening-rate": {"length", "thickness"},
    "strain-rate": {"area", "thickness"},
    "moment-rate": set(),
}
_MAGNITUDES = (-10, 12)
Numbers = Sequence[float] | str


def recurrence(
    *,
    slip_rate_mm_a: float | None = None,
    shortening_rate_mm_a: float | None = None,
    strain_rate_nano_a: Numbers | None = None,
    moment_rate_nm_a: float | None = None,
    length_km: float | None = None,
    width_km: float | None = None,
    thickness_km: float | None = None,
    area_km2: float | None = None,
    rigidity_gpa: float = 33.0,
    coupling: float = 1.0,
    max_magnitude: float | None = None,
    corner_magnitude: float | None = None,
    beta: float = 2 / 3,
    two_slopes: Numbers | None = None,
    magnitudes: Numbers | None = None,
    magnitude_constant: float = HANKS_KANAMORI_CONSTANT,
) -> Result:
    """Return periods by Molnar (1979), from one rate and one limit of magnitude.

    Slip goes with a length and a width; shortening with a length and a thickness; strain, as
    exx, eyy and exy in 1e-9 a year, with an area and a thickness. The law is truncated at
    `max_magnitude` or tapered at `corner_magnitude`. Between the two magnitudes of `two_slopes`,
    beta is 1. `magnitudes` are those to list.

    >>> import harness
    >>> fault = harness.recurrence(slip_rate_mm_a=35, length_km=400, width_km=15, max_magnitude=8)
    >>> round(fault.to_pandas().set_index("magnitude").loc[7, "return_years"])
    49
    """
    check_constant(magnitude_constant)
    if not 0 < coupling <= 1:
        raise InputError(f"--coupling must be above 0 and at most 1, not {coupling:g}.")
    source, rate = _one_of(
        slip_rate=slip_rate_mm_a,
        shortening_rate=shortening_rate_mm_a,
        strain_rate=strain_rate_nano_a,
        moment_rate=moment_rate_nm_a,
    )
    size = _dimensions(
        source, length=length_km, width=width_km, thickness=thickness_km, area=area_km2
    )
    kind, limit = _one_of(max_magnitude=max_magnitude, corner_magnitude=corner_magnitude)
    _numbers(kind, limit, *_MAGNITUDES)
    small = None
    if two_slopes is not None:
        ends = moment_nm(_numbers("two-slopes", two_slopes, *_MAGNITUDES, 2), magnitude_constant)
        small = molnar.SmallEvents(smallest_nm=float(ends[0]), break_nm=float(ends[1]))
    law = molnar.Recurrence(
        coupling * _moment_rate(source, rate, rigidity_gpa, size),
        float(moment_nm(limit, magnitude_constant)),
        beta,
        tapered=corner_magnitude is not None,
        small_events=small,
    )
    if magnitudes is None:
        top = math.ceil(2 * limit)
        listed = [half / 2 for half in range(top - 6, top)] + [limit]
    else:
        listed = _numbers("magnitudes", magnitudes, *_MAGNITUDES)
    periods = [
        {
            "magnitude": magnitude,
            "moment_nm": float(moment),
            "events_per_year": float(law.events_per_year(moment)),
            "return_years": float(law.return_years(moment)),
            "note": "" if law.events_per_year(moment) else "the law allows no event so large",
        }
        for magnitude, moment in zip(listed, moment_nm(listed, magnitude_constant), strict=True)
    ]
    return result(
        {
            "format": FORMAT,
            "moment_rate_nm_a": law.moment_rate_nm,
            "law": "tapered" if law.tapered else "two slopes" if small else "truncated",
            "beta": law.beta,
            "corner_magnitude" if law.tapered else "max_magnitude": limit,
            "magnitude_constant": magnitude_constant,
            "periods": periods,
        }
    )


def _one_of(**given: Any) -> tuple[str, Any]:
    flags = {name.replace("_", "-"): value for name, value in given.items()}
    chosen = [(flag, value) for flag, value in flags.items() if value is not None]
    if len(chosen) != 1:
        raise InputError(f"give exactly one of {', '.join(f'--{flag}' for flag in flags)}.")
    return chosen[0]


def _dimensions(source: str, **given: float | None) -> float:
    """The product of the dimensions that go with the kind of rate: an area or a volume."""
    sizes = {name: value for name, value in given.items() if value is not None}
    if set(sizes) != _DIMENSIONS[source]:
        wanted = " and ".join(f"--{name}" for name in sorted(_DIMENSIONS[source]))
        raise InputError(f"--{source} takes {wanted + ', and no other' if wanted else 'no'} size.")
    for name, value in sizes.items():
        if not 0 < value < math.inf:
            raise InputError(f"--{name} must be a positive number, not {value:g}.")
    return math.prod(sizes.values())


def _numbers(flag: str, given: Numbers, low: float, high: float, count: int = 0) -> list[float]:
    try:
        parts = given.split(",") if isinstance(given, str) else np.atleast_1d(given).tolist()
        values = [float(part) for part in parts]
    except (TypeError, ValueError):
        values = [math.nan]
    if not all(low <= value <= high for value in values) or count not in (0, len(values)):
        wanted = f"{count} numbers with commas between" if count else "numbers"
        raise InputError(f"--{flag} takes {wanted}, from {low:g} to {high:g}, not {given!r}.")
    return values


def _moment_rate(source: str, rate: Any, rigidity: float, size: float) -> float:
    if not 0 < rigidity <= 1000:
        raise InputError(f"--rigidity is in GPa, such as 33, and cannot be {rigidity:g}.")
    if source in ("slip-rate", "shortening-rate") and rate > FASTEST_MM_A:
        raise InputError(
            f"--{source} of {rate:g} mm/a is faster than any plate ({FASTEST_MM_A} mm/a), so its "
            "unit looks wrong. Give mm a year."
        )
    if source == "slip-rate":
        return molnar.slip_moment_rate(rigidity, size, rate)
    if source == "shortening-rate":
        return molnar.shortening_moment_rate(rigidity, size, rate)
    if source == "strain-rate":
        exx, eyy, exy = (1e-9 * value for value in _numbers(source, rate, -1e6, 1e6, 3))
        return molnar.strain_moment_rate(rigidity, size, exx, eyy, exy)
    return float(rate)
