import pytest

from harness.evaluation.likelihoods import likelihood_records
from harness.studies.papers.earthquake_npp import BENCHMARKS, events_of, published_sums


def test_the_published_parameters_give_the_published_scores(real_data):
    benchmark = BENCHMARKS[1]
    (found,) = likelihood_records({"etas": published_sums(benchmark, *events_of(benchmark))})
    assert found["events"] == 4400
    assert found["temporal"] == pytest.approx(1.133, abs=0.002)
    assert found["spatial"] == pytest.approx(-5.398, abs=0.002)


def test_pycseps_collection_polygon_has_the_benchmarks_area():
    assert BENCHMARKS[0].region.area_km2.sum() == pytest.approx(959_823, rel=0.005)
