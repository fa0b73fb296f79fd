"""Bad rows, unknown values, events that are no earthquakes, and lesser origins."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import InputError, read_catalog
from tests.catalogs.test_tables import read

HEADER = "time,lat,lon,depth,mag"


def rows(*endings, start="35.5,-118.25"):
    return [f"2020-01-{day:02}T04:05:06,{start},{end}" for day, end in enumerate(endings, 1)]


SPOILT = [
    HEADER,
    *rows(*["7,4.5"] * 20),
    "2020-02-30T00:00:00,35,-118,7,4.5",
    "2020-03-01T00:00:00,35,-118,7,4.x",
    "2020-03-02T00:00:00,35",
    "2020-03-03T00:00:00,95,-118,7,4.5",
    '2020-03-04T00:00:00,"35,-118,7,4.5',
    "2020-03-05T00:00:00,35,-118,7,5.5",
]
REASONS = dict.fromkeys(
    (
        *("unreadable time", "unreadable magnitude", "wrong number of fields"),
        *("latitude out of range", "stray quote"),
    ),
    1,
)


def test_bad_rows_are_refused_together():
    with pytest.raises(InputError, match="5 of 26 rows cannot be read") as refusal:
        read(*SPOILT)
    assert all(f"line {line}: " in str(refusal.value) for line in range(22, 27))


def test_bad_rows_are_counted_out_by_reason():
    events = read(*SPOILT, skip_bad_rows=True)
    assert (len(events), events.magnitude[-1], events.dropped) == (21, 5.5, REASONS)
    assert "lines 22, 23, 24, 25, 26" in events.warnings[0]


def test_a_description_or_a_frame_may_skip():
    Path("events.csv").write_text("\n".join(SPOILT))
    Path("events.toml").write_text('format = 1\nfiles = ["events.csv"]\nskip_bad_rows = true')
    assert read_catalog("events.toml").dropped == REASONS
    frame = pd.DataFrame({"time": ["2020-01-01", "soon"], "lat": 1, "lon": 2, "mag": 3})
    assert read_catalog(frame, skip_bad_rows=True).dropped == {"unreadable time": 1}


def test_another_command_may_skip_and_the_next_does_not(cli):
    Path("events.csv").write_text("\n".join(SPOILT))
    command = ("fit", "magnitudes", "--catalog", "events.csv", "--min-magnitude", 4.5, "--json")
    assert "5 of 26 rows" in (done := cli(*command, "--skip-bad-rows")).err
    assert done.json["dropped"] == REASONS
    cli(*command).refused("--skip-bad-rows")


@pytest.mark.parametrize(
    "command", ["catalog", "run", "score", "forecast", "plot", "fit branching"]
)
def test_commands_that_read_a_catalog_offer_to_skip(cli, command):
    assert "--skip-bad-rows" in cli(*command.split(), "--help").out


def test_an_experiment_that_skipped_can_be_verified(cli):
    Path("events.csv").write_text("\n".join(SPOILT))
    Path("mine.toml").write_text(
        'catalog = "events.csv"\nregion = "-119,-117,35,37:1"\nmodels = ["uniform"]\n'
        'windows = { start = 2020-01-15, end = 2020-01-20, length = "5d" }\ntests = ["N"]\n'
        "magnitudes = { min = 4.45, max = 5.45, step = 0.5 }\n"
    )
    done = cli("run", "mine.toml", "--skip-bad-rows", "--json")
    assert done.json["catalog"]["dropped"].items() >= REASONS.items()
    assert cli("verify", "mine").status == 0


def test_swapped_columns_cannot_be_skipped():
    swapped = rows(*["7,4.5"] * 6, start="118,35") + rows(*["7,4.5"] * 20, start="80,35")
    with pytest.raises(InputError, match="too many to skip"):
        read(HEADER, *swapped, skip_bad_rows=True)


@pytest.mark.parametrize(
    "word",
    [
        *("不明", "n.d.", "Okänd", "bilinmiyor", "нет данных", "ไม่ทราบ", "ei tiedossa", "-.-"),
        *("no calculable", "nicht bestimmt", "desconhecida", "-9.9", "-999", "-12345"),
        *("\\N", "-32768"),
    ],
)
def test_a_word_for_unknown_is_a_missing_value(word):
    events = read(HEADER, *rows("7,4.5", f"7,{word}", f"{word},4.6"))
    np.testing.assert_equal(events.depth_km, [7, np.nan])
    assert events.dropped == {"no magnitude": 1}


def test_a_column_of_names_is_not_one_of_unknowns():
    with pytest.raises(InputError, match="is not a number"):
        read(HEADER, *rows(*(f"7,{sea}海沖" for sea in "東西南北内外大小新旧青")))


def test_a_magnitude_of_zero_is_none_only_without_a_scale():
    events = read(f"{HEADER},magType", *rows("7,0.00,Unk", "7,0.0,n", "7,0.0,ml", "7,0.4,ml"))
    assert (events.magnitude.tolist(), events.dropped) == ([0, 0.4], {"no magnitude": 2})


@pytest.mark.parametrize("mark", [0, -1])
def test_a_whole_magnitude_far_below_the_rest_is_doubted(mark):
    lines = rows("7,3.5", f"7,{mark}", "7,2.5")
    assert (
        f"magnitudes of {mark}, far below the rest, were kept" in read(HEADER, *lines).warnings[0]
    )
    assert read("time,lat,lon,depth,ML", *lines).dropped == {"no magnitude": 1}


def test_a_networks_event_at_no_place_is_counted_out():
    lines = rows("7,2.5,d") + rows("0,1.5,d", start="0,0")
    assert read(f"{HEADER},magType", *lines).dropped == {"no origin": 1}


def kept_types(kinds, heading="type"):
    lines = [f"2020-01-01T00:{n:02}:01,1,2,3,4,{n + 1},{kind}" for n, kind in enumerate(kinds)]
    events = read(f"{HEADER},id,{heading}", *lines)
    return {kinds[int(number) - 1] for number in events.event_id}, events.warnings


def test_every_type_of_quakeml_is_known_or_listed():
    from obspy.core.event.header import EventType

    kept, (listed,) = kept_types(list(EventType))
    induced = {"induced or triggered event", "reservoir loading"}
    induced |= {"fluid injection", "fluid extraction"}
    assert kept == {"earthquake", "not reported", *induced, "anthropogenic event", "other event"}
    assert listed.endswith("kept: 'anthropogenic event' (1), 'other event' (1).")


@pytest.mark.parametrize(
    ("heading", "earthquakes", "others"),
    [
        ("EventType", ["earthquake", "volcano-tectonic"], ["not locatable", "bomb detonation"]),
        ("type", ["eq", "le"], ["rs", "qb", "nt", "px", "th"]),
        ("ET", ["eq"], ["qb", "sn"]),
        ("event class", ["ke", "se", "fe", "ki", "kw"], ["kn", "sm", "kh", "kd", "ls"]),
        ("Ev. type", [""], ["x"]),
        ("Nature", ["séisme", "séisme induit"], ["tir de carrière", "glissement de terrain"]),
        ("事件类型", ["天然地震"], ["非天然地震", "塌陷"]),
        ("type", ["Earthquake"], ["NuclearExplosion", "NotExisting", "landslides", "Patlama"]),
        ("type", ["SS", "NF", "TF", "TH", "RS"], []),
    ],
)
def test_the_types_of_agencies(heading, earthquakes, others):
    assert kept_types(earthquakes + others, heading)[0] == set(earthquakes)


def test_a_column_called_type_yields_to_one_that_holds_types():
    events = read(f"{HEADER},type,nature", *rows("7,4,manual,earthquake", "0,2,auto,explosion"))
    assert (len(events), events.dropped) == (1, {"not an earthquake: explosion": 1})


def test_an_unknown_type_is_listed_once():
    _, warnings = kept_types(["earthquake", "odd", "odd", "Odd"])
    assert [warning.partition("were kept: ")[2] for warning in warnings] == ["'odd' (3)."]


def test_what_an_agency_took_back_is_counted_out():
    events = read(f"{HEADER},status", *rows("7,4,reviewed", "7,5,deleted", "7,6,Rejected"))
    assert events.dropped == {"deleted by its agency": 1, "rejected by its agency": 1}


def origins(heading, first, second, time="04:05:26"):
    lines = f"2020-01-01T04:05:06,1,2,3,{first},a", f"2020-01-01T{time},1.1,2,3,{second},a"
    return read(f"{HEADER}{heading},id", *lines)


def test_of_two_origins_the_larger_stays_and_both_lines_are_given():
    events = origins("", 2.9, 5.6)
    assert (events.magnitude.tolist(), events.dropped) == ([5.6], {"duplicate": 1})
    assert "M 5.6 at line 3, which was kept, and M 2.9 at line 2, 11 km away" in events.warnings[0]


@pytest.mark.parametrize(
    ("heading", "better", "worse"),
    [
        ("preferred", True, False),
        ("status", "reviewed", "automatic"),
        ("updated", "2021-01-01", "2020-01-02"),
        ("nst", 30, 4),
        ("magType", "Mww", "mb"),
    ],
)
def test_a_better_origin_wins_over_a_larger(heading, better, worse):
    pair = f"4.1,{better}", f"4.3,{worse}"
    for first, second in (pair, pair[::-1]):
        events = origins(f",{heading}", first, second)
        assert events.magnitude.tolist() == [4.1]
        assert "Large" not in events.warnings[0]


@pytest.mark.parametrize("heading", ["Event,origin", "event_id,id"])
def test_origins_with_ids_of_their_own_are_joined_by_their_events(heading):
    pair = "2020-01-01T04:05:06,1,2,3,4.1,e7,o1", "2020-01-01T04:05:08,1.1,2,3,4.3,e7,o2"
    events = read(f"{HEADER},{heading}", *pair)
    assert (events.magnitude.tolist(), events.dropped) == ([4.3], {"duplicate": 1})


def test_origins_too_far_apart_to_be_one_are_reported():
    events = origins("", 2.9, 5.6, "04:07:00")
    assert len(events) == 2
    assert "kept as two events (pairs: 1)" in events.warnings[0]
