import sys
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast, InputError, MagnitudeBins, Region
from harness.forecasts.formats import catalog_csv
from harness.forecasts.formats.simulations import holds_simulations, read_simulations
from harness.forecasts.simulated import CatalogForecast
from harness.interop.planning import plan_experiment
from harness.scoring.catalog_tests import FUNCTIONS
from harness.scoring.suite import score_alone
from harness.scoring.targets import targets_of
from harness.workspace.folder import Workspace
from tests.synthetic import results_of, write_experiment

REGION, BINS = Region.box(0, 3, 0, 2, cell=1), MagnitudeBins.regular(4, 6, 0.5)
GRID = "--region", "0,3,0,2:1", "--magnitudes", "4:6:0.5"
YEAR = "--start", "2020", "--end", "2021"
HEADER = ",".join(catalog_csv.COLUMNS)


def drawn(count, rng, year=2020, b_value=1):
    """Times, places and magnitudes. The eastern column of cells is never reached."""
    days = rng.integers(0, 365, count).astype("timedelta64[D]")
    lon, lat = rng.uniform(0, 1.4, count) ** 2, rng.uniform(0, 2, count)
    magnitude = 4 + rng.exponential(1 / (b_value * np.log(10)), count)
    return np.datetime64(str(year), "us") + days, lon, lat, magnitude, np.full(count, 10.0)


def batch_of(simulations=60, mean=8, year=2020):
    rng = np.random.default_rng(year)
    runs = np.repeat(np.arange(simulations), rng.negative_binomial(2, 2 / (2 + mean), simulations))
    return catalog_csv.Batch(simulations, runs, *drawn(len(runs), rng, year))


def observed(count=9, seed=3, **more):
    return Catalog.from_arrays(*drawn(count, np.random.default_rng(seed), **more))


def scores_of(catalog, batch=None, tests=tuple(FUNCTIONS), **more):
    forecast = CatalogForecast.of(batch or batch_of(), REGION, BINS, (0, 30), **more)
    return {s.test: s for s in score_alone(forecast, targets_of(forecast, catalog), tests, 100, 1)}


def written(*rows):
    Path("f.csv").write_text("\n".join(rows))
    return "f.csv"


def row(number, lon=0.5, magnitude=4.2, time="2020-06-01T00:00:00", depth=5):
    return f"{lon},0.5,{magnitude},{time},{depth},{number},0"


def far_off():
    return Catalog.from_arrays(["2020-02-02"], 2.5, 0.5, 4.1, 5)


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("all_present", 10),
        ("last_empty", 1),
        ("some_empty", 2),
        ("some_missing_verbose", 2),
        ("all_empty", 0),
        ("all_empty_verbose", 0),
    ],
)
def test_the_samples(shared, name, events):
    path = shared / "samples" / "catalog_forecasts" / f"{name}.csv"
    read = read_simulations(path)
    assert holds_simulations(path)
    assert (read.count, len(read.events)) == (10, events)


def test_what_we_write_is_read_back():
    batch = batch_of()
    catalog_csv.write([batch], "f.csv.gz")
    assert holds_simulations("f.csv.gz")
    forecast = read_simulations("f.csv.gz").gridded(REGION, BINS, (0, 30))
    edges = [0, 1, 2, 3], [0, 1, 2], [*BINS.edges, 99]
    counts, _ = np.histogramdd((batch.longitude, batch.latitude, batch.magnitude), edges)
    np.testing.assert_allclose(forecast.rates(), counts.reshape(6, -1) / 60)
    assert sorted(forecast.binned.simulation) == batch.simulation.tolist()


def test_hermes_columns_are_read_by_name():
    header = "realization_id,magnitude,depth,latitude,longitude,time"
    read = read_simulations(written(header, "0,4.5,7,1.5,2.5,2020-01-01 10:00:00.5", "2,,,,,"))
    assert (read.count, read.events.longitude[0], read.events.magnitude[0]) == (3, 2.5, 4.5)


def test_the_stated_number_of_simulations_counts():  # P10
    path = written(HEADER, row(0), row(2))
    assert read_simulations(path, 10).gridded(REGION, BINS, (0, 30)).total == pytest.approx(0.2)
    assert "Give the number of simulations" in read_simulations(path).events.warnings[0]
    with pytest.raises(InputError, match=r"line 3.*too high for 2 simulations"):
        read_simulations(path, 2)


def test_a_header_alone_is_empty_once_the_number_is_known():  # P9
    assert read_simulations(written(HEADER), 5).gridded(REGION, BINS, (0, 30)).total == 0
    with pytest.raises(InputError, match="number of simulations is not known"):
        read_simulations("f.csv")


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (row(0), "below the one before"),
        (row("x"), "whole number"),
        (row(10**12), "whole number"),
        (row(1, magnitude=""), "magnitude.*missing"),
        (row(1, lon=""), "longitude.*missing"),
        (row(1, time="soon"), "time"),
        (row(1, time=""), "time"),
        ("0.5,0.5", "cut off"),
    ],
)
def test_a_bad_row_is_named(bad, words):
    with pytest.raises(InputError, match=rf"f\.csv, line 3: .*{words}"):
        read_simulations(written(HEADER, row(1), bad), 2)


