import csv
import json
import shutil
import ssl
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import read_catalog
from harness.datasets import fdsn_paging, transfer
from tests.datasets.mock_server import Event, MockServer, hourly

YEAR = ("--start", "2010", "--end", "2011", "-o", "events.csv")
OTHER = ("--service", "https://events.invalid")


@pytest.fixture(params=["comcat", "plain"])
def download(request, server, cli):
    """Runs the command against ComCat, then against a service with no count and no CSV."""
    server.service.comcat = request.param == "comcat"
    return lambda *more: cli("download", *YEAR, *more, *(() if server.service.comcat else OTHER))


def saved(column="id"):
    with Path("events.csv").open() as stream:
        return [row[column] for row in csv.DictReader(stream)]


def ids(events):
    return [event.id for event in events]


@pytest.mark.parametrize("count", [1, 49, 50, 51, 173])
def test_every_event_comes_once_though_pages_are_silently_cut(server, download, count):
    server.service.events = events = hourly(count)
    assert download("--json").json["events"] == count
    catalog = read_catalog("events.csv")
    assert catalog.event_id.tolist() == ids(events)
    assert catalog.time.tolist() == [event.time for event in events]
    place = [catalog.longitude[0], catalog.latitude[0], catalog.depth_km[0], catalog.magnitude[0]]
    assert place == [-118, 35, 8, 5.5]


@pytest.mark.parametrize("seed", range(2))
def test_bursts_and_ties_larger_than_a_page_are_whole(server, download, seed):
    gaps = np.random.default_rng(seed).choice([0, 0.4, 3, 4000], 90, p=[0.8, 0.1, 0.05, 0.05])
    times = [datetime(2010, 1, 1) + timedelta(seconds=s) for s in gaps.cumsum()]
    server.service.events = events = [Event(f"e{n}", time) for n, time in enumerate(times)]
    server.service.cap = 7
    assert download().status == 0
    assert saved() == ids(events)


def test_limits_are_inclusive_but_for_the_end(server, download):
    june = datetime(2010, 6, 1)
    server.service.events = [
        Event("early", datetime(2009, 12, 31, 23, 59, 59, 999000)),
        Event("start", datetime(2010, 1, 1)),
        Event("at the limits", june, lon=-120, lat=36, mag=4.95, depth=30),
        Event("small", june, mag=4.94),
        Event("deep", june, depth=30.1),
        Event("north", june, lat=36.01),
        Event("last", datetime(2010, 12, 31, 23, 59, 59, 999000)),
        Event("end", datetime(2011, 1, 1)),
    ]
    download("--box", "-120,-117,34,36", "--min-magnitude", 4.95, "--max-depth", 30)
    assert saved() == ["start", "at the limits", "last"]


@pytest.mark.parametrize("box", ["170,-170,30,40", "170,190,30,40", "-190,-170,30,40"])
def test_a_box_crosses_the_dateline(server, download, box):
    longitudes = [169, -170, 180, 170, -180, 0, 175, -169]
    server.service.events = [
        Event(str(x), e.time, x) for x, e in zip(longitudes, hourly(8), strict=True)
    ]
    download("--box", box)
    assert saved() == ["-170", "180", "170", "-180", "175"]


@pytest.mark.parametrize("status", [200, 204, 404])
def test_an_empty_reply_is_an_empty_catalog_with_a_warning(server, download, status):
    server.service.empty_status = status
    assert "no event matches" in download().err
    assert len(read_catalog("events.csv")) == 0
    server.service.events = hourly(60)
    assert download("--json").json["events"] == 60


def test_a_wrong_address_is_not_an_empty_catalog(server, cli):
    cli("download", *YEAR, "--service", "https://events.invalid/typo").refused("404", "typo")
    assert not Path("events.csv").exists()


def test_a_deletion_between_pages_hides_no_other_event(server, download):
    server.service.events = hourly(120)

    def delete_one(path, reply):
        if path.endswith("query") and b"e3" in reply.body and len(server.service.events) == 120:
            del server.service.events[3]
        return reply

    server.tamper = delete_one
    assert download().status == 0
    assert [name for name in saved() if name != "e3"] == ids(server.service.events)
    assert ("e3" not in saved()) == server.service.comcat  # only a count can reveal it


def test_an_event_added_behind_the_pages_is_caught_by_the_count(server, cli, pauses):
    server.service.events = hourly(120)

    def add_one(path, reply):
        if path.endswith("query") and b"e3" in reply.body and len(server.service.events) == 120:
            server.service.events.append(Event("late", datetime(2010, 1, 1, 0, 30)))
        return reply

    server.tamper = add_one
    assert cli("download", *YEAR, "--json").json["events"] == 121
    assert (saved()[1], pauses) == ("late", [61])


