from dataclasses import replace

import numpy as np
import pytest

from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import KM_PER_DEGREE, unit_vectors
from harness.magnitudes.tapered import TaperedLaw
from harness.tectonics.plates.model import Steps
from harness.tectonics.ridges.detection import Detection
from harness.tectonics.ridges.selection import RIDGES, TRANSFORMS, Selection, select
from harness.tectonics.ridges.thickness import MomentBudget, fit_exponential, fit_self_similar

NORMAL, STRIKE_SLIP, THRUST = [-1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 1], [1, -1, 0, 0, 0, 0]
FROM_FIVE = Detection(np.array([4.9, 5.0]), np.array([0.0]))


def equator(opening, lateral=0.0, **changes):
    """Steps of one degree, eastward from 0."""
    opening, lateral = np.broadcast_arrays(np.array(opening, float), lateral)
    number = np.arange(len(opening))
    columns = {
        "boundary_class": "OSR",
        "left_plate": "AA",
        "right_plate": "BB",
        "polarity": 0,
        "length_km": KM_PER_DEGREE,
        "speed_mm_a": np.hypot(opening, lateral),
        "velocity_azimuth": 0.0,
        "opening_mm_a": opening,
        "right_lateral_mm_a": lateral,
        "elevation_m": -3000.0,
        "age_ma": 1.0,
        "in_orogen": False,
    } | changes
    filled = {name: np.broadcast_to(values, number.shape) for name, values in columns.items()}
    return Steps(number, unit_vectors(number, 0), unit_vectors(number + 1, 0), **filled)


def events(longitude, latitude=0, tensor=NORMAL, moment=1e17, time="2000-01-01"):
    times = [time] * len(longitude)
    return Catalog.from_arrays(
        times, longitude, latitude, 5.3, 10, moment_nm=moment, tensor_nm=tensor
    )


def test_steps_are_divided_at_45_degrees_on_dated_sea_floor():
    steps = equator(
        [10, 9, -9, -11, 10, 0, 10],
        [9, -10, 10, 10, 0, 10, 0],
        age_ma=[1, 1, 1, 1, np.nan, 1, 1],
        boundary_class=["OSR"] * 5 + ["SUB", "OSR"],
        left_plate=["AA"] * 6 + ["AU"],
        right_plate="IN",
    )
    assert select(events([0]), steps, RIDGES).steps.number.tolist() == [0]
    assert select(events([0]), steps, TRANSFORMS).steps.number.tolist() == [1, 2]


def test_events_go_to_the_nearest_step_within_reach_also_past_its_end():
    near, far = 63 / KM_PER_DEGREE, 64.5 / KM_PER_DEGREE
    catalog = events([0.1, 0.9, 1.1, 2 + near, 2 + far], [near, far, -near, 0, 0])
    chosen = select(catalog, equator([10, 20]), RIDGES)
    assert chosen.event_speed_mm_a.tolist() == [10, 20, 20]
    assert chosen.events.dropped == {"far from ridges": 2}


def test_the_mechanism_must_suit_the_boundary():
    catalog = events([0.1, 0.2, 0.3, 0.4], 0, [NORMAL, STRIKE_SLIP, THRUST, [np.nan] * 6])
    assert select(catalog, equator([10]), RIDGES).events.longitude.tolist() == [0.1]
    kept = select(catalog, equator([0], 10), TRANSFORMS).events
    assert kept.longitude.tolist() == [0.2]
    assert kept.dropped == {"no moment tensor": 1, "another mechanism": 2}


def test_macquarie_is_left_out_unless_asked_for():
    catalog, steps = events([0.5], 0, STRIKE_SLIP, time="1989-05-23T10:55:12"), equator([0], 10)
    assert len(select(catalog, steps, TRANSFORMS).events) == 0
    assert len(select(catalog, steps, replace(TRANSFORMS, macquarie=True)).events) == 1


def test_moment_of_one_coupled_metre():
    per_m = 49e9 * KM_PER_DEGREE * 1e3 * 0.01
    for rules, steps, factor in ((RIDGES, equator([10]), 2), (TRANSFORMS, equator([1], -10), 1)):
        assert select(events([0]), steps, rules).moment_rate_per_m == pytest.approx(factor * per_m)


def test_detection_is_recovered_from_a_thinned_catalog():
    generator = np.random.default_rng(1)
    magnitudes = 4.8 + generator.exponential(0.4343, 400_000)
    found = Detection.estimate(magnitudes[(magnitudes > 5.3) | (generator.random(400_000) < 0.5)])
    middles = found.edges[:-1] + 0.025
    expected = np.select([middles < 4.8, middles < 5.3], [0, 0.5], 1)
    assert found.share == pytest.approx(expected, abs=0.04)


def test_recording_factor_of_a_sharp_threshold():
    law, edges = TaperedLaw(2 / 3, 5.8), np.arange(-10, 8, 0.001)
    moment = -np.diff(law.survival(edges, 5)) * 10 ** (1.5 * edges[1:])
    expected = moment[edges[1:] > 5].sum() / moment.sum()
    assert FROM_FIVE.recording_factor(law) == pytest.approx(expected, abs=1e-3)


def budget_of(speeds, thickness_m, corners):
    """Twenty years on ridges, with all the recorded moment of a step in one event."""
    recorded = [FROM_FIVE.recording_factor(TaperedLaw(2 / 3, corner)) for corner in corners]
    moments = 2 * 49e9 * KM_PER_DEGREE * speeds * thickness_m * 20 * recorded
    index = np.arange(len(speeds))
    chosen = Selection(RIDGES, equator(speeds), events(index + 0.5, moment=moments), index)
    return MomentBudget(chosen, 20, FROM_FIVE)


def test_an_exponential_thickness_is_recovered():
    speeds = np.arange(2.0, 100)
    budget = budget_of(speeds, 700 * np.exp(-speeds / 20), np.full(98, 5.8))
    found = fit_exponential(budget, 5.8, np.random.default_rng(1))
    assert (found.d0_m, found.speed_scale_mm_a) == pytest.approx((700, 20), rel=0.01)
    assert found.speed_scale_range[0] < 20 < found.speed_scale_range[1]


def test_a_uniform_thickness_has_no_speed_scale():
    budget = budget_of(np.arange(2.0, 100), 300, np.full(98, 5.8))
    found = fit_exponential(budget, 5.8, np.random.default_rng(1))
    assert (found.d0_m, found.speed_scale_mm_a) == (pytest.approx(300), np.inf)
    assert budget.apparent_thickness(5.8)[1] == pytest.approx(300)


def test_the_self_similar_model_is_recovered():
    speeds = np.arange(2.0, 100)
    found = fit_self_similar(budget_of(speeds, 1000 / np.sqrt(speeds), 6.7 - np.log10(speeds)))
    assert (found.thickness_m, found.corner_magnitude) == pytest.approx((1000, 6.7), rel=2e-3)
