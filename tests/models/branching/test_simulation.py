from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from harness import Catalog, Region
from harness.errors import InputError
from harness.geometry.sphere import distance_km, unit_vectors
from harness.magnitudes.tapered import TaperedLaw
from harness.models.branching.parameters import Parameters
from harness.models.branching.process import Process
from harness.models.branching.simulation import CellBackground, PointBackground, simulate
from harness.tectonics.zones.partition import OTHER, PolygonZones
from harness.times import DAY, Window

PARAMETERS = Parameters(mu=0.15, a=0.6, theta=0.2, s_r_km=0.4, epsilon_km=8, min_magnitude=4)
PROCESS = Process(PARAMETERS, TaperedLaw(0.65, 7.5))
MONTH = Window.between("2000-01-01", "2000-01-31")


def rng(seed=1):
    return np.random.default_rng(seed)


def shock(lon=0, lat=0, magnitude=7):
    return Catalog.from_arrays(["1999-12-31"], lon, lat, magnitude, 10)


@pytest.mark.parametrize("place", [(20, 40), (180, -10), (0, 90)])
def test_direct_offspring_follow_the_papers_formulas_anywhere(place):
    made = simulate(PROCESS, MONTH, rng(), history=shock(*place), runs=2000)
    direct = made.events.take(made.generation == 1)
    coda, sigma = 0.0035 * 10**1.5, np.hypot(8, 0.4 * 10**1.5)
    expected = 2000 * 0.15 * 10**1.8 * coda**0.2 * (1 - 31**-0.2)
    assert len(direct) == pytest.approx(expected, abs=4 * expected**0.5)
    ages = 1 + (direct.time - MONTH.start) / DAY
    apart = distance_km(unit_vectors(direct.longitude, direct.latitude), unit_vectors(*place))
    for uniform in (
        (1 - ages**-0.2) / (1 - 31**-0.2),
        np.exp(-0.5 * (apart / sigma) ** 2),
        PROCESS.law.survival(direct.magnitude, 4),
    ):
        assert stats.kstest(uniform, "uniform").pvalue > 0.002


def test_no_offspring_comes_within_the_coda():
    late = Catalog.from_arrays(["1999-12-31T23:00"], 0, 0, 8)
    made = simulate(PROCESS, MONTH, rng(), history=late, runs=100)
    assert (made.events.time[0] - late.time[0]) / DAY == pytest.approx(0.35, abs=0.01)


def test_a_family_has_the_size_of_a_galton_watson_tree():
    quick = Process(replace(PARAMETERS, theta=1, a=0.3, mu=0.35), TaperedLaw(2 / 3, np.inf))
    years = Window.between("2000-01-01", "2100-01-01")
    made = simulate(quick, years, rng(), PointBackground(100, np.zeros(1), np.zeros(1)), runs=300)
    ratio = 0.35 * 1 / (1 - 0.3)
    assert quick.branching_ratio(quick.common, 1e9) == pytest.approx(ratio, rel=1e-3)
    assert len(made.events) / 300 == pytest.approx(100 / (1 - ratio), rel=0.03)


def test_background_events_fill_cells_by_area():
    region = Region.box(0, 90, 0, 90, cell=90)
    made = simulate(PROCESS, MONTH, rng(), CellBackground(region, np.array([4000.0])))
    independent = made.events.take(made.generation == 0)
    assert np.mean(independent.latitude < 30) == pytest.approx(0.5, abs=0.03)


def test_an_event_breeds_by_the_parameters_of_its_zone():
    zones = PolygonZones(("barren", OTHER), (shapely.box(-10, -10, 10, 10),), (0,))
    process = replace(PROCESS, zones=zones, by_zone={"barren": replace(PARAMETERS, mu=0)})
    made = simulate(process, MONTH, rng(), history=Catalog.merge([shock(), shock(50)]), runs=20)
    assert len(made.events) > 20
    assert (made.events.longitude > 40).all()


def test_the_seed_decides_and_later_history_is_ignored():
    leaky = Catalog.merge([shock(), Catalog.from_arrays(["2000-01-02"], 0, 0, 8)])
    first, same, other = (
        simulate(PROCESS, MONTH, rng(seed), history=history, runs=9).events.fingerprint
        for seed, history in [(1, shock()), (1, leaky), (2, shock())]
    )
    assert first == same != other


def test_a_run_that_would_explode_is_refused():
    with pytest.raises(InputError, match=r"would explode.*lower the corner magnitude or mu"):
        simulate(replace(PROCESS, common=replace(PARAMETERS, mu=0.9)), MONTH, rng())
    with pytest.raises(InputError, match="limit of 5,000,000 events"):
        simulate(PROCESS, MONTH, rng(), PointBackground(1e12, np.zeros(1), np.zeros(1)))


def test_nothing_comes_of_nothing():
    assert len(simulate(PROCESS, MONTH, rng(), runs=3).catalog(2)) == 0
