"""SHIFT as a user meets it: a model's TOML file, and the files that it names."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.tectonics.calibration.table import write_calibration
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.formats.fault_files import published_faults, read_faults
from tests.reference import catalog_of

ITALY = "10,16,40,46:0.25"
LINE = [[12.1, 42.1], [12.3, 42.5], [12.4, 43.0]]
THRUST = {"name": "Alta", "slip_rate_mm_a": 4, "rake": 90}


def geojson(*faults):
    """Each fault is its properties, then its coordinates and the geometry's type if not usual."""

    def feature(properties, coordinates=LINE, kind="LineString"):
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    return json.dumps({"type": "FeatureCollection", "features": [feature(*f) for f in faults]})


def write_model(text, key="faults", settings=""):
    Path("source.txt").write_text(text)
    Path("mine.toml").write_text(f'kind = "shift"\n{key} = "source.txt"\n{settings}')


def forecast_of(*model, region=ITALY):
    write_model(*model)
    return harness.make_forecast("mine.toml", region, "2020", "2021", catalog=catalog_of([]))


COSINE = np.cos(np.radians(20))
SAME_THRUST = {
    "plain names": geojson(({"Name": "A", "slip_rate": "4", "Rake": 90, "dip": None},)),
    "GEM": geojson(({"net_slip_rate": "(4,2,6)", "slip_type": "Reverse", "average_dip": "(,,)"},)),
    "multi": geojson((THRUST, [LINE[:2], LINE[1:]], "MultiLineString")),
    "dip direction": geojson((THRUST | {"dip_dir": "SE"}, LINE[::-1])),
    "horizontal": geojson(({"right_lateral_mm_a": 0, "opening_mm_a": -4 * COSINE},)),
    "shortening": geojson(({"shortening_rate": 4 * COSINE},)),
    "on the plane": geojson(({"strike_slip_rate": 0, "dip_slip_rate": 4},)),
    "points": "name,lat,lon,slip_rate,rake\nA,42.1,12.1,4,90\nA,42.5,12.3,,\nA,43,12.4,,\n",
    "segments": "# format: 1\nlon1;lat1;lon2;lat2;Slip rate (mm/yr);rake\n"
    "12.1;42.1;12.3;42.5;4;90\n12.3;42.5;12.4;43;4;90\n",
    "net rate and one component": geojson(
        ({"net_slip_rate": 4, "shortening_rate": 1, "slip_type": "Reverse"},)
    ),
    "decimal commas": "sep=;\nlon1;lat1;lon2;lat2;slip_rate;rake\n"
    "12,1;42,1;12,3;42,5;4,0;90\n12,3;42,5;12,4;43;4;\N{MINUS SIGN}270\n",
    "title and notes": "My faults,,\n\nlon1,lat1,lon2,lat2,slip_rate,rake,note\n"
    '12.1,42.1,12.3,42.5,4,90,"two\n# lines, ""quoted"""\n12.3,42.5,12.4,43,4,90,5" wide\n',
    "spaces over tabs": "lon1 lat1 lon2 lat2 slip_rate rake\n"
    "12.1\t42.1\t12.3\t42.5\t4\t90\n12.3\t42.5\t12.4\t43\t4\t90\n",
    "WKT": 'WKT,slip_rate,rake\n"LINESTRING (12.1 42.1, 12.3 42.5, 12.4 43)",4,90\n',
}


@pytest.mark.parametrize("form", SAME_THRUST)
def test_every_form_of_a_fault_gives_one_forecast(form):
    expected, found = forecast_of(geojson((THRUST,))), forecast_of(SAME_THRUST[form])
    assert found.terms == ("faults: CCB", "floor: intraplate")
    assert found.by_cell == pytest.approx(expected.by_cell)


def test_a_trace_of_points_may_change_its_rate():
    Path("f.csv").write_text("name,lon,lat,slip_rate,rake\nA,1,1,4,0\nA,1,2,6,0\nA,1,3,9,0\n")
    found = [(f.slip_rate_mm_a, f.trace.latitude.tolist()) for f in read_faults("f.csv")]
    assert found == [(4, [1, 2]), (6, [2, 3])]


@pytest.mark.parametrize(
    ("properties", "settings", "term"),
    [
        ({"crust": "Oceanic"}, "", "faults: OCB"),
        ({}, 'crust = "oceanic"', "faults: OCB"),
        ({"crust": "continental"}, 'crust = "oceanic"', "faults: CCB"),
        ({"subduction": True}, "", "subduction: SUB"),
        ({"subduction": "no"}, "", "faults: CCB"),
    ],
)
def test_crust_and_subduction_set_the_class(properties, settings, term):
    assert forecast_of(geojson((THRUST | properties,)), "faults", settings).terms[0] == term


