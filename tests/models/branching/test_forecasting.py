from dataclasses import replace

import numpy as np
import pytest
import shapely

from harness import Catalog, Forecast, MagnitudeBins, Region, make_forecast
from harness.errors import InputError
from harness.magnitudes.tapered import TaperedLaw
from harness.models.branching.forecasting import Branching, subcritical
from harness.models.branching.kernels.etas import Etas
from harness.models.branching.learning import ProcessRule
from harness.models.branching.parameters import Parameters
from harness.models.branching.process import Process
from harness.models.branching.simulation import CellBackground, simulate
from harness.models.fixed import Fixed
from harness.models.request import Request
from harness.models.uniform import Uniform
from harness.tectonics.zones.partition import OTHER, PolygonZones
from harness.times import DAY, Duration, Window, parse_time

TRUE = Parameters(mu=0.3, a=0.5, theta=0.15, s_r_km=0.6, epsilon_km=5, min_magnitude=4)
REGION, BINS = Region.box(178.5, 181.5, 50, 52, cell=0.25), MagnitudeBins.regular(4.5, 7.5, 0.5)
START = parse_time("2010-01-01")
GIVEN = ProcessRule(4, given={"all": TRUE})
# The large one is still in its coda, and the last lies outside the region.
SHOCKS = Catalog.from_arrays(
    ["2009-12-20", "2009-12-31T23:00", "2009-12-31T22:00", "2009-12-31T21:00"],
    [179.1, 180.02, 180.9, 181.55],
    [50.6, 51.1, 50.4, 51.5],
    [6.5, 6.4, 4.2, 6.0],
    10,
)


def past(years, a_year=25, seed=1):
    window = Window(START - round(365.25 * years) * DAY, START)
    background = CellBackground(REGION, np.full(len(REGION), a_year * years / len(REGION)))
    process = Process(TRUE, TaperedLaw(0.65, 7.8))
    return simulate(process, window, np.random.default_rng(seed), background).events


def request(length, history):
    window = Window(START, Duration.parse(length).after(START))
    return Request(REGION, BINS, (0, 30), window, history, magnitude_constant=9.0)


def patchy(a_year=20):
    shares = np.random.default_rng(2).random(len(REGION)) ** 8
    spectrum = TaperedLaw(0.65, 7.8).bin_counts(BINS, 4.5)
    return Fixed(Forecast(REGION, BINS, a_year * shares[:, None] / shares.sum(), spectrum[None]), 1)


def assert_is_the_mean_of_simulations(model, asked, runs):
    updater = model.start(asked)
    expected = updater.forecast(asked.window).by_cell
    made = updater.simulate(asked.window, runs, np.random.default_rng(1))
    cells = REGION.locate(made.events.longitude, made.events.latitude)
    counted = (cells >= 0) & (made.events.magnitude >= BINS.minimum)
    assert (made.generation[counted] > 1).mean() > 0.02
    # Clustering widens the scatter beyond Poisson's, so it is measured between batches of runs.
    batches = np.zeros((100, len(REGION)))
    np.add.at(batches, (made.run[counted] % 100, cells[counted]), 100 / runs)
    totals = batches.sum(axis=1)
    assert totals.std() / 10 < 0.007 * expected.sum()
    assert totals.mean() == pytest.approx(expected.sum(), abs=3.5 * totals.std() / 10)
    busy = expected * runs > 50
    misfit = (batches.mean(axis=0) - expected)[busy] / (batches.std(axis=0)[busy] / 10)
    assert busy.sum() > 12
    assert np.mean(misfit**2) < 1.7
    assert np.abs(batches.mean(axis=0) - expected).sum() < 0.04 * expected.sum()


@pytest.mark.parametrize(
    ("length", "runs"), [("1h", 600_000), ("1d", 100_000), ("1y", 6000), ("10y", 700)]
)
def test_gridded_rates_are_the_mean_of_simulations(length, runs):
    asked = request(length, Catalog.merge([past(5), SHOCKS]))
    assert_is_the_mean_of_simulations(Branching(patchy(), GIVEN), asked, runs)


def test_so_are_those_with_parameters_by_zone():
    zones = PolygonZones(("west", OTHER), (shapely.box(170, 40, 179.5, 60),), (0,))
    rule = ProcessRule(4, zones, {"all": TRUE, "west": replace(TRUE, mu=0.1, theta=0.5)})
    asked = request("1y", Catalog.merge([past(5), SHOCKS]))
    assert_is_the_mean_of_simulations(Branching(patchy(), rule), asked, 6000)


