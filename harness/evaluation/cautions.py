"""What a reader must know before believing a score."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from harness.catalogs.catalog import Catalog
from harness.catalogs.coverage import coverage_warnings
from harness.forecasts.forecast import Forecast
from harness.magnitudes.completeness import completeness_magnitude
from harness.models.fixed import Fixed
from harness.times import Window, short_time
from harness.wording import counted

if TYPE_CHECKING:
    from harness.evaluation.pooling import Pool

_COMPLETENESS_SLACK = 0.05  # half a bin of the estimate


def catalog_warnings(catalog: Catalog, domain: Forecast, period: Window | None) -> list[str]:
    """Ways in which the catalog may not hold every target of the period."""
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


def once_each(warnings: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(warnings))


def run_warnings(pool: "Pool") -> list[str]:
    """All warnings of an experiment."""
    plan = pool.plan
    warnings = catalog_warnings(plan.catalog, plan.domain, plan.span)
    warnings += plan.domain.warnings
    if pool.baseline != plan.experiment.baseline_name:
        warnings.append(f"The baseline failed, so gains are over {pool.baseline} instead.")
    for model in map(plan.model, pool.models):
        date = model.inputs_date
        if date is None and isinstance(model.model, Fixed):
            warnings.append(f"{model.name} declares no inputs_date: it may know of its windows.")
        late = sum(map(model.has_hindsight, plan.windows))
        if date is not None and late:
            which = f"{late} of the {len(plan.windows)} windows"
            which = "every window" if late == len(plan.windows) else which
            warnings.append(
                f"{model.name} uses an input dated {short_time(date)}, after the start of "
                f"{which}: there its test is not blind."
            )
    if plan.domain.tested is not None:
        warnings.append(
            f"{1 - plan.domain.tested.mean():.1%} of the bins are masked in, or missing from, a "
            "model's file. Every model is scored without them, and without their events."
        )
    used = {part.name for model in plan.models for part in model.with_components()}
    for name in plan.experiment.model:
        if name not in used:
            warnings.append(f"[model.{name}] was not used, because {name!r} is not in models.")
    if plan.too_large_to_write:
        warnings.append("The forecasts are too large to write unasked. Set write = true for them.")
    for task, outcome in pool.outcomes.items():
        warnings += [f"{task.model}: {warning}" for warning in outcome.summary["warnings"]]
    return once_each(warnings)
