import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from harness.cli.main import main
from harness.datasets.store import dataset_files
from harness.forecasts.formats.files import read_forecast

SHARED = Path(__file__).resolve().parents[2] / "shared"

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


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


@pytest.fixture(scope="session")
def helmstetter():
    return read_forecast(dataset_files("helmstetter-2007")[0])


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))

    def refused(self, *words):
        """Asserts exit status 2 and one message that holds all `words`."""
        assert (self.status, self.out) == (2, "")
        assert self.err.count("Error:") == 1
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capsys):
    """Runs the `harness` command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run
