"""Forecasts on different grids and magnitudes, through `score` and in experiments."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Forecast, InputError, MagnitudeBins, Region, write_forecast
from harness.forecasts.conform import on_shared_bins
from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from tests import synthetic
from tests.forecasts.examples import quadtree
from tests.reference import BINS, RATES_A, by_test, catalog_of, forecast_of, write_lines

FINE = Forecast.from_rates(
    Region.box(0, 2, 0, 2, 0.1),
    MagnitudeBins.regular(4.5, 6.5, 0.5),
    np.random.default_rng(1).random((400, 5)) / 100,
)
SUMMED = FINE.rates().reshape(2, 10, 2, 10, 5).sum(axis=(1, 3)).reshape(4, 5)
BY_HAND = forecast_of(np.column_stack([SUMMED[:, 1:3].sum(axis=1), SUMMED[:, 3:].sum(axis=1)]))
MINE = '[model.mine]\nkind = "file"\npath = "mine.csv"\nyears = 5\n'


@pytest.mark.parametrize("order", [1, -1])
def test_nested_grids_compare_as_their_sums_do_and_that_is_said(order):
    nested, plain = (
        harness.score([forecast_of(RATES_A), other][::order], catalog_of(), tests="T")
        for other in (FINE, BY_HAND)
    )
    assert by_test(nested)["T"]["statistic"] == pytest.approx(by_test(plain)["T"]["statistic"])
    assert any("4 cells, from magnitude 5" in warning for warning in nested["warnings"])


def test_a_sum_with_a_masked_part_is_masked_for_both():
    pair = on_shared_bins(FINE.masked(np.arange(400) > 0), forecast_of(RATES_A))
    assert [side.total for side in pair] == pytest.approx([BY_HAND.by_cell[1:].sum(), 3.025])


def test_a_quadtree_against_a_lattice_is_refused():
    tiles = Forecast.from_rates(quadtree(["0", "1", "2", "30"]), BINS, RATES_A)
    with pytest.raises(InputError, match="quadtree's parallels"):
        on_shared_bins(tiles, Forecast.from_rates(Region.globe(180), BINS, np.ones((2, 2))))


def test_a_file_without_depths_takes_those_of_the_other():
    path = write_lines("a.csv", ["lon_min,lon_max,lat_min,lat_max,5,6", "0,1,0,1,1,1"])
    pair = on_shared_bins(harness.read_forecast(path), forecast_of(RATES_A))
    assert [side.depth_km for side in pair] == [(0, 30), (0, 30)]


def run(cli, forecast, models='["uniform", "mine"]', more=""):
    write_forecast(forecast, "mine.csv")
    finished = cli(
        "run", synthetic.write_experiment(MINE + more, models=models, tests='["N", "T"]')
    )
    return finished, Path("reports/trial/results.json")


def test_an_experiment_is_scored_on_what_a_coarser_narrower_file_has():
    region, bins = Region.box(-120, -116, 33, 37, 2), MagnitudeBins.regular(5.45, 5.95, 0.5)
    coarse = Forecast.from_rates(region, bins, RATES_A)
    write_forecast(replace(coarse, depth_km=(0, 70)), "mine.csv")
    synthetic.write_experiment(MINE + "depth_km = [0, 30]", models='["uniform", "mine"]')
    plan = plan_experiment("trial", Workspace.at())
    assert (plan.domain.region, plan.domain.magnitudes) == (region, bins)
    assert "5.45, 5.95 and above" in plan.domain.warnings[0]
    assert "4 cells" in plan.domain.warnings[1]
    issued = plan.model("mine").forecast(plan.request(plan.windows[0]))
    assert issued.total == pytest.approx(RATES_A.sum(), rel=1e-3)
    assert "Its file has 0 to 70 km" in issued.warnings[0]


def test_an_experiment_runs_on_a_quadtree_and_a_smoother_refuses_it(cli):
    keys = ["023013020", "023013021", "0230130220", "0230130223", "1"]
    tiles = Forecast.from_rates(quadtree(keys), synthetic.BINS, np.ones((5, 5)))
    finished, saved = run(cli, tiles)
    assert finished.status == 0, finished.err
    results = json.loads(saved.read_text())
    assert results["experiment"]["cells"] == 4
    assert by_test(results, "mine")["N"]["expected"] == pytest.approx(20, rel=1e-3)
    run(cli, tiles, '["smoothed", "mine"]')[0].refused("smoothed", "mixed sizes")
