"""Tables as people save them: the right reading, or a refusal that names the cause."""

from pathlib import Path

import numpy as np
import pytest

from harness import InputError, read_catalog
from tests.reference import write_lines

WHEN = "2020-02-13T04:05:06.500000"
PLACE = "35.5,-118.25,5.1"


def read(*lines, **options):
    return read_catalog(write_lines("events.csv", lines), **options)


def rows_of(events):
    columns = (events.longitude, events.latitude, events.depth_km, events.magnitude)
    return [(str(time), *values) for time, *values in zip(events.time, *columns, strict=True)]


def timed(heading, *times, **options):
    return read(f"{heading},lat,lon,mag", *(f"{time},{PLACE}" for time in times), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Time;Latitude;Longitude;Depth;Mag\n2020-02-13 04:05:06,5;35,5;-118,25;7,5;5,1",
        'time,lat,lon,depth,mag\n2020-02-13 04:05:06.5,"35,5","-118,25","7,5","5,1"',
        "MAG\tLONG\tLAT\tDepth (m)\tTime (UTC)\n5.1\t241.75\t35.5\t7500\t2020/2/13 4:05:06.5",
        "# date time lat lon depth [km] ML\n 2020-02-13  04:05:06.5 35.5N 118.25W 7.5 5.1 ",
        "Mine\n\nsep=,\ntime,lat,lon,depth,M\n,,\n2020-02-13T04:05:06.5,35.5,−118.25,7.5,5.1,",
        "time,lat,lon,depth,mag\nUTC,deg,deg,m,\n2020-02-13T04:05:06.5,35.5,-118.25,7500,5.1",
        "Year,M,D,H,M,S,lat,lon,depth,Mw\n2020,2,13,4,5,6.5,35.5,-118.25,7.5,5.1",
        "Fecha|Hora|Latitud|Longitud|Profundidad|Mag\n13/02/2020|4:05:06.5|35.5|-118.25|7.5|5.1",
        "time,lat,lon,depth,mag\n2020-02-13T04:05:06.5,35.5,-118.25,-7.5,5.1\nTotal,35.5,1,1,5.1",
        "time,lat,lon,depth,mag\ntime,lat,lon,depth,mag\n2020-02-13T04:05:06.5,35.5,-118.25,7500,5.1",
        "-118.25 35.5 2020.1179 2 13 5.1 7.5 4 5 6.5",
    ],
)
def test_one_event_saved_in_many_ways(text):
    events = read(text)
    assert (rows_of(events), events.dropped) == ([(WHEN, -118.25, 35.5, 7.5, 5.1)], {})


@pytest.mark.parametrize(
    ("heading", "time"),
    [
        ("time", "2020-02-13T13:05:06.5+0900"),
        ("time", "2020-02-12 22:35:06.500000000 -05:30"),
        ("time", "2020-02-12T24:05:06.5-04"),
        ("time", "2020-02-13 03:60:66.5-00:04"),
        ("time", "20200213T040506.5Z"),
        ("time", "13-Feb-2020 04:05:06.5"),
        ("time", '"February 13, 2020 4:05:06.5 AM"'),
        ("time", "2/13/2020 12:05:06.5 PM+08:00"),
        ("time", "1581566706.5"),
        ("time", "1581566706500"),
        ("date,time", "13.02.2020,040506.5"),
        ("date,time", "2020-02-13 00:00:00,04:05:06.5"),
        ("Time (local),Time (UTC)", "2020-02-13 13:05:06.5,2020-02-13 04:05:06.5"),
        ("date,hour,minute,second", "2020-02-13 00:00:00,4,5,6.5"),
        ("year,month,day,time", "2020,2,13,4:05:06.5"),
        ("yyyy,mm,dd,hh,mm,ss", "2020.0,2,13,4,4,66.5"),
    ],
)
def test_one_instant_written_in_many_ways(heading, time):
    assert str(timed(heading, time).time[0]) == WHEN


@pytest.mark.parametrize(
    ("heading", "time", "instant"),
    [
        ("time", "1906-04-18 12:12 AM", "1906-04-18T00:12"),
        ("time", "-2010394800", "1906-04-18T13:00"),
        ("time", "2020.5", "2020-07-02"),
        ("year,month,day,hour,min", "1693,1,11,13,30", "1693-01-11T13:30"),
        ("year,month,day,hour,min", "2020.000,12,31,23,59", "2020-12-31T23:59"),
        ("year,month,day,hour,min", "2020.9999,12,31,23,59", "2020-12-31T23:59"),
    ],
)
def test_early_and_decimal_times(heading, time, instant):
    assert timed(heading, time).time[0] == np.datetime64(instant)


