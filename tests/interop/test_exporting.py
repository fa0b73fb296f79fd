import json
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.api.running import export_to_pycsep
from harness.forecasts.formats import catalog_csv
from harness.scoring.distribution import sketch
from tests.experiments.test_catalog_forecasts import (
    BINS,
    GRID,
    REGION,
    YEAR,
    batch_of,
    far_off,
    observed,
)
from tests.interop.test_floatcsep import N_TEST, results_of, write_config
from tests.reference import RATES_A, RATES_B, catalog_of, forecast_of


def loaded(written):
    import csep

    return {Path(file).stem: csep.load_evaluation_result(file) for file in written["files"]}


@pytest.fixture
def axes():
    from matplotlib.figure import Figure

    return lambda: {"ax": Figure().subplots(), "tight_layout": False}


def test_a_sketch_gives_pycsep_the_limits_of_the_whole_distribution():
    values, limits = np.random.default_rng(1).gumbel(size=9999), [0, 2.5, 5, 97.5, 100]
    exact = np.percentile(values, limits, method="inverted_cdf")
    np.testing.assert_allclose(np.percentile(sketch(values), limits), exact)


def test_gridded_results_equal_pycseps_and_are_drawn_by_it(axes):
    from csep import plots
    from csep.core import poisson_evaluations as poisson

    rates = np.random.default_rng(1).uniform(0.1, 0.5, (2, 6, 5))
    tables = {"a": rates[0], "b": rates[1], "c/../d": rates[1] * (np.arange(5) > 0)}
    forecasts = {k: harness.Forecast.from_rates(REGION, BINS, table) for k, table in tables.items()}
    written = export_to_pycsep(harness.score(forecasts, observed(), simulations=2000), "out")
    assert written["skipped"] == {"I0": 3, "I1": 3}
    assert {file.parent for file in written["files"]} == {Path("out")}
    ours, events = loaded(written), observed().to_pycsep()
    a, b = (forecasts[name].to_pycsep(name, "2020", "2021") for name in "ab")
    events.region = a.region
    for name, theirs in {
        "N_b": poisson.number_test(b, events),
        "S_b": poisson.spatial_test(b, events, seed=1),
        "T_b_against_a": poisson.paired_t_test(b, a, events),
        "W_b_against_a": poisson.w_test(b, a, events),
    }.items():
        result = ours[name]
        assert (result.name, list(result.sim_name)) == (theirs.name, list(theirs.sim_name))
        assert (result.min_mw, result.status) == (theirs.min_mw, theirs.status)
        assert result.observed_statistic == pytest.approx(theirs.observed_statistic)
        assert result.quantile == pytest.approx(
            theirs.quantile, abs=0.05 if name == "S_b" else 1e-9
        )
    assert ours["L_c-..-d"].observed_statistic == -np.inf
    for test in ("N", "L"):
        plots.plot_consistency_test([r for k, r in ours.items() if k[:2] == f"{test}_"], **axes())
    gains, ranks = ([r for k, r in ours.items() if k[0] == test] for test in "TW")
    plots.plot_comparison_test(gains, ranks, **axes())


def test_the_json_of_score_is_exported_with_catalog_tests(cli, axes):
    from csep import plots

    catalog_csv.write([batch_of()], "etas.csv")
    harness.write_catalog(observed(), "events.csv")
    options = "--catalog", "events.csv", *GRID, *YEAR, "--tests", "N,S,M,PL,RM,MLL", "--json"
    Path("scores.json").write_text(cli("score", "etas.csv", *options).out)
    results = loaded(cli("export", "scores.json", "-o", "out", "--json").json)
    assert type(results["PL_etas"]).__name__ == "CatalogPseudolikelihoodTestResult"  # P10
    assert len(results) == 6
    for result in results.values():
        values, statistic = np.array(result.test_distribution), result.observed_statistic
        shares = np.mean(values >= statistic), np.mean(values <= statistic)
        assert result.quantile == pytest.approx(shares)
    plots.plot_test_distribution(results["N_etas"], **axes())


def test_an_unsampled_bin_is_exported_as_minus_infinity():
    catalog_csv.write([batch_of()], "etas.csv")
    scores = harness.score("etas.csv", far_off(), tests=["L"], region=REGION, magnitudes=BINS)
    result = loaded(export_to_pycsep(scores, "out"))["L_etas"]
    assert (result.observed_statistic, result.status) == (-np.inf, "not-valid")


def test_a_run_is_exported_by_window(cli):
    tests = [N_TEST, {"Gain": {"func": "sequential_information_gain", "ref_model": "A"}}]
    results = results_of(write_config(tests=tests, horizon="1 year"))
    Path("reports/trial").mkdir(parents=True)
    Path("reports/trial/results.json").write_text(json.dumps(results))
    written = cli("export", "trial", "-o", "out", "--json").json
    assert "out/2020-01-01_2021-01-01/N_A.json" in written["files"]
    gains = loaded(written)["SequentialGain_B_against_A"].observed_statistic
    assert gains == pytest.approx([3 - 0.75 - np.log(4)] * 2)


@pytest.mark.parametrize("text", ["[]", '{"format": 1, "scores": [{}]}'])
def test_other_json_is_refused(cli, text):
    Path("other.json").write_text(text)
    cli("export", "other.json", "-o", "out").refused("other.json")


def test_the_pairs_of_a_direct_score_are_exported():
    forecasts = {"a": forecast_of(RATES_A), "b": forecast_of(RATES_B), "c": forecast_of(RATES_A**2)}
    results = harness.score(forecasts, catalog_of(), tests="Pairs")
    (gain,) = (s for s in results["pairs"] if (s["test"], s["baseline"]) == ("T", "b"))
    assert (
        loaded(export_to_pycsep(results, "out"))["T_c_against_b"].observed_statistic
        == gain["statistic"]
    )
