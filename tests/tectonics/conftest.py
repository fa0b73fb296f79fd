import pytest

from harness.tectonics.plates.pb2002 import load_pb2002
from tests.toy_plates import write_model


@pytest.fixture
def toy_folder(tmp_path, monkeypatch):
    """The invented plate model, as the data set pb2002."""
    monkeypatch.setenv("HARNESS_DATA", str(tmp_path / "data"))
    return write_model(tmp_path / "data")


@pytest.fixture
def toy_model(toy_folder):
    return load_pb2002()
