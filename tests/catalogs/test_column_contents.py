"""Columns settled by what they hold, and advice that gives the right reading when followed."""

import re
from pathlib import Path
from random import Random

import numpy as np
import pytest

from harness import InputError, fit_magnitudes, read_catalog
from tests.catalogs.test_tables import read, rows_of, timed

WHEN = "2020-08-13T04:05:06"
EVENT = (f"{WHEN}.000000", 120.5, -8.25, 35, 5.1)
REST = "-8.25,120.5,35,5.1"
SPACED = REST.replace(",", " ")
SOLUTIONS = "Time(UT)\tLat(N)\tLon(E)\tJMA Depth(km)\tJMA Magnitude(Mj)\tMT Depth(km)\t{}\tmxx"
TABLES = [
    # Times under any heading
    ("quando,lat,lon,depth,mag", f"{WHEN},{REST}"),
    ("changed,updated,lat,lon,depth,mag", f"{WHEN},2021-01-01T00:00:00,{REST}"),
    ("tgl,ot,lat,lon,depth,mag", f"13/08/2020,04:05:06,{REST}"),
    ("B.S.,A.D.,Time,lat,lon,depth,mag", f"2077-4-29,2020-08-13,04:05:06,{REST}"),
    ("pvm,klo,lat,lon,depth,mag", f"20200813,040506.00,{REST}"),
    ("stamp,lat,lon,depth,mag", f"20200813040506,{REST}"),
    ("vuosi,kk,pv,t,mi.,sek,lat,lon,depth,mag", f"2020,8,13,4,5,6,{REST}"),
    ("y,month,d,h,minute,s,lat,lon,depth,mw", f"2020,8,13,4,5,6,{REST}"),
    ("year,jday,hour,minute,second,lat,lon,depth,mag", f"2020,226,4,5,6,{REST}"),
    ("date,mo,year,month,day,lat,lon,depth,mag", f"{WHEN},1.8,2020,8,13,{REST}"),
    ("Date,Time,lat,lon,depth,mag", f"{WHEN}Z,{WHEN}Z,{REST}"),
    ("time,date,lat,lon,depth,mag", f"2020-08-13,04:05:06,{REST}"),
    ("YR MO DY HRMN SEC LAT LON DEPTH MAG", f"2020 8 13 0405 6.0 {SPACED}"),
    # Headings with spaces, and rows that have more fields than there are headings
    ("Event ID  Origin Time  Lat  Lon  Focal Depth  Local Magnitude", f"a1 {WHEN} {SPACED}"),
    ("Origin Time Lat Lon Depth (km) Mag", f"2020-08-13 04:05:06 {SPACED}"),
    ("Date Time Lat Lon Depth Mag Event ID", "-" * 40, f"2020/08/13 04:05:06 {SPACED} 7"),
    ("Time Lat Lon Depth Mag Place Quality", f"{WHEN} {SPACED} SOUTH OF AN ISLAND good"),
    ('"time" "lat" "lon" "depth" "mag"', f'"1" "{WHEN}" {SPACED}'),
    (SOLUTIONS.format("MT Magnitude(Mw)"), f"{WHEN}\t-8.25\t120.5\t41.2\t5.4\t35\t5.1\t0.4"),
    ("Año,Mes,Día,Hora,Minuto,Segundo,lat,lon,depth,mag", f"2020,8,13,4,5,6,{REST}"),
    ("date,h,m,s,lat,lon,depth,mag", f"2020-08-13,4,5,6,{REST}"),
    ("DD MM YYYY HH MM SS LAT LON DEP MAG", f"13 08 2020 04 05 06 {SPACED}"),
    ("year,month,day,time,lat,lon,depth,mag", f"2020,Août,13,04:05:06,{REST}"),
    ("Date,Time,UTC,lat,lon,depth,mag", f"2020-08-12,23:05:06,{WHEN},{REST}"),
    ("time,fetched_utc,lat,lon,depth,mag", f"{WHEN},2021-01-01T10:11:12,{REST}"),
    ("time,lat,lon,depth,mag", f"1597291506000000000,{REST}"),
    ("D,M,Y,h,m,s,lat,lon,depth,ML", f"13,8,2020,4,5,6,{REST}"),
    ("Origin Time UTC  Mag  Lat  Lon  Depth  Flinn Region Name",
     "2020-08-13 04:05:06 5.1 -8.25 120.5 35 FLORES ISLAND REGION"),
    ("Date Time Lat Lon Depth Mag", f"2020-08-13 04:05:06 UTC {SPACED}"),
    # Places
    ("time,lat,,lon,Hem,depth,mag", f"{WHEN},8.25,S,120.5,E,35,5.1"),
    ("time,Lat,Min,Long,Min,depth,mag", f"{WHEN},-8,15,120,30,35,5.1"),
    ("time,lat,lon,depth,mag", f"{WHEN},S8.25,E 120.5,35 ± 2,M=5.1"),
    ("time,lat,lon,depth,mag", f"{WHEN},8 15 00 S,120:30:00E,35,5.1[ML]"),
    ("time,lat,lon,depth,mag", f"{WHEN},8S15.0,120º30',35,5.1 Mw GUC"),
    ("time,lat,lon,depth,mag", f"{WHEN},8.25 LS,120.5 BT,35,5.1±0.2"),
    ("Time Lat Lon Depth Mag Region", f"{WHEN} 8.25 S 120.5 E 35 km ML 5.1 FLORES SEA"),
    ("DATE TIME LAT. LONG. DEPTH MAGNITUDE", f"2020 AUG 13 04 05 06.0 {SPACED}"),
    ("source_time,source_lat,source_lon,source_depth,source_mag,st_lat", f"{WHEN},{REST},1"),
    # Depths and magnitudes
    ("time,lat,lon,depth_centroid,mag", f"{WHEN},{REST}"),
    ("time,lat,lon,depth_km,ML,depth,magnitude", f"{WHEN},{REST},shallow,moderate"),
    ("time,lat,lon,DepthInMeters,mag", f"{WHEN},-8.25,120.5,35000,5.1"),
    ("time,lat,lon,ML,Mw,CD,NS", f"{WHEN},-8.25,120.5,5.3,5.1,35,6"),
    ("time,lat,lon,Depth Km,Mag,Depth Mi", f"{WHEN},{REST},21.7"),
    ("time,lat,lon,hypocentral depth,mag,depth error", f"{WHEN},{REST},2"),
    ("time,lat,lon,depth,preferred_magnitude,mw", f"{WHEN},{REST},"),
    ("time,lat,lon,depth,mag", f"{WHEN},-8.25,120.5,35.0g,5.1"),
    ("time,lat,lon,depth,MLv,magnitude", f"{WHEN},{REST},MLv"),
    ("yr,mon,day,hr,min,sec,latR,lonR,depR,mag,latC,lonC,depC", f"2020,8,13,4,5,6,{REST},1,2,3"),
    # Other languages
    ("No,Olus tarihi,Olus zamani,Enlem,Boylam,Der(km),xM", f"1,2020.08.13,04:05:06,{REST}"),
    ("日期 时间 纬度 经度 深度 震级值 地震类型", f"2020-08-13 04:05:06 {SPACED} 天然地震"),
    ("Data,Czas,Szerokość,Długość,Głębokość,Magnituda", f"2020-08-13,04:05:06,{REST}"),
    ("วันที่,เวลา,ละติจูด,ลองจิจูด,ความลึก,ขนาด", f"2020-08-13,04:05:06,{REST}"),
    ("Datum,Uhrzeit,Geogr. Breite,Geogr. Länge,Herdtiefe,Stärke", f"13.8.2020,4:05:06,{REST}"),
    ("Ngày,Giờ,Vĩ độ,Kinh độ,Độ sâu,Độ lớn", f"2020-08-13,04:05:06,{REST}"),
    ("Дата;Время;φ, °N;λ, °E;h, км;M", "13.08.2020;04:05:06;-8,25;120,5;35;5,1"),
    ("Anno,Mese,Giorno,Ore,Minuti,Secondi,LatDef,LonDef,DepDef,MwDef", f"2020,8,13,4,5,6,{REST}"),
    ("time,lat,lon,depth,mag", f"{WHEN},{REST}", '"Depths are in km."', "Subject to change."),
]  # fmt: skip


