"""Known faults of pyCSEP 0.8.0 (P) and floatCSEP 0.5.2 (F): see docs/reference/pycsep.md."""

import os
import subprocess
import sys

import numpy as np
import pytest

import harness
from harness import InputError, read_catalog, read_forecast
from harness.api.running import export_to_pycsep
from harness.datasets.locations import pycsep_artifacts
from harness.experiments.windows import WindowSettings
from tests.catalogs.test_reading import NDK
from tests.reference import (
    EVENTS,
    RATES_A,
    RATES_B,
    by_test,
    catalog_of,
    forecast_of,
    relm_rows,
    write_lines,
)

CSEP_HEADER = "lon,lat,mag,time_string,depth,catalog_id,event_id"


def scored(rows, catalog=None):
    events = catalog_of() if catalog is None else catalog
    return harness.score(write_lines("a.dat", rows), events, simulations=500)


def test_p1_an_event_on_a_cells_edge_is_in_that_cell():
    italy = read_forecast(
        pycsep_artifacts() / "ExampleForecasts/GriddedForecasts/HiRes_SSM_Italy.dat"
    )
    west, _, south, _ = italy.region.bounds()
    assert italy.region.locate(west.round(1), south.round(1)).tolist() == list(range(8993))


def test_p2_a_masked_cell_loses_its_rate_and_its_events():
    rows = [row[:-1] + "0" if row.startswith("0 1 1 2") else row for row in relm_rows()]
    results = scored(rows)
    number = by_test(results)["N"]
    assert (number["observed"], number["expected"]) == (3, pytest.approx(1.925))
    assert number["delta1"] == pytest.approx(0.303, abs=5e-4)
    assert results["events"][0]["dropped"] == {"in a masked bin": 2}


def test_p3_the_order_of_cells_changes_no_score():
    by_latitude = sorted(relm_rows(), key=lambda row: row.split()[2])
    assert by_latitude != relm_rows()
    assert scored(by_latitude)["scores"] == scored(relm_rows())["scores"]


def test_p4_f2_events_outside_the_forecast_are_counted_out_of_every_test():
    strays = [(50, 50, 5.5), (0.5, 0.5, 2), (0.5, 0.5, 5.5)]
    results = scored(relm_rows(), catalog_of(EVENTS + strays, [10] * 7 + [600]))
    assert results["scores"] == scored(relm_rows())["scores"]
    assert results["events"][0]["dropped"] == {
        "outside the region": 1,
        "below the minimum magnitude": 1,
        "outside the depth range": 1,
    }


def test_p5_layouts_are_read_and_not_assumed():
    by_magnitude = relm_rows()[::2] + relm_rows()[1::2]
    no_flags = [row[:-2] for row in relm_rows()]
    for rows in (by_magnitude, no_flags):
        assert read_forecast(write_lines("a.dat", rows)).rates().tolist() == RATES_A.tolist()
    oblong = read_forecast(write_lines("a.dat", ["0 2 0 1 0 30 5 6 1 1", "2 4 0 1 0 30 5 6 3 1"]))
    assert oblong.region.locate([1.5, 2.5, 1], [0.5, 0.5, 60]).tolist() == [0, 1, -1]
    edges = [(5, 5.5), (5.5, 7), (7, 8), (8, 10)]
    uneven = read_forecast(write_lines("a.dat", [f"0 1 0 1 0 30 {a} {b} 1 1" for a, b in edges]))
    assert uneven.magnitudes.locate(6.5) == 1
    assert read_forecast(write_lines("a.dat", ["0 1 0 1 0 30 5 6 0.5 1"])).total == 0.5


@pytest.mark.parametrize("rate", ["-1", "nan", "inf"])
def test_p5_impossible_rates_are_refused(rate):
    with pytest.raises(InputError, match="line 1: the rate"):
        read_forecast(write_lines("a.dat", [f"0 1 0 1 0 30 5 6 {rate} 1"]))


