"""Fitting a branching model to a catalog, and to its zones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.api.result import Result, result
from harness.catalogs.catalog import Catalog
from harness.catalogs.reading import Origin
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.datasets.regions import as_region
from harness.endings import check_ending, check_figure_name
from harness.errors import InputError, unknown_name
from harness.files import PathLike, spreadsheet_safe, write_text
from harness.geometry.region import RegionLike
from harness.magnitudes.moment import check_constant
from harness.models.branching import fitting
from harness.models.branching.appraisal.bootstrap import bootstrap as refit
from harness.models.branching.appraisal.bootstrap import check_bootstrap
from harness.models.branching.appraisal.fit_summary import (
    fit_record,
    fit_warnings,
    interval_warnings,
    periods_to_fit,
    region_around,
)
from harness.models.branching.appraisal.zone_comparison import compare_zones
from harness.models.branching.estimation.sample import Coda, Estimate, KernelName, Method
from harness.models.branching.fitting import Fits, Mapper
from harness.models.branching.uncertainty import confidence_map
from harness.tectonics.zones.partition import Zones
from harness.tectonics.zones.sources import load_zones
from harness.times import TimeLike, Window, parse_time, short_time
from harness.wording import dropped_text
from harness.workspace.execution import Executor

FORMAT = PROBABILITIES_FORMAT = 1
_EVENT_COLUMNS = ("time", "longitude", "latitude", "depth_km", "magnitude", "event_id")


def fit_branching(
    catalog: CatalogLike,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
    origin: Origin = "centroid",
    zones: PathLike | None = None,
    kernel: KernelName = "2010",
    parents_from: TimeLike | None = None,
    coda: Coda = "zero",
    background: Estimate | None = None,
    complete: bool = False,
    depth_term: bool = False,
    fix: Mapping[str, float] | None = None,
    magnitude_constant: float = 9.0,
    probabilities: PathLike | None = None,
    surface: PathLike | None = None,
    surface_of: Sequence[str] | str | None = None,
    bootstrap: int | None = None,
    seed: int = 1,
    workers: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Fit a branching model, with 95% intervals: the `kernel` "2010", "etas" or "short-term".

    The arguments are the flags of `harness fit branching`. `fix` holds parameters at its values.
    The table "events", which `probabilities` receives as CSV, has each event's chance of being
    independent: the weights of a stochastic declustering. `surface_of` names two parameters for
    `plot_surface`, and `surface` is a file for that figure.

    >>> import harness
    >>> fit = harness.fit_branching("gcmt-bundled", region=(140, 146, 35, 42), min_magnitude=5.7)
    >>> events = fit.to_pandas("events")
    >>> bool(0.2 < events["p_independent"].mean() < 0.9)
    True
    """
    check_constant(magnitude_constant)
    check_ending(probabilities, "a table of events in CSV", [".csv"])
    if surface is not None:
        check_figure_name(surface)
    method = Method(
        coda, depth_term, dict(fix or {}), magnitude_constant, background, kernel, complete
    )
    mapper = Executor(workers, scheduler)
    pair = _pair(surface_of, method) if surface or surface_of else None
    if bootstrap is not None:
        check_bootstrap(method, bootstrap)
    whole = read_catalog(catalog, origin=origin, magnitude_constant=magnitude_constant)
    area = None if region is None else as_region(region)
    events = whole.select(
        start=_first_parent(start, parents_from),
        end=end,
        region=area,
        min_magnitude=min_magnitude,
        depth_km=depth_km,
    )
    window, warnings = _window(whole, events, start, end)
    area = region_around(whole) if area is None else area
    threshold = float(events.magnitude.min()) if min_magnitude is None else min_magnitude
    coverage = whole.coverage(window.start, window.end, area, depth_km)
    window, gaps, notes = periods_to_fit(coverage, window, threshold, start is not None)
    division = None if zones is None else load_zones(str(zones))
    fits = fitting.fit_branching(
        events,
        window,
        threshold,
        region=area,
        depth_km=depth_km,
        zones=division,
        method=method,
        mapper=mapper,
        gaps=gaps,
    )
    results, chances = _results(fits, mapper, warnings + notes), _chances(fits, division)
    if probabilities is not None:
        _write_chances(chances, probabilities)
    if pair is not None:
        _add_maps(results, fits, pair, mapper, surface)
    if bootstrap is not None:
        _add_bootstrap(results, fits, bootstrap, seed, mapper)
    estimates = [
        {"zone": fit["zone"], "parameter": name, "value": fit[name], "lower": low, "upper": high}
        for fit in results["fits"]
        for name, (low, high) in fit["intervals"].items()
    ]
    shown = {"fits": ["zone", "events", "b_value", "bits_per_event"], "parameters": []}
    return result(results, shown, {"parameters": estimates, "events": chances})


