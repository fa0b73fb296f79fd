import json
from pathlib import Path

import numpy as np
import pytest

import harness
from tests.fault_catalogs import REGION, on_faults

WEST = """{"type": "Feature", "properties": {"zone": "west"}, "geometry": {"type": "Polygon",
"coordinates": [[[-5, -5], [3, -5], [3, 9], [-5, 9], [-5, -5]]]}}"""
ASKED = "--catalog", "events.csv", "--region=-1,7,-1,6:0.5", "--min-magnitude", "4"
YEARS = "--start", "2014", "--end", "2020"
EXPERIMENT = """
region = { box = [-1, 7, -1, 6], cell = 0.5 }
magnitudes = { min = 4.0, max = 6.0, step = 1.0 }
catalog = "events.csv"
windows = { start = 2014-01-01, end = 2020-01-01 }
models = ["uniform", "branching", "etas"]
tests = ["N"]
zones = "west.geojson"
write = false
"""


@pytest.fixture(autouse=True)
def events():
    made = on_faults(np.random.default_rng(1), "etas", 300)
    harness.write_catalog(made, "events.csv")
    Path("west.geojson").write_text(WEST)
    return made


def test_scores_gains_and_zones(cli, events):
    models = "uniform", "etas", "short-term"
    found = cli("likelihood", *models, *ASKED, *YEARS, "--zones", "west.geojson", "--json").json
    uniform, etas, _ = found["models"]
    count, days = len(events.select(start="2014")), 2191
    assert [(own["model"], own["events"]) for own in found["models"]] == [
        (m, count) for m in models
    ]
    assert uniform["spatial"] == pytest.approx(-np.log(REGION.area_km2.sum()))
    steady = np.log(uniform["expected"] / days) - uniform["expected"] / count
    assert uniform["temporal"] == pytest.approx(steady, abs=0.01)
    total = etas["temporal"] + etas["spatial"] - uniform["temporal"] - uniform["spatial"]
    assert 2 < etas["lower"] < etas["gain"] < etas["upper"]
    assert etas["gain"] == pytest.approx(total)
    assert etas["expected"] == pytest.approx(count, rel=0.2)
    zones = [own for own in found["zones"] if own["model"] == "etas"]
    assert sum(own["events"] for own in zones) == count
    assert sum(own["expected"] for own in zones) == pytest.approx(etas["expected"], rel=0.01)
    assert sum(own["gain"] * own["events"] for own in zones) == pytest.approx(
        total * count, rel=0.01
    )
    assert any("parameters of short-term lean on a prior" in text for text in found["warnings"])


def test_the_table_names_the_baseline(cli):
    printed = cli("likelihood", "uniform", "branching", *ASKED, *YEARS).out
    row = next(line for line in printed.splitlines() if line.startswith("uniform"))
    assert "baseline" in row
    assert "before the start" in printed


@pytest.mark.parametrize("update", ["", 'update = "1y"'])
def test_an_experiment_reports_the_same_for_its_branching_models(cli, update):
    Path("trial.toml").write_text(EXPERIMENT + update + "\n[model.etas]\nmin_magnitude = 4.0")
    assert cli("run", "trial.toml").status == 0
    records = json.loads(Path("reports/trial/results.json").read_text())["likelihood"]
    alone = cli("likelihood", "etas", *ASKED, *YEARS, "--json").json["models"][0]
    assert [(own["model"], own["zone"]) for own in records[:3]] == [
        *(("branching", "all"), ("etas", "all"), ("branching", "west"))
    ]
    for key in ("events", "temporal", "spatial"):
        assert records[1][key] == pytest.approx(alone[key], abs=0.005)
    assert "Point-process likelihood" in Path("reports/trial/index.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["etas", "etas", *YEARS], "same name"),
        (["etsa", *YEARS], "etas"),
        (["etas", *YEARS, "--min-magnitude", "9"], "no event of magnitude 9"),
        (["etas", "--start", "1990", "--end", "2010"], "to learn from"),
        (["etas", "--start", "2030", "--end", "2031"], "nothing of"),
    ],
)
def test_bad_input_is_refused(cli, arguments, words):
    cli("likelihood", *ASKED, *arguments).refused(words)
