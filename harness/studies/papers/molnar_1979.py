"""Return periods from plate motion (Molnar 1979), from the dimensions that the paper states."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, moment_magnitude, moment_nm
from harness.magnitudes.recurrence import (
    Recurrence,
    SmallEvents,
    rupture_moment_nm,
    shortening_moment_rate,
    slip_moment_rate,
    strain_moment_rate,
)
from harness.plots.drawing import INK, Picture, new_axes, picture, plain_number, series_style
from harness.studies.rows import Findings, Row

TITLE = "Earthquake recurrence intervals and plate tectonics (Molnar 1979)"

_DYNE_CM = 1e-7
_CRUST_GPA, _MANTLE_GPA = 33, 70
_TOLERANCE, _ONE_DIGIT_TOLERANCE = 0.03, 0.10
_TABLE_MOMENTS = (1.1e28, 3.5e26, 1.1e25, 3.5e23, 1.1e22)
_TABLE_YEARS = ((42_000, 4200, 420, 42, 4.2), (1300, 130, 13, 1.3), (42, 4.2, 0.42))
_GREAT_EARTHQUAKES = {2e30: (1.4, 1), 2e29: (6.6, 5), 2e28: (30.8, 17)}
"""Events in 50 years at island arcs: the paper's prediction, and the count that it cites."""


@dataclass(frozen=True)
class _Case:
    name: str
    law: Recurrence
    published_rate: float | None
    published_years: dict[float, float]
    """By moment in dyne-cm."""
    published_limit: float | None = None
    """Where the paper derives the largest moment from a rupture."""


def _cases() -> list[_Case]:
    arcs = Recurrence(slip_moment_rate(_MANTLE_GPA, 33_000 * 100, 75), 2e30 * _DYNE_CM)
    rise = Recurrence(shortening_moment_rate(_MANTLE_GPA, 33_000 * 25, 0.75), 1e29 * _DYNE_CM)
    pilar = Recurrence(
        slip_moment_rate(_CRUST_GPA, 600 * 20, 20), rupture_moment_nm(_CRUST_GPA, 300 * 20, 4)
    )
    thrust = Recurrence(
        slip_moment_rate(_MANTLE_GPA, 800 * 100, 20), rupture_moment_nm(_MANTLE_GPA, 300 * 100, 4)
    )
    flexure = Recurrence(
        shortening_moment_rate(_MANTLE_GPA, 800 * 25, 0.2),
        rupture_moment_nm(_MANTLE_GPA, 200 * 60, 5),
    )
    barbados = replace(flexure, moment_rate_nm=shortening_moment_rate(_MANTLE_GPA, 400 * 25, 0.2))
    smaller = replace(flexure, limit_nm=flexure.limit_nm / 100)
    return [
        _Case("Island arcs", arcs, 1.7e29, {2e30: 35, 2e29: 7.6, 2e28: 1.6}),
        _Case("Outer rise", rise, 8.8e26, {1e29: 341}),
        _Case("El Pilar", pilar, 7.9e25, {7.9e27: 300, 1.1e25: 4}, 7.9e27),
        _Case("Antilles thrust", thrust, 1.1e27, {8.4e28: 230, 1.1e25: 0.6}, 8.4e28),
        _Case("Antilles flexure", flexure, 5.6e24, {4.2e28: 22_500, 4.2e26: 1040}, 4.2e28),
        _Case("Flexure near Barbados", barbados, None, {4.2e28: 45_000, 4.2e26: 2080}),
        _Case("Flexure with a smaller maximum", smaller, None, {4.2e26: 225}),
    ]


def _table_cases() -> list[_Case]:
    # 1% of strain in 7.5 million years, in a belt 300 km long, 150 km wide and 20 km thick.
    rate = strain_moment_rate(_CRUST_GPA, 300 * 150 * 20, 0.01 / 7.5e6, 0, 0)
    return [
        _Case(
            f"Table 1, maximum {_TABLE_MOMENTS[row]:g}",
            Recurrence(rate, _TABLE_MOMENTS[row] * _DYNE_CM),
            None if row else 7.9e23,
            dict(zip(_TABLE_MOMENTS[row:], years, strict=True)),
        )
        for row, years in enumerate(_TABLE_YEARS)
    ]


def _row(quantity: str, published: float, computed: float) -> Row:
    digits = len(f"{published:e}".split("e")[0].replace(".", "").rstrip("0"))
    tolerance = published * (_ONE_DIGIT_TOLERANCE if digits == 1 else _TOLERANCE)
    rounds_to_it = float(f"{computed:.{digits}g}") == published
    cause = f"the paper prints {digits} digits, and ours rounds to them" if rounds_to_it else ""
    return Row(quantity, published, computed, tolerance, cause=cause)


