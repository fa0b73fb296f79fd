import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import harness
from harness.models.branching.appraisal.zone_comparison import compare_zones
from harness.models.branching.fitting import Method, fit_branching
from harness.tectonics.zones.partition import PolygonZones
from tests.fault_catalogs import TRUTHS, WINDOW, on_faults
from tests.plain_branching import BOX, TRUE_VALUES, simulated

FIT = "fit", "branching", "--catalog", "events.csv"


@pytest.fixture
def events():
    catalog = simulated(np.random.default_rng(1), 400)[0].select(region=BOX)
    harness.write_catalog(catalog, "events.csv")
    return catalog


def test_zones_are_fitted_compared_and_written_out(cli, events):
    ring = [[175, 40], [180, 40], [180, 51], [175, 51], [175, 40]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    west = {"type": "Feature", "properties": {"zone": "west"}, "geometry": shape}
    Path("z.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [west]}))
    result = cli(*FIT, "--zones", "z.geojson", "--probabilities", "p.csv", "--json").json
    whole, west, other = result["fits"]
    assert (whole["zone"], whole["events"], west["zone"]) == ("all", len(events), "west")
    assert west["events"] + other["events"] == len(events)
    assert all(whole["intervals"][n][0] < whole[n] < whole["intervals"][n][1] for n in TRUE_VALUES)
    assert (result["zone_test"]["degrees_of_freedom"], result["magnitude_constant"]) == (5, 9)
    table = pd.read_csv("p.csv")
    assert table.p_independent.mean() == pytest.approx(whole["independent_fraction"], rel=1e-3)
    in_zone = table[table.zone == "west"].p_independent_in_zone
    assert in_zone.mean() == pytest.approx(west["independent_fraction"], rel=1e-3)
    assert (harness.read_catalog("p.csv").time == events.time).all()


def test_the_table_marks_bounds_and_a_map_is_drawn(cli, events):
    fixes = "--fix", "a=0.6", "--fix", "s_r_km=0.5", "--surface-of", "mu,theta"
    run = cli(*FIT, "--depth-term", *fixes, "--surface", "m.png")
    assert "0.600 fixed" in run.out
    assert "3.00*" in run.out  # these offspring keep their parent's depth
    assert Path("m.png").read_bytes().startswith(b"\x89PNG")


def test_years_that_the_catalog_lacks_are_not_taken_for_quiet_ones(cli, events):
    result = cli(*FIT, "--start", "2005", "--parents-from", "1990", "--end", "2050", "--json").json
    assert result["end"].startswith("2019")
    assert "does not cover" in result["warnings"][0]
    assert result["fits"][0]["earlier_parents"] == len(events.select(end="2005"))


def test_intervals_never_come_without_their_caveat(cli, events):
    (caveat,) = cli(*FIT, "--json").json["warnings"]
    assert "only nominally 95%" in caveat
    assert "--background declustered" in caveat


def test_rounded_times_and_magnitudes_are_warned_of(cli, events):
    days = events.time.astype("datetime64[D]").astype(events.time.dtype)
    harness.write_catalog(replace(events, time=days, magnitude=np.full(len(days), 5.0)), "r.csv")
    said = " ".join(cli("fit", "branching", "--catalog", "r.csv", "--json").json["warnings"])
    assert "same time as the one before" in said
    assert "say nothing of a" in said


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--min-magnitude 6.5", "needs 100"),
        ("--start 2030", "no event"),
        ("--fix mu", "NAME=VALUE"),
        ("--fix mu=nan", "mu can be fixed"),
        ("--fix epsilon_depth_km=4", "depth term"),
        ("--parents-from 2001", "--start"),
        ("--bootstrap 5", "at least 39"),
        ("--bootstrap 50 --coda hold", "inside a coda"),
        ("--surface m.png --surface-of mu,mu", "--surface-of"),
        ("--surface m.jpg", ".png"),
    ],
)
def test_bad_input_is_refused(cli, events, arguments, words):
    cli(*FIT, *arguments.split()).refused(words)


