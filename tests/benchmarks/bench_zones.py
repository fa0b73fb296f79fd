"""The five-zone grid from cold and from its cache, and locating every cell of a global forecast."""

import os
import tempfile

from harness.geometry.region import Region
from harness.tectonics.zones.sources import load_zones
from tests.benchmarks.measuring import best_seconds, command_cost


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HARNESS_CACHE"] = folder
        cold = command_cost("zones", cwd=folder)
        print(f"harness zones, from cold: {cold} (target: under 60 s and 2,000 MB)")
        print(f"harness zones, cached: {command_cost('zones', cwd=folder)}")
        centres = Region.globe(0.1).centres
        for name in ("pb2002", "usgs"):
            seconds = best_seconds(lambda name=name: load_zones(name).locate(*centres), repeats=2)
            print(f"load {name} and locate {len(centres[0]):,} cells: {seconds:.2f} s")


if __name__ == "__main__":
    main()