def test_the_crust_can_be_looked_up(real_data):
    at_sea = [[17.5, 36], [18, 36.5]]
    faults = geojson((THRUST,), (THRUST, at_sea))
    forecast = forecast_of(faults, "faults", 'crust = "map"', region="10,20,35,46:1")
    assert forecast.terms[:2] == ("faults: CCB", "faults: OCB")


def test_a_stated_unit_is_believed():
    slow = geojson((THRUST | {"slip_rate_mm_a": 0.004},))
    usual = forecast_of(geojson((THRUST,))).by_term[0]
    for unit, factor in ("m/a", 1), ("mm/a", 1e-3):
        forecast = forecast_of(slow, "faults", f'slip_rate_unit = "{unit}"')
        assert forecast.by_term[0] == pytest.approx(usual * factor)


SWAPPED = [point[::-1] for point in LINE]
OTHER = THRUST | {"name": "Other"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (geojson((THRUST | {"slip_rate_mm_a": 0.035},)), "looks like m/a"),
        (geojson((OTHER,), (THRUST | {"slip_rate_mm_a": 0.15, "subduction": 1},)), "like m/a"),
        (geojson((THRUST | {"slip_rate_mm_a": 35_000},)), "unit looks wrong"),
        (geojson((THRUST | {"slip_rate_mm_a": "fast"},)), "Give a number"),
        (geojson((THRUST | {"slip_rate_mm_a": -3},)), "Give its size"),
        (geojson((THRUST | {"rake": "(90)"},)), "may be negative"),
        (geojson(({"name": "Alta", "slip_rate": 9, "shortening_rate": 1},)), "no rake"),
        (geojson((THRUST, LINE[:1])), "one point"),
        (geojson((THRUST, [LINE[0], LINE[0]])), "one point"),
        (geojson((THRUST, LINE[0], "Point")), "one point"),
        (geojson((THRUST, LINE[0])), "list of points"),
        ("name,lon,lat,slip_rate,rake\nB,12,42,4,0\nB,12,43,4,0\nAlta,12,42,4,0", "one point"),
        (geojson((THRUST, [[35, -120], [36, -121]])), "look swapped"),
        ("name,lon1,lat1,lon2,lat2,slip_rate,rake\nAlta,35,-120,36,-121,4,0", "look swapped"),
        (geojson((THRUST, SWAPPED)), "look swapped"),
        (geojson((OTHER,), (OTHER,), (THRUST, SWAPPED)), "look swapped"),
        (geojson((THRUST, [LINE[0], SWAPPED[1], LINE[2]])), "look swapped"),
        (geojson((THRUST, [[5e5, 4e6], [6e5, 4e6]])), "projected"),
        (geojson((THRUST, [LINE], "Polygon")), "LineString"),
        (geojson(({"name": "Alta", "slip_rate": 3},)), "no rake"),
        (geojson(({"name": "Alta", "rake": 3},)), "no slip rate"),
        (geojson((THRUST | {"dip": 0.5},)), "dip"),
        (geojson((THRUST | {"crust": "thin"},)), "continental or oceanic"),
        (geojson((THRUST | {"rake": -90, "subduction": True},)), "cannot open"),
    ],
)
def test_a_bad_fault_is_named_with_the_cause(text, cause):
    with pytest.raises(harness.InputError, match=rf"source\.txt.*'Alta'.*{cause}"):
        forecast_of(text)


def test_a_wider_file_with_a_fault_that_mirrors_the_region_is_not_refused():
    far = [(OTHER, [[lon, 0], [lon, 1]]) for lon in (60, 70)]
    assert forecast_of(geojson((THRUST,), (OTHER, SWAPPED), *far)).terms[0] == "faults: CCB"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("", "needs a source"),
        ('faults = "f.csv"\ndepth_share = 2', "line 3: depth_share"),
        ('faults = "f.csv"\ncrust = "ocean"', "Did you mean 'oceanic'"),
        ('faults = "f.csv"\nstrain_factors = { rift = 2 }', "ridge"),
        ("trenches = [{name='T', trace=[[1,1]], convergence_mm_a=9, azimuth=0}]", "T needs two"),
        ("trenches = [{name='T', trace=[[1,1],[2,2]], convergence_mm_a=0.04, azimuth=0}]", "m/a"),
        ("trenches = [{name='T', trace=[[1,99],[2,2]], convergence_mm_a=9, azimuth=0}]", "swapped"),
    ],
)
def test_bad_settings_get_one_message(cli, settings, words):
    Path("mine.toml").write_text(f'kind = "shift"\n{settings}')
    period = "--start", "2020", "--end", "2021"
    cli("forecast", "mine.toml", "--region", ITALY, *period, "-o", "out.dat").refused(words)


