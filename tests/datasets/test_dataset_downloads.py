import csv
import gzip
import hashlib
import subprocess
import sys
import threading
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from harness import InputError, read_catalog
from harness.datasets import downloads, provider_files
from harness.datasets.recipes import RECIPES, Pinned
from harness.datasets.registry import DATASETS, GCMT_ADDRESS
from harness.datasets.store import MissingDatasetError, cache_root, dataset_files, fetch_dataset
from harness.files import read_bytes, read_text
from tests.datasets.mock_server import Event, hourly
from tests.reference import write_lines

CONTENT = {"a.txt": b"first " * 50, "b.txt": b"second " * 50}


@pytest.fixture
def plates(server, monkeypatch):
    """Makes `pb2002` two small files on the mock."""
    hashes = {f"in/{name}": hashlib.sha256(data).hexdigest() for name, data in CONTENT.items()}
    monkeypatch.setitem(RECIPES, "pb2002", Pinned("https://files.invalid/", hashes))
    for name, data in CONTENT.items():
        server.put(f"https://files.invalid/in/{name}", data)


@pytest.fixture
def today(monkeypatch):
    return lambda day: monkeypatch.setattr(downloads, "_now", lambda: datetime.fromisoformat(day))


def contents(name):
    return {path.name: path.read_bytes() for path in dataset_files(name)}


def in_cache():
    return sorted(path.name for path in cache_root().glob("*") if path.suffix != ".lock")


def test_every_data_set_has_exactly_one_way_to_get_it():
    for name, dataset in DATASETS.items():
        assert bool(dataset.included) + bool(dataset.by_hand) + (name in RECIPES) == 1, name
        assert (
            name not in RECIPES or getattr(RECIPES[name], "base", dataset.address)[:6] == "https:"
        )


def test_a_missing_data_set_is_downloaded_once_with_a_record(server, plates, cli):
    assert contents("pb2002") == contents("pb2002") == CONTENT
    assert len(server.asked) == 2
    record = cli("data", "pb2002", "--json").json["datasets"][0]["download"]
    assert record["addresses"] == [f"{server.address}/files.invalid/in/{name}" for name in CONTENT]
    assert record["files"]["a.txt"] == hashlib.sha256(CONTENT["a.txt"]).hexdigest()
    assert f"downloaded {record['time']}" in cli("data", "pb2002").out


@pytest.mark.parametrize("variable", ["HARNESS_DATA", "HARNESS_OFFLINE"])
def test_either_variable_forbids_a_download_that_was_not_asked_for(
    server, plates, cli, monkeypatch, variable
):
    monkeypatch.setenv(variable, "1")
    with pytest.raises(MissingDatasetError, match=r"peterbird.*HARNESS_DATA.*data pb2002 --fetch"):
        dataset_files("pb2002")
    assert server.asked == []
    fetched = cli("data", "pb2002", "--fetch")
    if variable == "HARNESS_OFFLINE":
        fetched.refused("HARNESS_OFFLINE", "pb2002")
        assert server.asked == in_cache() == []
    else:
        assert contents("pb2002") == CONTENT


def test_looking_downloads_nothing(server, cli):
    assert cli("data").status == 0
    cli("data", "gcmt").refused("harness data gcmt --fetch")
    cli("data", "--fetch").refused("needs the name")
    cli("data", "gcmt", "gmct", "--fetch").refused("Did you mean")
    cli("data", "isc-gem", "--fetch").refused("form", "isc.ac.uk", "HARNESS_DATA")
    cli("catalog", "relm-targets").refused("Table 1")
    assert "is bundled" in cli("data", "gcmt-bundled", "--fetch").err
    assert server.asked == []


def test_the_users_folder_comes_before_the_cache_and_a_fetch_says_so(plates, cli, monkeypatch):
    write_lines("mine/pb2002/own.txt", ["own"])
    monkeypatch.setenv("HARNESS_DATA", "mine")
    assert "is used instead" in cli("data", "pb2002", "--fetch").err
    assert contents("pb2002") == {"own.txt": b"own\n"}


@pytest.mark.parametrize("name", RECIPES)
def test_with_no_network_the_error_is_the_same_and_comes_at_once(no_network, pauses, name):
    with pytest.raises(MissingDatasetError) as raised:
        dataset_files(name)
    for words in (name, DATASETS[name].address, "HARNESS_DATA", "--fetch", "cannot be reached"):
        assert words in str(raised.value)
    assert pauses == in_cache() == []


@pytest.mark.parametrize(
    "trouble",
    [{"cut": "declared"}, {"cut": "silent"}, {"body": b"other"}, {"status": 404}, {"status": 503}],
    ids=str,
)
def test_one_broken_file_keeps_the_whole_data_set_out(server, plates, cli, trouble):
    server.spoil("b.txt", **trouble)
    cli("data", "pb2002", "--fetch").refused("pb2002", "b.txt")
    assert in_cache() == []
    server.spoil("b.txt", times=0)
    assert contents("pb2002") == CONTENT


