"""All shallow Global CMT events, and ten times as many. Needs the data sets gcmt and pb2002."""

import tempfile
from dataclasses import replace
from functools import partial

import numpy as np

from harness import Catalog, read_catalog
from harness.tectonics.classification.assignment import classify
from harness.tectonics.classification.step_matching import shallow
from harness.tectonics.plates.pb2002 import load_pb2002
from tests.benchmarks.measuring import best_seconds, command_cost


def main():
    with tempfile.TemporaryDirectory() as folder:
        cost = command_cost("classify", "-o", "classes.csv", cwd=folder)
        print(f"harness classify -o FILE, all shallow gcmt: {cost} (target: under 20 s)")
        print(f"harness calibrate: {command_cost('calibrate', cwd=folder)}")
    model, events = load_pb2002(), shallow(read_catalog("gcmt"))
    shifts = np.random.default_rng(1).normal(0, 0.05, (10, len(events)))
    many = Catalog.merge([replace(events, longitude=events.longitude + shift) for shift in shifts])
    few_s, many_s = (best_seconds(partial(classify, each, model)) for each in (events, many))
    print(
        f"classify {len(events):,} events: {few_s:.2f} s; {len(many):,}: {many_s:.2f} s; "
        f"ratio {many_s / few_s:.1f} (target: at most 12)"
    )


if __name__ == "__main__":
    main()