def test_so_are_those_below_the_smallest_parent():
    rule = ProcessRule(4.9, given={"all": replace(TRUE, min_magnitude=4.9)})
    assert_is_the_mean_of_simulations(Branching(patchy(), rule), request("1y", SHOCKS), 6000)


def test_aftershocks_in_the_long_term_rate_are_not_counted_twice():
    asked = request("5y", past(40))
    made = Branching(Uniform()).forecast(asked)
    assert made.details["parameters_are"] == "fitted"
    assert made.details["parameters"]["all"]["epsilon_km"] == pytest.approx(5, rel=0.15)
    assert made.by_term[1] > 0.35 * made.total
    assert made.total == pytest.approx(Uniform().forecast(asked).total, rel=0.12)


def test_parents_count_outside_the_region_and_below_its_magnitudes_but_not_too_deep():
    model = Branching(patchy(0), GIVEN)
    for index in (1, 2):
        assert model.forecast(request("1d", SHOCKS.take([index]))).total > 1e-3
    deep = replace(SHOCKS, depth_km=SHOCKS.depth_km + 100)
    assert model.forecast(request("1d", deep)).total == 0


def test_updates_equal_fresh_forecasts_however_the_parents_are_remembered():
    model, events = Branching(patchy(0), GIVEN), Catalog.merge([past(3, a_year=600), SHOCKS])
    days = START + np.arange(-300, 3) * DAY
    asked = replace(request("1d", events), window=Window(days[0], days[-1]))
    updater = model.start(asked)
    for day in days[:-1]:
        if day in (days[9], days[150], START):
            fresh = model.start(asked)
            fresh.observe(events.select(start=days[0], end=day))
            np.testing.assert_allclose(
                updater.forecast(Window(day, day + DAY)).by_cell,
                fresh.forecast(Window(day, day + DAY)).by_cell,
                rtol=5e-3,
            )
        updater.forecast(Window(day, day + DAY))
        updater.observe(events.select(start=day, end=day + DAY))
    fresh.observe(events.select(start=START))
    longer = Window(days[-1], days[-1] + 7 * DAY)
    assert updater.forecast(longer).total == pytest.approx(fresh.forecast(longer).total)


@pytest.mark.parametrize(("smallest", "table", "a"), [(4, "Table 7", 0.66), (5.5, "Table 2", 0.64)])
def test_a_short_history_takes_the_papers_values_and_says_so(smallest, table, a):
    made = Branching(patchy(), ProcessRule(smallest)).forecast(request("1d", SHOCKS))
    assert made.details["parameters"]["all"]["a"] == a
    assert "too short to fit" in made.warnings[0]
    assert table in made.warnings[0]


def test_with_no_history_the_long_term_number_is_kept():
    made = Branching(patchy()).forecast(request("1y", SHOCKS.take(slice(0))))
    assert made.total == pytest.approx(20, rel=0.1)


def test_a_masked_background_masks_the_forecast():
    tested = np.arange(len(REGION)) % 3 > 0
    background = Fixed(patchy().rates.masked(tested), 1)
    made = Branching(background, GIVEN).forecast(request("1d", SHOCKS))
    assert made.tested_cells.tolist() == (made.by_cell > 0).tolist() == tested.tolist()


def test_given_parameters_that_explode_are_refused():
    rule = ProcessRule(4, given={"all": replace(TRUE, mu=0.9)})
    with pytest.raises(InputError, match="would explode"):
        Branching(patchy(), rule).forecast(request("1y", SHOCKS))


def test_the_2010_model_warns_when_it_opens_inside_a_coda():
    model = Branching(patchy(), GIVEN)
    assert (
        "no offspring before 2010-01-01T00:20" in model.forecast(request("1d", SHOCKS)).warnings[-1]
    )
    assert not any("coda" in w for w in model.forecast(request("1d", SHOCKS.take([0]))).warnings)


@pytest.mark.parametrize(
    ("kernel", "length", "runs"), [("etas", "1d", 60_000), ("short-term", "1y", 5000)]
)
def test_the_new_kernels_grids_are_the_mean_of_their_simulations(kernel, length, runs):
    asked = request(length, Catalog.merge([past(10), SHOCKS]))
    assert_is_the_mean_of_simulations(Branching(None, ProcessRule(4, kernel=kernel)), asked, runs)


def test_a_fine_grid_has_the_same_rates_as_a_coarse_one():
    rule = ProcessRule(4, given={"all": Etas(0.03, 1.5, 0.01, 1.1, 1e3, 30, 1, 0.5, 4)})
    asked, fine = request("1y", SHOCKS), Region.box(178.5, 181.5, 50, 52, cell=0.01)
    coarse, many = (
        Branching(Uniform(), rule).forecast(replace(asked, region=cells))
        for cells in (REGION, fine)
    )
    summed = np.bincount(REGION.locate(*fine.centres), many.spatial[:, -1])
    np.testing.assert_allclose(summed, coarse.spatial[:, -1], rtol=0.02)


