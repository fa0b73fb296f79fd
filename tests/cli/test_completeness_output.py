"""What a catalog saw, as the commands and the report give it."""

from pathlib import Path

import pytest

from harness import write_catalog
from harness.evaluation.cautions import model_warnings
from harness.times import Window
from tests.known_catalogs import CASES, Truth
from tests.synthetic import write_experiment


def test_the_estimate_is_printed_and_can_be_stated_back(cli):
    write_catalog(CASES["5.3, later 4.0"].catalog(1), "events.csv")
    found = cli("catalog", "events.csv", "--completeness", "--json").json
    assert found["magnitude_step"] == 0.1
    assert [period["magnitude"] for period in found["completeness"]] == [5.3, 4.0]
    assert found["b_value"] == pytest.approx(1, abs=3 * found["b_value_error"])
    assert "b-positive" in cli("catalog", "events.csv", "--completeness").out
    assert "completeness" not in cli("catalog", "events.csv", "--json").json
    tables = (
        "[[completeness]]\n" + "".join(f"{key} = {value!r}\n" for key, value in period.items())
        for period in found["completeness"]
    )
    Path("events.toml").write_text('format = 1\nfiles = "events.csv"\n' + "".join(tables))
    again = cli("catalog", "events.toml", "--completeness", "--json").json
    assert again["completeness"] == found["completeness"]
    assert cli("catalog", "events.csv", "--completeness", "--start", "2050").status == 2


def test_the_fit_of_magnitudes_is_not_flattened_by_incomplete_years(cli):
    write_catalog(Truth(80, complete=((1800, 5.0), (2005, 4.0))).catalog(1), "events.csv")
    fit = cli("fit", "magnitudes", "--catalog", "events.csv", "--json").json["fits"][0]
    assert (fit["b_value"], fit["seen"]["b_value"]) == pytest.approx((1, 1), abs=0.07)
    told = cli("fit", "magnitudes", "--catalog", "events.csv", "--min-magnitude", 4, "--json").json
    assert "complete only from 5" in told["fits"][0]["note"]


def test_a_run_shows_the_history_alone_and_gives_a_shared_warning_once(cli):
    gap = Truth(complete=((1980, 4.0), (1992, None), (2000, 4.0), (2016, 3.0))).catalog(1)
    write_experiment(catalog=gap, region="{ box = [10, 16, 40, 46], cell = 1 }", tests='["N"]')
    results = cli("run", "trial", "--json").json
    assert [period["magnitude"] for period in results["seen"]["completeness"]] == [4.0, 4.0]
    (warning,) = (each for each in results["warnings"] if "gap" in each)
    assert warning.startswith("uniform, smoothed: ")
    assert "gaps = []" in warning
    assert Path("reports/trial/figures/completeness.png").is_file()


def test_warnings_that_differ_only_in_their_figures_are_one():
    first, last = Window.between("2000", "2005"), Window.between("2005", "2010")
    given = [
        ("a", first, "Only 1 event."),
        ("mix", first, "a: Only 1 event."),
        ("a", last, "Only 1,200 events."),
        ("mix", last, "model-1 has no date."),
        ("mix", last, "model-2 has no date."),
    ]
    shared, *others = model_warnings(given)
    assert shared.startswith("a, mix: Only 1,200 events. (The figures are those of a in 2005")
    assert others == ["mix: model-1 has no date.", "mix: model-2 has no date."]
