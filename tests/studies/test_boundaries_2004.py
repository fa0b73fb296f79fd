from harness.datasets.catalogs import read_catalog
from harness.datasets.early_catalogs import read_pacheco_sykes
from harness.studies.papers.boundaries_2004 import causes, comparison, published
from harness.studies.rows import Row
from harness.tectonics.calibration.class_sizes import assign
from harness.tectonics.calibration.coupling import calibrate
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.times import Window


def test_table_5_as_copied_is_the_calibration_that_shift_publishes():
    for name, constants in PUBLISHED.items():
        column = {key: row[comparison.NAMES.index(name)] for key, row in published.TABLE_5.items()}
        assert column["coupled_thickness_km"][0] == constants.coupled_thickness_km
        assert column["corner_magnitude"][0] == constants.sizes.corner_magnitude
        assert column["beta"][0] == constants.sizes.beta


def test_a_miss_takes_its_own_cause_or_admits_to_none():
    rows = [Row(name, 1, 2, 0.1) for name in ("CRB events", "CTF events")]
    known, unknown = causes.explained(rows, {"CRB": lambda r: r.because("one", True, "event")})
    assert known.record("study")["note"] == "one: event"
    assert "no cause is known" in unknown.record("study")["note"]


def test_the_constants_of_table_5_are_reproduced(real_data):
    window = Window.between("1977", "2002-10")
    assignments = assign(read_catalog("gcmt"), read_pacheco_sykes(), load_pb2002(), window, 1)
    wanted = ("events", "beta", "corner", "line integral", "coupled thickness", "model moment")
    names = tuple(f"Table 5: {name} {key}" for name in comparison.NAMES for key in wanted)
    rows = [
        r
        for r in comparison.calibration_rows(calibrate(assignments))
        if r.quantity.startswith(names)
    ]
    assert len(rows) == 60
    assert [row.quantity for row in rows if not row.agrees] == []
