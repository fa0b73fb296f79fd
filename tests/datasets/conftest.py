import socket

import pytest


@pytest.fixture
def no_network(server, monkeypatch):
    """Sends every address to a loopback port that is ours and takes no connection."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HARNESS_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield
