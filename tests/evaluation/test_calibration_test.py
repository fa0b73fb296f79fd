import json
from pathlib import Path
from types import SimpleNamespace

import csep
import numpy as np
import pytest
from csep.core.catalog_evaluations import calibration_test

import harness
from harness.scoring.calibration import calibration
from harness.scoring.consistency import number_test
from tests.synthetic import write_experiment


def by_pycsep(pairs):
    names = dict.fromkeys(["name", "min_mw", "obs_catalog_repr", "sim_name", "obs_name"])
    statuses = ["not-valid" if pair[1] is None else "normal" for pair in pairs]
    results = [
        SimpleNamespace(quantile=pair, status=status, **names)
        for pair, status in zip(pairs, statuses, strict=True)
    ]
    result = calibration_test(results)
    return pytest.approx([result.observed_statistic, result.quantile], rel=1e-9)


def test_without_ties_both_forms_are_pycseps():
    shares = np.random.default_rng(1).beta(2, 1, 30).tolist()
    scores = [{"at_least": 1 - share, "at_most": share} for share in shares]
    record = calibration("m", "S", [*scores, {"quantile": None, "verdict": "undefined"}])
    theirs = by_pycsep([*((1 - share, share) for share in shares), (None, None)])
    assert [record["statistic"], record["quantile"]] == theirs
    assert [record["spread_statistic"], record["spread_quantile"]] == theirs
    assert (record["windows"], record["left_out"], record["verdict"]) == (30, 1, "fail")


@pytest.mark.parametrize(("true", "verdict"), [(0.2, "pass"), (0.6, "fail")])
def test_few_events_do_not_fail_a_right_model(true, verdict):
    counts = np.random.default_rng(2).poisson(true, 150)
    records = {n: number_test(n, 0.2).record() for n in set(counts.tolist())}
    record = calibration("m", "N", [records[n] for n in counts])
    assert (record["verdict"], record["quantile"] < 1e-9) == (verdict, True)
    # With the ties spread, the distance is that between the two distributions of the count.
    gaps = [abs((counts <= n).mean() - number_test(n, 0.2).extra["delta2"]) for n in range(9)]
    assert record["spread_statistic"] == pytest.approx(max(gaps))


def test_ties_of_a_simulated_likelihood_are_read_from_its_distribution():
    tied = {"statistic": -0.1, "quantile": 1.0, "verdict": "pass"}
    record = calibration("m", "L", [tied | {"distribution": [-5] * 4 + [-0.1] * 37}] * 20)
    assert record["quantiles_below"][0] == pytest.approx(0.1, abs=0.025)
    assert record["verdict"] == "pass"


def test_it_needs_another_test_and_several_windows():
    with pytest.raises(harness.InputError, match="Name one too"):
        harness.run_experiment(write_experiment(tests='["Calibration", "T"]'))
    assert calibration("m", "N", [number_test(1, 1).record()])["verdict"] == "undefined"


def test_a_run_prints_reports_exports_and_verifies_it(cli):
    windows = '{ start = 2010-01-01, end = 2016-01-01, length = "2y", step = "1y" }'
    name = write_experiment(tests='["N", "calibration"]', models='["uniform"]', windows=windows)
    assert "Calibration over the windows" in cli("run", name).out
    results = json.loads(Path("reports/trial/results.json").read_text())
    (record,) = results["calibration"]
    apart = [(score["delta1"], score["delta2"]) for score in results["scores"][::2]]
    assert [record["statistic"], record["quantile"]] == by_pycsep(apart)
    assert 'id="calibration"' in Path("reports/trial/index.html").read_text(encoding="utf-8")
    assert Path("reports/trial/figures/calibration-N.png").is_file()
    cli("export", "reports/trial", "-o", "out")
    loaded = csep.load_evaluation_result(next(Path("out").rglob("CalibrationN_uniform.json")))
    assert (type(loaded).__name__, loaded.quantile) == ("CalibrationTestResult", record["quantile"])
    assert cli("verify", "reports/trial", "--json").json["reproduced"]
