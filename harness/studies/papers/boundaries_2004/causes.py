"""Why rows miss. A cause is stated only where the study's own numbers bear it out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.catalogs.century import CMT_START
from harness.randomness import generator_for
from harness.studies.papers.boundaries_2004 import published
from harness.studies.papers.boundaries_2004.comparison import NAMES
from harness.studies.rows import NO_CAUSE, Row
from harness.tectonics.calibration.class_sizes import CENTURY_NM, LARGE_NM, Assignments, Sizes
from harness.tectonics.calibration.coupling import ClassCalibration
from harness.tectonics.classification.assignment import CLASSES, Classification, moments_nm
from harness.tectonics.classification.step_matching import shallow
from harness.times import SECONDS_PER_YEAR, parse_time
from harness.wording import counted

Cause = Callable[[Row], Row]

_PAPER_EARLY_EVENTS = 597  # 598, less the slow precursor of 1960
_PAPER_OSR_OTHER_BETA = 0.82
_PAPER_OTF_SLOW_LEAST_COUPLING = (13 - 7.3) / 14
_RESAMPLES = 500
_STAND_IN = "the stand-in has relocated epicentres and none of the paper's generic mechanisms"


def explained(rows: Sequence[Row], causes: dict[str, Cause]) -> list[Row]:
    """The rows, each put to the first cause whose pattern its quantity matches."""
    return [
        next((cause(row) for key, cause in causes.items() if re.search(key, row.quantity)), row)
        for row in rows
    ]


def early_causes(century: Classification, early: Catalog) -> dict[str, Cause]:
    before = century.events.time < parse_time(CMT_START)
    reaches = moments_nm(century.events) >= CENTURY_NM
    rounded = before & ~reaches & np.isclose(century.events.magnitude, 7.1)
    straddling = int(np.sum(rounded & (century.boundary_class == "SUB")))
    great = before & reaches
    rift, transform = (century.probabilities[great, CLASSES.index(name)] for name in ("CRB", "OTF"))
    lost_rifts = int(np.sum((rift > 0.25) & (century.boundary_class[great] != "CRB")))
    unsure = int(np.sum((transform > 0.2) & (transform < 0.9)))
    count = len(shallow(early.select(end=CMT_START)))
    scale = _PAPER_EARLY_EVENTS / max(count, 1)
    size = (
        f"the stand-in for Pacheco & Sykes has {count} shallow events where the paper had "
        f"{_PAPER_EARLY_EVENTS}"
    )
    return {
        r"Counts: SUB events of 1900": lambda row: row.because(
            "the early catalog's size",
            row.is_closed_by(row.computed * scale),
            f"{size}, and in proportion ours would be {row.computed * scale:.0f}",
        ),
        r"SUB events of 1900": lambda row: row.because(
            "the early catalog's size and its rounded magnitudes",
            row.is_closed_by(row.computed * scale, row.computed + straddling),
            f"{size}, and {straddling} SUB events of Mw 7.1 fall just under the threshold",
        ),
        r"CRB events of 1900": lambda row: row.because(
            f"{_STAND_IN}, so a rift cannot be told from the transform beside it",
            row.is_closed_by(row.computed + lost_rifts),
            f"{counted(lost_rifts)} above the threshold with a CRB probability over 0.25 went to "
            "other classes",
        ),
        r"OTF \w+ events of 1900": lambda row: row.because(
            f"5% of so few is less than one event, and {_STAND_IN}",
            row.tolerance < 1 and row.is_closed_by(row.computed - unsure, row.computed + unsure),
            f"of the {np.sum(transform > 0.2)} events with an OTF probability over 0.2, "
            f"{unsure} are below 0.9",
        ),
        r"OTF (large events|scaled rate above m 6.99)": _marginal_transforms(century),
        r"OSR scaled rate above m 6.99": lambda row: row.because(
            "the paper prints two decimals",
            round(row.computed, 2) == row.published,
            f"ours rounds to {row.computed:.2f}",
        ),
    }


def _marginal_transforms(century: Classification) -> Cause:
    own = (century.events.time >= parse_time(CMT_START)) & ~century.in_orogen
    own &= century.boundary_class == "OTF"
    marginal = int(np.sum(moments_nm(century.events)[own] < 1.2 * LARGE_NM))
    theirs = published.COUNTS["large events of 1976-2002"][CLASSES.index("OTF")]
    return lambda row: row.because(
        "a small revision of moments is enough, though the paper's list is not at hand",
        row.is_closed_by(row.computed * (1 - marginal / max(own.sum(), 1))),
        f"we have {counted(int(own.sum()))} for its {theirs}, with {marginal} within 20% of the "
        "threshold moment",
    )


def distance_causes(seaward_km: Floats) -> dict[str, Cause]:
    samples = generator_for(1, "bootstrap").choice(seaward_km, (_RESAMPLES, len(seaward_km)))

    def unexplained(percent: int) -> Cause:
        # Sampling error is no cause, since the paper's sample is of the same earthquakes.
        error = np.quantile(samples, percent / 100, axis=1).std()
        return lambda row: replace(
            row,
            cause=f"{NO_CAUSE}: the gap is {row.computed - row.published:+.1f} km, and this "
            f"quantile's bootstrap error {error:.1f} km",
        )

    return {f"SUB seaward distance holding {each}%": unexplained(each) for each in (75, 90)}


def calibration_causes(
    assignments: Assignments, sizes: Sequence[Sequence[Sizes]], classes: Sequence[ClassCalibration]
) -> dict[str, Cause]:
    best, seconds = assignments.modern[0], assignments.window.years * SECONDS_PER_YEAR
    other = classes[NAMES.index("OSR other")]
    limit = other.corner_limit(_PAPER_OSR_OTHER_BETA)
    causes: dict[str, Cause] = {
        "OTF slow coupling": lambda row: row.because(
            "the printed lower margin, 0.03, does not fit the paper's own coupled thickness",
            _PAPER_OTF_SLOW_LEAST_COUPLING <= row.computed < row.published,
            f"the lower end of its thickness gives (13 - 7.3) / 14 = "
            f"{_PAPER_OTF_SLOW_LEAST_COUPLING:.2f}",
        ),
        "OSR other limit on the corner$": lambda row: row.because(
            "the limit goes as 1 / (1 - beta)",
            row.is_closed_by(limit),
            f"our beta is {other.beta[0]:.2f}, and with the paper's {_PAPER_OSR_OTHER_BETA} our "
            f"limit is {limit:.2f}",
        ),
    }
    on_the_day = best.events.time.astype("datetime64[D]") == parse_time("1999-08-17")
    izmit = np.argmax(best.events.magnitude * on_the_day)
    if on_the_day[izmit] and best.events.magnitude[izmit] > 7:
        causes["CRB summed moment"] = _one_event(
            best.events.moment_nm[izmit] / seconds, best.probabilities[izmit, CLASSES.index("CRB")]
        )
    for name in ("OTF medium", "OTF fast"):
        own = sizes[NAMES.index(name)]
        causes[f"{name} summed moment"] = _by_draw(
            "the sum hangs on the classes of the few largest events",
            [each.moment_nm / seconds for each in own[1:]],
        )
        causes[f"Table 4: {name} corner"] = _by_draw(
            "chance, since one stray large event raises a draw's corner",
            [each.fit.corner_magnitude for each in own[1:]],
        )
    return causes


def _one_event(rate: float, probability: float) -> Cause:
    """Izmit, counted in CRB for certain or not at all."""
    return lambda row: row.because(
        "one event",
        row.is_closed_by(
            row.computed - probability * rate, row.computed + (1 - probability) * rate
        ),
        f"the Izmit earthquake of 1999 has a CRB probability of {probability:.2f}, and alone is "
        f"worth {rate:.2g} N m/s",
    )


def _by_draw(claim: str, values: Sequence[float]) -> Cause:
    shown = ", ".join(f"{value:.3g}" for value in sorted(values))
    return lambda row: row.because(claim, row.is_closed_by(*values), f"our draws give {shown}")