@pytest.mark.parametrize("lines", TABLES, ids=lambda lines: lines[0])
def test_one_event_under_many_headings(lines):
    events = read(*lines)
    assert (rows_of(events), events.dropped) == ([EVENT], {})


@pytest.mark.parametrize(
    "time",
    [
        "13 August 2020 - 04:05:06 AM",
        "13 de agosto de 2020 04:05:06",
        "13 août 2020 04:05:06 TU",
        "13 августа 2020 г. 04:05:06",
        "Thu 13th Aug 2020 04:05:06",
        "13-Agu-2020 11:05:06 WIB",
        "2020年8月13日 13時5分6秒 JST",
        "2020-08-13T03:65:06",
        "13/08/2020 04h05m06s",
        "Thu Aug 13 04:05:06 UTC 2020",
        "04:05:06 13/08/2020",
        "2020_08_13_04_05_06",
        "2020-08-13-04:05:06",
        "2020-08-13 12:05:06 UTC+8",
    ],
)
def test_one_time_in_many_words(time):
    assert timed("time", time).time[0] == np.datetime64(WHEN)


def test_a_month_of_another_language_is_not_taken_for_an_english_one():
    with pytest.raises(InputError, match="is not a time"):
        timed("time", "13 marraskuu 2020 04:05")


