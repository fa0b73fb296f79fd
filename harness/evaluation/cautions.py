"""What a reader must know before believing a score."""

import re
from collections.abc import Iterable

from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import without
from harness.errors import InputError
from harness.evaluation.trial import Trial
from harness.times import DAY, Window, short_date
from harness.wording import counted

_COMPLETENESS_SLACK = 0.05  # half a bin of the estimate
_ENOUGH_TO_JUDGE = 50
# In a sparse catalog any silence may be chance. One of over a year is still worth a word.
_UNREMARKED = 366 * DAY
_LACKING = "Events that it lacks count as not having happened."
_COMPONENTS = re.compile(r"([^\s:,]+(, [^\s:,]+)*: )+")
_FIGURES = re.compile(r"(?<![\w'-])\d[-\d,.:TZ]*(?<![,.])( events?| windows?)?")


def coverage_warnings(catalog: Catalog, window: Window) -> list[str]:
    """Warnings that a window runs past either end of the catalog."""
    if not len(catalog):
        return [f"The catalog {catalog.name} holds no events."]
    (first, last), stated = catalog.time[[0, -1]], catalog.stated
    try:
        span = catalog.covered(window.start, window.end)
        early, late = bool(span.start > window.start), bool(span.end < window.end)
    except InputError:
        early = window.start < first
        late = not early
    warnings = []
    if stated.start is not None:
        if window.start < stated.start:
            warnings.append(f"opens before the catalog starts ({short_date(stated.start)})")
    elif early or window.end <= first or first - window.start > _UNREMARKED:
        warnings.append(f"opens before the catalog's first event ({short_date(first)})")
    if stated.end is not None:
        if window.end > stated.end:
            warnings.append(f"runs past the catalog's end ({short_date(stated.end)})")
    elif late or window.start > last or window.end - last > _UNREMARKED:
        warnings.append(f"runs past the catalog's last event ({short_date(last)})")
    return [f"The window {window} {warning}. {_LACKING}" for warning in warnings]


def catalog_warnings(trial: Trial) -> list[str]:
    """Ways in which the catalog may not hold every target of the period."""
    catalog, domain, period = trial.catalog, trial.domain, None if trial.open_ended else trial.span
    period = period if trial.begun else None
    warnings = [*catalog.warnings, *trial.present.warnings(catalog, trial.windows)]
    warnings += coverage_warnings(catalog, period) if period else []
    events = catalog.select(region=domain.region, depth_km=domain.depth_km)
    if len(catalog) and not len(events):
        warnings.append(
            f"No event of {catalog.name} is in the region and its depths. Check that longitude "
            "and latitude are not swapped in either."
        )
    if not trial.begun:
        return warnings
    if period:
        events = events.select(start=period.start, end=period.end)
    lowest = domain.magnitudes.minimum
    if len(events) >= _ENOUGH_TO_JUDGE or catalog.stated.completeness or catalog.stated.gaps:
        warnings += _incomplete(trial)
    if unknown := events.select(min_magnitude=lowest).summary()["unknown_depths"]:
        warnings.append(f"{counted(unknown)} of unknown depth counted as within the depth range.")
    return warnings


def _incomplete(trial: Trial) -> list[str]:
    span, domain, warnings = trial.span, trial.domain, []
    try:
        coverage = trial.catalog.coverage(span.start, span.end, domain.region, domain.depth_km)
    except InputError:
        return []
    worst = max(coverage.periods, key=lambda period: period.threshold)
    lowest = domain.magnitudes.minimum
    if worst.threshold > worst.rounding.threshold(lowest) + _COMPLETENESS_SLACK + 0.01:
        when = f" from {short_date(worst.start)} to {short_date(worst.end)}"
        warnings.append(
            f"The catalog looks complete only from magnitude {worst.magnitude:g}"
            f"{when * (len(coverage.periods) > 1)}, above the lowest bin ({lowest:g}). Missing "
            "events count against forecasts in the N and M tests."
        )
    if holes := without(coverage.span, coverage.windows()):
        longest = max(holes, key=lambda hole: hole.years)
        warnings.append(
            f"The catalog has a gap in the time that is scored, from {short_date(longest.start)} "
            f"to {short_date(longest.end)}. {_LACKING}"
        )
    return warnings


def model_warnings(given: Iterable[tuple[str, Window, str]]) -> list[str]:
    """Each warning once, after the models that gave it, from (model, window, warning).

    Warnings that differ only in their figures are one. The last is quoted.
    """
    alike: dict[str, list[tuple[str, Window, str, str]]] = {}
    for model, window, warning in given:
        lead = match[0] if (match := _COMPONENTS.match(warning)) else ""
        text = warning.removeprefix(lead)
        alike.setdefault(_FIGURES.sub("#", text), []).append((model, window, lead, text))
    warnings = []
    for group in alike.values():
        models = list(dict.fromkeys(each[0] for each in group))
        model, window, lead, text = group[-1]
        if len(models) == 1:
            text = lead + text
        if len({each[3] for each in group}) > 1:
            whose = f"{model} in " * (len(models) > 1)
            text += f" (The figures are those of {whose}{window}; results.json has the others.)"
        warnings.append(f"{', '.join(models)}: {text}")
    return warnings
