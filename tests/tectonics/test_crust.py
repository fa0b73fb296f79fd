import numpy as np
import pytest
from scipy.io import netcdf_file

from harness.errors import InputError
from harness.tectonics.plates.crust import load_crust, read_ages
from harness.tectonics.plates.pb2002 import load_pb2002


@pytest.fixture
def age_file(tmp_path):
    with netcdf_file(tmp_path / "age.nc", "w") as file:
        for name, nodes in ("x", [-180, 0, 180]), ("y", [-90, 90]):
            file.createDimension(name, len(nodes))
            file.createVariable(name, "d", (name,))[:] = nodes
        file.createVariable("z", "h", ("y", "x"))[:] = [[0, 1250, 0], [0, 32767, 0]]
    return tmp_path / "age.nc"


def test_ages_are_hundredths_with_a_mark_for_none(age_file):
    np.testing.assert_equal(read_ages(age_file).nearest([10, 10], [-60, 60]), [12.5, np.nan])


@pytest.mark.parametrize("kept", [0, 3, 40, -6])
def test_a_cut_file_is_refused(age_file, kept):
    age_file.write_bytes(age_file.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"age\.nc: not a whole netCDF"):
        read_ages(age_file)


def test_real_crust_matches_the_classes_of_the_steps(real_data):
    crust = load_crust()
    tibet_north_sea_pacific = [88, 3, 200], [33, 56, 10]
    assert crust.is_oceanic(*tibet_north_sea_pacific).tolist() == [False, False, True]
    assert crust.agrees_with(load_pb2002().steps).mean() == pytest.approx(0.967, abs=0.0005)