def test_the_short_form_meets_table_2_but_for_the_focal_size(cli, real_data):
    filters = "--start 1982-01-01 --end 2007-04-01 --min-magnitude 5.55 --max-depth 70"
    (fit,) = cli("fit", "branching", "--catalog", "gcmt", *filters.split(), "--json").json["fits"]
    published = {
        "events": (7720, 154),
        "bits_per_event": (1.03, 0.2),
        "independent_fraction": (0.745, 0.05),
        "mu": (0.131, 0.05),
        "a": (0.64, 0.12),
        "theta": (0.12, 0.06),
        "epsilon_km": (21.8, 4),
    }
    for name, (value, tolerance) in published.items():
        assert fit[name] == pytest.approx(value, abs=tolerance), name


@pytest.fixture
def on_narrow_faults():
    harness.write_catalog(on_faults(np.random.default_rng(2), "etas", 200), "faults.csv")
    return "fit", "branching", "--catalog", "faults.csv", "--min-magnitude", "4"


def test_etas_is_fitted_with_intervals_and_probabilities(cli, on_narrow_faults):
    files = "--probabilities", "p.csv", "--surface", "map.png"
    found = cli(*on_narrow_faults, "--kernel", "etas", *files, "--json").json
    assert found["fits"][0]["surface"]["names"] == ["k", "alpha"] and Path("map.png").exists()
    assert not any("theta" in warning for warning in found["warnings"])
    (fit,) = found["fits"]
    assert (found["kernel"], found["background"]) == ("etas", "declustered")
    assert fit["intervals"]["alpha"][0] < TRUTHS["etas"]["alpha"] < fit["intervals"]["alpha"][1]
    assert fit["blinding"]["b_value"] == pytest.approx(1, abs=0.15)
    assert any("lean on a prior" in warning for warning in found["warnings"])
    assert len(Path("p.csv").read_text().splitlines()) == fit["events"] + 1


def test_short_term_prints_its_coefficients(cli, on_narrow_faults):
    printed = cli(
        *on_narrow_faults, "--kernel", "short-term", "--fix", "rupture.count.level=-9"
    ).out
    assert "-9.00 fixed" in printed
    assert "nominal 95% curvature" in printed


def test_short_term_has_no_test_of_zones_since_each_has_its_own_etas():
    events = on_faults(np.random.default_rng(2), "etas", 200)
    halves = PolygonZones(("west", "other"), (shapely.box(-1, -1, 3, 6),), (0,))
    fits = fit_branching(events, WINDOW, 4, zones=halves, method=Method(kernel="short-term"))
    assert len(fits.by_zone) == 3
    assert compare_zones(fits) is None


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["etas", "--coda", "hold"], "belong to the 2010 kernel"),
        (["etas", "--fix", "mu=0.1"], "tau_days"),
        (["short-term", "--bootstrap", "39"], "--kernel etas"),
    ],
)
def test_what_a_kernel_lacks_is_refused(cli, on_narrow_faults, more, words):
    cli(*on_narrow_faults, "--kernel", *more).refused(words)


def test_years_that_are_incomplete_give_parents_only_unless_a_start_is_given(cli):
    events = on_faults(np.random.default_rng(2), "2010", 1500)
    seen = (events.time > np.datetime64("2010")) | (events.magnitude > 4.8)
    harness.write_catalog(events.take(seen), "growing.csv")
    asked = "fit", "branching", "--catalog", "growing.csv", "--min-magnitude", "4", "--json"
    free, insisting = cli(*asked).json, cli(*asked, "--start", "2000").json
    assert free["start"][:4] in ("2009", "2010")
    assert free["fits"][0]["earlier_parents"] > 100
    assert insisting["fits"][0]["events"] == seen.sum()
    assert any("looks complete only in" in warning for warning in insisting["warnings"])
