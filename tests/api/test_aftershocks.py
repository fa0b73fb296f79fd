import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import harness
from harness.api.aftershocks.choosing import latest_mainshock, named_mainshock
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Stated
from harness.forecasts.formats.aftershock_json import milliseconds
from harness.models.aftershocks import outlook
from harness.times import DAY, Window, format_time
from tests.known_sequences import ORIGIN, PLACE, known_catalog


@pytest.fixture(autouse=True)
def _few_runs(monkeypatch):
    monkeypatch.setattr(outlook, "_MOST_RUNS", 1000)
    monkeypatch.setattr(outlook, "_DRAWS", 600)


@pytest.fixture(scope="module")
def events():
    return known_catalog(2, direct=10.0)


def week(document, magnitude=3):
    return next(own for own in document["forecast"][1]["bins"] if own["magnitude"] == magnitude)


def test_its_figures_go_on_given_axes_and_show_the_tables_numbers(events):
    made = pickle.loads(pickle.dumps(harness.aftershocks(events, "main", ORIGIN + DAY)))
    where, counts = Figure().subplots(2)
    assert harness.plot_aftershocks(made, ax=where) is where
    assert where.lines[-1].get_xydata()[0] == pytest.approx(PLACE)
    assert harness.plot_aftershocks(made, "counts", ax=counts) is counts
    assert "M 3 or more" in counts.get_ylabel()
    days, median = counts.lines[0].get_data()
    assert days[[0, -1]] == pytest.approx([1, 8])
    assert median[-1] - median[0] == pytest.approx(week(made)["median"], abs=1)
    with pytest.raises(harness.InputError, match="needs what `aftershocks` returned"):
        harness.plot_aftershocks(dict(made))


def test_the_document_has_the_usgs_layout_and_is_in_order(events):
    made = harness.aftershocks(events, "main", ORIGIN + DAY, min_magnitudes=[6, 2, 3, 4])
    assert [p["label"] for p in made["forecast"]] == ["1 Day", "1 Week", "1 Month", "1 Year"]
    assert {p["timeStart"] for p in made["forecast"]} == {milliseconds(ORIGIN + DAY)}
    assert [(p["timeEnd"] - p["timeStart"]) / 864e5 for p in made["forecast"]] == [1, 7, 30, 365]
    keys = "probability", "p95minimum", "median", "p95maximum"
    table = np.array([[[b[key] for key in keys] for b in p["bins"]] for p in made["forecast"]])
    assert (np.diff(table, axis=0) >= 0).all() and (np.diff(table, axis=1) <= 0).all()
    assert (np.diff(table[..., 1:]) >= 0).all()
    assert [own["belowCompleteness"] for own in made["forecast"][0]["bins"]] == [1, 0, 0, 0]
    assert week(made, 2)["median"] == pytest.approx(10 * week(made)["median"], rel=0.35)
    assert (
        0 < made["forecast"][1]["aboveMainshockMag"]["probability"] < week(made, 6)["probability"]
    )
    so_far = events.select(start=ORIGIN, end=ORIGIN + DAY)
    assert made["observations"][1] == {
        "magnitude": 3,
        "count": pytest.approx(len(so_far) - 1, abs=1),
    }
    assert made["warnings"] == []


def test_later_events_change_nothing(events):
    issued = ORIGIN + DAY / 24
    known = events.select(end=issued)
    assert harness.aftershocks(events, "main", issued) == harness.aftershocks(known, "main", issued)


def test_a_catalog_that_stops_is_not_taken_for_a_quiet_sequence(events):
    stopped, issued = events.select(end=ORIGIN + DAY / 4), ORIGIN + 5 * DAY
    made = harness.aftershocks(stopped, "main", issued)
    assert "seems to stop" in made["warnings"][0]
    came = len(events.select(start=issued, end=issued + 7 * DAY))
    assert week(made)["p95minimum"] <= came <= week(made)["p95maximum"]
    quiet = harness.aftershocks(replace(stopped, stated=Stated(end=issued)), "main", issued)
    assert week(quiet)["median"] < week(made)["median"] / 2


def test_nor_is_one_that_stops_at_the_mainshock(events):
    stopped, issued = events.select(end=ORIGIN + np.timedelta64(1, "s")), ORIGIN + DAY / 5
    made = harness.aftershocks(stopped, "main", issued)
    assert "seems to stop" in made["warnings"][0]
    quiet = harness.aftershocks(replace(stopped, stated=Stated(end=issued)), "main", issued)
    assert week(quiet)["median"] < week(made)["median"] / 3


@pytest.mark.parametrize(("east", "words"), [(0, "neither this mainshock"), (40, "prior alone")])
def test_a_catalog_that_never_saw_a_scenario_does_not_silence_it(events, east, words):
    time, place = ORIGIN - 100 * DAY, (PLACE[0] + east, PLACE[1])
    made, alone = (
        harness.aftershocks(each, time, time + 2 * DAY, place=place, magnitude=7)
        for each in (events, None)
    )
    assert words in made["warnings"][0]
    assert week(made)["median"] > week(alone)["median"] / 4


