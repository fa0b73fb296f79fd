"""The formats of agencies and relocation programs, whole and damaged."""

import sys
import warnings
from pathlib import Path
from random import Random

import numpy as np
import pytest

from harness import InputError, read_catalog
from tests.catalogs import agency_files as files
from tests.catalogs.test_properties import damaged
from tests.catalogs.test_tables import read, rows_of

EVENT = ("2001-02-03T04:05:06.500000", 20.5, -10.25, 15, 6.1)
NAMES = [*files.TEXTS, *files.BINARIES]
DROPPED = {
    "isf": {"not an earthquake: kn": 1},
    "isc csv": {"not an earthquake: sm": 1, "no magnitude": 1},
    "jma record": {"not an earthquake: artificial event": 1},
    "jma arrivals": {"duplicate": 1},
    "nordic": {"not an earthquake: explosion": 1},
    "json lines": {"no magnitude": 1},
    "lined up": {"no magnitude": 1},
}
DROPPED["isc csv from a spreadsheet"] = DROPPED["isc csv"]


def read_bytes(content, **options):
    Path("events").write_bytes(content)
    return read_catalog("events", **options)


@pytest.mark.parametrize("name", NAMES)
def test_each_format_gives_the_same_event(name):
    events = read_bytes(files.content_of(name))
    assert (rows_of(events), events.dropped) == ([EVENT], DROPPED.get(name, {}))


@pytest.mark.parametrize("name", files.TEXTS)
def test_a_file_from_windows_reads_the_same(name):
    assert rows_of(read_bytes(files.TEXTS[name].replace("\n", "\r\n").encode("utf-8-sig"))) == [
        EVENT
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
def test_damaged_input_gives_only_our_own_error(name, capsys):
    content, random, refused = files.content_of(name), Random(name), 0
    for turn in range(40):
        try:
            events = read_bytes(damaged(content, random), skip_bad_rows=turn % 2 == 1)
        except InputError as error:
            assert str(error).startswith("events")
            refused += 1
        else:
            assert np.isfinite(events.magnitude).all() and not np.isinf(events.depth_km).any()
    assert refused
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "kind"),
    [("isf", "IMS10BULLETIN"), ("nordic", "NORDIC"), ("seiscomp", None), ("hypodd phases", None)],
)
def test_obspy_finds_the_same_origin(name, kind):
    import obspy

    ours = read_bytes(files.content_of(name))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        event = obspy.read_events("events", kind)[0]
    primes = [each for each in event.origins if "#PRIME" in str(each.comments)]
    origin = primes[0] if primes else event.preferred_origin() or event.origins[0]
    theirs = origin.time.datetime, origin.longitude, origin.latitude, origin.depth / 1000
    assert (ours.time[0].item(), *rows_of(ours)[0][1:4]) == theirs
    assert ours.magnitude[0] in [size.mag for size in event.magnitudes]


def test_the_iscs_web_page_is_read():
    linked = files.ISF.replace("Event    41", 'Event    <a href="x?id=41">41</a>')
    for text in (linked, files.ISC_CSV):
        events = read("<!DOCTYPE html>\n<html><body><pre>", text, "</pre></body></html>")
        assert (rows_of(events), events.event_id.tolist()) == ([EVENT], ["41"])


def test_an_isc_event_without_mw_has_its_own_authors_magnitude():
    lines = [line for line in files.ISF.split("\n") if not line.startswith(("Mw", "MW     6"))]
    lines.insert(lines.index(files.ISF_SIZES) + 1, files.isf_size("ML", 5.9, "AAA"))
    events = read(*lines)
    assert events.magnitude.tolist() == [5.6]
    assert "several scales" in events.warnings[0]


def test_an_mb_far_below_a_large_ms_is_reported():
    events = read(files.ISC_CSV.replace("GCMT,MW,6.1", "ISC,MS,7.8"))
    assert events.magnitude.tolist() == [5.6]
    assert "an mb that is far smaller (events: 1)" in events.warnings[-1]


def test_ids_in_a_bulletin_may_end_in_letters():
    events = read(files.ISF.replace("   41 ", "ab1cd ").replace("   42 ", "ab1ce "))
    assert (events.event_id.tolist(), events.dropped) == (["ab1cd"], DROPPED["isf"])


def test_no_row_of_the_iscs_csv_is_lost_to_a_comment_sign():
    events = read(files.ISC_CSV.replace("   41,", "#N/A,").replace("       42,", "#42,"))
    assert (rows_of(events), events.dropped) == ([EVENT], {"commented out": 1, "no magnitude": 1})


def test_an_old_nordic_event_may_lack_its_clock():
    line = files.nordic_origin().replace("2001", "1756").replace("0405  6.5", " " * 9)
    assert read(line).time[0] == np.datetime64("1756-02-03")


def test_a_cut_off_bulletin_is_noticed():
    assert "does not end in STOP" in read(files.ISF.partition("Event    42")[0]).warnings[0]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"when": "2001010100300000"}, ("2000-12-31T15:30:00.000000", *EVENT[1:])),
        ({"when": "200102031305    "}, ("2001-02-03T04:05:00.000000", *EVENT[1:])),
        ({"depth": " 60  "}, (*EVENT[:3], 60, 6.1)),
        ({"north": " 3530  ", "east": "-1790600"}, (EVENT[0], -179.1, 35.5, 15, 6.1)),
        *(
            ({"size": code}, (*EVENT[:4], m))
            for code, m in [("05", 0.5), ("-3", -0.3), ("A2", -1.2)]
        ),
    ],
)
def test_jmas_short_forms(fields, expected):
    assert rows_of(read(files.jma(**fields))) == [expected]


