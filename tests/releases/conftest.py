import gzip
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

collect_ignore_glob = ["*/*"]  # a release's programs are data, not doctests


@dataclass(frozen=True)
class Release:
    folder: Path

    def recorded(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())


RELEASES = [Release(path.parent) for path in sorted(Path(__file__).parent.glob("*/interface.json"))]


def pytest_generate_tests(metafunc):
    """A test runs for each release, and for each entry of the part that `cases` names."""
    if "release" not in metafunc.fixturenames:
        return
    assert RELEASES, "no release is recorded"
    if "case" not in metafunc.fixturenames:
        metafunc.parametrize("release", RELEASES, ids=lambda release: release.folder.name)
        return
    file, part = metafunc.definition.get_closest_marker("cases").args
    cases = [
        pytest.param(release, name, value, id=f"{release.folder.name}-{name}")
        for release in RELEASES
        for name, value in release.recorded(file)[part].items()
    ]
    metafunc.parametrize(("release", "case", "then"), cases)


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    """Makes the current folder a copy of the release's workspace."""
    shutil.copytree(release.folder / "workspace", tmp_path, dirs_exist_ok=True)
    for path in list(tmp_path.rglob("*.packed")):
        path.with_suffix("").write_bytes(gzip.decompress(path.read_bytes()))
        path.unlink()
    monkeypatch.setenv("HARNESS_DATA", str(tmp_path / "data"))
    monkeypatch.syspath_prepend(tmp_path / "plugins")
    yield tmp_path
    sys.modules.pop("stored_plugin", None)
