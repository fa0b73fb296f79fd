"""The appendix's rules on a made-up boundary that runs north along the Greenwich meridian."""

from dataclasses import fields

import numpy as np
import pytest

from harness.errors import InputError
from harness.geometry.sphere import KM_PER_DEGREE, unit_vectors
from harness.tectonics.grids.node_grid import NodeGrid
from harness.tectonics.plates.crust import Crust
from harness.tectonics.plates.model import Outline, PlateModel, Steps
from harness.tectonics.zones.partition import FIVE_ZONES
from harness.tectonics.zones.rules import assign_zones


def crust(elevation, age=np.nan):
    return Crust(*(NodeGrid(-180, 180, -90, 90, np.full((2, 2), v)) for v in (elevation, age)))


LAND, OCEAN = crust(100), crust(-4000)


def step(kind, speed=20, polarity=0, start=(0, -1), end=(0, 1)):
    return {
        "start": unit_vectors(*start),
        "end": unit_vectors(*end),
        "boundary_class": kind,
        "left_plate": "WW",
        "right_plate": "EE",
        "polarity": polarity,
        "speed_mm_a": speed,
    }


def model(*rows, pole=(0, 90), orogens=()):
    steps = Steps(*(np.array([row.get(f.name, 0) for row in rows]) for f in fields(Steps)))
    return PlateModel(steps, (), orogens, {"WW": 0.01 * unit_vectors(*pole), "EE": np.zeros(3)})


def orogen(name):
    return Outline(name, unit_vectors([-9, 9, 9, -9, -9], [-9, -9, 9, 9, -9]))


def zones_at(plates, ground, *east_north_km, **options):
    lon, lat = np.array(east_north_km, dtype=float).T / KM_PER_DEGREE
    return [FIVE_ZONES[code] for code in assign_zones(plates, ground, lon, lat, **options)]


@pytest.mark.parametrize(
    ("kind", "speed", "half_width", "on_land", "at_sea"),
    [
        ("CRB", 20, 154, "active continent", "interior"),
        ("CTF", 50, 257, "active continent", "interior"),
        ("CCB", 20, 189, "active continent", "interior"),
        ("OSR", 39.9, 132, "active continent", "slow ridge"),
        ("OSR", 40, 132, "active continent", "fast ridge"),
        ("OTF", 10, 128, "active continent", "slow ridge"),
        ("OTF", 90, 128, "active continent", "fast ridge"),
        ("OCB", 20, 186, "trench", "trench"),
    ],
)
def test_each_class_has_its_band(kind, speed, half_width, on_land, at_sea):
    places = [(side * (half_width + margin), 0) for margin in (-1, 1) for side in (-1, 1)]
    for ground, zone in (LAND, on_land), (OCEAN, at_sea):
        assert zones_at(model(step(kind, speed)), ground, *places) == [zone] * 2 + ["interior"] * 2


def test_a_band_ends_round_unless_cut_square():
    places = [(east, KM_PER_DEGREE + north) for east, north in [(0, 131), (0, 133), (125, 60)]]
    ridge = model(step("OSR"))
    assert zones_at(ridge, OCEAN, *places) == ["slow ridge", "interior", "interior"]
    square = zones_at(ridge, OCEAN, *places, square_ends_km=65)
    assert square == ["interior", "interior", "slow ridge"]


@pytest.mark.parametrize("pole", [(0, 90), (0, -90)])
@pytest.mark.parametrize("polarity", [1, -1])
def test_a_lane_is_wider_over_the_slab(polarity, pole):
    landward = -polarity  # the left plate is the western one
    places = [(landward * km, 0) for km in (-136, -134, 219, 221)]
    found = zones_at(model(step("SUB", polarity=polarity), pole=pole), LAND, *places)
    assert found == ["interior", "trench", "trench", "interior"]


def test_a_lane_follows_the_plate_motion():
    oblique = model(step("SUB", polarity=1), pole=(90, 45))  # along the north-west to south-east
    places = (-150, 250), (-160, 160), (-150, 0), (90, -190), (90, 90)
    assert zones_at(oblique, LAND, *places) == [
        "trench",
        "interior",
        "interior",
        "trench",
        "interior",
    ]


def test_lanes_leave_no_gap_at_a_bend():
    bend = step("SUB", 0, 1, (0, -1), (0.5, 0)), step("SUB", 0, 1, (0.5, 0), (0, 1))
    places = [(east, north) for east in (-150, 120) for north in np.linspace(-40, 40, 401)]
    assert set(zones_at(model(*bend, pole=(0, 12)), LAND, *places)) == {"trench"}


def test_the_first_rule_that_holds_decides():
    ridges, alps = (step("OTF", 90), step("OSR", 10)), (orogen("Alps"),)
    gorda = (orogen("Gorda-California-Nevada"),)
    assert zones_at(model(*ridges), OCEAN, (0, 0)) == ["slow ridge"]
    assert zones_at(model(*ridges, orogens=alps), OCEAN, (0, 0), (1200, 0)) == [
        "trench",
        "interior",
    ]
    assert zones_at(model(*ridges, orogens=alps), LAND, (800, 0)) == ["active continent"]
    for trench in step("OCB"), step("SUB", polarity=1):
        plates = model(*ridges, trench, orogens=gorda)
        assert zones_at(plates, OCEAN, (0, 0), (800, 0)) == ["trench", "fast ridge"]
        assert zones_at(plates, LAND, (0, 0)) == ["trench"]


def test_an_orogen_that_the_appendix_lacks_is_refused():
    with pytest.raises(InputError, match="unknown orogen 'Atlantis'"):
        zones_at(model(step("OSR"), orogens=(orogen("Atlantis"),)), OCEAN, (0, 0))


@pytest.mark.parametrize(
    ("elevation", "age", "oceanic"),
    [(500, 3, True), (-1999, np.nan, False), (-2001, np.nan, True), (-1000, 200, False)],
)
def test_crust_is_oceanic_where_young_or_deep(elevation, age, oceanic):
    assert crust(elevation, age).is_oceanic(10, 20) == oceanic
