"""Tables as they are kept in Italy, Germany, Japan and Chile, and rows that only look repeated."""

from pathlib import Path

import numpy as np
import pytest

from harness import InputError, read_catalog
from harness.evaluation.cautions import coverage_warnings
from harness.times import Window
from tests.catalogs.test_tables import read, rows_of, timed

WHEN = "2020-02-13T16:05:06"


@pytest.mark.parametrize(
    "lines",
    [
        ["Data;Ora;Lat;Lon;Prof (metri);Mag", "13/02/2020;16.05.06;-36,5;-73,25;7500;5,1"],
        ["Datum;Uhrzeit;Breite;Länge;Tiefe;ML", "13.02.2020;16:05:06;-36,5;-73,25;7,5;5,1"],
        [
            "Local time,UTC time,lat,lon,depth,mag",
            f"2020-02-13 13:05,{WHEN},-36.5,-73.25,7.5 km,5.1 Mw",
        ],
        [
            "time,time_jst,lat,lon,depth,mag",
            f"{WHEN},2020-02-14 01:05,36°30′S,73°15′00″W,7.5,ML 5.1",
        ],
        ["time,lat,NS,lon,EW,depth,mag", f"{WHEN},36.5,S,73.25,w,7.5,5.1"],
        ["time,lat,latmin,lon (deg),lon (min),depth,mag", f"{WHEN},-36,30,-73,15,7.5,5.1"],
        ["time,lat,lat_min,ns,lon,depth,mag", f"{WHEN},-36.5,12,NA,-73.25,7.5,5.1"],
        ["date,time,AM/PM,lat,lon,depth,mag", "2/13/2020,4:05:06,p. m.,-36.5,-73.25,7.5,5.1"],
        [
            "year,mo,day,hr,min,sec,lat,lon,depth,Mw,local magnitude,data",
            "2020,2,13,16,5,6,-36.5,-73.25,7.5,5.1,4,x",
        ],
    ],
)
def test_one_event_written_in_many_ways(lines):
    assert rows_of(read(*lines)) == [(f"{WHEN}.000000", -73.25, -36.5, 7.5, 5.1)]


def test_a_japanese_table_needs_its_zone():
    text = "地震の発生日,地震の発生時刻,緯度,経度,深さ,M\n"
    text += "2011/03/11,14:46:18,38°06.0′N,142°45.0′E,24 km,9.0\n"
    Path("jma.csv").write_bytes(text.encode("cp932"))
    with pytest.raises(InputError, match="--time-zone"):
        read_catalog("jma.csv")
    events = read_catalog("jma.csv", time_zone="Asia/Tokyo")
    assert rows_of(events) == [("2011-03-11T05:46:18.000000", 142.75, 38.1, 24, 9)]


@pytest.mark.parametrize(
    ("header", "row", "problem"),
    [
        ("date,Time MESZ,lat,lon,mag", "2020-02-13,16:05,1,1,5", "marked 'mesz'"),
        ("time,lat (rad),lon (rad),mag", f"{WHEN},1,1,5", "Convert it to degrees"),
        ("time,lat,lon,mag", "2020021316,1,1,5", "not a time"),
        ("time,lat,lon,mag", f"{WHEN},-36.5S,1,5", "not a number"),
        ("time,lat,NS,lon,mag", f"{WHEN},-36.5,N,1,5", "contradicts"),
        ("time,lat,lon,depth (m),mag", f"{WHEN},1,1,7 km,5", "column of metres"),
    ],
)
def test_what_is_in_doubt_is_refused(header, row, problem):
    with pytest.raises(InputError, match=problem):
        read(header, row)


def test_what_is_unlikely_gets_a_warning():
    events = read(
        "# Times are JST", "time,lat,lon,depth,mag", f"{WHEN},1,1,900,9.9", f"{WHEN},2,1,999,5"
    )
    np.testing.assert_array_equal(events.depth_km, [900, np.nan])
    for words in ("says 'JST'", "some pass 750", "magnitudes of 9.9"):
        assert words in " ".join(events.warnings)


def test_types_are_known_in_other_languages_and_cannot_drive_the_terminal():
    rows = (f"{WHEN},1,1,5,{kind}" for kind in ("Sprengung", "\x1b[2J blast", "Erdbeben"))
    reasons = set(read("time,lat,lon,mag,Typ", *rows).dropped)
    assert reasons == {"not an earthquake: sprengung", "not an earthquake: \\x1b[2j blast"}


@pytest.mark.parametrize(
    ("time", "zone"),
    [
        ("1783-02-05", "Europe/Rome"),
        ("2020-02-13", "+05:45"),
        ("2019-09-08", "America/Santiago"),  # a day with no midnight
        ("2020-02-13T12:00:00", None),
    ],
)
def test_equal_rows_with_no_exact_time_are_all_kept(time, zone):
    events = timed("time", time, time, time, time_zone=zone)
    assert (len(events), events.dropped) == (3, {})


@pytest.mark.parametrize(("name", "kept"), [("0", 2), ("-", 2), ("2.02E+13", 2), ("ci1", 1)])
def test_only_a_real_id_makes_unlike_rows_one_event(name, kept):
    events = read("id,time,lat,lon,mag", f"{name},{WHEN},1,1,5", f"{name},{WHEN},1.1,1,6")
    assert (len(events), len(events.warnings)) == (kept, 2 - kept)


def test_a_fault_far_down_is_given_its_own_line():
    with pytest.raises(InputError, match="line 40002: the time 'soon'"):
        timed("time", *[WHEN] * 40_000, "soon")


def test_an_old_event_does_not_hide_that_a_catalog_stops_early():
    events = timed("time", "1908-12-28", "2006-03-01", "2006-10-01")
    assert coverage_warnings(events, Window.between("2006", "2007")) == []
    assert "runs past" in coverage_warnings(events, Window.between("2006", "2010"))[0]
