"""The figures of a report, one at a time.

`results` is what `score` or `run_experiment` returned, a report's folder, or an experiment's name.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import cast

from matplotlib.axes import Axes

from harness.api.result import behind
from harness.api.saved_results import ResultsLike, results_of
from harness.catalogs.catalog import Catalog
from harness.completeness.records import Seen
from harness.errors import InputError, unknown_name
from harness.evaluation.records import as_scored, model_names, ranked_names
from harness.evaluation.results import Results
from harness.files import PathLike
from harness.plots import comparison_figures, event_figures, score_figures, update_figures
from harness.plots.alarm_figures import draw_diagram
from harness.plots.calibration_figures import draw_calibration
from harness.plots.completeness_figures import draw_completeness, draw_seen
from harness.plots.drawing import drawn, new_axes
from harness.plots.maps import draw_first_forecast, draw_rate_map
from harness.scoring.score import CONSISTENCY_TESTS, DIAGRAMS
from harness.times import decimal_years

_NO_GAIN = "gain: that takes two models with bins in common, and an earthquake"


def plot_gains(
    results: ResultsLike,
    by: str = "model",
    *,
    model: str | None = None,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """Information gains over the baseline, with 95% intervals, by "model", "window" or "zone".

    By model, a thick bar allows for aftershocks and a thin one is the T-test's.
    Zones are those of one `model`: by default the best that is not the baseline.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> pair = {"uniform": forecast, "doubled": forecast.scaled(2)}
    >>> results = harness.score(pair, "gcmt-bundled", start="2010", end="2017", tests="T")
    >>> ax = harness.plot_gains(results)
    """
    saved = _scored(results)
    document = saved.document
    _check("grouping", by, ["model", "window", "zone"])
    if by == "zone":
        chosen = _model(saved, model, but=document["experiment"]["baseline"])
        draw = partial(score_figures.draw_zone_gains, document, chosen)
        return _drawn(draw, f"gain of {chosen} by zone: set zones in the experiment", ax, file)
    if model is not None:
        raise InputError('a model is chosen only with by="zone". The others show every model.')
    if by == "window":
        draw = partial(score_figures.draw_window_gains, document)
        return _drawn(draw, "T-test: add it to the tests, with two models", ax, file)
    return _drawn(partial(score_figures.draw_gains, document), _NO_GAIN, ax, file)


def plot_test(
    results: ResultsLike,
    test: str,
    *,
    calibration: bool = False,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """One consistency test, such as "N" or "S", or the diagram "ROC", "Molchan" or "Concentration".

    With `calibration`, it is the distribution of the test's quantiles over the windows.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N")
    >>> harness.plot_test(results, "N").get_xlabel()
    'Number of earthquakes'
    """
    _check("test with a figure", test, [*CONSISTENCY_TESTS, *DIAGRAMS])
    if calibration:
        lack = f"calibration of the test {test}: that takes it, Calibration and several windows"
        return _drawn(partial(draw_calibration, _scored(results).document, test), lack, ax, file)
    draw = draw_diagram if test in DIAGRAMS else score_figures.draw_consistency
    lack = f"outcome of the test {test}: add it to the tests"
    return _drawn(partial(draw, _scored(results).document, test), lack, ax, file)


def plot_rate_map(
    results: ResultsLike,
    model: str | None = None,
    *,
    update: str | None = None,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """A model's mean rate with the target earthquakes; by default the best model's.

    Of a reissued model, `update` "before" or "after" is the one next to the largest earthquake.
    While every window is pending, the map is of the first forecast.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N")
    >>> ax = harness.plot_rate_map(results)
    """
    if not as_scored((whole := results_of(results)).document)["windows"] and update is None:
        return _drawn(partial(draw_first_forecast, whole, _model(whole, model)), "map", ax, file)
    saved = _with_maps(results)
    chosen = _model(saved, model)
    if update is None:
        return drawn(partial(draw_rate_map, saved, chosen, ax), ax, file)
    _check("update", update, ["before", "after"])
    draw = partial(update_figures.draw_largest_event_map, saved, chosen, update)
    return _drawn(draw, f"update of {chosen} {update} the largest earthquake", ax, file)


def plot_gain_map(
    results: ResultsLike,
    model: str | None = None,
    baseline: str | None = None,
    *,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """Where one model did better than another; by default the best against the next.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> pair = {"uniform": forecast, "doubled": forecast.scaled(2)}
    >>> results = harness.score(pair, "gcmt-bundled", start="2010", end="2017", tests="T")
    >>> ax = harness.plot_gain_map(results)
    """
    saved = _with_maps(results)
    first = _model(saved, model, but=baseline)
    if (second := _model(saved, baseline, but=first)) == first:
        raise InputError(f"the results hold no {_NO_GAIN}.")
    return drawn(partial(comparison_figures.draw_gain_map, saved, first, second, ax), ax, file)


def plot_cumulative(
    results: ResultsLike,
    quantity: str = "count",
    *,
    by_window: bool = False,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """The "count" of earthquakes, the "gain" or the "likelihood" so far, through time.

    The last two come from the test Sequential. The gain of an experiment with updates is instead
    followed from one update to the next, unless `by_window` is set.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N")
    >>> harness.plot_cumulative(results).get_ylabel()
    'Cumulative number of earthquakes'
    """
    _check("quantity", quantity, ["count", "gain", "likelihood"])
    document = _scored(results).document
    if quantity == "count":
        return drawn(partial(event_figures.draw_cumulative_count, document, ax), ax, file)
    if quantity == "gain" and document["updates"] and not by_window:
        return _drawn(partial(update_figures.draw_cumulative_gain, document), _NO_GAIN, ax, file)
    draw = partial(comparison_figures.draw_sequential, document, quantity)
    return _drawn(draw, f"{quantity} through time: add Sequential to the tests", ax, file)


def plot_magnitudes(
    results: ResultsLike, *, ax: Axes | None = None, file: PathLike | None = None
) -> Axes:
    """The expected and the observed numbers at or above each magnitude.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N")
    >>> ax = harness.plot_magnitudes(results)
    """
    return drawn(partial(event_figures.draw_magnitudes, _scored(results).document, ax), ax, file)


def plot_completeness(
    results: ResultsLike, *, ax: Axes | None = None, file: PathLike | None = None
) -> Axes:
    """Magnitudes through time, and completeness. It takes what `estimate_completeness` gave too.

    >>> import harness
    >>> found = harness.estimate_completeness("gcmt-bundled", region="nz")
    >>> ax = harness.plot_completeness(found)
    """
    if isinstance(events := behind(results), Catalog):
        seen, dots = cast(Seen, results), (decimal_years(events.time), events.magnitude)
        return drawn(lambda: draw_completeness(ax or new_axes(8.5, 4.0), seen, *dots), ax, file)
    lack = "completeness: the catalog has no event in the region"
    return _drawn(partial(draw_seen, _scored(results)), lack, ax, file)


def _drawn(
    draw: Callable[[Axes | None], Axes | None], lack: str, ax: Axes | None, file: PathLike | None
) -> Axes:
    def or_refuse() -> Axes:
        if (axes := draw(ax)) is None:
            raise InputError(f"the results hold no {lack}.")
        return axes

    return drawn(or_refuse, ax, file)


def _check(what: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise unknown_name(what, str(name), known)


def _model(saved: Results, name: str | None, but: str | None = None) -> str:
    names = ranked_names(saved.document) or model_names(saved.document)
    if name is None:
        return next((each for each in names if each != but), names[0])
    _check("model", name, names)
    return name


def _scored(results: ResultsLike) -> Results:
    whole = results_of(results)
    if not (document := as_scored(whole.document))["windows"]:
        raise InputError("every window is pending, so nothing is scored yet.")
    return Results(document, whole.maps)


def _with_maps(results: ResultsLike) -> Results:
    saved = _scored(results)
    if not saved.document["ranking"]:
        raise InputError("these forecasts have no maps in common. Draw each with Forecast.plot.")
    if not saved.maps:
        raise InputError(
            "maps are not in the JSON of results. Give what `score` or `run_experiment` returned, "
            "or a report's folder with its maps.npz."
        )
    return saved
