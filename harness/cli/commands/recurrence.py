"""`harness recurrence`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.magnitude_text import check_constant
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.magnitudes.recurrence import Recurrence

FORMAT = 1
_DIMENSIONS = {
    "slip-rate": {"length", "width"},
    "shortening-rate": {"length", "thickness"},
    "strain-rate": {"area", "thickness"},
    "moment-rate": set(),
}
_MAGNITUDES = (-10, 12)
_Number = float | None


def recurrence(
    slip_rate: Annotated[
        _Number, Option(metavar="MM_A", help="Of a fault with --length and --width.")
    ] = None,
    shortening_rate: Annotated[
        _Number, Option(metavar="MM_A", help="Or extension, of a belt: --length and --thickness.")
    ] = None,
    strain_rate: Annotated[
        str | None,
        Option(metavar="EXX,EYY,EXY", help="In 1e-9 a year, over --area and --thickness."),
    ] = None,
    moment_rate: Annotated[_Number, Option(metavar="NM_A", help="In N m a year.")] = None,
    length: Annotated[_Number, Option(metavar="KM", help="Along strike.")] = None,
    width: Annotated[_Number, Option(metavar="KM", help="Down the dip of the fault.")] = None,
    thickness: Annotated[_Number, Option(metavar="KM", help="Of the seismic layer.")] = None,
    area: Annotated[_Number, Option(metavar="KM2", help="Of the straining region.")] = None,
    rigidity: Annotated[float, Option(metavar="GPA", help="The shear modulus.")] = 33.0,
    coupling: Annotated[
        float, Option(metavar="SHARE", help="The share of the moment that earthquakes release.")
    ] = 1.0,
    max_magnitude: Annotated[_Number, Option(metavar="M", help="Truncate the law here.")] = None,
    corner_magnitude: Annotated[_Number, Option(metavar="M", help="Or taper it here.")] = None,
    beta: Annotated[float, Option(metavar="B", help="[default: 2/3]", show_default=False)] = 2 / 3,
    two_slopes: Annotated[
        str | None,
        Option(metavar="SMALLEST,BREAK", help="Let beta be 1 between these two magnitudes."),
    ] = None,
    magnitudes: Annotated[
        str | None,
        Option(metavar="M,M,...", help="Those to list. [default: half units up to the limit]"),
    ] = None,
    magnitude_constant: options.MagnitudeConstant = 9.05,
    json: options.Json = False,
) -> None:
    """Return periods from a slip, shortening or strain rate (Molnar 1979)."""
    from harness.magnitudes.moment import moment_nm
    from harness.magnitudes.recurrence import Recurrence, SmallEvents

    check_constant(magnitude_constant)
    if not 0 < coupling <= 1:
        raise InputError(f"--coupling must be above 0 and at most 1, not {coupling:g}.")
    source, rate = _one_of(
        slip_rate=slip_rate,
        shortening_rate=shortening_rate,
        strain_rate=strain_rate,
        moment_rate=moment_rate,
    )
    sizes = _dimensions(source, length=length, width=width, thickness=thickness, area=area)
    kind, limit = _one_of(max_magnitude=max_magnitude, corner_magnitude=corner_magnitude)
    _numbers(kind, str(limit), *_MAGNITUDES)
    small = None
    if two_slopes is not None:
        ends = moment_nm(_numbers("two-slopes", two_slopes, *_MAGNITUDES, 2), magnitude_constant)
        small = SmallEvents(smallest_nm=float(ends[0]), break_nm=float(ends[1]))
    law = Recurrence(
        coupling * _moment_rate(source, rate, rigidity, sizes),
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
    _report(law, limit, listed, magnitude_constant, json)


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


def _numbers(flag: str, text: str, low: float, high: float, count: int = 0) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(low <= value <= high for value in values) or count not in (0, len(values)):
        wanted = f"{count} numbers with commas between" if count else "numbers"
        raise InputError(f"--{flag} takes {wanted}, from {low:g} to {high:g}, not {text!r}.")
    return values


def _moment_rate(source: str, rate: Any, rigidity: float, size: float) -> float:
    from harness.magnitudes import recurrence as molnar
    from harness.tectonics.deformation.faults import FASTEST_MM_A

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


def _report(
    law: "Recurrence", limit: float, magnitudes: list[float], constant: float, json: bool
) -> None:
    from harness.magnitudes.moment import moment_nm

    moments = moment_nm(magnitudes, constant)
    periods = [
        {
            "magnitude": magnitude,
            "moment_nm": float(moment),
            "events_per_year": float(law.events_per_year(moment)),
            "return_years": float(law.return_years(moment)),
            "note": "" if law.events_per_year(moment) else "the law allows no event so large",
        }
        for magnitude, moment in zip(magnitudes, moments, strict=True)
    ]
    kind = "tapered" if law.tapered else "two slopes" if law.small_events else "truncated"
    if json:
        output.print_json(
            {
                "format": FORMAT,
                "moment_rate_nm_a": law.moment_rate_nm,
                "law": kind,
                "beta": law.beta,
                "corner_magnitude" if law.tapered else "max_magnitude": limit,
                "magnitude_constant": constant,
                "periods": periods,
            }
        )
        return
    print(f"Moment rate {law.moment_rate_nm:.3g} N m a year.")
    print(f"Law: {kind}, limit {limit:g}, beta {law.beta:.3g}, constant {constant:g}.\n")
    output.print_table(
        ["magnitude or more", "moment (N m)", "events a year", "return period (years)"],
        (
            [
                period["magnitude"],
                f"{period['moment_nm']:.3g}",
                f"{period['events_per_year']:.3g}",
                "never" if period["note"] else float(f"{period['return_years']:.3g}"),
            ]
            for period in periods
        ),
    )
