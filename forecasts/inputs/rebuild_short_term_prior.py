"""Print the two tables of harness/models/branching/kernels/short_term_prior.py.

The kernel is fitted under a vague prior to six catalogs, all before 2006. The tables hold each
coefficient's mean over them, and a deviation that follows their spread. It takes a few minutes.
"""

import numpy as np

import harness
from harness.models.branching.fitting import Method, fit_branching
from harness.models.branching.kernels import short_term
from harness.models.branching.kernels.kernel import Range
from harness.models.branching.kernels.short_term_prior import FEATURES, PARTS, QUANTITIES
from harness.times import Window

END = "2006"
CATALOGS = (  # name, region, threshold, first parents, first targets
    ("comcat-california", "relm", 2.95, "1971", "1981"),
    ("scedc", "-118.5,-115,32.5,35", 2.0, "1990", "1996"),
    ("horus", "italy", 2.95, "1975", "1985"),
    ("nz-mw", "nz", 3.95, "1965", "1975"),
    ("comcat-global", "global:1", 4.95, "1980", "1993"),
    ("gcmt", "global:1", 5.45, "1977", "1980"),
)
LEVELS = {
    "prompt": (-0.7, 0, 0.2, 0, -0.5, 0.3),
    "lasting": (-1, -1, 0, 0, 1.5, 0.7),
    "rupture": (-1, 0, 0.3, 0, 3, 0.7),
}
SCALES = dict(zip(QUANTITIES, (0.7, 1.0, 0.15, 1.0, 0.7, 0.3), strict=True))
WIDENING, LEAST = 1.3, 0.5  # of the spread; of the vague deviation


def vague(name: str) -> Range:
    part, quantity, feature = name.split(".")
    if feature != "level":
        return Range(-12, 12, 0, SCALES[quantity] / 2, linear=True)
    level = LEVELS[part][QUANTITIES.index(quantity)]
    return Range(-12, 12, level, 2 * SCALES[quantity], linear=True)


def fitted(name: str, region: str, threshold: float, parents: str, start: str) -> list[float]:
    events = harness.read_catalog(name).select(start=parents, depth_km=(0, 70))
    window, cells = Window.between(start, END), harness.region_named(region)
    fits = fit_branching(
        events, window, threshold, region=cells, method=Method(kernel="short-term")
    )
    return [fits.all.peak.values[term] for term in short_term.RANGES]


def table(values: dict[str, float]) -> str:
    lines = []
    for row in (f"{part}.{quantity}" for part in PARTS for quantity in QUANTITIES):
        found = (values.get(f"{row}.{feature}") for feature in FEATURES)
        cells = ("." if value is None else f"{value:.2f}" for value in found)
        lines.append(f"{row:14}" + "".join(f"{cell:>7}" for cell in cells))
    return "\n".join(lines)


def main() -> None:
    ranges = short_term.RANGES
    ranges.update({name: vague(name) for name in ranges})
    found = np.array([fitted(*catalog) for catalog in CATALOGS])
    least = LEAST * np.array([own.deviation for own in ranges.values()])
    for values in (found.mean(axis=0), np.maximum(WIDENING * found.std(axis=0, ddof=1), least)):
        print(table(dict(zip(ranges, values, strict=True))), end="\n\n")


if __name__ == "__main__":
    main()