@pytest.mark.parametrize(
    ("heading", "rows", "expected"),
    [
        ("date,time", ["20200813,154034", "20200814,93024", "20200815,758"], "2020-08-15T00:07:58"),
        ("date,time", ["2020-08-13,15:40", "2020-08-14,unbekannt"], "2020-08-14"),
        ("date,time", ["08/13/1999,15:40", f"{WHEN}Z,{WHEN}Z"], WHEN),
        ("year,month,day,hour,minute,second", ["1890,1,3,99,-1,-9.9"], "1890-01-03"),
        ("year,month,day,hour,minute", ["1322,8,0,14,30"], "1322-08-01T14:30"),
        ("year,month,day", ["-217,6,1"], "-217-06-01"),
        ("date,time,", ["2020-08-13,4:05,PM"], "2020-08-13T16:05"),
        ("year,doy", ["2020,366"], "2020-12-31"),
    ],
)
def test_the_last_of_some_awkward_times(heading, rows, expected):
    assert timed(heading, *rows).time[-1] == np.datetime64(expected)


@pytest.mark.parametrize(("year", "calendar"), [(1399, "Persian"), (2563, "Buddhist")])
def test_years_of_another_calendar_are_doubted(year, calendar):
    assert calendar in timed("time", f"{year}-05-23 04:05:06").warnings[0]
    assert not timed("time", f"{year}-05-23 04:05:06", WHEN).warnings


@pytest.mark.parametrize(
    ("heading", "problem"),
    [
        ("Latitude South,Longitude West,depth", "sign in doubt"),
        ("lat,LonW,depth", "sign in doubt"),
        ("lat,lon,depth_feet", "must be in km or m"),
        ("lat,lon,DepthMiles", "must be in km or m"),
    ],
)
def test_a_side_or_a_unit_in_a_heading_is_not_passed_over(heading, problem):
    with pytest.raises(InputError, match=problem):
        read(f"time,{heading},mag", f"{WHEN},8.25,120.5,35,5.1")


@pytest.mark.parametrize("angle", ["35 5", "35.5 30N", "35N 61", "N35S", "35.5E", "20.5 O"])
def test_an_angle_in_doubt_is_refused(angle):
    with pytest.raises(InputError, match="is not a number"):
        read("time,lat,lon,mag", f"{WHEN},{angle},1,5")


@pytest.mark.parametrize(
    "heading",
    [
        "Date       Time      Lat    Lon    Depth Ms   Mag  Region",
        "# Date Time Lat Lon Depth Mag Region",
    ],
)
def test_a_gap_in_a_lined_up_table_is_a_blank_field(heading):
    events = read(
        heading,
        "2020-08-13 04:05:06  -8.25  120.5  35         5.1  FLORES",
        "2020-08-14 04:05:06  -8.25  120.5             4.1  7 KM N OF RUTENG",
        "2020-08-15 04:05:06  -8.25  120.5  8               3 KM N OF RUTENG",
    )
    np.testing.assert_equal([events.depth_km, events.magnitude], [[35, np.nan], [5.1, 4.1]])
    assert events.dropped == {"no magnitude": 1}


def spaced_table(random):
    """Lines, and the depth and magnitude of each row. Only lined-up rows have blanks."""
    form = random.choice(["{:<11}", "{:>11}", "{:^11}", "{}"])
    has_blanks = form != "{}"
    texts = random.choice([[""], ["OFF THE COAST", "7 km N of Ende", "FLORES"]])
    lines = [" ".join(map(form.format, ["Date", "Time", "Lat", "Lon", "Depth", "Mag", "Gap"]))]
    lines[0] += " Region" * any(texts)
    truth = []
    for row in range(random.choice([3, 20, 90])):
        sizes = [round(random.uniform(1, high), random.randint(1, 2)) for high in (120, 7)]
        truth.append([np.nan if has_blanks and random.random() < 0.2 else s for s in sizes])
        place = [round(random.uniform(-limit, limit), 3) for limit in (80, 170)]
        fields = [f"{1900 + row}-01-02", "03:04:05", *place, *truth[-1], random.randint(5, 300)]
        line = " ".join(form.format(str(field).replace("nan", "")) for field in fields)
        lines.append(f"{line} {random.choice(texts)}")
    return lines, [pair for pair in truth if not np.isnan(pair[1])]


