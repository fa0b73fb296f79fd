"""Arguments take what people have."""

import numpy as np
import pytest

import harness
from harness import Forecast, InputError
from tests.synthetic import BINS, REGION, clustered_catalog

CATALOG = clustered_catalog(200)
FLAT = Forecast.from_rates(REGION, BINS, np.full((len(REGION), len(BINS)), 0.01))


@pytest.mark.parametrize("library", ["pandas", "pycsep", "obspy"])
def test_another_librarys_catalog_serves_as_ours(library):
    def outcome(catalog):
        made = harness.make_forecast("uniform", REGION, "2010", "2020", catalog=catalog)
        scores = harness.score(FLAT, catalog, start="2010", end="2020", tests="I1")["scores"]
        return made.total, scores[0]["statistic"], len(harness.decluster(catalog))

    assert outcome(getattr(CATALOG, f"to_{library}")()) == pytest.approx(outcome(CATALOG))


def test_a_dataframe_is_read_with_the_options_of_a_table():
    frame = CATALOG.to_pandas().rename(columns={"magnitude": "mine"})[
        ["time", "longitude", "latitude", "mine"]
    ]
    read = harness.read_catalog(frame, columns={"magnitude": "mine"})
    assert read.magnitude.tolist() == CATALOG.magnitude.tolist()


def test_a_region_may_be_a_name_or_a_box():
    west = (CATALOG.longitude < -118).sum()
    for region in ("-121,-118,30,40", (-121, -118, 30, 40), np.array([-121, -118, 30, 40])):
        assert len(CATALOG.select(region=region)) == west
    assert CATALOG.select(region="italy").dropped == {"outside the region": len(CATALOG)}
    assert Forecast.from_rates("italy", [5, 6], np.ones((8993, 2))).region == harness.region_named(
        "italy"
    )


def test_a_mask_keeps_the_order_and_counts_the_rest():
    large = CATALOG.magnitude > 5
    for chosen in (
        large,
        large.tolist(),
        np.flatnonzero(large)[::-1],
        CATALOG.to_pandas().magnitude > 5,
    ):
        assert CATALOG[chosen].time.tolist() == CATALOG.time[large].tolist()
        assert CATALOG[chosen].dropped == {"not selected": (~large).sum()}
    assert CATALOG[-3:].time.tolist() == CATALOG.time[-3:].tolist()
    assert len(CATALOG[[]]) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CATALOG.select(region="itly"), "Did you mean 'italy'"),
        (lambda: CATALOG.select(region=5), "west, east, south, north"),
        (lambda: CATALOG["magnitude"], "Columns are attributes"),
        (lambda: CATALOG[[True]], "mask of that length"),
        (lambda: CATALOG[[1, 1]], "given twice"),
        (lambda: Forecast.from_rates("italy", "5:6:1", np.ones((2, 8993))), "8993 cells and 2"),
        (lambda: Forecast.from_rates("italy", (5, 9, 0.1), 1), "rising lower edges"),
        (lambda: harness.score(FLAT, {"time": []}), "not a dict"),
        (lambda: harness.read_catalog([CATALOG, CATALOG]), "a list with a Catalog"),
    ],
)
def test_what_cannot_serve_is_refused_in_plain_words(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_catalog_command_declusters(cli):
    times = ["2010-01-01", "2010-01-02", "2010-01-03", "2010-01-04", "2019-01-01"]
    events = harness.Catalog.from_arrays(times, [10, 10.1, 10, 20, 10], 40, [4, 6, 4.5, 4, 4.2])
    harness.write_catalog(events, "in.csv")
    summary = cli("catalog", "in.csv", "--decluster", "-o", "out.csv", "--json").json
    assert summary["dropped"] == {"foreshock or aftershock": 2}
    assert harness.read_catalog("out.csv").magnitude.tolist() == [6, 4, 4.2]


def test_the_bins_of_relm_have_a_name():
    forecast = harness.Forecast.from_rates("10,11,44,45:1", "relm", [[1] * 41])
    assert forecast.magnitudes.edges == pytest.approx([4.95 + n / 10 for n in range(41)])


def test_one_depth_is_refused_as_a_range():
    with pytest.raises(harness.InputError, match="a top and a deeper bottom"):
        harness.make_forecast("uniform", "10,11,44,45:1", "2005", "2010", depth_km=30)
