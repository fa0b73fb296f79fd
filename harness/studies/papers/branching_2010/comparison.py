"""Rows for a table's columns. A miss is set against sampling error, and against control fits."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from harness.models.branching.appraisal.fit_summary import estimates
from harness.models.branching.fitting import Fit, Fits
from harness.models.branching.uncertainty import profile_interval
from harness.studies.papers.branching_2010.published import TOLERANCES, Columns
from harness.studies.rows import Row

Values = dict[str, dict[str, float]]
"""By zone, then by quantity."""
Control = Callable[[str], Mapping[str, float]]
"""A zone's values with one thing changed. Those that it leaves out are unchanged."""

_UNCHANGED = 1e-3
_MOST_EVENTS_TO_PROFILE = 10_000  # beyond it, intervals are far narrower than the tolerances


def values_of(fits: Fits) -> Values:
    return {zone: estimates(fit) for zone, fit in fits.by_zone.items()}


def corrected(values: Values, degraded: Values, sound: Values) -> Values:
    """`values` without a flaw, judging by what the same flaw does to another catalog's."""
    return {
        zone: {
            name: own[name] * sound[zone][name] / degraded[zone][name]
            for name in own
            if degraded[zone][name]
        }
        for zone, own in values.items()
    }


def toward(start: Values, end: Values, parts: Mapping[str, float]) -> Values:
    """For each zone, the values at a part of the way from one fit's to another's."""
    return {
        zone: {name: value + parts[zone] * (end[zone][name] - value) for name, value in own.items()}
        for zone, own in start.items()
    }


def rows_of(
    columns: Columns, fits: Fits, controls: Mapping[str, Control], untested: str
) -> Iterator[Row]:
    for zone in columns.by_zone:
        fit = fits.by_zone[zone]
        ours = estimates(fit)
        rows = _column(columns, zone, ours)
        tried = {
            label: _column(columns, zone, {**ours, **control(zone)})
            for label, control in (controls.items() if _misses(rows) else ())
        }
        for name, row in rows.items():
            note = f"at its {fit.at_bound[name]} bound" if name in fit.at_bound else ""
            cause = "" if row.agrees else _cause(rows, name, fit, tried, untested)
            yield replace(row, note=note, cause=cause)


def _column(columns: Columns, zone: str, values: Mapping[str, float]) -> dict[str, Row]:
    return {
        name: Row(
            f"{columns.title}, {zone}: {name}",
            published,
            values[name],
            TOLERANCES[name] * (published if name == "events" else 1),
        )
        for name, published in columns.by_zone[zone].items()
        if name in values and name not in columns.fixed
    }


def _misses(column: Mapping[str, Row]) -> int:
    return sum(not row.agrees for row in column.values())


def ordering_rows(columns: Columns, fits: Fits, controls: Mapping[str, Values]) -> Iterator[Row]:
    """Which zones cluster most and least, by the independent fraction."""
    published, ours = _orderings(columns.by_zone), _orderings(values_of(fits))
    for claim in published:
        tried = "; ".join(
            f"{label}: {'agrees' if _orderings(each)[claim] == published[claim] else 'still fails'}"
            for label, each in controls.items()
        )
        yield Row(
            f"{columns.title}: {claim} (1 = yes)", published[claim], ours[claim], 0, "", tried
        )


def _orderings(values: Values) -> dict[str, int]:
    share = {zone: own["independent_fraction"] for zone, own in values.items() if zone != "all"}
    ridges = min(share["slow ridge"], share["fast ridge"])
    return {
        "trenches cluster most": int(share["trench"] == min(share.values())),
        "ridges cluster less than trenches and active continents": int(
            ridges > max(share["trench"], share["active continent"])
        ),
        "ridges cluster less than plate interiors": int(ridges > share["interior"]),
    }


def _cause(
    column: dict[str, Row], name: str, fit: Fit, tried: Mapping[str, dict[str, Row]], untested: str
) -> str:
    """Among many controls one will suit any value, so none counts that worsens the column."""
    row, ruled_out, enough = column[name], [], []
    if name in fit.free and len(fit.events) <= _MOST_EVENTS_TO_PROFILE:
        low, high = profile_interval(fit, name)
        interval = f"our 95% interval is {low:.3g} to {high:.3g}"
        if low <= row.published <= high:
            return f"within sampling error: {interval}"
        ruled_out.append(f"sampling error ({interval})")
    for label, other in tried.items():
        value, agrees = other[name].computed, other[name].agrees
        if math.isclose(value, row.computed, rel_tol=_UNCHANGED):
            continue
        shown = f"{value:,.0f}" if name == "events" else f"{value:.3g}"
        if not (agrees or (value - row.published) * (row.computed - row.published) < 0):
            ruled_out.append(f"{shown} {label}")
        elif _misses(other) > _misses(column):
            ruled_out.append(f"{shown} {label}, which spoils other values")
        else:
            verb = "agrees" if agrees else "passes the published value"
            misses = f"the column's misses go from {_misses(column)} to {_misses(other)}"
            enough.append((not agrees, _misses(other), f"it {verb} {label} ({shown}; {misses})"))
    if enough:
        return min(enough)[-1]
    checked = f" Not enough: {'; '.join(ruled_out)}." if ruled_out else ""
    return f"cause not established.{checked} Untested: {untested}"