def test_updates_of_short_term_equal_a_forecast_from_all_the_events_at_once():
    events, days = Catalog.merge([past(8), SHOCKS]), START + np.arange(-40, 2) * DAY
    asked = replace(request("1d", events), window=Window(days[0], days[-1]))
    daily, once = (Branching(None, ProcessRule(4, kernel="short-term")).start(asked) for _ in "ab")
    for day in days[:-2]:
        daily.forecast(Window(day, day + DAY))
        daily.observe(events.select(start=day, end=day + DAY))
    once.observe(events.select(start=days[0]))
    last = Window(START, START + DAY)
    np.testing.assert_allclose(daily.forecast(last).by_cell, once.forecast(last).by_cell, rtol=0.01)


@pytest.mark.parametrize("kernel", ["2010", "etas", "short-term"])
def test_the_rate_of_large_events_does_not_depend_on_the_lowest_bin(kernel):
    history = Catalog.merge([past(10, a_year=60), SHOCKS])
    # Tenths, and a bend: small events are on a scale that makes them too many.
    sizes = np.where(history.magnitude < 4.8, 4.4 + (history.magnitude - 4) / 2, history.magnitude)
    asked = request("1d", replace(history, magnitude=sizes.round(1)))
    model = Branching(Uniform() if kernel == "2010" else None, ProcessRule(kernel=kernel))
    large = [
        model.forecast(
            replace(asked, magnitudes=MagnitudeBins.regular(low, 6.0 + shift, 0.1))
        ).by_magnitude[-1]
        for low, shift in ((3.95, -0.05), (4.95, -0.05), (5.5, 0))
    ]
    assert large == pytest.approx([large[0]] * 3, rel=0.01)


@pytest.mark.parametrize("kernel", ["etas", "short-term"])
@pytest.mark.parametrize(
    "history", [SHOCKS, SHOCKS.take([2]), replace(SHOCKS, latitude=-SHOCKS.latitude)]
)
def test_with_few_events_or_none_the_new_kernels_lean_on_a_prior_and_say_so(kernel, history):
    made = Branching(None, ProcessRule(kernel=kernel)).forecast(request("1d", history))
    assert "lean on a prior" in made.warnings[0]
    assert 0 < made.by_cell.min() <= made.total < 30


@pytest.mark.parametrize("kernel", ["etas", "short-term"])
def test_a_history_of_one_minute_does_not_promise_a_mainshock_every_minute(kernel):
    shock = Catalog.from_arrays([START - DAY / 1440], [180.0], [51.0], [6.4], 10)
    made = Branching(None, ProcessRule(4, kernel=kernel)).forecast(request("7d", shock))
    assert any("too little to show the rate" in warning for warning in made.warnings)
    assert 0.1 < made.total < 20


@pytest.mark.parametrize(("minutes", "warns"), [(2, True), (90, False)])
def test_short_term_warns_while_a_rupture_is_untraced(minutes, warns):
    times = [START - 400 * DAY, START - minutes * DAY / 1440]
    shocks = Catalog.from_arrays(times, 180.0, 51.0, [4.0, 7.4], 10)
    made = Branching(None, ProcessRule(4, kernel="short-term")).forecast(request("7d", shocks))
    assert any("outline its rupture" in warning for warning in made.warnings) == warns


def test_the_law_of_magnitudes_can_be_set_as_the_warnings_advise(tmp_path):
    (file := tmp_path / "steep.toml").write_text(
        'kind = "branching"\nkernel = "etas"\nbeta = 1.0\ncorner_magnitude = 9.5'
    )
    made = make_forecast(file, REGION, START, START + DAY, catalog=SHOCKS, magnitudes="6.5:8:0.5")
    assert made.by_magnitude[0] / made.by_magnitude[1] == pytest.approx(10**0.75, rel=0.02)
    assert not any("set beta" in warning for warning in made.warnings)


def test_a_fitted_process_that_would_explode_is_weakened_in_grids_and_simulations():
    wild = Process(Etas(0.2, 1.5, 0.01, 1.1, 1e3, 5, 1, 0.7, 4), TaperedLaw(2 / 3, 8.0))
    tame, (warning,) = subcritical(wild, 30)
    assert "explodes" in warning
    assert tame.branching_ratio(tame.common, 30) == pytest.approx(0.95)
    made = simulate(tame, Window(START, START + 30 * DAY), np.random.default_rng(1), history=SHOCKS)
    assert made.generation.max() > 3