def test_a_calibration_file_and_fixed_depth_shares_are_used():
    doubled = {name: replace(c, events_a_year=2 * c.events_a_year) for name, c in PUBLISHED.items()}
    write_calibration(doubled, "table.csv", np.datetime64("2024-01-01"))
    settings = 'calibration = "table.csv"\ndepth_share = { subduction = 0.1, other = 0.25 }'
    ours = forecast_of(geojson((THRUST,)), "faults", settings)
    usual = forecast_of(geojson((THRUST,)), "faults", "depth_share = 1")
    assert ours.by_term / usual.by_term == pytest.approx([0.5, 0.25])
    assert any("2024-01-01, after the window opens" in warning for warning in ours.warnings)


GRID = "lon,lat,exx,eyy,exy\n" + "".join(
    f"{lon},{lat},0,0,100\n" for lon in (12.25, 12.75) for lat in (42.25, 42.75)
)
SIDES = "west,east,south,north"
CORNERS = "lon1,lat1,lon2,lat2,lon3,lat3"


@pytest.mark.parametrize(
    ("text", "settings", "factor"),
    [
        (f"{SIDES},exx,eyy,exy\n12,13,42,43,100,-100,0", "", 1),
        (f"{CORNERS},exx,eyy,exy\n12,42,13,42,13,43,0,0,100\n12,42,12,43,13,43,0,0,100", "", 1),
        (GRID.replace(",100", ",1e-7").replace(",", " "), 'strain_unit = "1/a"', 1),
        (GRID, "strain_factors = { continental = 3 }", 3),
    ],
)
def test_every_form_of_strain_gives_one_total(text, settings, factor):
    expected, found = forecast_of(GRID, "strain"), forecast_of(text, "strain", settings)
    assert found.terms[0] == "continuum: CTF"
    assert found.by_term[0] == pytest.approx(expected.by_term[0] * factor, rel=1e-4)


def test_a_scalar_moment_rate_is_rescaled_to_its_classes_thickness():
    plain = forecast_of(f"{SIDES},moment_rate_nm_a\n12,13,42,43,1e18", "off_fault_moment")
    assert plain.spatial[:, 0].sum() == pytest.approx(1e18 / 31_557_600 / 3.8e12 * 7.71)
    text = f"{SIDES},moment_rate_nm_a,class,thickness_km\n12,13,42,43,1e18,CRB,12"
    rift = forecast_of(text, "off_fault_moment")
    assert rift.terms[0] == "off-fault: CRB"
    assert rift.spatial[:, 0].sum() == pytest.approx(1e18 / 4 / 31_557_600 / 1.67e12 * 11.1)


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (GRID.replace(",100", ",1e-7"), "strain", "line 2: .*unit looks wrong"),
        (GRID.replace(",100", ",nan"), "strain", "line 2: exy is 'nan'"),
        (GRID + "12.25,42.25,1,1,1", "strain", "line 6: .*count twice"),
        (GRID + "12.9,42.25,1,1,1", "strain", "no regular spacing"),
        (GRID + "13.25,42.25,1", "strain", "line 6: .*cut off"),
        (GRID.replace(",", ";").replace("100", "1,100"), "strain", "line 2: exy is '1,100'"),
        (GRID.replace(",100", ',"100', 1), "strain", "line 2: a quote is never closed"),
        (GRID.replace("exy", "shear"), "strain", "no column exy"),
        ("# format: 2\n" + GRID, "strain", "Upgrade"),
        (f"{SIDES},exx,eyy,exy,regime\n12,13,42,43,9,9,9,wet", "strain", "line 2: the regime"),
        (f"{CORNERS},exx,eyy,exy\n12,42,12,43,12,44,9,9,9", "strain", "line 2: .*no area"),
        (f"{SIDES},moment_rate_nm_a\n12,13,42,43,17.5", "off_fault_moment", "logarithms"),
    ],
)
def test_a_bad_continuum_is_refused(text, key, words):
    with pytest.raises(harness.InputError, match=rf"source\.txt.*{words}"):
        forecast_of(text, key)


@pytest.mark.parametrize(
    "model", ["ucerf3", "ucerf3:geologic", "nshm23:shen-bird", "nshm23:geologic"]
)
def test_published_models_have_the_carrizo_plain_as_it_is_known(real_data, model):
    carrizo = [fault for fault in published_faults(model) if "Carrizo" in fault.name]
    assert carrizo
    for fault in carrizo:
        assert (fault.boundary_class, fault.dip) == ("CTF", 90)
        assert 20 < fault.slip_rate_mm_a < 40
        assert (abs(fault.trace.longitude + 119.3) < 1).all()


def test_both_sets_of_nshm23_rates_dip_a_fault_the_same_way(real_data):
    # The file's trace of this one runs against its stated dip direction.
    for model in "nshm23:shen-bird", "nshm23:geologic":
        parts = [fault for fault in published_faults(model) if fault.name == "Park Range"]
        northward = sum(part.trace.latitude[-1] - part.trace.latitude[0] for part in parts)
        assert parts
        assert northward > 0  # so it dips east, as stated
