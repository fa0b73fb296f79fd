"""No command writes one format under the name of another."""

from pathlib import Path

import pytest

import harness
from tests.releases.interface import commands

_PERIOD = "--region italy --start 2010 --end 2011"
# No input exists, so each refusal also shows that it comes before the work.
CALLS = {
    "convert": "convert in.dat {}",
    "forecast": f"forecast uniform {_PERIOD} --catalog in.csv -o {{}}",
    "simulate": f"simulate {_PERIOD} --catalog in.csv -o {{}}",
    "catalog": "catalog in.csv -o {}",
    "classify": "classify --catalog in.csv -o {}",
    "calibrate": "calibrate --catalog in.csv -o {}",
    "zones": "zones --catalog in.csv -o {}",
    "download": "download --start 2010 -o {}",
    "aftershocks": "aftershocks --catalog in.csv -o {}",
    "export": "export in.json -o {}",
    "plot": "plot in.csv -o {}",
    "score": "score in.dat --catalog in.csv --report {}",
    "fit branching": "fit branching --catalog in.csv --surface {}",
    "its probabilities": "fit branching --catalog in.csv --probabilities {}",
    "fit magnitudes": "fit magnitudes --catalog in.csv --surface {}",
}


@pytest.mark.parametrize("name", ["out.XLSX", "out.html.gz"])
@pytest.mark.parametrize("call", CALLS.values())
def test_a_name_of_another_format_is_refused(cli, call, name):
    cli(*call.format(name).split()).refused(name)
    assert not list(Path().iterdir())


def test_every_command_with_an_output_is_among_them():
    writing = {name for name, flags in commands().items() if "--output" in flags}
    assert writing <= {f"harness {name}" for name in CALLS}


def test_endings_that_mean_nothing_else_are_taken(cli):
    forecast = harness.Forecast.from_rates("0,1,0,1:1", [5], [2.0])
    for name in ("rates", "rates.txt", "rates.2010", "rates.dat.gz"):
        harness.write_forecast(forecast, name)
        assert harness.read_forecast(name).total == 2
    cli("convert", "rates", "map.pdf").refused("a picture", "harness plot")
    cli("convert", "rates", "rates.xml", "--format", "csv").refused("means XML")
    assert cli("convert", "rates", "table.txt", "--format", "csv", "--json").json["format"] == "csv"
