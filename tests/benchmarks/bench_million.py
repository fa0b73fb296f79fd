"""A fit of ETAS to a million simulated events, as a whole command."""

import tempfile
from pathlib import Path

import numpy as np

import harness
from tests.benchmarks.measuring import command_cost
from tests.fault_catalogs import on_faults


def main():
    print(__doc__)
    events = on_faults(np.random.default_rng(1), "etas", 500_000)
    with tempfile.TemporaryDirectory() as folder:
        harness.write_catalog(events, path := Path(folder) / "events.csv")
        cost = command_cost("fit", "branching", "--catalog", path, "--kernel", "etas")
    print(f"{len(events):,} events: {cost}")


if __name__ == "__main__":
    main()
