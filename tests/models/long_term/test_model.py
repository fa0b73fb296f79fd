from dataclasses import dataclass, replace

import numpy as np
import pytest

from harness.catalogs.catalog import Catalog
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.magnitudes.tapered import TaperedLaw
from harness.models.activity import ActivityRule
from harness.models.hybrid.forecasting import Component
from harness.models.long_term.candidates import by_threshold
from harness.models.long_term.model import LongTerm
from harness.models.long_term.past import Past
from harness.models.long_term.sizes import possible_laws
from harness.models.smoothing.model import Smoothed
from harness.tectonics.zones.sources import load_zones
from harness.times import Window, parse_time
from tests.known_catalogs import Truth, rate_above, request_of, time_of
from tests.synthetic import clustered_catalog, request_for

TRUTH = Truth(rate=20, triggered=0.4, complete=((1980, 4.5), (1995, 4.0)), steps=((0, 0.1),))


@pytest.fixture(scope="module")
def asked():
    return request_of(TRUTH.catalog(1))


@pytest.fixture(scope="module")
def made(asked):
    return LongTerm().forecast(asked)


def nats(forecast, events):
    cells = forecast.region.locate(events.longitude, events.latitude)
    return np.log(forecast.by_cell[cells[cells >= 0]] / forecast.total).mean()


def with_events(request, years, lon, lat, magnitude):
    more = Catalog.from_arrays(time_of(years), lon, lat, magnitude, 10)
    return replace(request, history=Catalog.merge([request.history, more]))


def share_near(forecast, lon, lat):
    east, north = forecast.region.centres
    return forecast.by_cell[np.hypot(east - lon, north - lat) < 0.6].sum() / forecast.total


@dataclass
class Lines:
    """A tectonic model whose faults cross as the true ones do, but `north` degrees off."""

    north: float = 0.0

    def forecast(self, request):
        lon, lat = request.region.centres
        off = np.abs(np.abs(lat - 43 - self.north) - 0.8 * np.abs(lon - 13))
        rates = (np.exp(-0.5 * (off / 0.15) ** 2) + 1e-3) * request.region.area_km2
        return request.answer(rates[:, None], np.ones((1, len(request.magnitudes))))


def test_it_beats_plain_smoothing_and_has_the_true_rate(asked, made):
    future = replace(TRUTH, rate=100).catalog(2)
    fine = replace(asked, region=Region.box(10, 16, 40, 46, cell=0.1))
    ours, plain = (model.forecast(fine) for model in (LongTerm(), Smoothed(decluster=True)))
    assert nats(ours, future) > nats(plain, future)
    assert rate_above(made, 4.45) == pytest.approx(TRUTH.above(4.45), rel=0.25)
    assert not made.warnings


def test_rates_do_not_depend_on_the_bins_or_on_earlier_forecasts(asked, made):
    model = LongTerm()
    model.forecast(replace(asked, window=Window.between("2010", "2020")))
    higher = model.forecast(replace(asked, magnitudes=MagnitudeBins.regular(5.45, 8.45, 0.1)))
    assert higher.rates() == pytest.approx(made.rates()[:, 10:], rel=1e-9)


def test_the_account_gives_the_choice_and_its_evidence(made):
    evidence = made.details["hindcasts"]
    assert evidence["nats_over_uniform"] >= evidence["with_starting_weights"] > 0
    for own in made.details["maps"].values():
        assert sum(own["kernels"].values()) == pytest.approx(1, abs=0.01)
    assert f"{evidence['nats_over_uniform']:.2f} nats" in made.details["account"][0]


def test_a_sequence_under_way_raises_the_forecast_and_then_fades(asked, made):
    def after(year):
        return LongTerm().forecast(with_events(asked, [year], 13, 44.5, 7.3))

    fresh, old = after(2019.99), after(2005.0)
    assert share_near(fresh, 13, 44.5) > 3 * share_near(old, 13, 44.5)
    assert fresh.total > 1.05 * made.total
    assert old.details["number_over_mean_rate"] < 1.02


def test_historical_events_mark_a_place_that_has_been_quiet_since(asked, made):
    years = np.linspace(1600, 1900, 12)
    old = with_events(asked, years, 13 + np.sin(years) / 5, 44.5, 6.5)
    assert share_near(LongTerm().forecast(old), 13, 44.5) > 2 * share_near(made, 13, 44.5)