@pytest.mark.parametrize("engine", ["harness", "pycsep"])
def test_p6_the_binary_t_test_runs(engine):
    forecasts = forecast_of(RATES_B), forecast_of(RATES_A)
    (gain,) = harness.score(forecasts, catalog_of(), tests="BT", engine=engine)["scores"]
    assert (gain["statistic"], gain["occupied"]) == (pytest.approx(-0.43125), 4)


def test_p7_a_zmap_catalog_is_read():
    events = read_catalog(write_lines("a.zmap", ["20.5 -10.25 2001 2 3 6.1 15 4 5 6"]))
    assert (events.longitude[0], events.latitude[0], events.magnitude[0]) == (20.5, -10.25, 6.1)
    assert events.time[0] == np.datetime64("2001-02-03T04:05:06")


def binary_scores(rates, events=EVENTS, tests="BS,BCL,Brier", **options):
    return harness.score(forecast_of(rates), catalog_of(events), tests=tests, **options)["scores"]


def test_p8_binary_scores_fall_with_the_rate_of_an_event_down_to_zero():
    usual, tiny, zero = (binary_scores(RATES_A * [[x], [1], [1], [1]]) for x in (1, 1e-20, 0))
    assert all(a["statistic"] > b["statistic"] for a, b in zip(usual, tiny, strict=True))
    assert [score["statistic"] for score in zero[:2]] == [None, None]
    assert [score["verdict"] for score in zero] == ["fail"] * 3


@pytest.mark.parametrize("engine", ["harness", "pycsep"])
def test_p8_a_cell_of_zero_rate_is_never_drawn(engine):
    rates = np.outer([1, 0, 2, 3], [1, 0])
    (score,) = binary_scores(rates, [(1.5, 0.5, 5)], "BS", simulations=2000, engine=engine)
    assert score["quantile"] == pytest.approx(0.5, abs=0.04)
    assert "not from pyCSEP" not in score["note"]


def test_p8_the_binary_s_test_has_a_statistic_free_of_the_total():
    usual, tenfold = (binary_scores(RATES_A * x, EVENTS[:4], "BS")[0] for x in (1, 10))
    assert tenfold["scaled_statistic"] == pytest.approx(usual["scaled_statistic"])
    assert tenfold["quantile"] == usual["quantile"]


def test_p8_an_impossible_event_is_never_rewarded():
    likelihoods = [
        by_test(scored(relm_rows(RATES_A * [[factor], [1], [1], [1]])))["L"]
        for factor in (1, 1e-9, 0)
    ]
    assert likelihoods[0]["statistic"] > likelihoods[1]["statistic"]
    assert (likelihoods[2]["statistic"], likelihoods[2]["verdict"]) == (None, "fail")


def test_p9_empty_missing_and_untidy_catalogs():
    assert len(read_catalog(write_lines("empty.csv", [CSEP_HEADER]))) == 0
    assert len(read_catalog(write_lines("second-60.3.ndk", ["", *NDK]))) == 1
    with pytest.raises(InputError, match=r"missing\.ndk: no such file"):
        read_catalog("missing.ndk")


def test_p10_empty_last_simulations_count_and_a_pl_result_loads():
    import csep

    rows = [f"0.5,0.5,5.5,2020-06-01T00:00:00,10,{number},0" for number in range(3)]
    results = harness.score(
        write_lines("etas.csv", [CSEP_HEADER, *rows]),
        catalog_of([(0.5, 0.5, 5.5)]),
        tests="N,PL",
        region="0,2,0,2:1",
        magnitudes="5:6:1",
        depth_km=(0, 30),
        forecast_simulations=10,
    )
    number, likelihood = results["scores"]
    assert [number[key] for key in ("expected", "delta1")] == pytest.approx([0.3, 0.3])
    assert likelihood["statistic"] == pytest.approx(np.log(0.3) - 0.3)
    file = export_to_pycsep(results, "out")["files"][1]
    assert csep.load_evaluation_result(file).observed_statistic == likelihood["statistic"]


