"""How often the branching fit's 95% profile intervals hold the truth, on simulated catalogs."""

import sys

import numpy as np

from harness.cli.output import print_table
from harness.models.branching.estimation.sample import Method
from harness.models.branching.fitting import fit_branching
from harness.models.branching.uncertainty import profile_intervals
from harness.randomness import generator_for
from tests.plain_branching import BOX, TRUE_VALUES, WINDOW, simulated

CATALOGS, INDEPENDENT = 60, 600
MAPS = {"even": 1.0, "patchy": generator_for(1, "patches").random(len(BOX)) ** 8}


def trial(name, background, number):
    events, density = simulated(generator_for(1, name, number), INDEPENDENT, MAPS[name])
    method = Method(background=density if background == "known" else background)
    fit = fit_branching(events, WINDOW, 5, region=BOX, method=method).all
    intervals = profile_intervals(fit)
    return [
        (fit.peak.values[key], intervals[key][0] <= truth <= intervals[key][1])
        for key, truth in TRUE_VALUES.items()
    ]


def main(catalogs=CATALOGS):
    print(f"{__doc__} {catalogs} a line, of {INDEPENDENT} independent events and their offspring.")
    rows = [["truth", "", *TRUE_VALUES.values(), ""]]
    for name in MAPS:
        for background in ("known", "declustered", "kernel"):
            means = np.mean([trial(name, background, n) for n in range(catalogs)], axis=0)
            cells = [f"{mean:.3f} ({covered:.0%})" for mean, covered in means]
            rows.append([name, background, *cells, f"{means[:, 1].mean():.1%}"])
    print("Mean estimate (coverage)")
    print_table(["true map", "background", *TRUE_VALUES, "all five"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
