"""The nightly update of a downloaded catalog, against the mock service."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest

import harness
from harness.datasets import downloads, updating
from harness.datasets.store import fetch_dataset
from harness.evaluation import status
from harness.times import parse_time
from tests.datasets.mock_server import Event
from tests.nights import night
from tests.synthetic import write_experiment

FILE = Path("catalogs/mine.csv")


@pytest.fixture
def set_clock(monkeypatch):
    def set_to(time):
        monkeypatch.setattr(status, "clock", lambda: parse_time(time))
        monkeypatch.setattr(downloads, "_now", lambda: datetime.fromisoformat(time))

    set_to("2014-12-31")
    return set_to


@pytest.fixture
def service(server):
    days = range(0, 3600, 30)
    start = datetime(2005, 1, 1)
    server.service.events = [Event(f"e{n}", start + timedelta(n), mag=5 + n % 7 / 10) for n in days]
    server.service.cap = 1000
    return server.service


def prepare(catalog, **changes):
    keys = {"models": '["uniform"]', "tests": '"N"', "prospective": "true"} | changes
    write_experiment(windows='{ start = 2015-01-01, end = 2015-03-01, length = "1mo" }', **keys)
    definition = Path("experiments/trial.toml")
    definition.write_text(definition.read_text().replace("catalogs/events.csv", str(catalog)))


def download(**more):
    downloads.download_events(FILE, start="2005", box=(-120, -116, 33, 37), min_magnitude=4, **more)


def observed(results):
    return [(window["status"], window["observed"]) for window in results["windows"]]


@pytest.mark.parametrize("catalog", ["comcat-california", FILE])
def test_each_night_brings_new_and_revised_events(service, set_clock, catalog):
    fetch_dataset(catalog) if isinstance(catalog, str) else download()
    prepare(catalog)
    night()
    service.events.append(Event("new", datetime(2015, 1, 20)))
    set_clock("2015-02-02")
    assert observed(night()) == [("closed", 1), ("running", 0)]
    service.events[-1].mag = 4.5
    set_clock("2015-02-03")
    (revision,) = night()["revisions"]
    assert (revision["before"]["observed"], revision["after"]["observed"]) == (1, 0)


def test_a_service_that_is_down_makes_no_forecast_late_and_closes_no_window(
    server, service, set_clock
):
    download()
    prepare(FILE)
    set_clock("2015-01-01")
    night()
    set_clock("2015-01-29")
    night()
    copy = FILE.read_bytes()
    server.spoil("count", status=503)
    set_clock("2015-02-02")
    results = night()
    assert "was not brought up to date" in " ".join(results["warnings"])
    assert observed(results) == [("running", 0), ("pending", 0)]
    assert (FILE.read_bytes(), [seal["late"] for seal in results["seals"]]) == (copy, [False] * 2)


def test_a_kill_between_the_file_and_its_record_is_made_good(service, set_clock, monkeypatch):
    download()
    prepare(FILE)
    service.events.append(Event("new", datetime(2015, 1, 20)))
    set_clock("2015-01-25")
    with monkeypatch.context() as patch:
        patch.setattr(updating, "_finish_replacing", lambda _: None)
        night()
    service.events.append(Event("newer", datetime(2015, 1, 26)))
    set_clock("2015-01-27")
    assert observed(night())[0] == ("running", 2)


@pytest.mark.parametrize(
    "case", ["replay", "verify", "retrospective", "fixed end", "edited", "offline"]
)
def test_nothing_is_downloaded_unasked(server, service, set_clock, monkeypatch, case):
    download(**({"end": "2014-12-01"} if case == "fixed end" else {}))
    prepare(FILE, **({"prospective": None} if case == "retrospective" else {}))
    if case == "verify":
        night()
    if case == "edited":
        FILE.write_text(FILE.read_text().replace("5.1", "5.2"))
    if case == "offline":
        monkeypatch.setenv("HARNESS_OFFLINE", "1")
    server.asked.clear()
    set_clock("2015-01-15")
    if case == "verify":
        assert harness.verify("trial")["reproduced"]
    else:
        night("2014-06" if case == "replay" else None)
    assert server.asked == []