def test_p11_a_quadtree_is_scored_and_its_flag_is_no_rate():
    tiles = write_lines("tiles.csv", ["tile,depth_min,depth_max,5,6", "0,0,30,2,1", "1,0,30,4,0.5"])
    results = harness.score(tiles, catalog_of([(10, 10, 5.5), (10, -10, 5.5)]), tests="N,L")
    assert [score["statistic"] for score in results["scores"]] == pytest.approx(
        [1, np.log(4) - 7.5]
    )
    assert results["events"][0]["dropped"] == {"outside the region": 1}
    rows = ["0 -180 0 0 85.0511287798 0 30 5 6 0.25 1", "1 0 180 0 85.0511287798 0 30 5 6 4 0"]
    assert read_forecast(write_lines("tiles.dat", rows)).total == 0.25


@pytest.mark.parametrize("engine", ["harness", "pycsep"])
def test_p12_seed_0_is_a_seed_and_the_global_generator_is_left_alone(engine):
    def quantiles(seed):
        results = harness.score(
            forecast_of(RATES_A),
            catalog_of(),
            tests="L,S,M",
            simulations=300,
            seed=seed,
            engine=engine,
        )
        return [score["quantile"] for score in results["scores"]]

    before = np.random.get_state()[1].tolist()  # noqa: NPY002
    assert quantiles(0) == quantiles(0) != quantiles(1)
    assert np.random.get_state()[1].tolist() == before  # noqa: NPY002


@pytest.mark.parametrize("day", ["1987-06-01", "2004-06-01", "1932-01-02"])
def test_p13_every_millisecond_is_kept(day):
    rows = [f"0,0,5,{day}T00:00:00.{ms:03},5,0," for ms in range(1000)]
    times = read_catalog(write_lines("times.csv", [CSEP_HEADER, *rows])).time
    assert ((times - np.datetime64(day)) / np.timedelta64(1, "ms")).tolist() == list(range(1000))


def test_p14_a_catalog_needs_no_region_of_its_own():
    likelihood = by_test(harness.score(forecast_of(RATES_A), catalog_of(), tests=["L"]))["L"]
    assert likelihood["statistic"] == pytest.approx(-10.1164645471, abs=1e-9)


@pytest.mark.parametrize("zone", ["UTC", "PST8", "JST-9"])
def test_f1_the_machines_time_zone_changes_nothing(zone):
    times = ["2019-12-31T23:00:00", "2020-01-01T03:00:00", "2020-01-01T05:00:00"]
    write_lines("events.csv", [CSEP_HEADER, *(f"0,0,5,{time},5,0," for time in times)])
    script = (
        "import datetime, harness\n"
        "events = harness.read_catalog('events.csv')\n"
        "for start in ('2020-01-01', datetime.datetime(2020, 1, 1)):\n"
        "    print(len(events.select(start=start)))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script], env={**os.environ, "TZ": zone}
    )
    assert printed.split() == [b"2", b"2"]


def test_f2_the_last_magnitude_bin_is_open():
    events = catalog_of([(0.5, 0.5, 6), (0.5, 0.5, 10), (0.5, 0.5, 11)])
    assert by_test(scored(relm_rows(), events))["N"]["observed"] == 3


def test_f3_windows_do_not_snap_to_the_calendar():
    def windows(**settings):
        return [str(window) for window in WindowSettings(**settings).windows()]

    assert windows(start="2020-03-15", end="2022-03-15", length="1y") == [
        "2020-03-15 to 2021-03-15",
        "2021-03-15 to 2022-03-15",
    ]
    assert windows(start="2020-01-01T06:30", end="2020-01-08T06:30", length="1w") == [
        "2020-01-01T06:30:00Z to 2020-01-08T06:30:00Z"
    ]
    assert len(windows(start="2020-01-01", end="2020-01-15", length="7d", step="1d")) == 8
