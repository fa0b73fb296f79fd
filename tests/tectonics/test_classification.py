import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats, tuples
from scipy.integrate import quad
from scipy.spatial.transform import Rotation
from scipy.stats import norm

from harness import Catalog, read_catalog
from harness.tectonics.classification import model_earthquakes
from harness.tectonics.classification.assignment import (
    CLASSES,
    PUBLISHED_COUNTS,
    classify,
    drawn,
    iterated,
    most_probable,
)
from harness.tectonics.classification.half_widths import boundary_distances_km, distance_statistics
from harness.tectonics.classification.step_matching import match_steps
from harness.tectonics.plates.mechanisms import faulting_style, principal_axes, rotation_angle
from tests import toy_plates as toy
from tests.toy_plates import events_at

mechanisms = tuples(floats(0, 360), floats(0, 90), floats(-180, 180))


def axes_of(*mechanisms):
    return principal_axes(np.array([toy.tensor(*each) for each in mechanisms]))


@given(mechanisms, mechanisms)
def test_rotation_angle_is_the_least_of_four_rotations(first, second):
    a, b = axes_of(first, second)
    group = Rotation.create_group("D2")
    turns = Rotation.from_matrix(b.T) * group * Rotation.from_matrix(a)
    assert rotation_angle(a, b) == pytest.approx(np.degrees(turns.magnitude().min()), abs=1e-4)


def test_styles_and_a_known_rotation():
    axes = axes_of(toy.NORMAL, toy.THRUST, (90, 90, 180), (115, 90, 180))
    assert faulting_style(axes).tolist() == ["normal", "thrust", "strike-slip", "strike-slip"]
    assert rotation_angle(axes[::2], axes[1::2]) == pytest.approx([90, 25])
    assert faulting_style(principal_axes(np.array([[np.nan] * 6, [0] * 6]))).tolist() == ["", ""]


@pytest.mark.parametrize("cutoff_km", [5, 25, 80])
@pytest.mark.parametrize("shape", ["above", "below", "at"])
def test_depth_densities_integrate_to_one(shape, cutoff_km):
    density = getattr(model_earthquakes, f"density_{shape}")
    assert quad(density, 0, 70, (cutoff_km, 16))[0] == pytest.approx(1)


def rake_toward(strike, dip, east, north):
    """The rake at which the hanging wall's heave is (east, north), for a strike of 90 or 270."""
    along, down_dip = (east, -north) if strike == 90 else (-east, north)
    return np.degrees(np.arctan2(-down_dip / np.cos(np.radians(dip)), along))


SLAB_DIP = np.degrees(np.arctan(0.1405 + 2 * 9.1e-4 * 100))


@pytest.mark.parametrize(
    ("step", "expected", "shares"),
    [
        ("OTF fast", [toy.LEFT_LATERAL, toy.NORMAL, toy.THRUST], [0.83, 0.085, 0.085]),
        (
            "OSR",
            [
                (270, 55, rake_toward(270, 55, 20, 40)),
                (90, 55, rake_toward(90, 55, -20, -40)),
                toy.NORMAL,
                toy.RIGHT_LATERAL,
            ],
            [(1 - 5**-0.5) / 3] * 3 + [5**-0.5],
        ),
        ("CCB", [(270, 20, 90), (90, 20, 90), toy.THRUST, toy.RIGHT_LATERAL], [1 / 3] * 3 + [0]),
        (
            "SUB",
            [
                (270, SLAB_DIP, rake_toward(270, SLAB_DIP, -30, -60)),
                (270, SLAB_DIP, 90),
                toy.LEFT_LATERAL,
                (270, SLAB_DIP + 45, -90),
                (270, SLAB_DIP + 45, 90),
            ],
            [0.2] * 5,
        ),
    ],
)
def test_model_earthquakes_are_those_of_strike_dip_and_rake(toy_model, step, expected, shares):
    steps, place = toy_model.steps[[list(toy.STEPS).index(step)]], np.array([100.0])
    kinds = list(
        model_earthquakes.model_earthquakes(
            step[:3], steps, place, place / 10, model_earthquakes.Subduction()
        )
    )
    assert [np.squeeze(kind.share) for kind in kinds] == pytest.approx(shares)
    for kind, axes in zip(kinds, axes_of(*expected), strict=True):
        assert rotation_angle(kind.axes, axes) < 1e-3


def test_the_five_factors_by_hand(toy_model):
    length = 111.2

    def boxcar(s):
        return norm.cdf(s, 0, 32.5) * norm.sf(s, length, 32.5)

    across = norm.pdf(40, 0, 64) / (norm.cdf(2) - norm.cdf(-2))
    along = boxcar(length / 2 + 70) / quad(boxcar, -300, 400)[0]
    depth = norm.sf(20, 25, 15) / quad(lambda z: norm.sf(z, 25, 15), 0, 70)[0]
    place, mechanism = length * 50 * across * along, 0.83 * 3 / 120 * (1 - (20 / 60) ** 2)
    for given_mechanism, depth_km, expected in [
        ((110, 90, 180), 20, place * depth * mechanism),
        ((110, 90, 180), np.nan, place * mechanism),
        ((110, 90, 180), 33, place * mechanism),
        (None, 20, place * depth),
        (None, 35, place),
    ]:
        event = events_at("OTF medium", given_mechanism, 70, 40, depth_km)
        assert match_steps(event, toy_model).total.sum() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("step", "mechanism", "east_km", "north_km", "expected"),
    [
        ("OTF slow", toy.RIGHT_LATERAL, 0, 127, "OTF"),
        ("OTF slow", toy.RIGHT_LATERAL, 0, 129, "INT"),
        ("OTF slow", toy.LEFT_LATERAL, 0, 0, "INT"),
        ("CRB", toy.NORMAL, 55, 0, "CRB"),
        ("CRB", toy.RIGHT_LATERAL, 0, 0, "CTF"),
        ("SUB", toy.MEGATHRUST, 95, 190, "SUB"),
        ("SUB", toy.MEGATHRUST, 100, 200, "INT"),
        ("SUB", toy.MEGATHRUST, -100, 190, "INT"),
        ("SUB", toy.NORMAL, -55, -110, "SUB"),
        ("SUB", toy.NORMAL, -65, -130, "INT"),
    ],
)
def test_place_and_mechanism_decide(toy_model, step, mechanism, east_km, north_km, expected):
    classified = classify(events_at(step, mechanism, east_km, north_km), toy_model)
    assert classified.boundary_class.tolist() == [expected]


