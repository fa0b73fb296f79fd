"""SHIFT's spreading, against direct kernels and catalogs whose scatter is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, MagnitudeBins, Region
from harness.geometry.sphere import KM_PER_DEGREE, distance_km, unit_vectors
from harness.models.shift.model import Shift
from harness.models.shift.spreading import Spreading
from harness.models.spreading.kernels import Sources, spread
from harness.tectonics.deformation.faults import Fault, Trace, Trench
from tests.reference import catalog_of
from tests.synthetic import request_for

BOX = Region.box(-4, 4, -4, 4, 0.1)
TRACE = Trace(np.array([0.05, 0.05]), np.array([-2.0, 2.0]))
FAULT = Shift([Fault("f", TRACE, 300, rake=180)])


def forecast_of(spreading, history=None, region=BOX, model=FAULT, lowest=5.0):
    history = catalog_of([]) if history is None else history
    request = request_for(history, region, MagnitudeBins([lowest, 7]))
    return replace(model, spreading=spreading).forecast(request)


def scattered(width_km, floor, count=1500, seed=1):
    """Events about the fault, rounded as real ones are, and one great sequence far from it."""
    rng = np.random.default_rng(seed)
    radius = np.minimum(width_km * np.sqrt(rng.random(count) ** -2 - 1) / KM_PER_DEGREE, 20)
    places = 0.05 + 1j * rng.uniform(-2, 2, count) + radius * np.exp(7j * rng.normal(size=count))
    anywhere = [1, 1j] @ rng.uniform(-4, 4, (2, count))
    places = np.where(rng.random(count) < floor, anywhere, places).round(2)
    times = np.datetime64("1990-01-01") + rng.integers(0, 10_950, count)
    sizes = (2.95 + rng.exponential(0.43, (2, count))).round(1)
    days = np.datetime64("2005-01-01") + np.sort(rng.geometric(0.05, count))
    parts = [
        Catalog.from_arrays(times, places.real, places.imag, sizes[0], 8),
        Catalog.from_arrays(["2005-01-01"], 3, 3, 7.6, 8),
        Catalog.from_arrays(days, *rng.normal(3, 0.1, (2, count)), sizes[1], 8),
    ]
    return Catalog.merge(parts)


@pytest.mark.parametrize(
    ("region", "lon", "lat", "width"),
    [
        (Region.box(-15, 15, -15, 15, 0.2), 0.1, 0.1, 30),
        (Region.box(160, 200, -55, -25, 0.2), 179.9, -40.1, 40),
        (Region.globe(0.5), -179.75, 50.25, 100),
    ],
)
def test_the_kernel_is_the_steep_power_law(region, lon, lat, width):
    spatial = np.zeros((len(region), 1))
    spatial[region.locate([lon], [lat])] = 1
    Spreading(width, 0).apply(spatial, np.ones(1), request_for(catalog_of([]), region))
    direct = spread(
        Sources(np.array([lon]), np.array([lat]), width, "steep-power-law", 1, 2e4), region
    )
    near = (
        distance_km(unit_vectors(lon, lat), unit_vectors(*region.centres)) < 200
    )  # the tail is cut
    assert np.abs(spatial[near, 0] - direct[near]).sum() < 0.04


@pytest.mark.parametrize("cell", [0.1, 1, 8])
def test_each_term_keeps_its_number_and_magnitudes(cell):
    at_the_edge = Trace(TRACE.longitude + 3.5, TRACE.latitude)
    model = replace(FAULT, trenches=[Trench("t", at_the_edge, np.array([50.0, 50.0]), 90)])
    region = Region.box(-4, 4, -4, 4, cell)
    before, after = (forecast_of(s, None, region, model) for s in (None, Spreading(70, 0.2)))
    assert after.by_term == pytest.approx(before.by_term, rel=1e-12)
    assert after.by_magnitude == pytest.approx(before.by_magnitude, rel=1e-12)
    even = region.area_km2 / region.area_km2.sum()
    assert (after.by_cell > 0.2 * after.total * even).all()


def test_a_floor_alone_is_a_mixture_with_the_uniform_map():
    before, after = forecast_of(None), forecast_of(Spreading(0, 0.3))
    even = before.total * BOX.area_km2 / BOX.area_km2.sum()
    assert after.by_cell == pytest.approx(0.7 * before.by_cell + 0.3 * even)


@pytest.mark.parametrize(("width", "floor"), [(10, 0.3), (30, 0.1)])
def test_it_finds_the_scatter_of_earlier_events_despite_a_sequence(width, floor):
    forecast = forecast_of(Spreading(), scattered(width, floor))
    assert 1 / 1.6 < forecast.details["spread_km"] / width < 1.6
    assert forecast.details["spread_floor"] == pytest.approx(floor, abs=0.11)
    assert not any("spread" in warning for warning in forecast.warnings)


def test_the_evidence_is_the_score_of_the_map_that_is_issued():
    rng = np.random.default_rng(3)
    times = np.datetime64("1990-01-01") + 180 * np.arange(60)
    history = Catalog.from_arrays(times, rng.normal(0, 0.5, 60), rng.uniform(-3, 3, 60), 4.0, 8)
    cells = BOX.locate(history.longitude, history.latitude)
    chosen = forecast_of(Spreading(), history, lowest=5.66)
    width, floor = chosen.details["spread_km"], chosen.details["spread_floor"]
    evidence = chosen.details["spread_evidence"]
    assert evidence["mainshocks"] == 60
    maps = {"spread": (width, floor), "width_alone": (width, 0), "floor_alone": (0, floor)}
    for name, settings in (maps | {"unspread": (0, 0)}).items():
        made = forecast_of(Spreading(*settings), lowest=5.66)
        ratio = made.by_cell / made.total / (BOX.area_km2 / BOX.area_km2.sum())
        gain = np.log(ratio[cells]).mean()
        assert evidence["nats_over_uniform"][name] == pytest.approx(gain, abs=2e-3)


def test_one_setting_may_be_fixed_and_the_bins_change_nothing():
    history = scattered(20, 0.1)
    low, high = (forecast_of(Spreading(floor=0.04), history, lowest=m).details for m in (4, 6.5))
    assert low == high
    assert low["spread_floor"] == 0.04
    assert forecast_of(Spreading(width_km=4), history).details["spread_km"] == 4


def test_it_says_when_the_sources_have_no_skill_or_the_history_is_too_short():
    useless = forecast_of(Spreading(), scattered(10, 1))
    assert useless.details["spread_floor"] >= 0.7
    assert "say little about this region" in useless.warnings[-1]
    untested = forecast_of(Spreading())
    assert (untested.details["spread_km"], untested.details["spread_floor"]) == (5, 0.1)
    assert "the history has 0" in untested.warnings[-1]


def from_file(keys, catalog):
    Path("f.csv").write_text("lon1,lat1,lon2,lat2,slip_rate_mm_a,rake\n0.05,-2,0.05,2,300,180")
    Path("mine.toml").write_text(f'kind = "shift"\nfaults = "f.csv"\n{keys}')
    return harness.make_forecast("mine.toml", "-4,4,-4,4:0.2", "2010", "2020", catalog=catalog)


def test_a_model_file_asks_for_it_and_later_events_have_no_say():
    past = scattered(30, 0.1).select(end="2010")
    both = Catalog.merge([past, scattered(2, 0.9).select(start="2010")])
    first, second = (from_file('spread_km = "history"', each) for each in (past, both))
    assert first.details["spread_floor"] > 0
    assert (first.spatial == second.spatial).all()
    assert from_file("spread_km = 12", past).details["spread_floor"] == 0
    assert "spread_km" not in from_file("", past).details


@pytest.mark.parametrize(
    "keys", ["spread_km = -1", "spread_km = true", 'spread_km = "auto"', "spread_floor = 10"]
)
def test_a_bad_setting_is_named(keys):
    with pytest.raises(harness.InputError, match=keys.split()[0] + '.*give "history", or a number'):
        from_file(keys, catalog_of([]))
