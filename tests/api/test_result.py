"""What the public functions return."""

import copy
import json
import math
import pickle

import numpy as np
import pytest

import harness
from tests.synthetic import BINS, REGION, clustered_catalog

FLAT = harness.Forecast.from_rates(REGION, BINS, np.full((len(REGION), len(BINS)), 0.03))
PERIOD = {"start": "2010", "end": "2020"}


@pytest.fixture(scope="module")
def scored():
    pair = {"<b>flat": FLAT, "tenfold": FLAT.scaled(10)}
    return harness.score(pair, clustered_catalog(), tests="N,T", **PERIOD)


def test_it_is_a_dict_of_json_that_survives_copying(scored):
    assert isinstance(scored, dict)
    assert json.loads(json.dumps(scored, allow_nan=False)) == scored
    for other in (pickle.loads(pickle.dumps(scored)), copy.deepcopy(scored)):
        assert other == scored
        assert other.to_pandas("ranking").equals(scored.to_pandas("ranking"))


def test_tables_hold_the_numbers_of_the_dict(scored):
    frame = scored.to_pandas()
    assert frame.statistic.tolist() == [score["statistic"] for score in scored["scores"]]
    assert str(frame.window_start[0]) == "2010-01-01 00:00:00+00:00"
    count = frame.observed[0]
    gain = scored.to_pandas("ranking").set_index("model").gain["tenfold"]
    assert gain == pytest.approx(math.log(10) - 9 * FLAT.total / count)
    assert all(len(scored.to_pandas(name)) for name in scored.tables)
    with pytest.raises(harness.InputError, match="Did you mean 'scores'"):
        scored.to_pandas("score")


def test_jupyter_shows_tables_with_text_as_text_and_the_warnings(scored):
    page = scored._repr_html_()
    assert page.count("<table") == 2
    assert "&lt;b&gt;flat" in page
    assert "<b>flat" not in page
    open_ended = harness.score(FLAT, clustered_catalog(), tests="N")
    assert "Warning: No period was given" in open_ended._repr_html_()


def test_an_open_limit_is_null_in_the_dict_and_infinite_in_the_table():
    fit = harness.fit_magnitudes(clustered_catalog(300), min_magnitude=4)
    assert fit["fits"][0]["intervals"]["corner_magnitude"][1] is None
    assert fit.to_pandas().corner_magnitude_upper[0] == math.inf


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            "fit magnitudes --catalog events.csv --box -120,-118,30,40 --max-depth 30",
            lambda: harness.fit_magnitudes(
                "events.csv", region=(-120, -118, 30, 40), depth_km=(0, 30)
            ),
        ),
        (
            "recurrence --strain-rate 30,-10,5 --area 1e4 --thickness 12 --corner-magnitude 7",
            lambda: harness.recurrence(
                strain_rate_nano_a=(30, -10, 5), area_km2=1e4, thickness_km=12, corner_magnitude=7
            ),
        ),
    ],
)
def test_a_function_returns_what_its_command_prints(cli, line, call):
    harness.write_catalog(clustered_catalog(300), "events.csv")
    assert call() == cli(*line.split(), "--json").json


def test_jupyter_says_what_the_gain_is(scored):
    assert "information gain per earthquake" in scored._repr_html_()


def test_jupyter_shows_what_a_catalog_left_out_and_its_warnings():
    times = ["2009-04-06", "2016-10-30", "2017-01-18"]
    catalog = harness.Catalog.from_arrays(times, 13.3, 42.5, [6.3, 6.6, 5.5], warnings=["a <b"])
    page = catalog.select(min_magnitude=6)._repr_html_()
    for fact in ("2009-04-06 to 2016-10-30", "6.30 to 6.60", "1 below the", "Warning: a &lt;b"):
        assert fact in page
    assert "3 below the" in catalog.select(min_magnitude=7)._repr_html_()


def test_jupyter_shows_a_forecasts_warning_of_hindsight():
    forecast = harness.make_forecast("helmstetter", "relm", "2001", "2006")
    assert "Warning: It " in forecast._repr_html_()
    assert "Warning" not in FLAT._repr_html_()


def test_a_masked_cell_has_no_count_in_a_forecasts_table():
    frame = FLAT.masked(np.arange(len(REGION)) > 0).to_pandas()
    assert math.isnan(frame.expected[0])
    assert frame.expected[1:].tolist() == pytest.approx([0.03 * len(BINS)] * (len(REGION) - 1))
