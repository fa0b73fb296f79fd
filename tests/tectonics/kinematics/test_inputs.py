"""Reading stations, stress and geology."""

from pathlib import Path

import numpy as np
import pytest

from harness.errors import InputError
from harness.geometry.sphere import longitude_latitude, unit_vectors
from harness.tectonics.deformation.faults import Trace, Trench
from harness.tectonics.kinematics import geology
from harness.tectonics.kinematics.frames import Plates, stable_plate_check
from harness.tectonics.kinematics.stations import read_stations
from harness.tectonics.kinematics.stress import StressDirections, read_stress
from harness.tectonics.plates.pb2002 import load_pb2002

PBO = """PBO Velocity file from a test
Format Version: 1.1.0
*Dot# Name Ref_Nlat Ref_Elong dN/dt dE/dt SNd SEd
 AAAA One 35.0 240.0 0.001 -0.002 0.0003 0.0004
 AAAA One 35.0 240.0 0.010 -0.020 0.0003 0.0004
 BBBB Two 36.0 241.0 0.005 0.006 0.0001 0.0002
"""


def written(text, name="input.csv"):
    Path(name).write_text(text)
    return name


def test_a_pbo_file_is_in_metres_with_north_first_and_several_rows_a_station():
    stations = read_stations(written(PBO))
    assert stations.name.tolist() == ["AAAA", "BBBB"]
    assert stations.velocity_mm_a == pytest.approx(np.array([[-20, 10], [6, 5]]))
    assert stations.sigma_mm_a[0] == pytest.approx([0.4, 0.3])
    assert longitude_latitude(stations.points[0]) == pytest.approx((-120, 35))
    assert stations.dropped == {"earlier rows of a station": 1}


def test_a_bad_line_of_a_pbo_file_is_named():
    with pytest.raises(InputError, match="line 6: east is 'x'"):
        read_stations(written(PBO.replace("0.006", "x")))


def test_a_table_may_order_and_spell_its_columns_as_it_likes():
    text = "Lat;Lon;Vn (mm/yr);Ve (mm/yr);Sn;Se;Site\n1;2;3;4;0.5;0.6;A\n5;6;1;1;1;1;A\n"
    stations = read_stations(written(text))
    assert stations.velocity_mm_a.tolist() == [[4, 3], [1, 1]]  # one name, two places
    assert stations.sigma_mm_a[0].tolist() == [0.6, 0.5]


def test_stress_rows_without_a_usable_azimuth_are_counted():
    stress = read_stress(written("lon,lat,azi,quality\n0,0,10,A\n0,1,,E\n0,2,999,C\n0,3,5,E\n"))
    assert (stress.azimuth.tolist(), stress.sigma.tolist()) == ([10], [15])
    assert stress.dropped == {"with no azimuth": 2, "of quality E": 1}


def test_stress_directions_average_as_axes_and_only_near_data_that_agree():
    points, asked = unit_vectors([-0.1, 0.1, 0, 0], [0, 0, -0.1, 0.1]), unit_vectors([0, 9], 0)
    azimuth, sigma = StressDirections(points, np.array([165, 15, 345, 195]), np.ones(4)).at(asked)
    assert np.degrees([azimuth[0], sigma[0]]) == pytest.approx([0, 15], abs=0.5)
    assert np.isnan(azimuth[1])
    assert np.isnan(
        StressDirections(points, np.array([0, 45, 90, 135]), np.ones(4)).at(asked)
    ).all()


FAULTS = """name,lon1,lat1,lon2,lat2,slip_rate_mm_a,rake,shortening_mm_a,dip,\
slip_rate_min_mm_a,slip_rate_max_mm_a,locking_bottom_km,creeping_share
Bounded,0,0,1,0,10,180,,,6,14,21,0.5
Horizontal,0,1,1,1,,,4,60,,,,
"""


def test_faults_state_their_own_uncertainty_and_locking_or_take_the_defaults():
    bounded, horizontal = geology.read_geology(written(FAULTS), geology.Assumed())
    assert (bounded.sigma_mm_a, bounded.locking_km, bounded.fault.dip) == (2, (11, 21), 90)
    assert (horizontal.fault.slip_rate_mm_a, horizontal.sigma_mm_a) == pytest.approx((8, 2))
    assert horizontal.locking_km == (1, 12)


@pytest.mark.parametrize(
    ("change", "words"),
    [("14,6,21,0.5", "least rate"), ("6,14,deep,0.5", "'deep'"), ("6,14,21,50", "share")],
)
def test_a_faults_bad_property_is_refused(change, words):
    with pytest.raises(InputError, match=f"line 2, fault 'Bounded'.*{words}"):
        geology.read_geology(written(FAULTS.replace("6,14,21,0.5", change)), geology.Assumed())


@pytest.mark.parametrize("latitudes", [(0, 0.3), (0.3, 0)])
def test_a_trench_dips_the_way_its_lower_plate_moves(latitudes):
    trench = Trench("T", Trace(np.zeros(2), np.array(latitudes)), np.full(2, 40), 60)
    (fault,) = geology.trench_faults(trench, None)
    assert fault.trace.latitude[1] > fault.trace.latitude[0]
    assert (fault.slip_rate_mm_a, fault.rake) == pytest.approx((40, 120))  # right-lateral


def test_ucerf3_brings_its_bounds_depths_and_creep(real_data):
    faults = geology.published_geology("ucerf3", geology.Assumed())
    carrizo = next(each for each in faults if "Carrizo" in each.fault.name)
    assert (carrizo.fault.slip_rate_mm_a, carrizo.sigma_mm_a) == (34, 1.5)
    assert carrizo.locking_km == pytest.approx((1, 15.1))
    assert next(each for each in faults if "Creeping" in each.fault.name).locking_km == (12, 12)


def test_stable_stations_confirm_the_frame_and_expose_a_wrong_one(real_data):
    stations = read_stations(next((real_data / "gps-western-us").iterdir()))
    for plate in stable_plate_check(stations, Plates(load_pb2002, "NA", {}), ["NA", "PA"]):
        assert np.hypot(plate["east_mm_a"], plate["north_mm_a"]) < 2.5
    with pytest.raises(InputError, match="frame is not PA"):
        stable_plate_check(stations, Plates(load_pb2002, "PA", {}), ["NA", "PA"])
