import pytest

from harness.experiments.windows import WindowSettings
from harness.intervals import without_overlap
from tests.reference import write_lines
from tests.synthetic import write_experiment


def spans(windows):
    return [(str(window.start)[2:7], str(window.end)[2:7]) for window in windows]


@pytest.mark.parametrize(
    ("settings", "expected", "pooled"),
    [
        ({}, [("00-01", "05-01")], [0]),
        ({"length": "2y"}, [("00-01", "02-01"), ("02-01", "04-01"), ("04-01", "05-01")], [0, 1, 2]),
        (
            {"length": "4y", "step": "6mo"},
            [("00-01", "04-01"), ("00-07", "04-07"), ("01-01", "05-01")],
            [0],
        ),
        ({"length": "3y", "cumulative": True}, [("00-01", "03-01"), ("00-01", "05-01")], [1]),
    ],
)
def test_each_kind_of_window(settings, expected, pooled):
    windows = WindowSettings(start="2000", end="2005", **settings).windows()
    assert spans(windows) == expected
    assert without_overlap(windows) == [windows[number] for number in pooled]


def test_monthly_windows_from_a_31st_leave_no_gap():
    windows = WindowSettings(start="2021-01-31", end="2021-04-30", length="1mo").windows()
    assert [str(window.end)[5:10] for window in windows] == ["02-28", "03-31", "04-30"]
    assert [window.start for window in windows[1:]] == [window.end for window in windows[:-1]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"basline": '"uniform"'}, ["line 7", "'basline'", "Did you mean 'baseline'"]),
        ({"region": None, "regoin": '"relm"'}, ["'regoin'", "Did you mean 'region'"]),
        (
            {"windows": '{ start = 2010-01-01, end = 2020-01-01, lenght = "5y" }'},
            ["line 4", "'lenght'", "'length'"],
        ),
        ({"tables": "[model.smoothed]\nkernal = 'fisher'"}, ["line 8", "'kernal'", "'kernel'"]),
        ({"tables": "[model.smoothed]\nwidth_km = 5"}, ["takes neighbours"]),
        ({"tables": "[model.smoothed]\nkind = 'smothed'"}, ["Did you mean 'smoothed'"]),
        ({"models": '["smothed"]'}, ["line 5", "Did you mean 'smoothed'"]),
        ({"models": '["../out"]'}, ["cannot name a model"]),
        ({"models": '["uniform", "uniform"]'}, ["twice"]),
        ({"models": '["mine"]', "tables": "[model.mine]\nkind = 'file'"}, ["'path' is missing"]),
        ({"baseline": '"helmstetter"'}, ["baseline", "uniform"]),
        ({"tests": '["N", "Z"]'}, ["unknown test 'Z'"]),
        ({"region": '"relms"'}, ["line 1", "Did you mean 'relm'"]),
        ({"windows": None}, ["'windows' is missing"]),
        ({"windows": "{ start = 2020-01-01, end = 2010-01-01 }"}, ["must come after"]),
        (
            {"windows": '{ start = 2000-01-01, end = 2010-01-01, length = "1h" }'},
            ["20,000 windows"],
        ),
        ({"update": '"0.01h"'}, ["limit of 500,000", "1h would fit"]),
        ({"block": '"1h"'}, ["limit of 5,000", "would fit"]),
        ({"simulations": "100_000_000_000"}, ["simulations", "10000000"]),
        ({"region": '"global:0.001"'}, ["limit", "would fit"]),
        ({"magnitudes": "{ min = 4, max = 9, step = 0.00001 }"}, ["limit of 2,000"]),
        ({"depth_km": "[30, 0]"}, ["depth_km", "deeper bottom"]),
        ({"seed": '"one"'}, ["seed", "integer"]),
        ({"seed": "= 1"}, ["not valid TOML", "line 7"]),
        ({"format": "99"}, ["Upgrade"]),
    ],
)
def test_a_mistake_gets_one_message_that_names_it(cli, changes, words):
    cli("run", write_experiment(**changes)).refused("trial.toml", *words)


def test_a_workspace_model_hides_the_bundled_one_and_its_mistakes_name_its_file(cli):
    write_lines("forecasts/uniform.toml", ["kind = 'uniform'", "betta = 0.6"])
    cli("run", write_experiment()).refused("uniform.toml, line 2", "Did you mean 'beta'")