def test_draws_follow_the_probabilities(toy_model):
    matches = match_steps(events_at("CRB", None, np.full(5000, 55.0)), toy_model)
    best = most_probable(matches, PUBLISHED_COUNTS)
    share = best.probabilities[0, CLASSES.index("CRB")]
    assert 0.6 < share < 0.9
    assert set(best.boundary_class) == {"CRB"}
    random = drawn(matches, PUBLISHED_COUNTS, np.random.default_rng(1))
    assert set(random.boundary_class) == {"CRB", "CTF"}
    assert np.mean(random.boundary_class == "CRB") == pytest.approx(share, abs=0.025)


def test_iteration_gives_a_doubtful_event_to_the_busier_class(toy_model):
    for step, mechanism in (("CRB", toy.NORMAL), ("CTF", toy.RIGHT_LATERAL)):
        busy = events_at(step, mechanism, np.zeros(50))
        events = Catalog.merge([events_at("CRB", None, 55), busy])
        classified = iterated(match_steps(events, toy_model))
        assert classified.boundary_class[0] == step
        assert (classified.own_counts(3.5e17) == classified.class_counts).all()


def test_half_widths_count_suitable_events_beside_a_step(toy_model):
    events = Catalog.merge(
        [
            events_at("OTF slow", toy.RIGHT_LATERAL, [0, 50, 60, 0], [30, -40, 10, 310]),
            events_at("OTF slow", toy.THRUST),
            events_at("in orogen", toy.THRUST),
            events_at("SUB", toy.THRUST, [80, -10], [160, -20]),
        ]
    )
    found = boundary_distances_km(events, toy_model)
    assert {side: km.round().tolist() for side, km in found.items() if len(km)} == {
        "OTF": [30, 40],
        "SUB landward": [179],
        "SUB seaward": [22],
    }
    assert distance_statistics(found["OTF"])["half_width_km"] == pytest.approx(50 * 2**0.5)


def test_command_writes_probabilities_and_counts_what_it_drops(cli, toy_folder):
    parts = [
        events_at("CRB", None, 55, depth_km=np.nan),
        events_at("CRB", toy.NORMAL, depth_km=71),
        events_at("CRB", toy.NORMAL, 0, 900),
        events_at("in orogen", toy.THRUST),
    ]
    path = toy.write_events(Catalog.merge(parts))
    summary = cli("classify", "--catalog", path, "-o", "out.csv", "--json").json
    assert (summary["events"], summary["dropped"]) == (3, {"deeper than 70 km": 1})
    assert (summary["without_mechanism"], summary["without_depth"]) == (1, 1)
    assert summary["class_rates"] == "published"
    assert sum(row["outside_orogens"] for row in summary["classes"]) == 2
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [(row["class"], row["step"], row["in_orogen"]) for row in rows] == [
        ("CRB", "1", "0"),
        ("INT", "", "0"),
        ("CCB", "11", "1"),
    ]
    for row in rows:
        assert sum(float(row[f"p_{name}"]) for name in CLASSES) == pytest.approx(1)
    assert len(read_catalog("out.csv")) == 3
    assert "Class rates are the paper's" in cli("classify", "--catalog", path).out


def test_the_seed_fixes_the_draws_and_a_box_fixes_the_rates(cli, toy_folder):
    doubtful = events_at("CRB", None, np.full(300, 55.0))
    path = toy.write_events(Catalog.merge([toy.world(80), doubtful]))
    command = ("classify", "--catalog", path, "--assign", "monte-carlo", "--json")
    first, again, other = (cli(*command, "--seed", seed).json for seed in (1, 1, 2))
    assert first == again
    assert first["classes"] != other["classes"]
    assert first["class_rates"] == "iterated"
    assert cli(*command, "--box", "-10,120,-10,10").json["class_rates"] == "published"
    cli(*command, "--seed", -1).refused("seed")
    cli(*command, "--min-magnitude", 9.9).refused("no shallow event", "below the minimum")


def test_a_missing_plate_model_is_named(cli):
    cli("classify").refused("pb2002", "HARNESS_DATA", "peterbird.name")


def test_the_papers_counts_and_half_widths(cli, real_data):
    period = ("--start", "1977", "--end", "2002-10")
    summary = cli("classify", *period, "--json").json
    widths = [row["half_width_km"] for row in summary["half_widths"]]
    assert widths == pytest.approx([154, 257, 189, 132, 128, 186, 220, 135], rel=0.05)
    large = ("--magnitude-constant", 9.05, "--min-magnitude", 5.6627)
    counts = [
        row["outside_orogens"] for row in cli("classify", *period, *large, "--json").json["classes"]
    ]
    assert counts == pytest.approx([134, 198, 274, 142, 838, 105, 2049, 199], rel=0.2)
    assert [counts[4], counts[6]] == pytest.approx([838, 2049], rel=0.05)
