from dataclasses import replace

import numpy as np
import pytest

from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.branching.estimation.sample import Method, Sample
from harness.models.branching.fitting import fit_branching, kernel_for
from harness.studies.papers.branching_2010 import readings
from harness.studies.papers.branching_2010.comparison import corrected, rows_of, toward, values_of
from harness.studies.papers.branching_2010.published import PDE_TABLES, TABLE_2, TOLERANCES
from harness.studies.papers.branching_2010.remarks import remarks
from harness.times import DAY
from tests.plain_branching import TRUE_VALUES, WINDOW, simulated


def test_the_published_zones_add_up_to_the_whole():
    for table in (TABLE_2, *PDE_TABLES):
        whole, *zones = (line[0] for line in table.lines)
        assert sum(zones) == whole


def test_a_control_explains_a_miss_but_never_replaces_it():
    fits = fit_branching(simulated(np.random.default_rng(1), 100)[0], WINDOW, 5)
    ours = values_of(fits)["all"]
    theirs = ours | {"mu": 0.9, "a": 1.5, "theta": ours["theta"] - 0.061}
    columns = replace(TABLE_2, lines=(tuple(theirs.get(name, 0) for name in TOLERANCES),))
    controls = {
        "with a change": lambda zone: {"mu": 0.91, "a": 1.0},
        "with a wrecker": lambda zone: {"a": 1.5, "s_r_km": 4, "epsilon_km": 90},
    }
    rows = rows_of(columns, fits, controls, "the rest")
    missed = {row.quantity.split()[-1]: row for row in rows if not row.agrees}
    assert set(missed) == {"mu", "a", "theta"}
    assert (missed["mu"].computed, missed["mu"].cause) == (
        ours["mu"],
        "it agrees with a change (0.91; the column's misses go from 3 to 2)",
    )
    assert missed["a"].cause.startswith("cause not established")
    assert "1.5 with a wrecker, which spoils other values" in missed["a"].cause
    assert missed["theta"].cause.startswith("within sampling error")


def test_a_flaw_is_taken_off_in_proportion():
    assert corrected({"z": {"s": 0.8}}, {"z": {"s": 0.5}}, {"z": {"s": 0.25}}) == {"z": {"s": 0.4}}


def test_values_are_interpolated_by_zone():
    assert toward({"z": {"s": 1.0}}, {"z": {"s": 3.0}}, {"z": 0.25}) == {"z": {"s": 1.5}}


@pytest.mark.parametrize(
    ("reading", "level_until", "last", "ends"),
    [
        (readings.UncountedCoda, 1, np.inf, True),
        (readings.PowerLawInCoda, 1e-3, np.inf, True),
        (readings.NoEnd, 1, np.inf, False),
        (readings.TimeLimit, 1, 1e3, True),
    ],
)
def test_each_reading_equals_its_plain_formula(reading, level_until, last, ends):
    events = simulated(np.random.default_rng(1), 100)[0]
    # Squeezed in time, so that many events fall in a coda.
    events = replace(events, time=WINDOW.start + (events.time - WINDOW.start) // 20)
    method = Method("hold", background=lambda lon, lat: np.full(len(lon), 1e-6))
    sample = Sample.select(events, WINDOW, 5, method=method)
    likelihood = reading(sample, kernel_for(sample))
    days, span = (events.time - WINDOW.start) / DAY, likelihood.sample.days
    points = unit_vectors(events.longitude, events.latitude) * EARTH_RADIUS_KM
    apart2 = ((points[:, None] - points) ** 2).sum(axis=2)

    def plain(values):
        own, size = likelihood.parameters(values), events.magnitude
        coda, variance, theta = own.coda_days(size), own.sigma_km(size) ** 2, own.theta
        codas = (days[:, None] - days) / coda
        rate = theta / coda * np.maximum(codas, level_until) ** (-1 - theta)
        rate *= (codas > 0) * (codas < last) * np.exp(-apart2 / (2 * variance))
        rate = rate @ (own.productivity(size) / (2 * np.pi * variance))
        left = np.minimum((span - days) / coda, last) ** -theta * ends
        share, count = values["independent_fraction"], len(days)
        offspring = own.productivity(size) @ (1 - left)
        return np.log(share + rate * span / count / 1e-6).sum() + (1 - share) * count - offspring

    values = {"independent_fraction": 0.7, **TRUE_VALUES}
    likelihood.choose_pairs(values, kept=10**12)
    found = likelihood(values)
    assert found.value == pytest.approx(plain(values), rel=1e-6)
    slopes = [
        (plain(values | {name: value + 1e-6}) - plain(values | {name: value - 1e-6})) / 2e-6
        for name, value in values.items()
    ]
    assert found.gradient == pytest.approx(slopes, rel=1e-4, abs=1e-4)


def test_the_remarks_claim_only_what_the_values_show():
    def text(s_r, flat, theta, other_theta):
        def values(theta):
            ridge = TABLE_2.by_zone["fast ridge"] | {"theta": theta}
            whole = TABLE_2.by_zone["all"] | {"s_r_km": s_r}
            return TABLE_2.by_zone | {"fast ridge": ridge, "all": whole}

        others = {"if read otherwise": values(other_theta).__getitem__}
        return " ".join(remarks(values(theta), {"s_r_km": flat}, others))

    mended = text(0.3, 0.6, 0.4, 1.0)
    assert "is enough to mend that: it is 0.60 km without that term and 0.30 km with it" in mended
    assert "another reading is enough: the nearest is 1.00, if read otherwise" in mended
    assert "agrees in every column of Table 2 if read otherwise" in mended
    unmended = text(0.7, 0.6, 0.4, 0.5)
    assert unmended.count("no cause is known") == 2
    assert "No one reading suits" in unmended
    assert "Here s_r agrees with no depth term" in text(0.3, 0.3, 1.0, 0.5)