def test_a_count_that_never_agrees_leaves_the_earlier_file(server, cli):
    Path("events.csv").write_text("earlier")
    server.service.events, server.service.miscount = hourly(70), 1
    cli("download", *YEAR).refused("counts 71 events but sent 70")
    assert Path("events.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    "trouble",
    [{"status": 503}, {"status": 0}, {"cut": "declared"}, {"body": b"<html>Back soon</html>"}],
    ids=str,
)
def test_trouble_is_retried_with_growing_pauses_then_refused(server, download, pauses, trouble):
    server.service.events = hourly(120)
    server.spoil("query", skip=1, **trouble)
    download().refused("events.csv was not written", "failed 5 times")
    assert (pauses, list(Path().iterdir())) == ([1, 2, 4, 8], [])
    server.spoil("query", times=3, skip=1, **trouble)
    assert download().status == 0
    assert saved() == ids(server.service.events)


def test_a_page_cut_off_with_no_sign_loses_nothing(server, download):
    server.service.events = hourly(120)
    server.spoil("query", times=2, cut="silent")
    assert download().status == 0
    assert saved("place") == [event.place for event in server.service.events]


def test_the_servers_own_pause_is_kept(server, cli, pauses):
    server.spoil("count", times=1, status=429, headers=[("Retry-After", "30")])
    assert (cli("download", *YEAR).status, pauses) == (0, [30])


def test_a_refusal_is_quoted_and_not_retried(server, cli, pauses):
    server.spoil("count", status=400, body=b"Bad maxdepth value")
    cli("download", *YEAR).refused("400", "Bad maxdepth value")
    assert pauses == []


@pytest.mark.parametrize(
    "order", [lambda e: datetime.max - e.time, lambda e: e.id], ids=["newest first", "by id"]
)
def test_a_service_that_ignores_the_order_is_read_whole(server, download, order):
    server.service.events, server.service.order = hourly(120), order
    assert download().status == 0
    assert saved() == ids(server.service.events)


def test_a_service_that_ignores_the_period_is_refused(server, download):
    server.service.events, server.service.ignored = hourly(40), {"starttime"}
    download().refused("cannot be read by periods")


def test_a_refused_filter_is_not_taken_for_too_many_events(server, download):
    server.spoil("query", status=400, body=b"Bad maxdepth value")
    download().refused("400", "Bad maxdepth value")
    assert len(server.asked) <= 3


NAMED = ["ingv", "GeoNet", "isc", "emsc", "scedc"]


@pytest.mark.parametrize("name", NAMED)
def test_each_named_service_with_its_habits(server, cli, name):
    server.service.events = events = hourly(130)
    events[0].mag, events[1].depth, events[2].type = 4.95, 30, "quarry blast"
    events[3].mag, events[4].depth = 4.9495, 30.0005
    limits = ("--min-magnitude", 4.95, "--max-depth", 30)
    assert cli("download", *YEAR, *limits, "--service", name, "--json").json["events"] == 128
    assert saved() == ids(events[:3] + events[5:])
    assert not any({"offset", "limit"} & set(query) for query in server.service.queries)
    quakes = events[: 3 if name == "emsc" else 2] + events[5:]  # only its reply has no types
    catalog = read_catalog("events.csv")
    assert catalog.time.tolist() == [event.time for event in quakes]
    assert set(catalog.longitude) == {-118}


@pytest.mark.parametrize("name", [*NAMED, "comcat"])
def test_more_events_at_one_instant_than_a_reply_holds(server, name):
    places = np.random.default_rng(0).integers(-5, 5, (30, 2))
    crowd = [Event(f"c{n}", datetime(2010, 1, 1, 5), *place) for n, place in enumerate(places)]
    server.service.events, server.service.cap = hourly(12) + crowd, 9
    harness.download("events.csv", start="2010", end="2010-01-02", service=name)
    assert sorted(saved()) == sorted(ids(server.service.events))


@pytest.mark.parametrize("name", ["ingv", "isc", "geonet"])
def test_a_crowd_at_one_point_is_read_by_checked_offsets_or_refused(server, cli, name):
    crowd = [Event(f"c{n}", datetime(2010, 1, 1)) for n in range(23)]
    server.service.events, server.service.cap = crowd + hourly(3, datetime(2010, 1, 2)), 9
    finished = cli("download", *YEAR, "--service", name)
    if name == "geonet":
        finished.refused("more events at one place")
    else:
        assert saved() == ids(server.service.events)
        server.service.ignored = {"offset"}
        cli("download", *YEAR, "--service", name).refused("more events at one place")