def _case_rows(case: _Case) -> Iterator[Row]:
    law = case.law
    if case.published_rate:
        rate = law.moment_rate_nm / _DYNE_CM
        yield _row(f"{case.name}: moment rate (dyne-cm/a)", case.published_rate, rate)
    if case.published_limit:
        limit = law.limit_nm / _DYNE_CM
        yield _row(f"{case.name}: largest moment (dyne-cm)", case.published_limit, limit)
    for moment, years in case.published_years.items():
        computed = float(law.return_years(moment * _DYNE_CM))
        yield _row(f"{case.name}: years between M0 ≥ {moment:g}", years, computed)


def _two_slopes(break_share: float, span: float = 1e6) -> Recurrence:
    """Appendix C's law, with a largest moment of 1e27 dyne-cm."""
    largest = 1e27 * _DYNE_CM
    small = SmallEvents(largest * break_share, largest * break_share / span)
    return Recurrence(largest / 100, largest, small_events=small)


def _appendix_rows() -> list[Row]:
    near, far = _two_slopes(1e-3).budget, _two_slopes(1e-6).budget
    return [
        _row("Two slopes, break at 1e-3 of the maximum: second term (%)", 6.7, -100 * near[1]),
        _row("Two slopes, break at 1e-6 of the maximum: second term (%)", 0.67, -100 * far[1]),
        Row.within("Two slopes, break at 1e-6: third term (%), at most", 5, 100 * far[2], 0, 5),
    ]


def _curve(name: str, law: Recurrence, lowest: float, marks: dict[float, float]) -> dict[str, Any]:
    top = float(moment_magnitude(law.limit_nm, HANKS_KANAMORI_CONSTANT)) + 0.4 * law.tapered
    magnitudes = np.linspace(lowest, top, 60)
    return {
        "name": name,
        "magnitudes": magnitudes,
        "years": law.return_years(moment_nm(magnitudes, HANKS_KANAMORI_CONSTANT)),
        "marked_magnitudes": moment_magnitude(
            np.array(list(marks)) * _DYNE_CM, HANKS_KANAMORI_CONSTANT
        ),
        "marked_years": list(marks.values()),
    }


def run() -> Findings:
    cases, table = _cases(), _table_cases()
    arcs = cases[0].law
    rows = [row for case in cases + table for row in _case_rows(case)]
    rows += [
        _row(
            f"Island arcs: events of M0 ≥ {moment:g} in 50 years",
            predicted,
            50 * float(arcs.events_per_year(moment * _DYNE_CM)),
        )
        for moment, (predicted, _) in _GREAT_EARTHQUAKES.items()
    ]
    observed = {moment: 50 / count for moment, (_, count) in _GREAT_EARTHQUAKES.items()}
    steeper = replace(arcs, small_events=SmallEvents(arcs.limit_nm / 1e3, arcs.limit_nm / 1e9))
    data = {
        "cases": [_curve(c.name, c.law, 5.8, c.published_years) for c in cases[:5]],
        "table": [_curve(c.name[9:] + " dyne-cm", c.law, 3.8, c.published_years) for c in table],
        "laws": [
            _curve("truncated", arcs, 6, observed),
            _curve("tapered at the same moment", replace(arcs, tapered=True), 6, {}),
            _curve("two slopes, break 2 units lower", steeper, 6, {}),
        ],
    }
    remarks = (
        "Every moment rate is computed from the lengths, speeds and rigidities in the paper, and "
        "every return period from that unrounded rate. Moments are in dyne-cm, as printed. Rows "
        "agree within 3%, or 10% where the paper prints one digit.",
        "Two misprints are read by their magnitudes: the largest moment of the Antilles thrust "
        "(8.4e28, printed e26), and the exponents of Table 1.",
        "The paper's own figures are sketches and a gravity map. Those here draw its numbers.",
    )
    return Findings(rows + _appendix_rows(), data, remarks)


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    for name, title, marks in (
        ("cases", "The worked examples", "published"),
        ("table", "Table 1: north-eastern Venezuela", "published"),
        ("laws", "Island arcs under three laws", "observed in 50 years"),
    ):
        axes = new_axes(height=4.4)
        _draw_curves(axes, data[name], marks)
        axes.set_title(title)
        yield picture(axes, name, f"Return period against magnitude. {title}")


def _draw_curves(axes: Axes, curves: list[dict[str, Any]], marks: str) -> None:
    for number, curve in enumerate(curves, 1):
        axes.plot(curve["magnitudes"], curve["years"], label=curve["name"], **series_style(number))
    points = (
        [value for curve in curves for value in curve[key]]
        for key in ("marked_magnitudes", "marked_years")
    )
    axes.plot(*points, "o", color=INK, fillstyle="none", label=marks)
    axes.set(yscale="log", xlabel="Magnitude", ylabel="Years between events of this size or more")
    axes.yaxis.set_major_formatter(plain_number)
    axes.figure.legend(loc="outside lower center", ncols=2)