def test_a_mainshock_given_a_better_magnitude_is_not_its_own_aftershock(events):
    time = ORIGIN - np.timedelta64(20, "s")
    made = harness.aftershocks(events, time, ORIGIN + DAY / 1440, place=PLACE, magnitude=7.3)
    assert made["observations"][3] == {"magnitude": 6, "count": 0}


def test_a_stated_gap_is_not_taken_for_quiet(events):
    gap, issued = Window(ORIGIN + DAY / 2, ORIGIN + 4 * DAY), ORIGIN + 5 * DAY
    holed = events.take((events.time < gap.start) | (events.time >= gap.end))
    made = harness.aftershocks(replace(holed, stated=Stated(gaps=(gap,))), "main", issued)
    assert "has a gap" in made["warnings"][0]
    whole = harness.aftershocks(events, "main", issued)
    assert week(made)["median"] == pytest.approx(week(whole)["median"], rel=0.5)


def test_the_busiest_days_of_a_sequence_are_no_gap():
    events = harness.read_catalog("gcmt-bundled")
    made = harness.aftershocks(events, "2015-09-16T22:54", "2016-09-17", min_magnitudes=[6])
    assert made["warnings"] == []
    made = harness.aftershocks(events, "2015-09-16T22:54", "2015-09-18", min_magnitudes=[6])
    assert harness.score(made, catalog=events)["warnings"] == []


def test_a_catalog_of_the_sequence_alone_will_do(events):
    alone, issued = events.select(start=ORIGIN), ORIGIN + DAY
    medians = [
        week(harness.aftershocks(each, "main", issued))["median"] for each in (alone, events)
    ]
    assert medians[0] == pytest.approx(medians[1], rel=0.3)
    first = harness.aftershocks(alone, "main", ORIGIN + np.timedelta64(1, "s"))
    assert "prior alone" in first["warnings"][0] and week(first)["median"] > 20


def test_a_scenario_needs_no_catalog_and_knows_depth_and_size():
    def median(magnitude, depth_km):
        made = harness.aftershocks(place=(142.4, 38.3), magnitude=magnitude, depth_km=depth_km)
        assert made["mainshock"]["zone"] == "subduction" and made["warnings"] == []
        return week(made, 5)["median"]

    assert median(8, 20) > 3 * max(median(7, 20), median(8, 400))


def test_mainshocks_by_id_time_and_date_or_the_latest(events):
    for name in ("MAIN", ORIGIN, "2021-03-01T12:00", "2021-03-01T12:01:30", "2021-03-01"):
        assert named_mainshock(events, name).event_id == "main"
    next_one = int(np.searchsorted(events.time, ORIGIN + DAY / 10))
    assert named_mainshock(events, events.time[next_one]).event_id == events.event_id[next_one]
    days, longitudes = np.array([0, 50, 60, 70]), [10, 10.1, 40, 40]
    few = Catalog.from_arrays(ORIGIN + days * DAY, longitudes, 0, [7.0, 5.9, 6.2, 3.0])
    assert [latest_mainshock(few, ORIGIN + n * DAY).magnitude for n in (55, 80)] == [7.0, 6.2]
    for day, latest in ((5, 7.0), (200, 6.8)):  # 60 km away, so just outside the first's circle
        two = Catalog.from_arrays(ORIGIN + np.array([0, day]) * DAY, [10, 10.54], 0, [7.0, 6.8])
        assert latest_mainshock(two, ORIGIN + (day + 1) * DAY).magnitude == latest


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--mainshock nobody", "no event with that id"),
        ("--mainshock 2021-02-28T23:00", "The largest within a day is the M 6.5"),
        ("--mainshock main --issued 2021-03-01T11:00", "is before the mainshock"),
        ("--issued 1990", "no event before"),
        ("--mainshock main --radius-km 0", "radius must be"),
        ("--mainshock main --radius-km nan", "radius must be"),
        ("--min-magnitudes 3,x", "numbers with commas"),
        ("--min-magnitudes 3,nan", "must be -1 to 10"),
        ("--mainshock main --issued 2021-03-02 --completeness 2", "cannot be complete from"),
        ("--place 10,44", "needs both"),
        ("--place 44,120 --magnitude 6", "longitude first"),
        ("--mainshock main -o known.csv", "needs a folder"),
        ("--mainshock main -o .", "index.html would be lost"),
    ],
)
def test_bad_input_is_named(cli, events, arguments, words):
    harness.write_catalog(events, "known.csv")
    Path("index.html").write_text("mine")
    done = cli("aftershocks", "--catalog", "known.csv", *arguments.split())
    done.refused(words)