def test_simulated_events_are_filtered_as_targets_are_and_counted():
    others = row(0, lon=9), row(0, magnitude=3), row(1, depth=99), row(1, time="2021-01-01T00:00")
    read = read_simulations(written(row(0), *others))
    forecast = read.gridded(REGION, BINS, (0, 30), "2020", "2021")
    assert forecast.total == 0.5
    assert list(forecast.details["dropped"].values()) == [1, 1, 1, 1]
    with pytest.raises(InputError, match="all outside the period"):
        read.gridded(REGION, BINS, (0, 30), "2030", "2031")


@pytest.mark.parametrize("unreached", [False, True])
def test_statistics_equal_those_of_pycseps_own_objects(unreached):
    import csep
    from csep.core import catalog_evaluations
    from csep.core.regions import CartesianGrid2D

    catalog = Catalog.merge([observed(), *[far_off()] * unreached])
    catalog_csv.write([batch_of()], "f.csv")
    corners = np.column_stack(REGION.bounds()[::2])
    grid = CartesianGrid2D.from_origins(corners, 1.0, BINS.edges.copy())
    forecast, events = csep.load_catalog_forecast("f.csv", region=grid), catalog.to_pycsep()
    events.region = grid
    for test, ours in scores_of(catalog).items():
        theirs = getattr(catalog_evaluations, FUNCTIONS[test])(forecast, events)
        assert ours.statistic == pytest.approx(theirs.observed_statistic, rel=1e-12)
        assert ours.extra.get("dropped", 0) == (theirs.status == "undersampled")
        if test not in ("RM", "MLL"):  # these draw at random
            assert ours.quantile == theirs.quantile[test != "M"]
            np.testing.assert_allclose(ours.extra["distribution"], sorted(theirs.test_distribution))


def test_resampling_is_seeded_and_leaves_the_global_generator_alone():
    np.random.seed(5)  # noqa: NPY002
    first = scores_of(observed())
    assert np.random.random() == np.random.RandomState(5).random()  # noqa: NPY002
    assert scores_of(observed()) == first


@pytest.mark.parametrize(("b_value", "verdict"), [(0.4, "fail"), (1, "pass"), (3, "fail")])
def test_magnitude_tests_reject_a_wrong_b_value_either_way(b_value, verdict):
    scores = scores_of(observed(100, b_value=b_value), batch_of(mean=100), ("M", "RM", "MLL"))
    assert {test: score.verdict for test, score in scores.items()} == dict.fromkeys(scores, verdict)


def test_an_unreached_event_is_counted_and_allows_no_pass():
    assert scores_of(observed())["S"].verdict == "pass"
    scores = scores_of(Catalog.merge([observed(), far_off()]), tests=("S", "L"))
    assert (scores["S"].verdict, scores["S"].extra["dropped"]) == ("undefined", 1)
    assert scores["L"].verdict == "undefined"
    assert "no simulation reached" in scores["L"].note


@pytest.mark.parametrize(("events", "mean"), [(0, 8), (3, 1e-9)])
def test_with_nothing_on_one_side_only_the_number_is_tested(events, mean):
    scores = scores_of(observed(events), batch_of(mean=mean))
    assert [test for test, score in scores.items() if score.verdict != "undefined"] == ["N"]


def test_ten_simulations_reject_nothing():
    score = scores_of(observed(200), batch_of(10), ["N"])["N"]
    assert (score.extra["delta1"], score.verdict) == (0, "undefined")


def test_pseudo_events_fill_every_bin_and_leave_the_catalog_tests_alone():
    plain, filled = (CatalogForecast.of(batch_of(), REGION, BINS, (0, 30), n) for n in (0, 3))
    assert plain.rates().min() == 0 < filled.rates().min()
    assert filled.total - plain.total == pytest.approx(3 / 60)
    assert scores_of(observed(), pseudo_events=3) == scores_of(observed())


def test_scaled_rates_are_no_longer_tested_by_their_catalogs():
    forecast = CatalogForecast.of(batch_of(), REGION, BINS, (0, 30)).scaled(2)
    number, pseudo = score_alone(forecast, targets_of(forecast, observed()), ["N", "PL"], 100, 1)
    assert ("method" in number.extra, pseudo.verdict) == (False, "undefined")


@pytest.fixture
def files():
    catalog_csv.write([batch_of()], "etas.csv")
    harness.write_catalog(observed(), "events.csv")
    flat = Forecast.from_rates(REGION, BINS, np.full((6, 5), 0.3))
    harness.write_forecast(flat.masked(np.arange(6) != 0), "flat.dat")