@pytest.mark.parametrize("seed", range(6))
def test_no_event_is_lost_or_doubled_at_any_edge(server, seed):
    rng = np.random.default_rng(seed)
    seconds = rng.choice([0, 0.25, 1, 2, 5, 900], 50, p=[0.4, 0.2, 0.15, 0.1, 0.1, 0.05]).cumsum()
    server.service.cap = int(rng.integers(5, 12))
    server.service.events = events = [
        Event(f"e{n}", datetime(2010, 1, 1) + timedelta(seconds=s), *rng.integers(-50, 50, 2))
        for n, s in enumerate(seconds)
    ]
    start, end = events[3].time, events[-3].time
    harness.download("events.csv", start=start, end=end, service=[*NAMED, "usgs"][seed])
    assert sorted(saved()) == sorted(e.id for e in events if start <= e.time < end)


def test_a_reply_that_disagrees_with_its_own_count_is_asked_for_again(server, cli, pauses):
    server.service.events = hourly(3)
    server.spoil("query", times=1, body=b"# of events : 3")
    assert cli("download", *YEAR, "--service", "scedc", "--json").json["events"] == 3
    assert pauses == [1]


def test_types_are_kept_for_the_reader_to_count_and_their_lack_is_told(server, cli):
    server.service.events = hourly(3)
    server.service.events[1].type = "quarry blast"
    record = cli("download", *YEAR, *OTHER, "--json").json
    assert (record["count_checked"], record["warnings"]) == (True, [])
    assert read_catalog("events.csv").dropped == {"not an earthquake: quarry blast": 1}
    server.service.comcat = False
    warnings = cli("download", *YEAR, *OTHER).err
    assert "no count" in warnings and "no event types" in warnings


def test_a_places_name_stays_text(server, download):
    server.service.events = [Event("a", datetime(2010, 2, 1), place='=1+1|"Ñuble", Chile')]
    download()
    assert (saved("place"), saved("longitude")) == (['\'=1+1|"Ñuble", Chile'], ["-118.0"])


def test_the_record_holds_address_time_and_query_but_no_password(server, cli, monkeypatch):
    monkeypatch.setenv("HARNESS_MIRROR", server.address.replace("://", "://me:secret@"))
    printed = cli("download", *YEAR, "--min-magnitude", 3, "--json").json
    text = Path("events.csv.download.json").read_text()
    assert json.loads(text) == printed and "secret" not in text
    assert printed["query"] == [
        {"starttime": "2010-01-01T00:00:00", "endtime": "2011-01-01T00:00:00", "minmagnitude": 3}
    ]
    assert printed["addresses"][0].startswith(f"{server.address}/earthquake.usgs.gov/fdsnws/")
    assert abs(np.datetime64(printed["time"][:-1]) - np.datetime64("now")) < np.timedelta64(1, "h")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--box", "1,2,50,40"), "south"),
        (("--min-magnitude", "nan"), "must be a number"),
        (("--end", "2009"), "must come after"),
        (("--service", "ignv"), "Did you mean 'ingv'?"),
        (("--service", "example.org"), "not an address"),
        (("-o", "."), "is a folder"),
    ],
)
def test_bad_input_is_refused_before_any_request(server, cli, arguments, words):
    cli("download", *YEAR, *arguments).refused(words)
    assert server.asked == []


def test_offline_forbids_the_command(server, cli, monkeypatch):
    monkeypatch.setenv("HARNESS_OFFLINE", "1")
    cli("download", *YEAR).refused("HARNESS_OFFLINE")
    assert server.asked == []


def test_limits_on_size(server, cli, monkeypatch):
    server.service.events, server.service.miscount = hourly(50), fdsn_paging.MAX_EVENTS
    cli("download", *YEAR).refused("2,000,000", "split the period")
    assert len(server.asked) == 1
    server.service.miscount = 0
    monkeypatch.setattr(transfer, "MAX_REPLY_BYTES", 1000)
    cli("download", *YEAR).refused("limit of 1,000 bytes")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_certificates_are_always_checked(server, cli, monkeypatch, pauses):
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem "
        "-out cert.pem -days 2 -subj /CN=mock -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(make.split(), check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("cert.pem", "key.pem")
    with MockServer(tls) as secure:
        monkeypatch.setenv("HARNESS_MIRROR", secure.address)
        for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
            monkeypatch.setenv(name, "")  # which once turned the check off in `requests`
        cli("download", *YEAR).refused("certificate", "REQUESTS_CA_BUNDLE")
        assert (secure.asked, pauses) == ([], [])
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", "cert.pem")
        assert cli("download", *YEAR).status == 0
        secure.spoil("count", status=302, headers=[("Location", server.address)])
        cli("download", *YEAR).refused("no certificate can be checked")
        assert server.asked == []