def test_the_files_are_written_and_can_be_scored(cli, events):
    harness.write_catalog(events, "known.csv")
    issued, week_on = (format_time(ORIGIN + days * DAY) for days in (1, 8))
    done = cli("aftershocks", "--catalog", "known.csv", "--issued", issued, "-o", "out")
    assert done.status == 0 and "1 Week   M 3+" in done.out and "the latest is taken" in done.err
    page = Path("out/index.html").read_text()
    assert "no official advisory" in page and page.count("<img") == 2
    scored = cli("score", "out/forecast.json", "--catalog", "known.csv", "--json").json
    assert [s["verdict"] for s in scored["scores"][::5]] == ["pass", "pass", "pass", "pending"]
    period = {"start": issued, "end": week_on, "tests": ["I1"]}
    both = harness.score(["out/grid.dat", "out/catalogs.csv"], events, **period)
    assert [own["targets"] for own in both["events"]] == [scored["scores"][5]["observed"]] * 2


def advisory(median=True, circle=True, **changes):
    own = {"magnitude": 4.0, "p95minimum": 0, "p95maximum": 1, "probability": 0.3}
    own |= {"median": 0} if median else {}
    where = {"regionCenterLon": PLACE[0], "regionCenterLat": PLACE[1], "regionRadius": 20}
    times = {"timeStart": milliseconds(ORIGIN + DAY), "timeEnd": milliseconds(ORIGIN + 2 * DAY)}
    return {
        "model": {"parameters": {"magMain": 6.4} | (where if circle else {})},
        "forecast": [{**times, "label": "1 Day", "bins": [own | changes]}],
    }


@pytest.fixture
def few():
    """After the mainshock: too early, three in both circles, one in the wider, too small, late."""
    days, north = (
        np.array([0, 0.9, 1, 1.2, 1.3, 1.4, 1.5, 2, 9]),
        np.array([0] * 5 + [0.3, 0, 0, 0]),
    )
    sizes = [6.5, 5, 4, 4.5, 4, 4, 3.9, 4, 4]
    return Catalog.from_arrays(ORIGIN + days * DAY, PLACE[0], PLACE[1] + north, sizes)


def test_a_range_is_scored_as_by_hand(few):
    result = harness.score(advisory(), few)
    score, ends = result["scores"][0], 0.025 * np.log(4) + 0.975 * np.log(2)
    assert (score["observed"], score["verdict"]) == (3, "fail")
    assert score["statistic"] == pytest.approx(ends + 0.5 * np.log(4))
    assert result["total"]["range_score"] == pytest.approx(ends)
    assert (result["total"]["held"], result["total"]["too_low"]) == (0, 1)


def test_the_older_layout_gets_a_circle_and_no_median(few):
    old = advisory(median=False, circle=False, p95maximum=4)
    result = harness.score(old, few)
    assert result["scores"][0]["observed"] == 4 and "within 50 km" in result["warnings"][0]
    assert result["total"]["held"] == 1 and result["total"]["quantile_score"] is None
    assert harness.score([old, advisory()], few)["scores"][0]["observed"] == 3
    assert harness.score(old, few, circle=(*PLACE, 20))["scores"][0]["observed"] == 3
    with pytest.raises(harness.InputError, match="--circle"):
        harness.score(old, few.select(start=ORIGIN + DAY))


def test_what_the_catalog_cannot_judge_is_not_scored(events):
    assert harness.score(advisory(magnitude=2), events)["scores"][0]["verdict"] == "undefined"
    early = events.select(end=ORIGIN + 1.2 * DAY)
    assert harness.score(advisory(), early)["scores"][0]["verdict"] == "pending"
    assert harness.score(advisory(), early, end=ORIGIN + 3 * DAY)["total"]["ranges"] == 1


@pytest.mark.parametrize(
    ("document", "more", "words"),
    [
        ({"type": "FeatureCollection"}, [], "no list `forecast`"),
        ({"forecast": [{"timeStart": "today"}]}, [], "period 1 has no number `timeStart`"),
        (advisory(p95minimum=5), [], "`p95maximum` of bin 1 of period 1"),
        (advisory() | {"format": 99}, [], "99"),
        (advisory(), ["--tests", "N"], "one test"),
        (advisory(), ["--circle", "1,2"], "a longitude, a latitude and a radius"),
        (advisory(), ["few.csv"], "Score it apart"),
    ],
)
def test_a_bad_advisory_is_named(cli, few, document, more, words):
    harness.write_catalog(few, "few.csv")
    Path("a.json").write_text(json.dumps(document))
    done = cli("score", "a.json", *more, "--catalog", "few.csv")
    done.refused(words)


def test_the_usgs_held_34_of_69_ranges_at_ridgecrest(real_data):
    scores = harness.score("usgs-ridgecrest", "comcat-california")["scores"]
    last = {
        (score["window_start"], score["label"]): score["verdict"]
        for score in scores
        if score["magnitude"] == 3 and score["label"] != "1 Year" and score["window_start"] < "2020"
    }
    assert (len(last), list(last.values()).count("pass")) == (69, 34)
