"""What a reader must know before believing a score."""

from harness.catalogs.coverage import coverage_warnings
from harness.evaluation.trial import Trial
from harness.magnitudes.completeness import completeness_magnitude
from harness.wording import counted

_COMPLETENESS_SLACK = 0.05  # half a bin of the estimate


def catalog_warnings(trial: Trial) -> list[str]:
    """Ways in which the catalog may not hold every target of the period."""
    catalog, domain, period = trial.catalog, trial.domain, None if trial.open_ended else trial.span
    warnings = [*catalog.warnings, *(coverage_warnings(catalog, period) if period else [])]
    events = catalog.select(region=domain.region, depth_km=domain.depth_km)
    if len(catalog) and not len(events):
        warnings.append(
            f"No event of {catalog.name} is in the region and its depths. Check that longitude "
            "and latitude are not swapped in either."
        )
    if period:
        events = events.select(start=period.start, end=period.end)
    complete, lowest = completeness_magnitude(events.magnitude), domain.magnitudes.minimum
    if complete is not None and complete > lowest + _COMPLETENESS_SLACK + 1e-9:
        warnings.append(
            f"The catalog looks complete only from magnitude {complete:g}, above the lowest bin "
            f"({lowest:g}). Missing events count against forecasts in the N and M tests."
        )
    if unknown := events.select(min_magnitude=lowest).summary()["unknown_depths"]:
        warnings.append(f"{counted(unknown)} of unknown depth counted as within the depth range.")
    return warnings
