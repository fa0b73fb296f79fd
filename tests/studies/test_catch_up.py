from dataclasses import replace

import numpy as np
import pytest

from harness.files import json_ready
from harness.models.smoothing.model import Smoothed
from harness.models.uniform import Uniform
from harness.studies.papers.catch_up import Case, Place, compare, crossing, figures
from tests.synthetic import clustered_catalog

PLACE = Place("Toy", "-120,-116,33,37:0.25", "", 3.95, 30, (), Smoothed("fisher", width_km=(15,)))
CASE = Case(PLACE, "toy", 3.95, 2, range(2010, 2020), (0, 5, 15))


def test_smoothing_keeps_its_lead_where_earthquakes_stay_and_loses_it_where_they_drift():
    still = clustered_catalog()
    years = (still.time - still.time[0]) / np.timedelta64(365, "D")
    drifting = replace(still, latitude=33.3 + 0.11 * years)
    panels = [compare(CASE, events, events, {"flat": Uniform()}) for events in (still, drifting)]
    kept, lost = (panel["curves"]["flat"] for panel in panels)
    # Two Gaussians of 0.15° in 16 square degrees, binned in cells, under a kernel of about 0.15°.
    events = 0.15**2 + 0.25**2 / 12
    mapped = events + 0.15**2
    exact = np.log(16 / (4 * np.pi * mapped)) - events / mapped
    assert kept["lead"] == pytest.approx([exact] * 3, abs=0.05)
    assert kept["crossing"] == np.inf
    assert lost["interval"][0][0] > 0 > lost["interval"][2][1]
    assert 0 < lost["crossing_interval"][0] <= lost["crossing"] <= lost["crossing_interval"][1] < 15
    assert panels[0]["events"] == len(still.select(start="2010", end="2020"))
    assert next(figures(json_ready({"panels": panels}))).png.startswith(b"\x89PNG")


def test_a_lead_that_is_never_positive_is_lost_at_the_first_gap():
    assert crossing((0, 10), np.array([-1.0, 1.0])) == 0
