"""Old dates, what a description states, and several files made one history."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from harness import Catalog, InputError, read_catalog, write_catalog
from harness.catalogs.merging import merged
from harness.models.uniform import Uniform
from harness.times import short_date
from tests.known_catalogs import CASES, TENTHS, Truth, request_of, year_of


def dates_of(header, *rows):
    Path("old.csv").write_text(
        "\n".join([f"{header},lon,lat,mag", *(f"{r},13,43,6" for r in rows)])
    )
    return list(map(short_date, read_catalog("old.csv").time))


def test_dates_may_lack_a_day_or_a_month_and_lie_before_the_year_1():
    dates = ["-0217-06-01", "0079-01-01", "1322-08-01", "1500-02-28", "1990-02-20"]
    assert (
        dates_of("year,month,day", "-217,6,0", "79,,", "1322,8,", "1500,2,29", "1990,2,20") == dates
    )
    assert dates_of("date", "-217-06-01", "0079", "1322-08", "1500-02-29", "1990-02-20") == dates
    assert dates_of("y,m,d", "1322,0,0") == dates_of("time", "1322-00-00") == ["1322-01-01"]
    assert dates_of("year,month", "1322,8") == ["1322-08-01"]
    assert dates_of("year", "-217", "856", "1693") == ["-0217-01-01", "0856-01-01", "1693-01-01"]
    write_catalog(read_catalog("old.csv"), "again.csv")
    np.testing.assert_array_equal(read_catalog("again.csv").time, read_catalog("old.csv").time)
    assert len(read_catalog("old.csv").select(start="-0100")) == 2


@pytest.mark.parametrize(
    ("header", "row"), [("year,month,day", "2015,3,0"), ("time", "0000-00-00"), ("time", "2015-03")]
)
def test_a_modern_or_empty_date_is_still_refused(header, row):
    with pytest.raises(InputError, match="line 2"):
        dates_of(header, row)


def described(text, events=None, name="mine"):
    write_catalog(CASES["15-year gap"].catalog(1) if events is None else events, f"{name}.csv")
    Path(f"{name}.toml").write_text(f'format = 1\nfiles = ["{name}.csv"]\n{text}')
    return read_catalog(f"{name}.toml")


def periods_of(coverage):
    return [(round(year_of(p.start)), round(year_of(p.end)), p.magnitude) for p in coverage.periods]


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("", [(1980, 1992, 4.0), (2007, 2020, 4.0)]),
        ("completeness = 4.5", [(1980, 1992, 4.5), (2007, 2020, 4.5)]),
        ("gaps = []\ncompleteness = 4", [(1980, 2020, 4.0)]),
        ("start = 1985\nend = 2015-01-01", [(1985, 1992, 4.0), (2007, 2015, 4.0)]),
        ("gaps = [[1990, 2010]]", [(1980, 1990, 4.0), (2010, 2020, 4.0)]),
        (
            "completeness = [{ start = 2012, magnitude = 4 }, { start = 2008, magnitude = 4.5 },"
            " { start = 1982, end = 1990, magnitude = 5 }]",
            [(1982, 1990, 5.0), (2008, 2012, 4.5), (2012, 2020, 4.0)],
        ),
    ],
)
def test_what_is_stated_wins_and_the_rest_is_estimated(text, periods):
    assert periods_of(request_of(described(text)).coverage) == periods


def test_a_stated_end_makes_a_silence_quiet_time_until_events_are_cut_away():
    early = CASES["150 events, early end"].catalog(1)
    ended, quiet = described("", early), described("end = 2020-01-01\ncompleteness = 4", early)
    totals = [Uniform().forecast(request_of(events)).total for events in (ended, quiet)]
    assert totals[1] == pytest.approx(totals[0] / 2, rel=0.03)
    assert ended.fingerprint != quiet.fingerprint
    cut = quiet.select(end="1995", min_magnitude=4.2)
    assert periods_of(request_of(cut).coverage) == [(1980, 1995, 4.2)]


def test_a_stated_step_is_used():
    assert described("magnitude_step = 0", Truth(steps=TENTHS).catalog(1)).coverage().step == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("completeness = 'high'", "completeness must be a number"),
        ("completeness = [[1964, 4.0]]", "each entry has a start"),
        ("completeness = [{ start = 1964, magnitude = 4, stop = 2 }]", "stop"),
        ("completeness = [{start=1964,end=1990,magnitude=5}, {start=1980,magnitude=4}]", "overlap"),
        ("gaps = [1990, 1995]", "pairs of dates"),
        ("start = 2000\nend = 1990", "must come after"),
        ("start = 19.5", "date or a year"),
        ("magnitude_step = -1", "from 0 to 1"),
    ],
)
def test_a_wrong_statement_is_refused_by_file_and_cause(text, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        described(text, Truth(1).catalog(1))


WHOLE = Truth(100, triggered=0.4, complete=((1900, 4.0),), steps=TENTHS).catalog(1)
MODERN = WHOLE.take(year_of(WHOLE.time) >= 1970)


def as_a_historian_has_it(unit):
    large, rng = WHOLE.select(end="2000", min_magnitude=5.5), np.random.default_rng(1)
    times = large.time + rng.integers(-9, 9, len(large)).astype("timedelta64[s]")
    times = times.astype(f"datetime64[{unit}]").astype("datetime64[us]")
    lon, lat, size = (
        column + rng.normal(0, 0.1, len(large))
        for column in (large.longitude, large.latitude, large.magnitude)
    )
    return Catalog.from_arrays(times, lon, lat, size.round(2))


@pytest.mark.parametrize("unit", ["s", "m", "D"])
@pytest.mark.parametrize("order", [1, -1])
def test_shared_events_are_kept_once_from_the_more_complete_file(unit, order):
    old = as_a_historian_has_it(unit)
    history = merged([old, MODERN][::order], "both")
    np.testing.assert_array_equal(history.select(start="1970").magnitude, MODERN.magnitude)
    assert len(history.select(end="1970")) == len(old.select(end="1970"))
    assert len(history) + sum(history.dropped.values()) == len(old) + len(MODERN)
    assert Uniform().forecast(request_of(history)).total / 10 == pytest.approx(35.5, rel=0.1)


def test_the_poorer_file_fills_the_better_ones_gap_and_loses_only_what_it_misdated():
    old = as_a_historian_has_it("s")
    late = (old.time > np.datetime64("1992")) & (old.magnitude > 5.8)
    old = replace(old, time=old.time + late * np.timedelta64(1, "h"))
    gap = (year_of(MODERN.time) > 1980) & (year_of(MODERN.time) < 1990)
    history = merged([old, MODERN.take(~gap)], "both")
    assert len(history.select(start="1980", end="1990")) == len(
        old.select(start="1980", end="1990")
    )
    assert history.dropped["absent from a better record"] == late.sum() > 3


def test_files_that_split_one_catalog_by_size_lose_nothing():
    rng = np.random.default_rng(1)
    times = np.datetime64("2020-01-01", "us") + rng.integers(0, 86_400e6, 3000).astype("m8[us]")
    swarm = Catalog.from_arrays(times, 13, 43, 2 + rng.exponential(0.43, 3000))
    small = swarm.magnitude < 2.4
    assert len(merged([swarm.take(small), swarm.take(~small)], "both")) == 3000


def test_each_files_statement_holds_where_it_is_the_better_one():
    described("completeness = 5.8", as_a_historian_has_it("s"), "old")
    described("completeness = 4.2", MODERN, "new")
    coverage = read_catalog(["old.toml", "new.toml"]).coverage()
    assert periods_of(coverage) == [(1901, 1970, 5.8), (1970, 2020, 4.2)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("completeness = 4.0", "said to be complete from magnitude 4, but from 1980"),
        ("magnitude_step = 0", "lie on steps of 0.1, but magnitude_step is 0."),
        ("magnitude_step = 0.1\ncompleteness = 5.3", None),
        ("completeness = [{start = 1980, magnitude = 5.3}, {start = 1995, magnitude = 4}]", None),
    ],
)
def test_a_statement_that_the_events_deny_gets_a_warning(text, warning):
    events = Truth(complete=((1980, 5.3), (1995, 4.0)), steps=TENTHS, triggered=0.5).catalog(1)
    notes = request_of(described(text, events)).coverage.notes
    assert [warning in note for note in notes] == [True] if warning else notes == ()


def test_a_start_after_the_forecast_is_named_as_the_fault():
    with pytest.raises(InputError, match=r"starts on 2030-01-01.*start or completeness"):
        Uniform().forecast(request_of(described("start = 2030")))


def test_files_of_other_places_and_other_years_get_a_warning():
    whole = Truth().catalog(1)
    west, east = whole[whole.longitude < 12], replace(whole[whole.longitude > 14], name="east")
    assert merged([west, east], "both").warnings == ()
    (warning,) = merged([west, east.select(start="2005")], "both").warnings
    assert warning.startswith("east covers places")
    large, small = whole[whole.magnitude >= 4.5], whole[whole.magnitude < 4.5]
    assert merged([large, small.select(start="2005")], "both").warnings == ()