def test_tables_parted_by_spaces_give_back_their_values():
    random = Random(1)
    for _ in range(40):
        lines, truth = spaced_table(random)
        events = read(*lines)
        np.testing.assert_equal(np.c_[events.depth_km, events.magnitude].tolist(), truth)


def test_scedcs_reply_with_its_spelling_its_types_and_its_count():
    events = read(
        "#EventID | Time | Latitude | Longtitude | Depth/km | ET | GT | MagType | Magnitude",
        "7 | 2020/08/13 04:05:06.0000 | -8.25 | 120.5 | 35 | eq | l | l | 5.1",
        "8 | 2020/08/14 04:05:06.0000 | -8.25 | 120.5 | 0 | qb | l | l | 2.1",
        "",
        "# of events : 2",
    )
    assert (rows_of(events), events.dropped) == ([EVENT], {"not an earthquake: qb": 1})


def test_a_lined_up_field_may_hold_spaces():
    events = read(
        "Time                Region      Lat   Lon   Depth Mag",
        f"{WHEN} FLORES SEA  -8.25 120.5 35    5.1",
        "2021-01-01T00:00:01 SULAWESI    -1.25 120.5       4.1",
    )
    assert (rows_of(events)[0], events.magnitude[1]) == (EVENT, 4.1)


def test_free_text_does_not_take_in_numbers_that_lack_a_heading():
    with pytest.raises(InputError, match="fields where the table has"):
        read("Time Lat Lon Depth Mag Region", f"{WHEN} 38 15.00 20 3.00 35 5.1 GREECE")


def test_a_lined_up_row_that_is_cut_off_is_still_refused():
    lines = ["time lat lon mag depth", *[f"{WHEN} -8.25 120.5 5.1 35"] * 2]
    with pytest.raises(InputError, match="line 4: 4 fields"):
        read(*lines, f"{WHEN} -8.25 120.5 5")


def test_a_date_between_a_local_clock_and_utc_is_questioned():
    lines = "Date,Local Time,UTC Time,lat,lon,depth,mag", f"2020-08-12,23:05:06,04:05:06,{REST}"
    assert "--column time=2 and its time zone" in read(*lines).warnings[0]
    assert rows_of(read(*lines, columns={"time": 2}, time_zone="-05:00")) == [EVENT]


def test_a_day_that_its_year_lacks_is_refused():
    with pytest.raises(InputError, match="'366' is no day of that year"):
        timed("year,doy", "2021,366")


