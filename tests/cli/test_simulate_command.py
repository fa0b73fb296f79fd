from pathlib import Path

import numpy as np
import pytest

from harness.forecasts.formats import catalog_csv

MODEL = """\
kind = "branching"
background = "uniform"
min_magnitude = 4.5
parameters.all = { mu = 0.2, a = 0.6, theta = 0.2, s_r_km = 0.3, epsilon_km = 6 }
"""
EVENTS = """\
time,latitude,longitude,depth,mag
2000-01-01,35.2,-117.4,8,5.1
2005-01-01,35.7,-117.9,8,4.7
2009-12-31,35.5,-117.5,8,6.9
"""
PLACE = "--region=-118,-117,35,36:0.25", "--catalog", "events.csv"
WEEK = "--start", "2010-01-01", "--end", "2010-01-08"


@pytest.fixture
def run(cli):
    Path("events.csv").write_text(EVENTS)

    def command(name, *more, model=MODEL):
        Path("mine.toml").write_text(model)
        return cli(name, "mine.toml", *PLACE, *WEEK, *more)

    return command


def counts_in_pycsep(path):
    import csep

    return [catalog.event_count for catalog in csep.load_catalog_forecast(path)]


def test_pycsep_loads_simulations_whose_mean_is_the_gridded_forecast(run):
    made = run("simulate", "-o", "a.csv", "--simulations", 2000, "--json").json
    counts = counts_in_pycsep("a.csv")
    assert (len(counts), sum(counts)) == (2000, made["events"])
    assert counts.count(0) == made["empty_simulations"] > 0
    gridded = run("forecast", "-o", "a.dat", "--json").json
    assert gridded["details"]["parameters_are"] == "given"
    error = np.std(counts) / 2000**0.5
    assert np.mean(counts) == pytest.approx(gridded["expected"], abs=3.5 * error)


@pytest.mark.parametrize("counts", [[0, 0, 2, 0, 1, 0, 0], [0], [0, 0], [1], [1, 0], [0, 1]])
def test_empty_simulations_are_kept_at_either_end_and_across_batches(counts):
    runs = np.repeat(np.arange(len(counts)), counts)[::-1]
    times = np.full(len(runs), np.datetime64("2010-01-01", "us"))
    batch = catalog_csv.Batch(len(counts), runs, times, *np.ones((4, len(runs))))
    catalog_csv.write([batch, batch], "a.csv")
    assert counts_in_pycsep("a.csv") == counts * 2


def test_the_seed_decides_the_file(run):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        assert run("simulate", "-o", name, "--seed", seed, "--simulations", 20).status == 0
    assert Path("a").read_text() == Path("b").read_text() != Path("c").read_text()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (MODEL.replace("mu = 0.2", "mu = 2"), "would explode"),
        (MODEL.replace("min_magnitude = 4.5", ""), "add min_magnitude"),
        (MODEL.replace("parameters.all", "parameters.trench"), "add parameters.all"),
        (MODEL + MODEL.splitlines()[-1].replace(".all", ".trench"), "unknown zone 'trench'"),
        (MODEL.replace('"uniform"', '"branching"'), "count twice"),
        ('kind = "uniform"', "no triggering to simulate"),
    ],
)
def test_bad_models_are_refused_and_nothing_is_written(run, model, words):
    run("simulate", "-o", "a.csv", model=model).refused(words)
    assert not Path("a.csv").exists()


def test_etas_takes_given_values_and_refuses_those_of_another_kernel(run):
    values = "k = 0.02, alpha = 1.5, c_days = 0.01, p = 1.1, d_km2 = 4, gamma = 1, rho = 0.7"
    model = MODEL.partition("parameters")[0] + f"etas.all = {{ {values} }}\n"
    run("simulate", "-o", "week.csv", model=model).refused('kernel = "etas"')
    made = run("simulate", "-o", "week.csv", "--json", model=model + 'kernel = "etas"').json
    assert made["details"]["parameters"]["all"]["alpha"] == 1.5
    assert made["mean"] == pytest.approx(made["expected"], rel=0.15)
