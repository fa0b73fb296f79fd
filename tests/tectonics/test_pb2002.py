import numpy as np
import pytest

from harness.errors import InputError
from harness.geometry.sphere import distance_km, longitude_latitude, normalised, unit_vectors
from harness.tectonics.plates.epicentre_density import PROFILES, Lane, lane_directions
from harness.tectonics.plates.model import Outline
from harness.tectonics.plates.pb2002 import load_pb2002


def test_columns_of_a_step(toy_model):
    trench = toy_model.steps[toy_model.steps.boundary_class == "SUB"]
    assert (trench.left_plate[0], trench.right_plate[0], trench.polarity[0]) == ("N9", "SS", 1)
    assert (trench.right_lateral_mm_a[0], trench.opening_mm_a[0]) == (-30, -60)
    assert np.isnan(trench.age_ma[0])
    assert toy_model.steps.in_orogen.tolist() == [False] * 10 + [True]
    assert toy_model.velocity_misfit_mm_a().max() < 0.01


def test_plates_and_orogens_of_points(toy_model):
    assert toy_model.plate_at([10.5, 10.5], [1, -1]).tolist() == ["N2", "SS"]
    assert toy_model.in_orogen([100, 106, -80], 0).tolist() == [True, False, False]
    with pytest.raises(InputError, match="unknown plate 'XX'"):
        toy_model.velocity("XX", "SS", unit_vectors(0, 0))


@pytest.mark.parametrize("turn", [1, -1])
def test_an_outline_may_hold_a_pole_in_either_sense(turn):
    cap = Outline("cap", unit_vectors(turn * np.arange(0, 361, 90), 60))
    # The great circle between two corners rises to 67.8°.
    points = unit_vectors([0, 180, 45, 45, 0], [90, 61, 67.7, 67.9, -90])
    assert cap.contains(points).tolist() == [True, True, False, True, False]


def test_a_trench_lane_follows_the_plate_motion_and_holds_all_its_events(toy_model):
    steps, direction = toy_model.steps, lane_directions(toy_model)[8]
    lane = Lane(steps.start[8], steps.end[8], direction, PROFILES[steps.boundary_class[8]])
    east, north = np.meshgrid(np.arange(-4, 4, 0.02), np.arange(-4, 4, 0.02))
    density = lane.density(unit_vectors(80.5 + east, north))
    assert density.sum() * (0.02 * 111.195) ** 2 == pytest.approx(1, abs=0.005)
    peak = np.unravel_index(density.argmax(), density.shape)
    expected = 55 / 111.195 * np.array([30, 60]) / np.hypot(30, 60)
    assert [east[peak], north[peak]] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("steps", "  20.000", "  2O.000", "line 3: the longitude '2O.000' is not a number"),
        ("steps", "OSR", "XYZ", "line 4: the class 'XYZ'"),
        ("steps", "  OCB ", "", "line 8: a step has at least 95"),
        ("steps", "N9/SS", "N9-SS", "line 9: 'N9-SS' must join"),
        ("poles", "SS 0 0 0", "SS 95 0 0", "line 1: the latitude 95 is out of range"),
        ("poles", "SS 0 0 0", "SS 0 0 nan", "line 1: the rate nan"),
        ("poles", "SS 0 0 0", "", "no pole for SS"),
        ("plates", ",", ";", "line 2: the longitude"),
        ("orogens", "*** end of line segment ***", "", "line 6: ends inside the outline of Far"),
    ],
)
def test_a_malformed_line_is_named(toy_folder, file, old, new, message):
    (path,) = toy_folder.glob(f"*{file}*")
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"{path.name}.*{message}"):
        load_pb2002()


def test_the_poles_give_the_velocities_that_the_real_steps_state(real_data):
    model = load_pb2002()
    steps = model.steps
    assert (len(steps), len(model.plates), len(model.orogens)) == (5819, 52, 13)
    assert np.linalg.norm(model.step_velocity, axis=1) == pytest.approx(steps.speed_mm_a, abs=0.1)
    # Ends are rounded to 0.001°, which blurs the strike of a short step.
    assert model.velocity_misfit_mm_a()[steps.length_km > 12].max() < 1
    assert distance_km(steps.start, steps.end) == pytest.approx(steps.length_km, abs=0.25)


def test_real_outlines_tile_the_earth_and_agree_with_the_steps(real_data):
    model = load_pb2002()
    steps, points = model.steps, normalised(np.random.default_rng(1).normal(size=(20_000, 3)))
    assert (sum(plate.contains(points).astype(int) for plate in model.plates) == 1).all()
    assert (model.in_orogen(*longitude_latitude(steps.middle)) == steps.in_orogen).all()
    trench = steps.boundary_class == "SUB"
    landward = (steps.middle + 1e-4 * lane_directions(model))[trench]
    upper = np.where(steps.polarity > 0, steps.left_plate, steps.right_plate)[trench]
    assert np.mean(model.plate_at(*longitude_latitude(landward)) == upper) > 0.99
    assert model.plate_at([0, 0, 180], [90, -90, 0]).tolist() == ["NA", "AN", "PA"]