def test_files_put_in_the_cache_by_hand_are_not_mixed_with_a_download(plates, cli):
    write_lines("cache/pb2002/own.txt", ["own"])
    cli("data", "pb2002", "--fetch").refused("by hand")
    assert list(contents("pb2002")) == ["own.txt"]


@pytest.mark.parametrize("lost", [1, 2])
def test_a_fetch_restores_lost_files(plates, lost):
    for path in dataset_files("pb2002")[:lost]:
        path.unlink()
    fetch_dataset("pb2002")
    assert contents("pb2002") == CONTENT


def test_a_cache_that_cannot_be_written_is_named(plates, cli):
    Path("cache").write_text("a file")
    cli("data", "pb2002", "--fetch").refused("cannot be written", "HARNESS_CACHE")


def test_comcat_is_cut_to_its_box_and_refreshed_only_by_a_whole_download(server, cli):
    cli("data", "comcat-california", "--fetch").refused("no earthquakes")
    when = datetime(2000, 1, 1)
    others = [Event("small", when, mag=2.4), Event("east", when, lon=-113)]
    server.service.events = hourly(60) + others
    assert len(read_catalog("comcat-california")) == 60
    server.service.events = hourly(130) + others
    server.spoil("query", skip=1, status=503)
    cli("data", "comcat-california", "--fetch").refused("503", "is unchanged")
    assert len(read_catalog("comcat-california")) == 60
    server.spoil("query", times=0)
    assert cli("data", "comcat-california", "comcat-global", "--fetch").status == 0
    assert (len(read_catalog("comcat-california")), len(read_catalog("comcat-global"))) == (
        130,
        131,
    )


_FETCH = """
import sys
def only_loopback(event, arguments):
    if event in ("socket.getaddrinfo", "socket.connect"):
        assert (arguments[1][0] if event == "socket.connect" else arguments[0]) == "127.0.0.1"
sys.addaudithook(only_loopback)
from harness import progress, read_catalog
with progress.listening(lambda activity, *_: print(activity, flush=True)):
    print(len(read_catalog("comcat-global")))
"""


def test_processes_share_one_download_and_survive_one_that_is_killed(server):
    def start():
        return subprocess.Popen([sys.executable, "-c", _FETCH], stdout=subprocess.PIPE, text=True)

    def hold(path, reply):
        if path.endswith("query") and not released.is_set():
            held.set()
            released.wait(60)
            reply.status = 0
        return reply

    held, released = threading.Event(), threading.Event()
    server.service.events, server.tamper = hourly(120), hold
    with start() as killed:
        assert held.wait(60)
        with start() as second, start() as third:
            assert all(each.stdout.readline().startswith("Waiting") for each in (second, third))
            assert in_cache() == [".comcat-global.partial"]
            released.set()
            server.asked.clear()
            killed.kill()
            assert [each.stdout.read().split()[-1] for each in (second, third)] == ["120", "120"]
    assert sum(path.endswith("count") for path in server.asked) == 2  # before and after, once
    assert in_cache() == ["comcat-global"]


def ndk(*days):
    """An invented event on each day, with no newline after the last."""
    return "\n".join(
        f"PDE  {day} 01:02:03.0  10.00  120.00  15.0 5.0 5.0 NOWHERE\n"
        f"C{day.replace('/', '')}0102A   B:  1    1  40 S:  1    1  50 M:  0    0   0 CMT: 1\n"
        "CENTROID:      1.0 0.1  10.10 0.01  120.10 0.01  15.0  0.1 FREE S-20000101000000\n"
        "24  1.000 0.010 -1.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010\n"
        "V10   1.000 90   0   0.000  0  90  -1.000  0   0   1.000  90 45   90 270 45   90"
        for day in days
    )


@pytest.fixture
def gcmt(server, today):
    """A combined file to 2020, an older one, and the months of January to March 2021."""
    today("2021-07-15")
    server.put(f"{GCMT_ADDRESS}jan76_dec17.ndk", ndk("1976/01/01", "2017/12/31"))
    combined = ndk("1976/01/01", "2000/01/01", "2010/01/01", "2020/12/30")
    server.put(f"{GCMT_ADDRESS}jan76_dec20.ndk.gz", gzip.compress(combined.encode()))
    for number, month in enumerate(["jan", "feb", "mar"], 1):
        days = (f"2021/{number:02}/01", f"2021/{number:02}/28")
        server.put(f"{GCMT_ADDRESS}NEW_MONTHLY/2021/{month}21.ndk", ndk(*days))
    return server