def followed(cli, lines, blanks):
    """Runs `harness catalog` with each option that it asks for, in an error or a warning."""
    Path("events.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    given, errors = [], 0
    while True:
        done = cli("catalog", "events.csv", *given, "--json", "-o", "out.csv")
        told = done.err if done.status else " ".join(done.json["warnings"])
        asked = re.findall(r"--[a-z-]+(?: [\w/+:=-]+)?", told.partition("; or")[0])
        if not asked:
            assert done.status == 0, told
            return errors, rows_of(read_catalog("out.csv"))
        errors += done.status != 0
        assert errors < 3 and not set(" ".join(asked).split()) <= set(given), told
        for option in asked:
            given += blanks.get(option, option).split()


NAMED = {f"--column {role}=NAME": f"--column {role}={at}" for at, role in enumerate(
    ("time", "latitude", "longitude", "depth", "magnitude"), 1
)}  # fmt: skip
LOCAL = "2020-08-13 12:05:06"


@pytest.mark.parametrize(
    ("lines", "errors"),
    [
        (["a1,a2,a3,a4,a5", f"{WHEN},{REST}"], 1),
        (["a 1\ta 2\ta 3\ta 4\ta 5", f"{WHEN},{REST}".replace(",", "\t")], 1),
        ([f"{WHEN},{REST}"], 1),
        (["time,lat,lon,depth,ML,mb", f"{WHEN},{REST},4.8"], 1),
        (["time,lat,lon,depth,Mag. Mw,Mag. Mwp", f"{WHEN},{REST},4.8"], 1),
        (["time,c_lat,c_lon,c_depth,Mw,h_lat,h_lon,h_depth", f"{WHEN},{REST},1,2,3"], 1),
        (["Date_Time_PH,lat,lon,depth,mag", f"{LOCAL},{REST}"], 1),
        (["发震日期（北京时间）,纬度,经度,深度,震级", f"{LOCAL},{REST}"], 1),
        *(
            ([f"{name},lat,lon,depth,mag", f"{LOCAL},{REST}"], 1)
            for name in ("LocalTime", "Time UTC+8", "Beijing Time", "Waktu Lokal (hh:mm)")
        ),
        (["time,lat,lon,depth,mag,note", f"{WHEN},{REST},", f"{WHEN},1,1,0,2,a blast?"], 0),
        (["time (UTC+8),lat,lon,depth,mag", f"{LOCAL},{REST}"], 1),
        (["time,lat,lon,depth,mag", f"{LOCAL} PST,{REST}"], 1),
        (["time,lat,lon,depth (b.s.l.),mag", f"{WHEN},{REST}"], 1),
        (["time,lat,lon,depth,mag", f"{WHEN},{REST}", f"{WHEN},9.x,1,1,1"], 1),
        (["time,lat,lon,Nominal depth,mag", f"{WHEN},{REST}"], 0),
        (["time,lat,lon,CD,mag,depth", f"{WHEN},{REST},"], 0),
        (["time,zone,lat,lon,depth,mag", f"{LOCAL},PHT,{REST}"], 1),
        (["time,lat,lon,kina,mag", f"{WHEN},{REST}"], 0),
        (["time,lat,lon,mag,rms,elevation", f"{WHEN},-8.25,120.5,5.1,0.2,-35000"], 0),
        (["time,lat,lon,Depth (km. to MSL),mag,Depth (km. to ground)", f"{WHEN},{REST},36"], 1),
        (["time,lat,lon,depth,ML,Mw", f"{WHEN},{REST},"], 0),
    ],
)  # fmt: skip
def test_advice_gives_the_right_reading_with_no_second_error(cli, lines, errors):
    blanks = NAMED | {"--time-zone ZONE": "--time-zone Asia/Manila"}
    assert followed(cli, lines, blanks) == (errors, [EVENT])


def test_the_order_of_dates_that_is_advised_suits_the_rows(cli):
    lines = [
        "date,lat,lon,depth,mag",
        *(f"{day}/2020,{REST}" for day in ("03/11", "03/12", "04/01")),
    ]
    errors, rows = followed(cli, lines, {})
    assert (errors, [row[0][:10] for row in rows]) == (
        1,
        ["2020-03-11", "2020-03-12", "2020-04-01"],
    )


def test_numbers_name_columns_though_a_first_row_holds_the_same_numbers():
    events = read(
        f"2020 8 13 4 5 6 {SPACED}", columns={"latitude": 7, "longitude": 8, "magnitude": 10}
    )
    assert rows_of(events)[0][:3] == EVENT[:3]
    assert "--column depth=9" in events.warnings[-1]


def test_the_advised_description_gives_the_right_reading():
    with pytest.raises(InputError) as refusal:
        read("time,lat,lon,depth,ML,mb", f"{WHEN},{REST},4.8")
    advised = str(refusal.value).partition("holds:")[2].replace("YOUR-FILE", "events.csv")
    Path("events.toml").write_text(advised)
    assert rows_of(read_catalog("events.toml")) == [EVENT]


def test_tenths_converted_by_a_rule_give_the_b_value_of_their_own_step():
    steps = np.repeat(np.arange(9), [12, 9, 7, 5, 4, 3, 2, 1, 1])
    lines = (f"2020-01-01T00:{n:02}:01,1,2,{3 + 0.093 * step:.3f}" for n, step in enumerate(steps))
    (fitted,) = fit_magnitudes(read("time,lat,lon,mag", *lines), min_magnitude=3)["fits"]
    assert fitted["b_value"] == pytest.approx(np.log10(1 + 1 / steps.mean()) / 0.093, rel=0.03)


def test_no_depth_is_offered_where_none_is_likely():
    events = read("n,time,lat,lon,mag,rms,gap,depth error", f"1,{WHEN},1,2,5.1,0.2,80,3")
    assert np.isnan(events.depth_km[0]) and not events.warnings
