import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast
from harness.evaluation.results import Results
from harness.plots import maps
from tests.synthetic import BINS, REGION, clustered_catalog, write_experiment

FOLDER = Path("reports/trial")


def page_of(*arguments, **changes):
    harness.run_experiment(write_experiment(*arguments, **changes))
    page = (FOLDER / "index.html").read_text()
    return re.sub(r'base64,[^"]*|<script type=.*?</script>', "", page, flags=re.DOTALL)


def test_the_report_is_whole_and_is_drawn_again_from_saved_results_alone():
    page = page_of()
    sections = re.findall(r'<h2 id="(\w+)"', page)
    assert sections == [
        "ranking",
        "maps",
        "findings",
        "verdicts",
        "gains",
        "consistency",
        "counts",
        "completeness",
        "events",
        "models",
        "provenance",
    ]
    assert "smoothed forecast these earthquakes best" in page
    assert "timing counts under number" not in page
    assert "window or interval" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert page.count("<img") + 1 == len(list((FOLDER / "figures").glob("*.png"))) == 13
    assert " before the start, " in (FOLDER / "summary.md").read_text()
    results = json.loads((FOLDER / "results.json").read_text())
    assert all(file["sha256"] in page for file in results["provenance"]["inputs"])
    with (FOLDER / "scores.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row["statistic"]) for row in rows] == [s["statistic"] for s in results["scores"]]
    Path("elsewhere").mkdir()
    for name in ("results.json", "maps.npz"):
        shutil.copy(FOLDER / name, "elsewhere")
    assert harness.write_report("elsewhere").read_bytes() == (FOLDER / "index.html").read_bytes()


def test_a_users_text_stays_text():
    title = "'<script>x</script> $a_b^$ [link](x) | *bold*'"
    assert "<script>" not in page_of(title=title, models='"uniform"', tests='"N"')
    heading = (FOLDER / "summary.md").read_text().splitlines()[0]
    assert heading == r"# &lt;script&gt;x&lt;/script&gt; \$a\_b^\$ \[link\](x) \| \*bold\*"


@pytest.mark.parametrize(
    ("targets", "words"), [(0, "cannot be ranked"), (1, "one event: a gain, but no interval")]
)
def test_with_few_events_the_page_says_what_cannot_be_said(targets, words):
    event = Catalog.from_arrays(["2012"] * targets, -119, 34, 5.5, 5)
    events = clustered_catalog()
    quiet = events.take((events.time < np.datetime64("2010")) | (events.magnitude < 4.9))
    page = page_of(catalog=Catalog.merge([quiet, event]))
    assert words in page
    assert not re.search(r"\b(nan|None|inf)\b", page)


def test_zero_rates_and_many_windows():
    rates = np.outer(REGION.centres[0] < -118, np.ones(len(BINS)))
    harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), "mine.dat")
    page = page_of(
        "[model.mine]\nkind = 'file'\npath = 'mine.dat'\nyears = 100",
        models='["uniform", "mine"]',
        windows='{ start = 2010-01-01, end = 2020-01-01, length = "1y" }',
    )
    assert "Significantly worse than uniform: mine" in page
    assert "-∞" in page
    assert "Numbers of windows with each verdict" in page
    assert not re.search(r"\b(nan|None|inf)\b", page)


def test_many_tests_are_set_in_several_tables_and_none_is_lost():
    tests = ["N", "L", "CL", "S", "M", "I0", "I1", "ROC", "Molchan", "BS"]
    page = page_of(tests=json.dumps(tests), models='["uniform"]', simulations=50)
    tables = re.findall(r'<table class="verdicts">.*?</table>', page, re.DOTALL)
    heads = [re.findall(r"<th>(\w+)</th>", table)[1:] for table in tables]
    assert heads == [["N", "L", "CL", "S", "M"], ["I0", "I1", "ROC", "Molchan", "BS"]]
    assert ["measured" in table for table in tables] == [False, True]


def test_each_rate_map_shows_its_own_model(monkeypatch):
    harness.run_experiment(write_experiment(tests='"N"'))
    results, shown = Results.load(FOLDER), {}

    def keep(axes, *_):
        shown[axes.get_title()] = axes.collections[0].get_array().std()

    monkeypatch.setattr(maps, "picture", keep)
    list(maps.rate_maps(results))
    assert shown["uniform"] < 1e-6 * shown["smoothed"]


def test_the_page_names_the_interval_of_updates():
    rates = np.full((len(REGION), len(BINS)), 0.01)
    for year in (2010, 2011):
        harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), f"mine_{year}.dat")
    page = page_of(
        "[model.mine]\nkind = 'files'\npath = 'mine_{start:%Y}.dat'\ntime_dependent = true",
        models='["uniform", "mine"]',
        windows="{ start = 2010-01-01, end = 2012-01-01 }",
        update='"1y"',
        tests='"N"',
    )
    assert "updated every year from" in page
    assert harness.verify(FOLDER)["reproduced"]