def test_a_decimal_year_rounded_over_new_year_stays_in_its_own():
    events = timed("year,month,day", "2020.5,7,2", "2021.000,12,31")
    assert events.time[1] == np.datetime64("2020-12-31")


def test_one_row_settles_the_order_of_day_and_month_for_all():
    assert str(timed("date", "01/02/2020", "13/02/2020").time[0]).startswith("2020-02-01")
    events = timed("date", "01/02/2020", "02/13/2020")
    assert str(events.time[0]).startswith("2020-01-02")
    assert "events.csv: dates were read month-first, as line 3 must be." in events.warnings
    assert str(timed("date", "01/02/2020", date_order="day-first").time[0]).startswith("2020-02")


@pytest.mark.parametrize(
    ("heading", "times", "problem"),
    [
        ("date", ["01/02/2020", "03/04/2020"], "line 2: .*--date-order day-first"),
        ("date", ["13/02/2020", "02/13/2020"], "line 3: .*month first, but line 2"),
        ("date", ["2020-01-02", "13/02/2020"], "line 3: .*swapped day and month"),
        ("date", ["13/02/20"], "four digits"),
        ("date", ["2020-02-30"], "not a time"),
        ("time", ["43874.17"], "format the column as dates"),
        ("time", ["202002130405"], "not a time"),
        ("time", ["04:05:06"], "no date column"),
        ("time", ["2020-02-13 04:05+09:00", "2020-02-13 05:05"], "line 3: .*no offset"),
        ("Time (JST)", ["2020-02-13 04:05"], "marked 'jst'.*--time-zone"),
        ("time,timezone", ["2020-02-13 04:05,PST"], "marked 'pst'"),
        ("year,month,day", ["20,2,13"], "century"),
        ("year,month,day,hour", ["2020,2,13,4"], "no minute column"),
        ("when", ["43874"], "no time column among 'when'(?s:.*)columns.time ="),
    ],
)
def test_a_doubtful_time_is_refused_by_name(heading, times, problem):
    with pytest.raises(InputError, match=problem):
        timed(heading, *times)


def test_local_times_follow_their_zone_through_the_year():
    times = ["2020-01-01 12:00", "2020-07-01 12:00", "2020-08-01 12:00Z"]
    events = timed("time", *times, time_zone="Europe/Rome")
    assert [str(time)[11:13] for time in events.time] == ["11", "10", "12"]
    assert str(timed("time", times[0], time_zone="-03:30").time[0])[11:16] == "15:30"
    with pytest.raises(InputError, match=r"line 2: .*change of clocks"):
        timed("time", "2020-10-25 02:30", time_zone="Europe/Rome")


def deep(*depths, heading="depth", **options):
    rows = (f"2020-01-0{day},{PLACE},{depth}" for day, depth in enumerate(depths, 1))
    return read(f"time,lat,lon,mag,{heading}", *rows, **options)


def test_the_unit_of_depth_is_settled_for_the_whole_column():
    events = deep(500, 8000, 12000)
    assert events.depth_km.tolist() == [0.5, 8, 12]
    assert any("metres" in warning for warning in events.warnings)
    assert deep(500, 600, depth_unit="m").depth_km.tolist() == [0.5, 0.6]
    assert deep(-1.5, -0.5).depth_km.tolist() == [-1.5, -0.5]
    np.testing.assert_equal(deep(5, -999, "NA").depth_km, [5, np.nan, np.nan])
    for depths, heading in [((5, 6, 7000), "depth"), ((5,), "depth (mi)"), (('"1,234"',), "depth")]:
        with pytest.raises(InputError, match="depth"):
            deep(*depths, heading=heading)


def test_columns_that_could_each_be_the_magnitude_are_not_guessed():
    lines = ["time,lat,lon,ML,mb", f"{WHEN},{PLACE},4.8"]
    with pytest.raises(InputError, match=r"'ML' \(column 4\) and 'mb'"):
        read(*lines)
    assert read(*lines, columns={"magnitude": "MB"}).magnitude.tolist() == [4.8]
    with pytest.raises(InputError, match=r"unknown column 'mbb'\. Did you mean 'mb'"):
        read(*lines, columns={"magnitude": "mbb"})


