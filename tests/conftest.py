import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from harness.cli.main import main
from harness.datasets.store import dataset_files
from harness.forecasts.formats.files import read_forecast

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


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
