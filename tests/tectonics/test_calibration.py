import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from harness import Catalog
from harness.errors import InputError
from harness.tectonics.calibration.class_sizes import assign
from harness.tectonics.calibration.coupling import ClassCalibration, calibrate, shift_table
from harness.tectonics.calibration.subcatalogs import SUBCATALOGS
from harness.tectonics.calibration.table import (
    calibration_date,
    read_calibration,
    write_calibration,
)
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.faults import moment_rate_nm_s, plane_slip_rate
from harness.times import SECONDS_PER_YEAR, Window, parse_time
from tests import toy_plates as toy

YEARS = Window.between("1980", "2000")


def calibrated(model, events, early=None):
    classes = calibrate(assign(events, early, model, YEARS, seed=1))
    return {each.subcatalog.name: each for each in classes}


def test_a_known_law_and_its_coupled_thickness_are_recovered(toy_model):
    classes = calibrated(toy_model, toy.world())
    assert np.mean([each.beta[0] for each in classes.values()]) == pytest.approx(0.65, abs=0.02)
    assert np.mean([each.corner_magnitude[0] for each in classes.values()]) == pytest.approx(
        7, abs=0.1
    )
    # The moment of all events is the integral of the number above each moment.
    corner = 10 ** (1.5 * 7 + 9.05) / 1e17
    moment = 1500e17 * quad(lambda x: x**-0.65 * np.exp((1 - x) / corner), 0, 50 * corner)[0]
    slip_m, dip = 20 * 0.02 / np.cos(np.radians(20)), np.radians(20)
    thickness_km = moment / (49e9 * slip_m * 111.2e3 / np.sin(dip)) / 1e3
    best, low, high = classes["OCB"].coupled_thickness_km
    assert best == pytest.approx(thickness_km, rel=0.25)
    assert low < thickness_km < high


def test_shift_gives_a_class_its_own_events_back(toy_model):
    events = toy.world(300)
    trench = shift_table(list(calibrated(toy_model, events).values()))["SUB"]
    moment = moment_rate_nm_s(trench, 111.2, plane_slip_rate(30, 60, trench.dip), trench.dip)
    observed = np.sum((events.longitude > 79) & (events.moment_nm >= 3.5e17))
    assert trench.event_rate(moment) == pytest.approx(observed / 20)


def test_table_5_follows_from_the_papers_own_inputs_for_subduction():
    corner = (9.58, 9.12, math.inf)
    trench = ClassCalibration(
        SUBCATALOGS[-1], 25.75, 2052.8, 0, (0.64, 0.6, 0.68), corner, 0.64, corner, 38990, 61.48,
        (1.58e10, 0.91e10, 2.25e10),
    )  # fmt: skip
    assert trench.moment_rate_nm_s == pytest.approx((2.85e14, 1.61e14, math.inf), rel=0.02)
    assert trench.coupled_thickness_km == pytest.approx((18, 7.2, math.inf), rel=0.02)
    assert trench.coupling == pytest.approx((0.69, 0.28, 1), abs=0.015)
    limits = trench.corner_limit(), trench.corner_limit(0.63)
    assert limits == pytest.approx((10.16, 10.06), abs=0.02)


def test_a_ridge_shares_its_motion_between_two_kinds_of_fault(toy_model):
    normal, other = (each.line_integral_n_s(toy_model.steps)[0] for each in SUBCATALOGS[3:5])
    for_each_mm_a = 25.7e9 * 111.2 / np.sin(np.radians(55)) / SECONDS_PER_YEAR
    assert normal == pytest.approx(for_each_mm_a * 40 / np.cos(np.radians(55)))
    assert other == pytest.approx(for_each_mm_a * 20)


def test_early_events_set_the_corner_and_alaska_is_moved_to_subduction(toy_model):
    days = np.array(["1930-01-01", "1940-01-01", "1964-03-28"], dtype="datetime64[us]")
    early = Catalog.from_arrays(days, [80.5, 80.5, 80.5], [0.5, 0.5, 4], [7.5, 8.0, 9.2])
    events = toy.world(300)
    alone, century = (calibrated(toy_model, events, each) for each in (None, early))
    assert century["SUB"].corner_magnitude[0] > 9 > alone["SUB"].corner_magnitude[0]
    assert century["SUB"].beta == alone["SUB"].beta
    assert century["OTF fast"] == alone["OTF fast"]


def test_a_law_with_no_finite_moment_still_gives_a_table_and_says_so(toy_model):
    classes = calibrated(toy_model, toy.world(1000, beta=1.4, corner=12))
    assert "held at 0.63" in classes["SUB"].warnings[0]
    assert any("no corner" in text for each in classes.values() for text in each.warnings)
    write_calibration(shift_table(list(classes.values())), "table.csv", YEARS.end)
    assert read_calibration("table.csv")["SUB"].sizes.beta > 1


def test_a_corner_beyond_full_coupling_is_warned_of(toy_model):
    usual = toy.world(150, corner=6.5)
    assert calibrated(toy_model, usual)["SUB"].warnings == ()
    great = toy.events_at("SUB", toy.MEGATHRUST, moment_nm=1e23)
    found = calibrated(toy_model, Catalog.merge([usual, great]))["SUB"]
    assert "more moment than full coupling allows" in found.warnings[-1]


def test_command_writes_a_table_and_counts_only_the_years_covered(cli, toy_folder):
    command = ("calibrate", "--catalog", toy.write_events(toy.world(200)), "--early", "none")
    result = cli(*command, "--end", "2010", "-o", "table.csv", "--json").json
    assert (result["start"][:10], result["end"][:10]) == ("1980-01-01", "2000-01-01")
    assert "covers only" in result["warnings"][0]
    trench = result["classes"][-1]
    assert read_calibration("table.csv")["SUB"].events_a_year == pytest.approx(
        trench["events"] / 20
    )
    assert calibration_date("table.csv") == parse_time("2000")
    assert "OTF medium" in cli(*command).out
    cli(*command, "--end", "1981").refused("too few large events")
    cli(*command, "--start", "2005").refused("no event in the period")
    cli(*command[:3], "--early", command[2]).refused("before 1976")
    cli(*command[:3]).refused("centennial", "HARNESS_DATA")


def test_a_cut_or_lopsided_catalog_is_refused(toy_model):
    events = toy.world(300)
    with pytest.raises(InputError, match="was not cut"):
        calibrated(toy_model, events.select(min_magnitude=5.6))
    with pytest.raises(InputError, match="0 events of SUB"):
        calibrated(toy_model, events.take(events.longitude < 75))


def test_a_table_reads_back():
    changed = {**PUBLISHED, "CTF": replace(PUBLISHED["CTF"], coupled_thickness_km=5.4321)}
    write_calibration(changed, "table.csv", YEARS.end)
    assert read_calibration("table.csv") == changed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1", "format: 2", "Upgrade"),
        ("# format: 1", "", "not a calibration table"),
        ("dip,", "plunge,", "line 4: the header"),
        ("SUB,18", "SUB,-18", "line 5: coupled_thickness_km is '-18'"),
        ("SUB,18", "SUB,nan", "line 5: coupled_thickness_km is 'nan'"),
        ("SUB,18,", "SUB,", "line 5: a class needs 9 numbers, not 8"),
        ("CCB", "SUB", "line 6: SUB has a row already"),
        ("CCB", "CBC", "line 6: unknown class"),
        ("CCB", "#", "no row for CCB"),
    ],
)
def test_a_bad_table_is_refused(old, new, message):
    path = Path("table.csv")
    write_calibration(PUBLISHED, path, YEARS.end)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read_calibration(path)