def test_score_needs_bins(cli, files):
    command = "score", "etas.csv", "--catalog", "events.csv", *YEAR
    cli(*command).refused("etas.csv", "--region")
    cli(*command, *GRID, "--forecast-years", "5").refused("cannot be scaled")
    cli("score", "events.csv", "--catalog", "etas.csv", *GRID).refused("observed events")
    cli("score", "flat.dat", "--catalog", "events.csv", *GRID).refused("catalog-based")
    scores = {s["test"]: s for s in cli(*command, *GRID, "--json").json["scores"]}
    assert {test for test, score in scores.items() if "method" in score} == set(FUNCTIONS)
    assert scores["N"]["delta1"] == np.mean(np.bincount(batch_of().simulation, minlength=60) >= 9)


def test_score_takes_the_bins_and_mask_of_a_gridded_forecast(cli, files):
    options = "--catalog", "events.csv", *YEAR, "--tests", "N,T", "--pseudo-events", "1", "--json"
    flat, etas, gain = cli("score", "flat.dat", "etas.csv", *options).json["scores"]
    batch = batch_of()
    unmasked = (batch.longitude >= 1) | (batch.latitude >= 1)
    assert flat["observed"] == etas["observed"] == gain["observed"] < 9
    assert etas["expected"] == pytest.approx(unmasked.sum() / 60)
    assert gain["statistic"] > 0


def experiment(table, allow_programs=False, **changes):
    keys = {
        "region": "{ box = [0, 3, 0, 2], cell = 1 }",
        "magnitudes": "{ min = 4, max = 6, step = 0.5 }",
        "windows": '{ start = 2020-01-01, end = 2022-01-01, length = "1y" }',
        "models": '["mine"]',
        "tests": '["N", "PL"]',
    }
    catalog = Catalog.merge([observed(), observed(4, year=2021)])
    name = write_experiment(f"[model.mine]\n{table}", catalog, **keys | changes)
    return results_of(plan_experiment(name, Workspace.at(None, allow_programs))).document


def test_a_file_for_each_window():
    table = 'kind = "files"\npath = "etas_{start:%Y}.csv"'
    batches = {year: batch_of(year=year) for year in (2020, 2021)}
    catalog_csv.write([batches[2020]], "etas_2020.csv")
    with pytest.raises(InputError, match=r"etas_2021\.csv: no such file"):
        experiment(table)
    catalog_csv.write([batches[2021]], "etas_2021.csv")
    results = experiment(table)
    numbers = [score for score in results["scores"] if score["test"] == "N"]
    assert [s["expected"] for s in numbers] == [len(b.simulation) / 60 for b in batches.values()]
    assert {score["method"] for score in results["scores"]} == {"catalog"}
    assert "etas_2021.csv" in [file["file"] for file in results["provenance"]["inputs"]]
    one_window = {"windows": "{ start = 2020-01-01, end = 2022-01-01 }", "update": '"1y"'}
    summed, _ = experiment(f"{table}\ntime_dependent = true", **one_window)["scores"]
    assert summed["expected"] == pytest.approx(sum(score["expected"] for score in numbers))
    assert "method" not in summed


def test_gridded_files_for_each_window_share_the_first_ones_mask():
    table, flat = 'kind = "files"\npath = "{start}.dat"', np.ones((6, 5))
    for year, rate in ((2020, 1), (2021, 2)):
        forecast = Forecast.from_rates(REGION, BINS, flat * rate).masked(np.arange(6) != 5)
        harness.write_forecast(forecast, f"{year}-01-01.dat")
    assert [s["expected"] for s in experiment(table, tests='"N"')["scores"]] == [25, 50]
    harness.write_forecast(forecast.masked(np.arange(6) != 0), "2021-01-01.dat")
    with pytest.raises(InputError, match="masks or lacks bins"):
        experiment(table)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('kind = "file"\npath = "etas.csv"', 'kind = "files"'),
        ('kind = "files"\npath = "etas.csv"', "the same file"),
        ('kind = "files"\npath = "{begin}.csv"', "placeholder"),
    ],
)
def test_mistakes_in_a_model_of_files(files, table, words):
    with pytest.raises(InputError, match=words):
        experiment(table)


def test_a_program_may_write_catalogs():
    Path("model.py").write_text(
        "import sys\nopen(sys.argv[2], 'w').write(f'0.5,0.5,4.2,{sys.argv[1]},5,0,0')"
    )
    command = [sys.executable, "model.py", "{start}", "{output}"]
    results = experiment(f'kind = "program"\ncommand = {command}\nsimulations = 50', True)
    number = results["scores"][0]
    assert (number["method"], number["expected"], number["simulations"]) == ("catalog", 0.02, 50)
