import json
from pathlib import Path

import numpy as np
import pytest

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.files import write_catalog

FIT = ("fit", "magnitudes", "--catalog", "events.csv")
FAULT = ("recurrence", "--slip-rate", 20, "--length", 600, "--width", 20)


@pytest.fixture(autouse=True)
def _events(_in_a_scratch_folder):
    """One event a day from 1990 with b = 1, all at 10 E but the last."""
    magnitudes = (4.95 + np.random.default_rng(1).exponential(0.4343, 3000)).round(1)
    times = np.datetime64("1990-01-01") + np.arange(3000)
    write_catalog(Catalog.from_arrays(times, [10] * 2999 + [50], 0, magnitudes, 10), "events.csv")


def test_a_fit_starts_from_completeness(cli):
    (fit,) = cli(*FIT, "--json").json["fits"]
    assert (fit["zone"], fit["events"], fit["threshold"]) == ("all", 3000, 4.95)
    assert fit["b_value"] == pytest.approx(1, abs=2 * fit["b_value_error"])
    assert fit["intervals"]["beta"][0] < 2 / 3 < fit["intervals"]["beta"][1]


def test_zones_with_one_event_or_none_say_so(cli):
    def feature(name, west):
        ring = [[west, -5], [west + 10, -5], [west + 10, 5], [west, 5], [west, -5]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": shape}

    zones = {"type": "FeatureCollection", "features": [feature("a", 5), feature("b", 45)]}
    Path("zones.geojson").write_text(json.dumps(zones))
    fits = cli(*FIT, "--zones", "zones.geojson", "--json").json["fits"]
    assert {f["zone"]: f["events"] for f in fits} == {"all": 3000, "a": 2999, "b": 1, "other": 0}
    assert fits[2]["beta"] is None
    printed = cli(*FIT, "--zones", "zones.geojson").out
    assert printed.count("nothing is fitted") == 2
    assert "nan" not in printed


def test_the_surface_is_saved_or_drawn(cli):
    cli(*FIT, "--surface", "surface.json")
    (surface,) = json.loads(Path("surface.json").read_text())["surfaces"]
    assert -0.1 < np.max(surface["relative_log_likelihood"]) <= 1e-6
    assert "0.650 (fixed)" in cli(*FIT, "--beta", 0.65, "--surface", "surface.png").out
    assert Path("surface.png").read_bytes().startswith(b"\x89PNG")


def test_an_early_catalog_adds_only_its_own_years(cli):
    write_catalog(Catalog.from_arrays(["1950-01-01", "1991-01-01"], 0, 0, 9, 10), "early.csv")
    fit = (*FIT, "--min-magnitude", 7, "--beta", 0.65, "--json")
    (alone,), (merged,) = cli(*fit).json["fits"], cli(*fit, "--early", "early.csv").json["fits"]
    assert merged["events"] == alone["events"] + 1
    assert (alone["completeness_magnitude"], merged["completeness_magnitude"]) == (4.95, None)


def test_the_constant_moves_the_corner_and_not_beta(cli):
    moments = 1e17 * (1 + np.random.default_rng(1).exponential(20, 200))
    lines = [f"2000-01-01T00:00:00,0,0,5,{moment}" for moment in moments]
    Path("events.csv").write_text("\n".join(["time,lon,lat,mag,moment_nm", *lines]))
    (first,), (second,) = (
        cli(*FIT, "--magnitude-constant", c, "--min-magnitude", (17 - c) / 1.5, "--json").json[
            "fits"
        ]
        for c in (9.0, 9.1)
    )
    assert first["corner_magnitude"] - second["corner_magnitude"] == pytest.approx(0.1 / 1.5)
    assert first["beta"] == pytest.approx(second["beta"], abs=1e-6)


def test_recurrence_of_molnars_el_pilar_fault(cli):
    found = cli(*FAULT, "--max-magnitude", 7.9, "--magnitudes", "7.9,8", "--json").json
    assert found["moment_rate_nm_a"] == pytest.approx(7.92e18)
    assert [p["return_years"] for p in found["periods"]] == [pytest.approx(300, rel=0.01), None]
    assert "never" in cli(*FAULT, "--max-magnitude", 7.9, "--magnitudes", 8).out


@pytest.mark.parametrize(
    "source",
    [
        "--shortening-rate 10 --length 100 --thickness 10",
        "--strain-rate -100,0,0 --area 10000 --thickness 10",
        "--moment-rate 1.32e18 --coupling 0.5",
    ],
)
@pytest.mark.parametrize("law", ["--corner-magnitude 7", "--max-magnitude 7 --two-slopes 0,4"])
def test_every_source_of_moment_with_every_law(cli, source, law):
    found = cli("recurrence", *source.split(), *law.split(), "--json").json
    assert found["moment_rate_nm_a"] == pytest.approx(6.6e17)
    assert found["law"] == ("tapered" if "corner" in law else "two slopes")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((*FIT, "--min-magnitude", 10), "3,000 below the minimum"),
        (("recurrence", "--slip-rate", 2e4, *FAULT[3:], "--max-magnitude", 8), "unit looks wrong"),
        ((*FIT, "--beta", -1), "beta must be"),
        ((*FIT, "--magnitude-constant", 16.1), "N m"),
        ((*FIT, "--early", "isc-gem"), "--min-magnitude"),
        ((*FIT, "--surface", "x.jpg"), ".png"),
        (FAULT, "--max-magnitude, --corner-magnitude"),
        ((*FAULT, "--moment-rate", 1, "--max-magnitude", 8), "exactly one"),
        ((*FAULT, "--thickness", 9, "--max-magnitude", 8), "--length and --width"),
        ((*FAULT, "--max-magnitude", "nan"), "--max-magnitude"),
        ((*FAULT, "--max-magnitude", 8, "--beta", 1), "b-value"),
        ((*FAULT, "--max-magnitude", 8, "--rigidity", 3e10), "GPa"),
        ((*FAULT, "--max-magnitude", 8, "--two-slopes", 3), "2 numbers"),
        (("ridges",), "pb2002"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, words):
    cli(*arguments).refused(words)


def test_ridges_need_moment_tensors(cli, real_data):
    cli("ridges", "--catalog", "events.csv").refused("moment tensors")
    cli("ridges", "--catalog", "events.csv", "--exclude", "x").refused("no event 'x'")


def test_ridges_count_only_the_years_that_the_catalog_covers(cli, real_data):
    found = cli(
        "ridges",
        "--catalog",
        "gcmt-bundled",
        "--start",
        "2005-01-01",
        "--end",
        "2030-01-01",
        "--json",
    ).json
    assert found["end"].startswith("2017-07")
    ridges, transforms = found["boundaries"]
    assert ridges["d0_m"] < 1000 < transforms["d0_m"]