def test_tectonics_gets_weight_as_far_as_it_helps():
    poor = request_of(Truth(rate=4).catalog(1))
    right, wrong = Component("right", Lines()), Component("wrong", Lines(0.45))
    helped = LongTerm((right, wrong)).forecast(poor)
    shares = helped.details["maps"]["tectonics"]["models"]
    assert shares["right"] > shares["wrong"]
    future = Truth().catalog(2)
    assert nats(helped, future) > nats(LongTerm().forecast(poor), future)


def test_tectonics_that_is_too_new_or_elsewhere_is_left_out(asked, made):
    new, far = Component("new", Lines(), parse_time("2021")), Component("far", Lines(30))
    left = LongTerm((new, far), ("absent",)).forecast(asked)
    assert set(left.details["left_out"]) == {"new", "far", "absent"}
    assert np.array_equal(left.spatial, made.spatial)
    assert "tectonics" in LongTerm((new,), hindsight=True).forecast(asked).details["maps"]


@pytest.mark.parametrize("count", [1, 2, 5, 12, 40])
@pytest.mark.parametrize("spread_degrees", [0, 0.3])
def test_a_poor_history_gives_a_cautious_map(count, spread_degrees):
    made = LongTerm().forecast(request_for(clustered_catalog(count, spread_degrees)))
    assert made.by_cell.min() / made.by_cell.mean() > 0.001
    assert count > 12 or any("other regions" in warning for warning in made.warnings)


@pytest.mark.parametrize(
    "region",
    [Region.box(10, 12, 0, 2, 0.5), Region.box(-118.6, -118.5, 34, 34.1, 0.1), Region.globe(30)],
    ids=["no event near", "one cell", "coarse"],
)
def test_odd_regions(region):
    made = LongTerm().forecast(request_for(clustered_catalog(200), region))
    assert made.by_cell.min() > 0
    assert made.spatial.sum() == pytest.approx(1)


def test_a_history_of_one_day():
    rng = np.random.default_rng(1)
    years, (lon, lat) = 2019.99 + rng.random(200) / 365, rng.normal([13, 43], 0.05, (200, 2)).T
    day = Catalog.from_arrays(time_of(years), lon, lat, 3 + rng.exponential(0.43, 200), 10)
    made = LongTerm().forecast(request_of(day))
    assert share_near(made, 13, 43) > 0.8
    assert "hindcasts" not in made.details


@pytest.mark.parametrize(("zone", "corner"), [("active", 8.0), ("subduction", 9.6)])
def test_a_corner_that_the_events_cannot_fix_is_the_zones(asked, zone, corner):
    small = asked.history.magnitude[asked.history.magnitude >= 4.5]
    laws = possible_laws(small, asked.coverage.at_least(4.5), zone, ActivityRule(), 9.05)
    assert laws.details()["corner_magnitude"] == pytest.approx(corner, abs=0.11)


def test_a_corner_that_the_events_show_overrules_the_prior(asked):
    levels = np.linspace(4.45, 9, 2000)
    chances = np.random.default_rng(1).random(5000)
    sizes = np.interp(-chances, -TaperedLaw(0.7, 6.5).survival(levels, 4.45), levels).round(1)
    laws = possible_laws(sizes, asked.coverage.at_least(4.5), "ocean", ActivityRule(), 9.05)
    assert laws.details()["corner_magnitude"] == pytest.approx(6.5, abs=0.15)
    assert laws.details()["beta"] == pytest.approx(0.7, abs=0.03)


def test_a_given_law_is_the_forecasts(asked):
    rule = ActivityRule(0.6, 7.2)
    made = LongTerm(activity=rule).forecast(asked)
    expected = rule.learn(asked).spectrum * made.details["number_over_mean_rate"]
    assert made.by_magnitude == pytest.approx(expected, rel=1e-3)


def test_zones_differ_in_their_great_earthquakes_and_wait_for_their_date():
    request = request_for(
        clustered_catalog(300), Region.box(-128, -114, 32, 48, 0.5), MagnitudeBins.regular(5, 9, 1)
    )
    model = LongTerm(zones=load_zones("usgs"), zones_date=parse_time("2012"))
    made = model.forecast(request)
    great = dict(zip(made.terms, made.spectra[:, -1], strict=True))
    assert great["subduction"] > 20 * great["active"]
    early = model.forecast(replace(request, window=Window.between("2010", "2015")))
    assert early.terms == ("the region",)


@pytest.mark.parametrize("count", [30, 250, 2000])
def test_the_map_of_larger_events_never_has_more_of_them(count):
    past = Past.of(request_for(clustered_catalog(count)))
    small, moderate, large = (len(each.events) for each in by_threshold(past))
    assert small >= moderate >= large > 0
