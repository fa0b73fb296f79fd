"""`harness recurrence`."""

from typing import Annotated

from typer import Option

from harness.cli import options, output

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
    from harness.api.result import as_computed
    from harness.api.tectonics.recurrence import recurrence as find_periods

    found = find_periods(
        slip_rate_mm_a=slip_rate,
        shortening_rate_mm_a=shortening_rate,
        strain_rate_nano_a=strain_rate,
        moment_rate_nm_a=moment_rate,
        length_km=length,
        width_km=width,
        thickness_km=thickness,
        area_km2=area,
        rigidity_gpa=rigidity,
        coupling=coupling,
        max_magnitude=max_magnitude,
        corner_magnitude=corner_magnitude,
        beta=beta,
        two_slopes=two_slopes,
        magnitudes=magnitudes,
        magnitude_constant=magnitude_constant,
    )
    if json:
        output.print_json(found)
        return
    limit = corner_magnitude if max_magnitude is None else max_magnitude
    print(f"Moment rate {found['moment_rate_nm_a']:.3g} N m a year.")
    print(
        f"Law: {found['law']}, limit {limit:g}, beta {found['beta']:.3g}, "
        f"constant {magnitude_constant:g}.\n"
    )
    output.print_table(
        ["magnitude or more", "moment (N m)", "events a year", "return period (years)"],
        (
            [
                period["magnitude"],
                f"{period['moment_nm']:.3g}",
                f"{period['events_per_year']:.3g}",
                "never" if period["note"] else float(f"{period['return_years']:.3g}"),
            ]
            for period in as_computed(found)["periods"]
        ),
    )
