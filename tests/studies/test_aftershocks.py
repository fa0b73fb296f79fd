import numpy as np

from harness.datasets.catalogs import read_catalog
from harness.definitions.aftershocks import priors_path
from harness.files import read_json
from harness.models.aftershocks.mainshock import mainshocks
from harness.models.aftershocks.reasenberg_jones import SOUTHERN_CALIFORNIA
from harness.studies.papers.aftershocks.training import END, SOURCES
from harness.studies.papers.aftershocks.trials import trials
from harness.times import DAY
from tests.known_sequences import ORIGIN, Truth, known_catalog


def test_the_bundled_priors_are_of_the_scripts_sources_and_those_end_before_2010():
    saved = read_json(priors_path())["sources"]
    assert [own | {"sequences": 0} for own in saved] == [
        vars(source) | {"sequences": 0} for source in SOURCES
    ]
    bundled = next(source for source in SOURCES if source.catalog == "gcmt-bundled")
    assert END - 9 * DAY < bundled.read().time[-1] < np.datetime64("2010-01-01")


def test_a_trial_counts_the_circles_events_in_the_week_after_its_issue():
    events, shock = known_catalog(2, direct=3.0), Truth().mainshock
    (trial,) = trials(events, shock, ORIGIN + DAY, SOUTHERN_CALIFORNIA, [3.5])
    day, km = shock.days_to(events.time), shock.km_to(events.longitude, events.latitude)
    assert trial.observed == np.sum((day >= 1) & (day < 8) & (km <= 50) & (events.magnitude >= 3.5))
    assert trial.holds(trial.ours)


def test_there_are_141_later_mainshocks(real_data):
    world = read_catalog("comcat-global")
    time = world.time[mainshocks(world, 7)]
    assert np.sum((time >= END) & (time < np.datetime64("2019-12-01"))) == 141
