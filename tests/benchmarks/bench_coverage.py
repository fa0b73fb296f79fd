"""How often the branching fits' 95% intervals hold the truth, on simulated catalogs."""

import sys

import numpy as np

from harness.cli.output import print_table
from harness.models.branching.fitting import Method, fit_branching
from harness.models.branching.uncertainty import profile_intervals
from harness.randomness import generator_for
from tests.fault_catalogs import REGION, THRESHOLD, TRUTHS, WINDOW, fault_density, on_faults

CATALOGS, INDEPENDENT = 100, 600
BACKGROUNDS = {"2010": ("declustered", "known", "kernel"), "etas": ("declustered", "known")}


def trial(kernel, background, number):
    events = on_faults(generator_for(1, kernel, number), kernel, INDEPENDENT)
    method = Method(
        background=fault_density if background == "known" else background, kernel=kernel
    )
    fit = fit_branching(events, WINDOW, THRESHOLD, region=REGION, method=method).all
    intervals = profile_intervals(fit)
    return [
        (fit.peak.values[name], intervals[name][0] <= truth <= intervals[name][1])
        for name, truth in TRUTHS[kernel].items()
    ]


def main(catalogs=CATALOGS, lines=3):
    print(f"{__doc__} {catalogs} a line, of {INDEPENDENT} independent events on narrow faults.")
    for kernel, truth in TRUTHS.items():
        rows = [["truth", *truth.values()]]
        for background in BACKGROUNDS[kernel][:lines]:
            found = np.array([trial(kernel, background, n) for n in range(catalogs)])
            columns = np.median(found[..., 0], axis=0), found[..., 1].mean(axis=0)
            rows.append([background, *map("{:.3g} ({:.0%})".format, *columns)])
        print(f"\nKernel {kernel}: median estimate (coverage)")
        print_table(["background", *truth], rows)
        sys.stdout.flush()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