def test_a_table_with_no_header_is_mapped_by_number():
    columns = {"time": 1, "latitude": 2, "longitude": 3, "magnitude": 4, "depth": 5}
    events = read(f"{WHEN},{PLACE},7.5", columns=columns)
    assert rows_of(events) == [(WHEN, -118.25, 35.5, 7.5, 5.1)]


def test_every_row_is_kept_or_counted():
    row = f"{WHEN},{PLACE},"
    others = [f"#{row}", f"{WHEN},1,1,-9.9,", f"{WHEN},1,1,n/a,", f"{row}Explosion.", f"{row}odd"]
    events = read("time,lat,lon,mag,type", row, "# a note", *others)
    assert len(events) == 1
    assert events.dropped == {
        "commented out": 1,
        "no magnitude": 2,
        "not an earthquake: explosion": 1,
        "duplicate": 1,
    }
    with pytest.raises(InputError, match="line 3"):
        read("lat,lon,mag,time", f"{PLACE},{WHEN}", f"#DIV/0!,1,5,{WHEN}")


def test_ditto_marks_do_not_swallow_a_row():
    with pytest.raises(InputError, match="line 2: a quote opens"):
        read("time,lat,lon,mag,note", f'{WHEN},{PLACE},"', f'{WHEN},1,2,3,"')


def test_a_mapped_date_wins_over_a_column_called_time():
    events = timed("time,origin", f"2021-01-01 00:00,{WHEN}", columns={"date": "origin"})
    assert str(events.time[0]) == WHEN


def test_likely_repeats_get_a_warning():
    one = write_lines("one.csv", ["time,lat,lon,mag,id", f"{WHEN},{PLACE},a"])
    two = write_lines("two.csv", ["time,lat,lon,mag,id", "2020-02-13T04:05:08,35.6,-118,5,b"])
    events = read_catalog([one, two])
    assert (len(events), events.dropped) == (1, {"duplicate": 1})
    assert "share 1 event" in events.warnings[0]
    events = timed("date", "2020-01-01", "2020-01-01")
    assert len(events) == 2
    assert "were kept" in events.warnings[-1]


ODD = ["Wann;Y;X;Stärke;Z", "01.02.2020 09:00;35,5;-118,25;5,1;500"]
DESCRIPTION = """format = 1
files = ["odd.csv"]
date_order = "day-first"
depth_unit = "m"
time_zone = "Asia/Tokyo"
columns = { time = "Wann", latitude = "Y", longitude = "X", magnitude = "Stärke", depth = "Z" }
"""


def test_a_description_and_flags_give_the_same_events(cli):
    Path("data").mkdir()
    write_lines("data/odd.csv", ODD)
    Path("data/odd.toml").write_text(DESCRIPTION, "utf-8")
    expected = [("2020-02-01T00:00:00.000000", -118.25, 35.5, 0.5, 5.1)]
    assert rows_of(read_catalog("data/odd.toml")) == expected
    pairs = ["time=Wann", "latitude=Y", "longitude=X", "magnitude=4", "depth=Z"]
    flags = ["--date-order=day-first", "--depth-unit=m", "--time-zone=+09:00", "-o", "out.csv"]
    assert cli("catalog", "data/odd.csv", *flags, *(f"--column={p}" for p in pairs)).status == 0
    assert rows_of(read_catalog("out.csv")) == expected
    overruled = cli("catalog", "data/odd.toml", "--depth-unit=km", "--json").json
    assert "odd.toml sets depth_unit to 'm'" in overruled["warnings"][0]


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("format = 1", "format = 2", "format = 1"),
        ("depth_unit", "depth_units", "Did you mean 'depth_unit'"),
        ('"m"', "3", "unknown depth_unit"),
        ("Asia/Tokyo", "../Tokyo", "not a time zone"),
        ("latitude =", "lat =", "cannot hold 'lat'"),
        ("odd.csv", "odd.toml", "not other descriptions"),
        ('["odd.csv"]', "[", "not valid TOML"),
    ],
)
def test_a_bad_description_is_refused(old, new, problem):
    Path("odd.toml").write_text(DESCRIPTION.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=rf"odd\.toml: .*{problem}"):
        read_catalog("odd.toml")
