"""What the tests and the docstrings' examples share."""

import os
import socket
import sys
from datetime import datetime
from pathlib import Path

import pytest

from harness.datasets import transfer
from tests.datasets.mock_server import MockServer, hourly

SHARED = Path(__file__).resolve().parents[1] / "shared"

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True, scope="session")
def _no_outside_data(tmp_path_factory):
    """No test finds the user's data or cache, or downloads from a real address."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HARNESS_DATA", str(tmp_path_factory.mktemp("no-data")))
        patch.setenv("HARNESS_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("HARNESS_OFFLINE", "1")
        yield


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and samples beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared")
    return SHARED


@pytest.fixture
def real_data(shared, monkeypatch):
    """Makes the named data sets available."""
    monkeypatch.setenv("HARNESS_DATA", str(shared / "data"))
    return shared / "data"


@pytest.fixture
def pauses(monkeypatch):
    """The waits between tries, noted instead of waited."""
    noted = []
    monkeypatch.setattr(transfer, "sleep", noted.append)
    return noted


@pytest.fixture
def server(monkeypatch, tmp_path, pauses):
    """Allows downloads, with every address sent to a mock. Any other host fails the test."""
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def only_loopback(host):
        if host != "127.0.0.1":
            pytest.fail(f"the test tried to reach {host}")

    def guarded_look_up(host, *arguments, **keywords):
        only_loopback(host)
        return look_up(host, *arguments, **keywords)

    def guarded_connect(self, address):
        only_loopback(address[0])
        return connect(self, address)

    monkeypatch.setattr(socket, "getaddrinfo", guarded_look_up)
    monkeypatch.setattr(socket.socket, "connect", guarded_connect)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with MockServer() as mock:
        monkeypatch.setenv("HARNESS_MIRROR", mock.address)
        monkeypatch.setenv("HARNESS_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("HARNESS_DATA")
        monkeypatch.delenv("HARNESS_OFFLINE")
        yield mock


@pytest.fixture(autouse=True)
def _what_an_example_needs(request):
    """Real data if its docstring says so, and a mock of ComCat if it downloads."""
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    text = " ".join(request.node.dtest.docstring.split())
    if "needs the data set" in text:
        request.getfixturevalue("real_data")
    if "harness.download(" in text:
        request.getfixturevalue("server").service.events = hourly(3, datetime(2019, 7, 6))
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
