"""The whole of `harness kinematics` for California, on 10,000 elements and 900 stations."""

import json
import resource
import tempfile
from pathlib import Path

from harness.datasets.locations import bundled_root
from harness.definitions.inversions.assembly import FOLDER
from tests.benchmarks.measuring import command_cost

SECONDS, MEGABYTES = 120, 2000
LARGER = {"fine_km = 10": "fine_km = 9", "fault_distance_km = 2": "fault_distance_km = 1"}


def main():
    definition = (bundled_root() / FOLDER / "california.toml").read_text()
    for old, new in LARGER.items():
        assert old in definition
        definition = definition.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        # A title that no run has had keeps the first out of the cache.
        titled = definition.replace('title = "', f'title = "{Path(folder).name} ')
        Path(folder, "larger.toml").write_text(titled)
        first = command_cost("kinematics", "larger.toml", cwd=folder)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        again = command_cost("kinematics", "larger.toml", cwd=folder)
        summary = json.loads(Path(folder, "reports/kinematics-larger/inversion.json").read_text())
    print("{elements:,} elements, {stations:,} stations, {iterations} iterations".format(**summary))
    print(
        f"Inverted and drawn: {first} ({usage.ru_utime + usage.ru_stime:.1f} s of processor time)"
    )
    print(f"The aim is {SECONDS} s and {MEGABYTES:,} MB. From the cache: {again}")


if __name__ == "__main__":
    main()
