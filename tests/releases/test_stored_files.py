"""What users stored with a release opens whole."""

import json
from pathlib import Path

import numpy as np
import pytest
from markupsafe import escape

from tests.releases import readings
from tests.releases.interface import lost_keys
from tests.releases.readings import differences


def saved(path):
    return json.loads(Path(path).read_text())


@pytest.fixture
def repeat(release, stored, cli):
    """Runs a recorded command line, which must print at least the keys that it did."""

    def run(name):
        call = release.recorded("interface")["runs"][name]
        finished = cli(*call["line"].split(), "--json")
        assert finished.out, finished.err
        document = json.loads(finished.out)
        assert lost_keys(document, call["keys"]) == []
        assert finished.status == (0 if document.get("reproduced", True) else 1), finished.err
        return document

    return run


@pytest.mark.cases("values", "forecasts")
def test_a_forecast_has_the_same_values(release, case, then, stored):
    assert differences(readings.forecast_values(case), then) == []


@pytest.mark.cases("values", "catalogs")
def test_a_described_catalog_has_the_same_events(release, case, then, stored):
    assert differences(readings.catalog_values(case), then) == []


@pytest.mark.cases("values", "models")
def test_a_model_file_gives_its_forecast(release, case, then, stored):
    now = readings.model_values(case, then["region"])
    assert 0 < sum(now["by_cell"]) < np.inf
    assert differences(now, then["values"] or {}) == []  # none for a model that learns


def test_a_program_is_given_the_same_request(release, stored):
    readings.model_values(
        "my-program", release.recorded("values")["models"]["my-program"]["region"]
    )
    assert differences(saved("request.json"), release.recorded("values")["request"]) == []


def test_an_experiment_runs_as_it_was_defined(release, repeat):
    then = saved("reports/stored/results.json")
    now = repeat("run")
    assert saved("reports/stored/results.json") == now

    def outline(results):
        sections = ("scores", "pairs", "sequential", "zones")
        keys = ("model", "baseline", "window_start", "window_end", "test", "zone")
        return {
            (section, *(row.get(key) for key in keys))
            for section in sections
            for row in results[section]
        }

    def fixed(results):
        return {
            "scores": readings.score_values(results, ["table"]),
            "catalog": results["catalog"],
            "targets": [[e["time"], e["magnitude"]] for e in results["targets"]],
            "settings": {k: v for k, v in results["provenance"]["settings"].items() if v},
        }

    assert outline(now) >= outline(then)
    assert differences(fixed(now), fixed(then)) == []
    assert now["failures"] == []


def test_files_score_as_they_did(release, repeat):
    now, then = repeat("score"), saved("score.json")
    models = {row["model"] for row in then["scores"]}
    assert differences(*(readings.score_values(each, models) for each in (now, then))) == []


def test_results_can_be_verified(release, repeat):
    """The scores of a model that learns may have been corrected since, so they may differ."""
    found = repeat("verify")
    assert found["scores_compared"] == len(saved("reports/stored/results.json")["scores"])
    assert {each["kind"] for each in found["differences"]} & {"input", "model", "forecast"} == set()


def test_results_are_drawn_with_their_maps(release, repeat):
    folder = Path("reports/stored")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    repeat("report")
    drawn = {path.stem for path in (folder / "figures").iterdir()}
    assert drawn >= set(release.recorded("values")["figures"])
    page = (folder / "index.html").read_text()
    for row in saved(folder / "results.json")["ranking"]:
        assert row["model"] in page
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.cases("values", "exports")
def test_results_are_exported_with_their_numbers(release, case, then, stored, cli):
    found = cli("export", case, "-o", "exported", "--json").json
    assert lost_keys(found, release.recorded("interface")["runs"]["export"]["keys"]) == []
    assert differences(readings.exported_values("exported"), then) == []


def test_a_study_is_drawn_with_every_row(release, stored, cli):
    assert cli("report", "molnar-1979").status == 0
    page = Path("reports/molnar-1979/index.html").read_text()
    for row in saved("reports/molnar-1979/results.json")["rows"]:
        assert escape(row["quantity"]) in page