def _chances(fits: Fits, zones: Zones | None) -> dict[str, Any]:
    """The fitted events as columns, with their chances of being independent."""
    events = fits.all.events
    columns = {name: getattr(events, name) for name in _EVENT_COLUMNS}
    columns["p_independent"] = fits.all.independence
    if zones is not None:
        code, within = zones.locate(events.longitude, events.latitude), np.full(len(events), np.nan)
        for number, zone in enumerate(zones.names):
            if zone in fits.by_zone:
                within[code == number] = fits.by_zone[zone].independence
        columns |= {"zone": np.array(zones.names)[code], "p_independent_in_zone": within}
    return columns


def _write_chances(columns: dict[str, Any], file: PathLike) -> None:
    import pandas as pd

    time = np.datetime_as_string(columns["time"], timezone="UTC")
    table = pd.DataFrame(columns | {"time": time, "format": PROBABILITIES_FORMAT})
    for name in {"event_id", "zone"} & set(columns):
        table[name] = table[name].map(spreadsheet_safe)
    write_text(file, table.to_csv(index=False, lineterminator="\n"))


def _pair(names: Sequence[str] | str | None, method: Method) -> tuple[str, str]:
    text = names if isinstance(names, str) else ",".join(names or method.names[1:3])
    first, _, second = (name.strip() for name in text.partition(","))
    for name, taken in ((first, None), (second, first)):
        if name not in (valid := set(method.free) - {taken}):
            raise unknown_name("free parameter", name, valid, "--surface-of")
    return first, second


def _first_parent(start: TimeLike | None, parents_from: TimeLike | None) -> TimeLike | None:
    if parents_from is not None and (start is None or parse_time(start) < parse_time(parents_from)):
        raise InputError("--parents-from needs a later --start, where the fitted events begin.")
    return parents_from or start


def _window(
    whole: Catalog, events: Catalog, start: TimeLike | None, end: TimeLike | None
) -> tuple[Window, list[str]]:
    """The period asked for, cut to the catalog's: empty years would look like quiet ones."""
    if not len(whole) and not whole.dropped:
        raise InputError(f"{whole.name} holds no events. Give a catalog that has some.")
    if not len(events.select(start=start)):
        raise InputError(
            f"no event of {events.name} is left to fit (dropped: "
            f"{dropped_text(events.select(start=start).dropped)}). Widen the filters."
        )
    after_last = whole.time[-1] + np.timedelta64(1, "us")
    asked = Window(parse_time(start or whole.time[0]), parse_time(end or after_last))
    window = whole.covered(asked.start, asked.end)
    cut = f"The catalog does not cover {asked}, so the fit is of {window}."
    return window, [cut] * (window != asked)


def _results(fits: Fits, mapper: Mapper, warnings: list[str]) -> dict[str, Any]:
    sample, test = fits.all.sample, compare_zones(fits)
    method, region = sample.method, sample.area.region
    if sample.depth_km and (unknown := sample.events.summary()["unknown_depths"]):
        warnings = [*warnings, f"{unknown:,} events of unknown depth count as shallow enough."]
    records = list(mapper(fit_record, fits.by_zone.values()))
    return {
        "format": FORMAT,
        "catalog": sample.events.name,
        "start": short_time(sample.window.start),
        "end": short_time(sample.window.end),
        "gaps": [[short_time(gap.start), short_time(gap.end)] for gap in sample.gaps],
        "box": None if region is None else region.extent,
        "min_magnitude": sample.min_magnitude,
        **vars(method),
        "dropped": sample.events.dropped,
        "fits": records,
        "too_few": fits.too_few,
        "zone_test": test and vars(test),
        "warnings": warnings + fit_warnings(fits) + interval_warnings(method, records),
    }


def _add_maps(
    results: dict[str, Any],
    fits: Fits,
    pair: tuple[str, str],
    mapper: Mapper,
    file: PathLike | None,
) -> None:
    maps = mapper(confidence_map, [(fit, pair) for fit in fits.by_zone.values()])
    for record, found in zip(results["fits"], maps, strict=True):
        record["surface"] = vars(found)
    if file is not None:
        from harness.plots.branching_figures import draw_confidence_map
        from harness.plots.drawing import draw_panels, drawn

        surfaces = {fit["zone"]: fit["surface"] for fit in results["fits"]}
        drawn(lambda: draw_panels(draw_confidence_map, surfaces), None, file)


def _add_bootstrap(
    results: dict[str, Any], fits: Fits, replicates: int, seed: int, mapper: Mapper
) -> None:
    for record, fit in zip(results["fits"], fits.by_zone.values(), strict=True):
        try:
            record["bootstrap"] = {"seed": seed, **vars(refit(fit, replicates, seed, mapper))}
        except InputError as error:  # the fit would explode; it is still worth printing
            results["warnings"].append(f"No bootstrap of {fit.zone!r}: {error}")
            continue
        if lost := record["bootstrap"]["unconverged"]:
            results["warnings"].append(
                f"{lost} replicates of {fit.zone!r} stopped short of a peak."
            )
