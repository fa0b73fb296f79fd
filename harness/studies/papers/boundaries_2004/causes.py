"""Why rows miss. Each cause was traced event by event; its numbers are computed with the study."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.catalogs.century import CMT_START
from harness.randomness import generator_for
from harness.studies.papers.boundaries_2004.comparison import NAMES
from harness.studies.rows import Row
from harness.tectonics.calibration.class_sizes import CENTURY_NM, Assignments, Sizes
from harness.tectonics.calibration.coupling import ClassCalibration
from harness.tectonics.classification.assignment import CLASSES, Classification, moments_nm
from harness.tectonics.classification.step_matching import shallow
from harness.times import SECONDS_PER_YEAR, parse_time

_PAPER_EARLY_EVENTS = 597  # 598, less the slow precursor of 1960
_PAPER_OSR_OTHER_BETA = 0.82
_RESAMPLES = 500


def explained(rows: Sequence[Row], causes: dict[str, str]) -> list[Row]:
    """The rows, each with the first cause whose pattern its quantity matches."""
    return [
        replace(row, cause=next(
            (cause for pattern, cause in causes.items() if re.search(pattern, row.quantity)),
            "no cause is known: it did not miss with the catalogs on which the study was written",
        ))
        for row in rows
    ]  # fmt: skip


def early_causes(century: Classification, early: Catalog) -> dict[str, str]:
    before = century.events.time < parse_time(CMT_START)
    moments = moments_nm(century.events)
    straddling = before & np.isclose(century.events.magnitude, 7.1)
    great = before & (moments >= CENTURY_NM)
    rift, transform = (century.probabilities[great, CLASSES.index(name)] for name in ("CRB", "OTF"))
    lost_rifts = np.sum((rift > 0.25) & (century.boundary_class[great] != "CRB"))
    fewer = (
        f"the stand-in for Pacheco & Sykes has {len(shallow(early.select(end=CMT_START)))} shallow "
        f"events where the paper had {_PAPER_EARLY_EVENTS}"
    )
    stand_in = "the stand-in has relocated epicentres and none of the paper's generic mechanisms"
    return {
        r"Counts: SUB events of 1900": f"{fewer}, a shortfall of the same size",
        r"SUB events of 1900": (
            f"{fewer}; and its magnitudes are rounded, so that the "
            f"{np.sum(straddling & (century.boundary_class == 'SUB'))} SUB events of Mw 7.1 all "
            "fall just under the threshold"
        ),
        r"CRB events of 1900": (
            f"{stand_in}, so a rift cannot be told from the transform beside it: {lost_rifts} "
            "events above the threshold with a CRB probability over 0.25 go to other classes"
        ),
        r"OTF \w+ events of 1900": (
            f"5% of so few is less than one event, and {stand_in}: of the "
            f"{np.sum(transform > 0.2)} events with an OTF probability over 0.2, "
            f"{np.sum((transform > 0.2) & (transform < 0.9))} are below 0.9"
        ),
        r"OTF (large events|scaled rate above m 6.99)": (
            "two events more. Three of ours lie near trenches (1982-05-07, 1983-10-22, "
            "1993-03-06), where the stand-ins for SUB compete, and three are within 20% of the "
            "threshold moment; without the paper's list we cannot say which two it lacked"
        ),
        r"OSR scaled rate above m 6.99": (
            "the same count, one event: the paper prints the rate to two decimals, and ours "
            "rounds to it"
        ),
    }


def distance_causes(seaward_km: Floats) -> dict[str, str]:
    samples = generator_for(1, "bootstrap").choice(seaward_km, (_RESAMPLES, len(seaward_km)))
    errors = np.quantile(samples, [0.75, 0.9], axis=1).std(axis=1)
    return {
        rf"SUB seaward distance holding {percent}%": (
            f"the gap is about this quantile's bootstrap error, {error:.1f} km, but the events "
            "are nearly the paper's, so the cause was not found. Ruled out, since both widen the "
            "gap: hypocentres for centroids, and no limit on the obliquity of a lane"
        )
        for percent, error in zip((75, 90), errors, strict=True)
    }


def calibration_causes(
    assignments: Assignments, sizes: Sequence[Sequence[Sizes]], classes: Sequence[ClassCalibration]
) -> dict[str, str]:
    best, seconds = assignments.modern[0], assignments.window.years * SECONDS_PER_YEAR
    izmit = np.argmax(
        best.events.magnitude
        * (best.events.time.astype("datetime64[D]") == parse_time("1999-08-17"))
    )
    other = classes[NAMES.index("OSR other")]
    causes = {
        "CRB summed moment": (
            f"one event: the Izmit earthquake of 1999 has a CRB probability of "
            f"{best.probabilities[izmit, 0]:.2f}, the rest CTF, and alone is worth "
            f"{best.events.moment_nm[izmit] / seconds:.2g} N m/s"
        ),
        "OTF slow coupling": (
            "the printed lower margin, 0.03, does not fit the paper's own coupled thickness, "
            "whose lower end gives (13 - 7.3) / 14 = 0.41"
        ),
        "OSR other limit on the corner$": (
            f"the limit goes as 1 / (1 - beta), and our beta is {other.beta[0]:.2f}, inside the "
            f"paper's range; with its {_PAPER_OSR_OTHER_BETA} ours is "
            f"{other.corner_limit(_PAPER_OSR_OTHER_BETA):.2f}"
        ),
    }
    for name in ("OTF medium", "OTF fast"):
        first, *drawn = (each.moment_nm / seconds for each in sizes[NAMES.index(name)])
        causes[f"{name} summed moment"] = (
            f"the sum hangs on the few largest events: the most probable classes give {first:.3g}, "
            f"and the five draws {min(drawn):.3g} to {max(drawn):.3g}"
        )
        corners = sorted(each.fit.corner_magnitude for each in sizes[NAMES.index(name)][1:])
        causes[f"Table 4: {name} corner"] = (
            "chance: a draw that takes in one stray large event has a far higher corner, as three "
            "of the paper's five did for OTF fast. Ours are "
            + ", ".join(f"{corner:.2f}" for corner in corners)
        )
    return causes
