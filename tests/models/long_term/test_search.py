from dataclasses import replace

import numpy as np
import pytest

from harness.catalogs.catalog import Catalog
from harness.geometry.region import Region
from harness.models.long_term import hindcasts
from harness.models.long_term.blend import Trial, best_blend, prior
from harness.models.long_term.candidates import by_threshold
from harness.models.long_term.past import Past
from harness.models.long_term.sequences import still_to_come, triggering, zone_km
from harness.times import Window
from tests.known_catalogs import Truth, request_of
from tests.synthetic import clustered_catalog, request_for

LAST = Window.between("2015", "2020")


@pytest.fixture(scope="module")
def asked():
    return request_of(Truth(rate=30, triggered=0.5, steps=((0, 0.1),)).catalog(1))


@pytest.fixture(scope="module")
def trial(asked):
    made = hindcasts.hindcast(Past.of(asked), asked.region, LAST)
    tectonics = np.random.default_rng(1).lognormal(size=(2, len(asked.region)))
    return Trial.of(made, 1.0, list(tectonics))


def test_triggering_is_the_plain_sum_over_earlier_events(asked):
    past = Past.of(asked)[:300]
    apart2 = ((past.points_km[:, None] - past.points_km) ** 2).sum(axis=2)
    zone2, age = zone_km(past.magnitude) ** 2, past.years[:, None] - past.years
    pairs = 10 ** (past.magnitude - 5) * zone2 / np.pi / (apart2 + zone2) ** 2 * 0.1 / (age + 0.005)
    rates = triggering(past.points_km, past.years, past.magnitude)
    assert rates == pytest.approx(np.tril(pairs, -1).sum(axis=1))


def test_aftershocks_of_adjoining_windows_add_up():
    first, second, both = (still_to_come(np.array(a), w) for a, w in [(1, 2), (3, 5), (1, 7)])
    assert first + second == pytest.approx(both)
    assert still_to_come(np.array(0.0), 1e40) == pytest.approx(1, abs=1e-3)


def test_a_hindcast_knows_nothing_of_its_window(asked, trial):
    events = asked.history
    later = events.time >= LAST.start
    other = Catalog.from_arrays(
        events.time, events.longitude, events.latitude - later, events.magnitude + 2 * later, 10
    )
    moved = hindcasts.hindcast(Past.of(replace(asked, history=other)), asked.region, LAST)
    _, ours, theirs = np.intersect1d(trial.hindcast.cells, moved.cells, return_indices=True)
    assert len(ours) > 100
    assert np.array_equal(trial.hindcast.maps[:, ours], moved.maps[:, theirs])
    assert np.array_equal(trial.hindcast.sequences[ours], moved.sequences[theirs])


def test_a_sample_of_cells_gives_the_totals_of_the_whole_maps():
    region = Region.box(-121, -115, 32, 38, cell=0.03)
    past = Past.of(request_for(clustered_catalog(300), region))
    made = hindcasts.hindcast(past, region, LAST)
    assert len(made.cells) < len(region) / 5
    shares, area = np.full((6, 7), 1 / 42), region.area_km2 / region.area_km2.sum()
    whole = by_threshold(past.before(LAST.start))[0].mixed(shares, region, area)
    sampled = made.maps[0] @ shares.ravel()
    assert sampled == pytest.approx((whole / area)[made.cells], rel=1e-4)
    assert sampled @ made.area == pytest.approx(whole.sum(), rel=0.02)


def test_slopes_are_those_of_the_likelihood(trial):
    centre, _ = prior([4, 4.5, 5], 2)
    point = centre.vector + np.random.default_rng(1).normal(0, 0.3, len(centre.vector))

    def at(vector):
        return trial.log_likelihood(trial.density(centre.with_vector(vector)))

    plain = [(at(point + step) - at(point - step)) / 0.02 for step in 0.01 * np.eye(len(point))]
    assert trial.slopes(centre.with_vector(point))[1].vector == pytest.approx(plain, abs=2e-3)


def test_the_fit_finds_the_blend_that_made_the_targets(trial):
    centre, deviations = prior([4, 4.5, 5], 2)
    truth = replace(centre, powers=np.log([0.3, 0.1, 0.1, 0.5]), tectonics=np.log([0.1, 0.8, 0.1]))
    density = trial.density(truth)
    many = replace(trial, worth=1e5 * density * trial.hindcast.area)
    found = best_blend([many], centre, deviations)
    assert found.exponents[-1] == pytest.approx(truth.exponents[-1], abs=0.03)
    assert found.tectonics.argmax() == 1
    assert np.array_equal(best_blend([], centre, deviations).vector, centre.vector)


@pytest.mark.parametrize("end", ["2020-01-08", "2021", "2025", "2070"])
def test_earlier_windows_lie_well_inside_the_history(asked, end):
    request = replace(asked, window=Window.between("2020", end))
    windows = hindcasts.earlier_windows(Past.of(request), request)
    assert len(windows) >= 4
    assert windows[0].start > np.datetime64("1988")
    assert windows[-1].end == request.window.start


def test_earlier_windows_stop_where_the_catalog_does(asked):
    request = replace(asked, window=Window.between("2040", "2045"))
    assert hindcasts.earlier_windows(Past.of(request), request)[-1].end < np.datetime64("2020-03")


def test_a_later_window_reuses_hindcasts_only_of_the_same_events(asked):
    hindcaster = hindcasts.Hindcaster()

    def made(start, history=asked.history):
        window = Window.between(str(start), str(start + 5))
        request = replace(asked, window=window, history=history)
        return hindcaster(Past.of(request), request)

    first, second = made(2015), made(2020)
    assert sum(each in first for each in second) == 6
    assert not any(each in second for each in made(2020, asked.history.select(start="1980-03-01")))
