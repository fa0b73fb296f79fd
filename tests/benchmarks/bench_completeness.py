"""How near forecasts come to the truth on flawed catalogs, and what the estimate costs."""

import sys
import time
from dataclasses import replace

import numpy as np

from harness.models.uniform import Uniform
from tests.known_catalogs import CASES, Truth, rate_above, request_of

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 50


def ratios(truth, seed):
    request = request_of(truth.catalog(seed))
    made = Uniform().forecast(request)
    # A catalog on steps of 0.085 reports from 4.4625 what lies above 4.45.
    edges = [4.4625, 6.4175] if truth.steps[-1][-1] == 0.085 else [4.45, 6.45]
    found = [rate_above(made, m) / truth.above(e) for m, e in zip([4.45, 6.45], edges, strict=True)]
    return [*found, len(request.coverage.periods)]


def main():
    print(f"Forecast over true rate: mean of {SEEDS} catalogs (10th to 90th percentile)")
    print(f"{'':38}{'M 4.45':21}{'M 6.45':21}periods")
    for name, plain in CASES.items():
        for triggered in (0, 0.5):
            table = np.array([ratios(replace(plain, triggered=triggered), s) for s in range(SEEDS)])
            low, high = np.percentile(table, [10, 90], axis=0)
            cells = map("{:.2f} ({:.2f} to {:.2f})".format, table.mean(axis=0), low, high)
            label = name + ", clustered" * bool(triggered)
            print(f"{label:36}  {next(cells)}  {next(cells)}  {table[:, 2].mean():.1f}")
    print("\nCPU time of the estimate")
    for rate in (10, 100):
        truth = Truth(rate, 1, 0.5, ((1980, 3.0), (1995, 2.3), (2008, 1.6)), ((0, 0.01),), 0.2)
        catalog = truth.catalog(1)
        started = time.process_time()
        catalog.coverage()
        print(f"{len(catalog):>9,} events: {time.process_time() - started:.2f} s")


if __name__ == "__main__":
    main()
