import numpy as np
import pytest

from harness.catalogs.catalog import Catalog
from harness.catalogs.century import merge_century
from harness.catalogs.formats import centennial
from harness.datasets.catalogs import read_catalog
from harness.datasets.early_catalogs import read_pacheco_sykes
from harness.errors import InputError

CENTENNIAL = """\
 XYZ        1921  3  0   4  5  6.50  -12.500-170.250   0.0 100   0 7.4 Ms XYZ   7.2 Mw P&S*  0.0
 XYZ   DEQ  1950 11 12  23 59 59.00   40.000  20.000  35.5 200  10 6.1 mb XYZ   0.0
"""
ISC_GEM = """\
# A catalog, "invented
# date , lat , lon , depth , unc , mw , unc , mo , fac, mpp, mpr, mrr, mrt, mtp, mtt, eventid
 1910-01-02 03:04:05.00 , 10.0 , 20.0 , 0.0 , 9 , 7.50 , 0.3 ,  ,  , , , , , , , 11
 1990-01-02 03:04:05.50 , -5.0 , -70.0 , 25.0 , 9 , 6.10 , 0.1 , 1.80 , 18 , 3, 5, 1, 4, 6, 2, 12
"""


def read(tmp_path, text):
    (tmp_path / "events.txt").write_text(text)
    return read_catalog(tmp_path / "events.txt")


def test_centennial_is_told_from_its_content(tmp_path):
    events = read(tmp_path, CENTENNIAL)
    assert str(events.time[0]) == "1921-03-01T04:05:06.500000"
    assert (events.longitude[0], events.latitude[0]) == (-170.25, -12.5)
    assert events.magnitude.tolist() == [7.4, 6.1]
    np.testing.assert_equal(events.depth_km, [np.nan, 35.5])


def test_one_authors_magnitudes_can_be_picked():
    events = centennial.parse(CENTENNIAL, "x", centennial.PACHECO_SYKES)
    assert (events.magnitude.tolist(), events.dropped) == ([7.2], {"no Mw P&S": 1})


def test_isc_gem_gives_moments_and_tensors_where_it_has_them(tmp_path):
    events = read(tmp_path, ISC_GEM)
    assert events.event_id.tolist() == ["11", "12"]
    np.testing.assert_equal(events.depth_km, [np.nan, 25])
    np.testing.assert_equal(events.moment_nm, [np.nan, 1.8e18])
    assert events.tensor_nm[1].tolist() == [1e18, 2e18, 3e18, 4e18, 5e18, 6e18]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (CENTENNIAL.replace("40.000", "4x.000"), 2),
        (CENTENNIAL.replace("1950 11", "1950 13"), 2),
        (CENTENNIAL[:-22], 2),
        (ISC_GEM.replace("-5.0", "-95.0"), 4),
        (ISC_GEM.replace(", 18 ,", ", ,"), 4),
        (ISC_GEM[:-12], 4),
    ],
)
def test_a_bad_line_is_named(tmp_path, text, line):
    with pytest.raises(InputError, match=rf"events\.txt, line {line}:"):
        read(tmp_path, text)


def test_an_isc_gem_header_must_name_its_exponent(tmp_path):
    with pytest.raises(InputError, match="'fac'"):
        read(tmp_path, ISC_GEM.replace("fac,", "fac;"))


def test_a_century_counts_each_event_once():
    early = Catalog.from_arrays(
        ["1960-01-01", "1975-12-31T23:59:00", "1975-12-31T23:59:50", "1980-01-01"],
        [0, 90, 10, 20],
        0,
        7,
    )
    modern = Catalog.from_arrays(
        ["1960-01-01", "1976-01-01T00:00:20", "1980-01-01"], [0, 10.5, 20], 0, 8
    )
    merged = merge_century(early, modern)
    assert merged.longitude.tolist() == [0, 90, 10.5, 20]
    assert merged.magnitude.tolist() == [7, 7, 8, 8]
    assert sum(merged.dropped.values()) == 3


def test_the_real_catalogs(real_data):
    assert len(read_pacheco_sykes().select(end="1976-01-01")) == 580
    assert len(read_catalog("centennial")) == 13_541
    events = read_catalog("isc-gem")
    assert len(events) == 18_810
    assert np.abs(events.with_magnitude_constant(9.1).magnitude - events.magnitude).mean() < 0.01