def test_gcmt_is_the_newest_combined_file_and_the_months_since(gcmt, today, cli):
    record = cli("data", "gcmt", "--fetch", "--json").json["datasets"][0]["download"]
    assert (record["last_month"], record["warnings"]) == ("2021-03", [])
    assert len(read_catalog("gcmt")) == 10
    today("2023-02-01")
    assert "no month of Global CMT after 2021-03" in cli("data", "gcmt", "--fetch").err
    gcmt.put(f"{GCMT_ADDRESS}jan76_dec22.ndk", ndk("1976/01/01", "2021/01/01", "2022/12/31"))
    assert fetch_dataset("gcmt") == []
    assert (len(read_catalog("gcmt")), read_catalog("gcmt").dropped) == (3, {})


@pytest.mark.parametrize(
    ("ending", "trouble", "words"),
    [
        ("feb21.ndk", {"status": 404}, "feb21.ndk is missing"),
        ("mar21.ndk", {"status": 503}, "503"),
        ("mar21.ndk", {"cut": "silent"}, "does not hold the events of 2021-03"),
        ("mar21.ndk", {"body": b""}, "does not hold"),
        ("mar21.ndk", {"body": b"<html>Not found</html>"}, "NDK"),
        ("dec20.ndk.gz", {"cut": "silent"}, "cut off"),
        ("", {"status": 404}, "no combined file"),
    ],
)
def test_gcmt_with_a_gap_or_a_broken_file_is_refused(gcmt, cli, ending, trouble, words):
    gcmt.spoil(ending, **trouble)
    cli("data", "gcmt", "--fetch").refused(words)
    assert in_cache() == []


def test_scedc_joins_the_years_from_m2_and_checks_each_count(server, today, cli):
    for year in (1932, 1933):
        rows = [
            f"{year}/01/0{n} 01:00:00.00 {kind} l {mag} l 34.000 -117.000 6.0 C {year}{n}  1 0"
            for n, (kind, mag) in enumerate([("eq", "2.00"), ("eq", "1.99"), ("qb", "2.50")], 1)
        ]
        lines = ["# A heading", *rows, "", "### Number of rows returned:3 "]
        server.put(f"{DATASETS['scedc'].address}/{year}.catalog", "\n".join(lines))
    today("1934-01-01")
    record = cli("data", "scedc", "--fetch", "--json").json["datasets"][0]["download"]
    catalog = read_catalog("scedc")
    assert (catalog.event_id.tolist(), sum(catalog.dropped.values())) == (["19321", "19331"], 2)
    assert record["dropped"] == {"below M 2": 2}
    server.spoil("1933.catalog", body="\n".join(lines[:3]).encode())
    cli("data", "scedc", "--fetch").refused("does not end with the count")
    server.spoil("1933.catalog", status=404)
    cli("data", "scedc", "--fetch").refused("1933.catalog", "404")


def test_the_stress_map_is_cut_to_the_west(server, monkeypatch):
    lines = [
        "ID,LAT,LON,AZI,TYPE,DEPTH,QUALITY,REGIME,LOCALITY",
        'a,35,-118,12,FMS,5,C,SS,"Cañón, CA"',
        "b,36,-119,999,BO,1,E,U,",
        "c,47,8,140,BO,1,A,SS,Zürich",
    ]
    server.put(DATASETS["stress-western-us"].address, "\r\n".join(lines).encode("cp1252"))
    with pytest.raises(InputError, match="not the whole World Stress Map"):
        dataset_files("stress-western-us")
    monkeypatch.setattr(provider_files, "FEWEST_STRESS_RECORDS", 3)
    rows = csv.DictReader(read_text(*dataset_files("stress-western-us")).splitlines())
    assert [(row["id"], row["lon"], row["azi"]) for row in rows] == [
        ("a", "-118", "12"),
        ("b", "-119", ""),
    ]


@pytest.mark.parametrize("name", [name for name in RECIPES if isinstance(RECIPES[name], Pinned)])
def test_the_pinned_hashes_are_those_of_the_real_files(server, shared, name):
    real = {
        path.name.removesuffix(".gz"): read_bytes(path)
        if path.suffix == ".gz"
        else path.read_bytes()
        for path in (shared / "data" / name).iterdir()
    }
    if name == "cpti04":  # which the provider keeps under a longer name
        real = dict(zip(RECIPES[name].files, real.values(), strict=True))
    for path in RECIPES[name].files:
        server.put(RECIPES[name].base + path, real[Path(path).name])
    assert contents(name) == real


def test_the_real_centennial_catalog_arrives_whole_or_not_at_all(server, shared):
    real = shared / "data/centennial/centennial_Y2K.CAT.gz"
    server.put(DATASETS["centennial"].address, gzip.decompress(real.read_bytes()))
    server.spoil("CAT", times=1, cut="silent")
    np.testing.assert_array_equal(read_catalog("centennial").time, read_catalog(real).time)
    assert len(server.asked) == 2
