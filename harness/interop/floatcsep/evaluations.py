"""floatCSEP's tests as ours. A function's name is looked up in a table, and never imported."""

from typing import Any

from harness.errors import unknown_name
from harness.interop.floatcsep.config import Config, Table
from harness.interop.floatcsep.models import LocalModel, own_name
from harness.scoring import catalog_tests, second_opinion
from harness.scoring.score import BINARY_TESTS, COMPARISON_TESTS, LIKELIHOOD_TESTS, SIGNIFICANCE

_PYCSEP_SIMULATIONS = 1000
_OF_CATALOGS = "catalog_evaluations."
_TESTS = {
    **{function: test for test, function in second_opinion.FUNCTIONS.items()},
    **{_OF_CATALOGS + function: test for test, function in catalog_tests.FUNCTIONS.items()},
    _OF_CATALOGS + "calibration_test": "Calibration",
    "paired_t_test": "T",
    "w_test": "W",
    "brier_score": "Brier",
    "vector_poisson_t_w_test": "Pairs",
    "sequential_likelihood": "Sequential",
    "sequential_information_gain": "Sequential",
}
_PACKAGES = ("csep.", "core.", "floatcsep.utils.helpers.")
_DIAGRAMS = {
    "plot_ROC_diagram": "ROC",
    "plot_concentration_ROC_diagram": "Concentration",
    "plot_Molchan_diagram": "Molchan",
}
_PLOT_KEYS = ("plot_func", "plot_args", "plot_kwargs", "markdown")


def settings_of_tests(
    config: Config, models: list[LocalModel], notices: list[str]
) -> dict[str, Any]:
    """The experiment's `tests`, and the settings that floatCSEP keeps with each test."""
    tests, baselines, counts, variances, plots = [], [], [], [], dict[str, None]()
    for name, entry in config.tests:
        function = _function(entry)
        if (test := _TESTS.get(function)) is None:
            notices.append(f"The test {name} was NOT run: its function, {function}, is not known.")
            continue
        _check_kinds(name, entry, function, models)
        tests += [test, *(_DIAGRAMS[plot] for plot in _plots(entry) if plot in _DIAGRAMS)]
        if test in COMPARISON_TESTS or function == "sequential_information_gain":
            baselines.append((test, _reference(entry, models)))
        options = entry.table("func_kwargs")
        if test in LIKELIHOOD_TESTS + BINARY_TESTS and not function.startswith(_OF_CATALOGS):
            counts.append(options.whole("num_simulations") or _PYCSEP_SIMULATIONS)
        if test == "NBD":
            variances.append(options.number("variance"))
            if len(set(variances)) > 1:
                raise options.error("variance", "an experiment has one. Run the others apart.")
        notices += _not_honoured(name, entry, options)
        plots |= dict.fromkeys([*_plots(entry), *(key for key in _PLOT_KEYS[1:] if entry.get(key))])
    if not tests:
        raise config.main.error("tests", f"no function is known. Valid: {', '.join(_TESTS)}.")
    if plots:
        notices.append(f"Not honoured: {', '.join(plots)}. The report has figures of its own.")
    if len(set(counts)) > 1:
        notices.append(
            f"num_simulations differs among the tests. All use the most, {max(counts):,}."
        )
    return {
        "tests": [*tests, *_other_baselines(baselines, notices)],
        "baseline": baselines[0][1] if baselines else None,
        "simulations": max(counts, default=_PYCSEP_SIMULATIONS),
        "variance": variances[0] if variances else None,
    }


def _function(entry: Table) -> str:
    if (function := entry.text("func")) is None:
        raise entry.error("func", "each test needs one, as poisson_evaluations.number_test.")
    for package in _PACKAGES:
        function = function.removeprefix(package)
    return function


def _check_kinds(name: str, entry: Table, function: str, models: list[LocalModel]) -> None:
    """N, S and M follow the kind of forecast, so the other kind would get another test."""
    wants_catalogs = function.startswith(_OF_CATALOGS)
    if _TESTS[function] in catalog_tests.FUNCTIONS:
        unfit = [model.name for model in models if model.is_catalog_based != wants_catalogs]
        if unfit:
            kind = "catalog-based" if wants_catalogs else "gridded"
            raise entry.error(
                "func",
                f"{name} is a test of {kind} forecasts, and {unfit[0]} has none. To mix the two "
                "kinds, define the experiment in TOML.",
            )


def _reference(entry: Table, models: list[LocalModel]) -> str:
    name, known = entry.text("ref_model"), [model.name for model in models]
    if name is None:
        raise entry.error("ref_model", "a comparison needs one.")
    if own_name(name) not in known:
        raise entry.error("ref_model", str(unknown_name("model", name, known)))
    return own_name(name)


def _other_baselines(baselines: list[tuple[str, str]], notices: list[str]) -> list[str]:
    """An experiment has one baseline. Comparing all pairs covers the others."""
    others = [f"{test} against {name}" for test, name in baselines if name != baselines[0][1]]
    if others:
        notices.append(
            f"The baseline is the first ref_model, {baselines[0][1]}. In place of "
            f"{', '.join(others)}, all pairs of models are compared."
        )
    return ["Pairs"] * bool(others)


def _plots(entry: Table) -> list[str]:
    given = entry.get("plot_func") or []
    items = given if isinstance(given, list) else [given]
    names = [name for item in items for name in (item if isinstance(item, dict) else [item])]
    return [name.rpartition(".")[2] for name in names if isinstance(name, str)]


def _not_honoured(name: str, entry: Table, options: Table) -> list[str]:
    defaults = {"alpha": SIGNIFICANCE, "scale": False, "verbose": False}
    changed = [key for key in options.left_over() if options[key] != defaults.get(key)]
    left = [key for key in entry.left_over() if key not in _PLOT_KEYS]
    if not changed + left:
        return []
    return [
        f"Not honoured, of the test {name}: {', '.join(changed + left)}. It ran with the "
        f"experiment's seed, on the window's own rates, at the {SIGNIFICANCE:.0%} level."
    ]
