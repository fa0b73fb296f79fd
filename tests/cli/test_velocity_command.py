import pytest

from harness.geometry.sphere import longitude_latitude
from harness.tectonics.plates.pb2002 import load_pb2002


@pytest.mark.parametrize("row", [0, 2000, 4000])
def test_the_poles_give_the_velocity_that_a_step_states(cli, real_data, row):
    steps = load_pb2002().steps
    point = "{},{}".format(*longitude_latitude(steps.middle[row]))
    plates = "--plate", steps.left_plate[row], "--relative-to", steps.right_plate[row]
    found = cli("velocity", "--at", point, *plates, "--json").json
    assert found["speed_mm_a"] == pytest.approx(steps.speed_mm_a[row], abs=0.1)
    assert found["azimuth"] == pytest.approx(steps.velocity_azimuth[row], abs=1)


@pytest.mark.parametrize("point", ["37.8,-122.4", "here", "1,2,3"])
def test_what_is_not_a_point_is_refused(cli, point):
    cli("velocity", "--at", point, "--relative-to", "NA").refused("LON,LAT")
