import gzip
from pathlib import Path

import numpy as np
import pytest

from harness import InputError, read_catalog, write_catalog
from tests.reference import catalog_of, write_lines

NDK = [
    "PDE  2001/02/03 04:05:60.3  10.00 -170.00  33.0 5.5 5.8 AN INVENTED EVENT",
    "C200102030405A   B: 10   20  40 S: 30   40  50 M:  0    0   0 CMT: 1 TRIHD:  1.0",
    "CENTROID:      4.5 0.1  10.25 0.01 -170.50 0.01  15.0  0.4 FREE S-20010203000000",
    "25  2.000 0.010 -2.000 0.010  0.000 0.010  0.100 0.010-10.200 0.010  0.300 0.010",
    "V10   2.000 90   0   0.000  0  90  -2.000  0   0   2.000  90 45   90 270 45   90",
]
COMCAT = [
    "time,latitude,longitude,depth,mag,magType,id,place,type",
    '2020-01-02T00:00:00.000Z,35,-118,-1.5,5.1,mw,b,"2 km N of Here, CA",earthquake',
    "2020-01-01T00:00:00.000Z,36,240,,4.2,ml,a,There,something new",
    "2020-01-03T00:00:00.000Z,35,-118,0,2.0,ml,c,Pit,quarry blast",
    "2020-01-04T00:00:00.000Z,35,-118,5,,,d,Here,earthquake",
]


def test_ndk_gives_the_centroid_or_the_hypocentre():
    path = write_lines("events.txt", NDK)
    centroid, hypocentre = read_catalog(path), read_catalog(path, origin="hypocentre")
    assert centroid.time[0] == np.datetime64("2001-02-03T04:06:04.8")
    assert (centroid.longitude[0], centroid.latitude[0], centroid.depth_km[0]) == (
        -170.5,
        10.25,
        15,
    )
    assert hypocentre.time[0] == np.datetime64("2001-02-03T04:06:00.3")
    assert (hypocentre.longitude[0], hypocentre.depth_km[0]) == (-170, 33)
    assert centroid.magnitude[0] == pytest.approx((np.log10(2e25) - 16.1) / 1.5)
    assert centroid.tensor_nm[0] == pytest.approx(np.array([2, -2, 0, 0.1, -10.2, 0.3]) * 1e18)
    other = read_catalog(path, magnitude_constant=9.05)
    assert other.magnitude[0] - centroid.magnitude[0] == pytest.approx(0.05 / 1.5)


@pytest.mark.parametrize(
    ("lines", "line"),
    [(NDK + NDK[:3], 6), ([*NDK[:4], NDK[4][:54]], 5), ([*NDK[:3], "xx" + NDK[3][2:], NDK[4]], 4)],
)
def test_damaged_ndk_is_refused_with_its_line(lines, line):
    with pytest.raises(InputError, match=f"line {line}:"):
        read_catalog(write_lines("events.ndk", lines))


def test_comcat_rows_are_all_accounted_for():
    Path("events").write_bytes(gzip.compress("\r\n".join(COMCAT).encode("utf-8-sig")))
    catalog = read_catalog("events")
    assert catalog.event_id.tolist() == ["a", "b"]
    assert catalog.longitude.tolist() == [-120, -118]
    assert catalog.dropped == {"not an earthquake: quarry blast": 1, "no magnitude": 1}
    assert len(catalog.select(depth_km=(0, 30))) == 2  # unknown, and above sea level


def test_overlapping_files_count_an_event_once():
    catalog = read_catalog([write_lines(name, COMCAT[:3]) for name in ("one.csv", "two.csv")])
    assert (len(catalog), catalog.dropped) == (2, {"duplicate": 2})


def test_events_that_only_share_an_id_are_both_kept():
    rows = ["1,1,5,2020-01-01T00:00:00,5,0,7", "1,1,5,2020-02-01T00:00:00,5,0,7"]
    assert len(read_catalog(write_lines("headerless.csv", rows))) == 2


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2020-01-01,35,-118,5", "4 fields"),
        ("2020-13-01,35,-118,5,5", "not a time"),
        ("2020-01-01,-118,35,5,5", "swapped"),
        ("2020-01-01,35,-118,5000,5", "km"),
        ("2020-01-01,35,-118,5,big", "not a number"),
        ("2020-01-01,,-118,5,5", "latitude"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(row, problem):
    path = write_lines("bad.csv", ["time,lat,lon,depth,mag", "", "2020-01-01,35,-118,5,5", row])
    with pytest.raises(InputError, match=rf"bad\.csv, line 4: .*{problem}"):
        read_catalog(path)


def test_written_catalogs_come_back_here_and_in_pycsep():
    import csep

    catalog = catalog_of(depth_km=[1, 2, np.nan, 4, 5.123456789])
    write_catalog(catalog, "out.csv")
    assert read_catalog("out.csv").fingerprint == catalog.fingerprint
    theirs = csep.load_catalog("out.csv")
    assert theirs.get_magnitudes().tolist() == catalog.magnitude.tolist()
    assert theirs.get_latitudes().tolist() == catalog.latitude.tolist()


def test_a_catalog_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        catalog_of().select(min_magnitude=6).magnitude[0] = 9


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("comcat_download.csv", 1500),
        ("csep_california.csv", 337),
        ("csep_ridgecrest.csv", 829),
        ("csep_case_i.csep", 7231),
        ("gcmt_one.ndk", 1),
        ("gcmt_six.ndk", 6),
    ],
)
def test_real_files(shared, name, events):
    assert len(read_catalog(shared / "samples/catalogs" / name)) == events


@pytest.mark.parametrize("depths", [30, "0,30", (0, None), (1, 2, 3)])
def test_depths_that_are_no_range_get_our_own_error(depths):
    with pytest.raises(InputError, match="a top and a bottom"):
        read_catalog("gcmt-bundled").select(depth_km=depths)


def test_a_depth_limit_may_be_an_array_of_no_dimensions():
    events = read_catalog("gcmt-bundled")
    assert len(events.select(depth_km=(0, np.array(30.0)))) == len(events.select(depth_km=(0, 30)))
