import numpy as np
import pytest

from harness import Catalog
from harness.models.shift.model import Shift
from harness.studies.papers import shift_spreading
from harness.tectonics.deformation.faults import Fault, Trace


def test_targets_are_told_apart_by_place_and_their_parts_add_up():
    model = Shift([Fault("f", Trace(np.array([0.05, 0.05]), np.array([-2.0, 2.0])), 30, 180)])
    rng = np.random.default_rng(1)
    past = Catalog.from_arrays(
        np.datetime64("1980-01-01") + 120 * np.arange(60), *rng.uniform(-2, 2, (2, 60)), 5.0, 8
    )
    on, beside, far = [0.05] * 3, [0.15] * 2, [1.5]
    later = Catalog.from_arrays([f"200{k}-06-01" for k in range(6)], on + beside + far, 0, 5.5, 8)
    case = shift_spreading.Case("-2,2,-2,2", "", 4.95, 30, (2000, 2003, 2006), ())
    found = shift_spreading.examine(case, model, Catalog.merge([past, later]))
    assert found["events_by_place"].tolist() == [1, 2, 3]
    assert found["nats_by_place"].sum() == pytest.approx(found["scores"][0])
    assert found["nats_by_place"][2] == pytest.approx(np.log(40) / 2, abs=0.05)
