"""The page's paragraphs. What they say of results is worked out from those results."""

from collections.abc import Mapping

from harness.studies.papers.branching_2010.comparison import Control, Values
from harness.studies.papers.branching_2010.published import TABLE_2, TOLERANCES, ZONES
from harness.studies.rows import Row
from harness.wording import listed

_METHOD = (
    "One method serves every table, as near to the authors' as their text allows: the background "
    "is the histogram of distances between pairs, depths are fitted where the catalog has them, "
    "and a parent's rate is held level through its coda. The /d columns delete close events in "
    "the coda. Each zone is fitted in isolation."
)
_DEPTHS = (
    "The paper gives one focal size, s_r, to all three axes, though the aftershocks of a great "
    "earthquake spread much further sideways than down."
)
_PDE = (
    "Tables 3, 4 and 6 are of the PDE catalog, for which ComCat stands in. Our copy has no depths, "
    "so it cannot be cut at 70 km or given a depth term. Global CMT, degraded in the same way, "
    "measures what that does to each value. Table 5 needs magnitudes below those of the copy."
)
_READINGS = (
    "The paper prints the rate but not the likelihood, and theta depends on what it leaves open: "
    "the rate inside a coda, and where the integral starts and ends. Other readings are tried as "
    "controls, and a table below gives theta under each."
)
_MAPS = (
    "The confidence maps are of the command's default method, whose likelihood is a true one. "
    "Like the intervals they take the background as known, so for mu and theta their 95% is "
    "nominal."
)
_CONTROLS = (
    "A miss is set against our 95% interval and against control fits that change one thing. A "
    "control that agrees shows that the change is enough, not that it is what the authors did. "
    "It is not counted if it leaves its column with more misses than before."
)


def remarks(
    ours: Values, without_depths: Mapping[str, float], readings: Mapping[str, Control]
) -> tuple[str, ...]:
    """From Table 2's values by zone, those of all zones with no depth term, and the readings."""
    depths = _on_depths(ours["all"]["s_r_km"], without_depths["s_r_km"])
    on_theta = _READINGS, _on_fast_ridges(ours, readings), _on_all_zones(ours, readings)
    return _METHOD, f"{_DEPTHS} {depths}", _PDE, " ".join(on_theta), _MAPS, _CONTROLS


def _row(zone: str, name: str, value: float) -> Row:
    return Row(name, TABLE_2.by_zone[zone][name], value, TOLERANCES[name])


def _on_depths(fitted: float, flat: float) -> str:
    row = _row("all", "s_r_km", flat)
    figures = f"it is {flat:.2f} km without that term and {fitted:.2f} km with it"
    if row.agrees:
        return f"Here s_r agrees with no depth term: {figures}."
    row = row.because("fitting depths is enough to mend that", row.is_closed_by(fitted), figures)
    return f"With no depth term s_r misses the published {row.published:.2f} km, and {row.cause}."


def _on_fast_ridges(ours: Values, readings: Mapping[str, Control]) -> str:
    row = _row("fast ridge", "theta", ours["fast ridge"]["theta"])
    lead = f"For fast ridges the paper has {row.published:.2f}, and we have {row.computed:.2f}"
    if row.agrees:
        return f"{lead}."
    thetas = {label: reading("fast ridge")["theta"] for label, reading in readings.items()}
    label = min(thetas, key=lambda label: abs(thetas[label] - row.published))
    nearest = f"the nearest is {thetas[label]:.2f}, {label}"
    row = row.because("another reading is enough", row.is_closed_by(thetas[label]), nearest)
    return f"{lead}; {row.cause}."


def _on_all_zones(ours: Values, readings: Mapping[str, Control]) -> str:
    suited = [
        label
        for label, values in {"as we read it": ours.__getitem__, **readings}.items()
        if all(_row(zone, "theta", values(zone)["theta"]).agrees for zone in ZONES)
    ]
    if suited:
        return f"Theta agrees in every column of Table 2 {listed(suited)}."
    return "No one reading suits every column of Table 2, so the authors' own remains unknown."