def test_jmas_records_with_no_magnitude_or_of_low_frequency():
    events = read(files.jma(size="  "), files.jma(kind=5))
    assert (len(events), events.dropped) == (1, {"no magnitude": 1})
    assert "'low frequency event' (1)" in events.warnings[0]


def test_a_compact_nordic_file_has_an_event_a_line():
    events = read(
        files.nordic_origin(sizes=" 5.8LAAA 6.1WBBB"),
        files.nordic_origin(" 2 4", "P"),
        files.nordic_origin(" 2 5", "V", " 2.0CAAA"),
        files.nordic_origin(" 2 6", sizes=""),
    )
    assert events.magnitude.tolist() == [6.1, 2]
    assert events.dropped == {"not an earthquake: explosion": 1, "no magnitude": 1}
    assert "'volcanic event' (1)" in events.warnings[-1]


def test_a_nordic_mw_is_taken_beside_an_mb():
    assert rows_of(read(files.nordic_origin(sizes=" 5.8LAAA 5.6bAAA 6.1WBBB"))) == [EVENT]


def test_the_new_nordic_format_of_phases_changes_nothing():
    phases = (
        " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7",
        " AAAA HHZ XX   IP         0405 17.200              AAA abc 140.0 0.0510    5 300",
    )
    assert rows_of(read(files.nordic_origin(), *phases)) == [EVENT]


def test_a_second_nordic_origin_is_no_second_event():
    other = files.nordic_origin().replace(" 6.5 L", " 9.5 L").replace("AAA", "BBB")
    assert rows_of(read(files.nordic_origin(), other, *files.NORDIC_PHASES)) == [EVENT]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("isf", "41.0000  129", "41.0000    129"),
        ("isc csv", "41.0000, 129.0000,  0.0,TRUE  ,AAA,MW,2.9", "41.0"),
        ("jma record", "J20010304", "J2001034"),
        ("nordic", "LE-10.250", "LE-1O.250"),
    ],
)
def test_a_damaged_record_is_refused_or_counted_out(name, good, bad):
    text = files.TEXTS[name].replace(good, bad)
    with pytest.raises(InputError, match="--skip-bad-rows"):
        read(text)
    events = read(text, skip_bad_rows=True)
    assert (rows_of(events), events.dropped["damaged record"]) == ([EVENT], 1)


def test_relocated_seconds_may_pass_either_end_of_the_minute():
    rows = (
        files.GROWCLUST.replace(" 6.500  4100", f"{s} {n}") for n, s in enumerate([-0.25, 60.0])
    )
    assert read(*rows).time.astype(str).tolist() == [
        "2001-02-03T04:04:59.750000",
        "2001-02-03T04:06:00.000000",
    ]


def test_growclusts_first_columns_are_known_before_others():
    events = read(files.GROWCLUST + " le gc")
    assert rows_of(events) == [EVENT]
    assert "read as GrowClust's" in events.warnings[0]


def test_a_row_of_fourteen_numbers_is_read_with_its_layout_named():
    assert "lat lon depth mag - - - id" in read(files.TEXTS["growclust list"]).warnings[0]


def test_the_matrix_of_events_is_found_among_other_variables():
    others = {"title": "mine", "coast": np.ones((5, 2)), "options": {"n": 1}}
    single = np.array([files.ZMAP_ROW], np.float32)
    assert rows_of(read_bytes(files.matlab(**others, events=single))) == [EVENT]
    with pytest.raises(InputError, match="the matrices 'b', 'c'"):
        read_bytes(files.matlab(b=single, c=single))
    with pytest.raises(InputError, match="no matrix"):
        read_bytes(files.matlab(**others))


def test_parquet_may_hold_bytes_and_lists():
    assert rows_of(read_bytes(files.parquet(geometry=[b"\x01\xff"], picks=[[1, 2]]))) == [EVENT]


def test_projected_points_are_not_taken_for_degrees():
    with pytest.raises(InputError, match="no longitude column"):
        read_bytes(files.geoparquet(crs={"type": "ProjectedCRS"}))


def test_parquet_names_its_extra(monkeypatch):
    content = files.parquet()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"quake-harness\[parquet\]"):
        read_bytes(content)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"MATLAB 7.3 MAT-file\0\0", "MATLAB 7.3"),
        (b"\xd0\xcf\x11\xe0\0\0", r"\.xls"),
        (b"SQLite format 3\0", "SQLite"),
        (b'NLLOC "a" "LOCATED"\nSIGNATURE "b"\n', "NonLinLoc"),
        (b" PDE 2001 2 3\nevent name: a\ntime shift: 1.0\n", "CMTSOLUTION"),
        (b"200102030405065037 3015121 4520  650 0 20\n", "HYPOINVERSE"),
        (b"20010203 0405  6.50 37 30.15 121 45.20   6.50 D 2.10\n", "HYPO71"),
        (b"name = a\ntime = 2001-02-03 04:05:06\nlatitude = 1\n", "Pyrocko"),
        (b"# 41 42 0.0\nAAAA 0.12 0.9 P\n", "differential times"),
        (b"B020301A  2/ 3/01 04:05:06.5 -10.25\nPDE BW:10 20 45\n", "dek"),
        (b"Origin Time       2001/02/03 13:05:00\nLat.              35.1\n", "K-NET"),
        (b"<!DOCTYPE html>\n<p>Too many requests", "a web page"),
        (b'<?xml version="1.0"?><kml></kml>', "KML"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(content, name):
    with pytest.raises(InputError, match=f"this is .*{name}.*not read"):
        read_bytes(content)
