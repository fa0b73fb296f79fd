"""`harness kinematics` for California, on 10,000 elements and 900 stations; and its whole study."""

import json
import os
import resource
import tempfile
from pathlib import Path
from unittest.mock import patch

from harness.datasets.locations import bundled_root
from harness.datasets.store import cache_root
from harness.definitions.inversions.assembly import FOLDER
from tests.benchmarks.measuring import command_cost

SECONDS, MEGABYTES = 120, 2000
LARGER = {"fine_km = 10": "fine_km = 9", "fault_distance_km = 2": "fault_distance_km = 1"}


def cache_without_inversions(folder):
    """One that still has the data sets that were downloaded."""
    cache = Path(folder, "cache")
    cache.mkdir()
    for kept in cache_root().glob("*"):
        if kept.name != "kinematics":
            (cache / kept.name).symlink_to(kept.resolve())
    return patch.dict(os.environ, HARNESS_CACHE=str(cache))


def measured(*command, cwd):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    cost = command_cost(*command, cwd=cwd)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return f"{cost} ({sum(after[:2]) - sum(before[:2]):.1f} s of processor time)"


def main():
    definition = (bundled_root() / FOLDER / "california.toml").read_text()
    for old, new in LARGER.items():
        assert old in definition
        definition = definition.replace(old, new)
    with tempfile.TemporaryDirectory() as folder, cache_without_inversions(folder):
        Path(folder, "larger.toml").write_text(definition)
        first, again = (measured("kinematics", "larger.toml", cwd=folder) for _ in range(2))
        summary = json.loads(Path(folder, "reports/kinematics-larger/inversion.json").read_text())
        size = "{elements:,} elements, {stations:,} stations, {iterations} iterations"
        print(size.format(**summary))
        print(f"Inverted and drawn: {first}. From the cache: {again}", flush=True)
        print(f"The study, with no cache: {measured('reproduce', 'kinematics', cwd=folder)}")
    print(f"The aim for each is {SECONDS} s and {MEGABYTES:,} MB.")


if __name__ == "__main__":
    main()
