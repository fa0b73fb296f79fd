"""`harness kinematics`, and SHIFT on its result."""

import sys
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.definitions.inversions import running
from harness.definitions.inversions.assembly import Inversion
from harness.definitions.named_models import load_model
from harness.geometry.sphere import KM_PER_DEGREE
from harness.tectonics.deformation.formats.continuum_csv import read_strain
from harness.tectonics.deformation.formats.fault_files import read_faults
from harness.workspace.folder import Workspace
from tests import toy_kinematics as toy

PLATES = {
    "sides": '["S", "free", "N", "free"]',
    "top": f'frame = "S"\npoles.N = [0, 90, {20 / KM_PER_DEGREE}]',
}


def creeping(x, y):
    return 18 * (y > 0) + 1 + y / KM_PER_DEGREE, 0


@pytest.fixture(autouse=True)
def _a_creeping_fault(tmp_path, monkeypatch):
    """It needs no dislocations. A tenth of the plates' motion is shear beside it."""
    monkeypatch.setenv("HARNESS_CACHE", str(tmp_path / "cache"))
    toy.write_gps(creeping)
    toy.write_fault(slip_rate_mm_a=18, rake=180, creeping_share=1, name="=<b>Equator")
    toy.write_definition(toy.FAULTS, **PLATES)


def test_it_writes_what_shift_reads_and_a_page_even_across_180_degrees(cli):
    toy.write_gps(creeping, centre=180)
    toy.write_fault(180, slip_rate_mm_a=18, rake=180, creeping_share=1, name="=Equator")
    grid = "[cross_validation]\nlengths_km = [1]\nareas_km2 = [40, 4000]"
    top = 'title = "<b>Toy"\n' + PLATES["top"]
    toy.write_definition(toy.FAULTS, grid, centre=180, sides=PLATES["sides"], top=top)
    result = cli("kinematics", "toy.toml", "--cross-validate", "--json").json
    assert result["misfits"]["gps"] < 0.1
    assert result["misfits"]["stress"] is None
    assert result["stations"] + sum(result["dropped"]["stations"].values()) == 150
    best = min(result["cross_validation"], key=lambda trial: trial["held_out"])
    assert result["weights"]["area_km2"] == best["area_km2"]
    faults, strain = read_faults(result["files"]["faults"]), read_strain(result["files"]["strain"])
    assert [fault.slip_rate_mm_a for fault in faults] == pytest.approx([18] * len(faults), rel=0.01)
    assert {(fault.name, fault.rake) for fault in faults} == {("'=Equator", 180)}
    assert np.median(strain.exy) == pytest.approx(0.5e-6 / KM_PER_DEGREE, rel=0.1)
    page = Path(result["files"]["page"]).read_text()
    assert page.count("<img") == 6
    assert "<b>Toy" not in page


def test_it_prints_the_misfits_and_leaves_no_earlier_table(cli):
    stale = Path("reports/kinematics-toy/faults.csv")
    stale.parent.mkdir(parents=True)
    stale.write_text("old")
    finished = cli("kinematics", toy.write_definition(**PLATES))
    assert "GPS velocities" in finished.out
    assert "Geologic" not in finished.out
    assert not stale.exists()


def test_the_model_kind_is_shift_on_the_files_and_inverts_once(monkeypatch):
    def total(definition):
        Path("model.toml").write_text(definition)
        catalog = harness.Catalog.from_arrays([], 0, 0, 0)
        period = {"start": "2020", "end": "2021"}
        return harness.make_forecast("model.toml", "-1,1,-1,1", **period, catalog=catalog).total

    solved, solve = [], running._solved
    monkeypatch.setattr(running, "_solved", lambda *given: solved.append(1) or solve(*given))
    kind = 'kind = "kinematic"\ninversion = "toy.toml"'
    first = total(kind)
    inputs = load_model("model.toml", Workspace.at()).inputs
    running.run_inversion(Inversion.read("toy.toml", Workspace.at())).save(Path("out"))
    assert total('kind = "shift"\nfaults = "out/faults.csv"\nstrain = "out/strain.csv"') == first
    assert len(solved) == 1
    assert {file.file for file in inputs} == {"toy.toml", "gps.csv", "faults.geojson"}
    toy.write_gps(creeping, scale=1.2)
    assert total(kind) > first
    toy.write_definition(toy.FAULTS, "[weights]\narea_km2 = 40", **PLATES)
    total(kind)
    assert len(solved) == 3


@pytest.mark.parametrize(
    ("scale", "unit", "words"),
    [
        (1e-3, "", "looks like m/a"),
        (1, 'unit = "m/a"', "faster than any plate"),
        (0.1, "", "0.1 times what the plates and faults give"),
        (1e-3, 'unit = "mm/a"', "0.001 times"),
    ],
)
def test_velocities_in_the_wrong_unit_are_refused(cli, scale, unit, words):
    toy.write_gps(creeping, scale=scale)
    toy.write_definition(toy.FAULTS, gps=unit, **PLATES)
    cli("kinematics", "toy.toml").refused("gps.csv", "unit", words)


def warnings_of(definition="toy.toml"):
    return running.run_inversion(Inversion.read(definition, Workspace.at())).summary["warnings"]


def test_with_no_held_side_the_faults_show_a_wrong_unit(cli):
    toy.write_gps(creeping, scale=0.1)
    cli("kinematics", toy.write_definition(toy.FAULTS)).refused("gps.csv", "the faults", "unit")
    assert "Check the units" in warnings_of(toy.write_definition(toy.FAULTS, gps='unit="mm/a"'))[0]
    assert not warnings_of(toy.write_definition(toy.FAULTS, gps='unit="cm/a"'))


def test_stations_that_move_against_the_faults_draw_a_warning():
    toy.write_gps(creeping, scale=-1)
    assert "correlation is -1.00" in warnings_of(toy.write_definition(toy.FAULTS))[0]


def test_a_forecast_warns_of_a_rate_that_only_the_weights_hold(cli):
    toy.write_fault(slip_rate_mm_a=10, slip_rate_sigma_mm_a=1, rake=180, creeping_share=1)
    Path("model.toml").write_text('kind = "kinematic"\ninversion = "toy.toml"')
    Path("none.csv").write_text("time,lon,lat,depth,magnitude\n2000-01-01,0,0,5,5")
    period = "--start", "2020", "--end", "2021", "--catalog", "none.csv"
    result = cli(
        "forecast", "model.toml", "--region=-1,1,-1,1:0.5", *period, "-o", "x.dat", "--json"
    )
    assert "Inversion toy: The weights hold 1 of 1 faults" in result.json["warnings"][-1]


@pytest.mark.parametrize(
    ("name", "words"),
    [("locking_botom_km", "Did you mean 'locking_bottom_km'"), ("slip_rate_min_mm_a", "one bound")],
)
def test_a_property_that_would_be_ignored_is_refused(cli, name, words):
    toy.write_fault(slip_rate_mm_a=18, rake=180, **{name: 5})
    cli("kinematics", "toy.toml").refused("faults.geojson", words)


def test_a_wrong_frame_draws_a_warning():
    toy.write_gps(lambda x, y: (creeping(x, y)[0], 15))
    assert "move together at 15.0 mm/a" in warnings_of()[0]


def test_stations_outside_the_mesh_are_refused_unless_they_are_to_be_dropped(cli):
    with Path("gps.csv").open("a") as stream:
        stream.write("\nFAR,3,0.5,1,1,1,1")
    cli("kinematics", "toy.toml").refused("1 of 151 stations are outside the mesh", "FAR", "drop")
    toy.write_definition(gps='outside = "drop"\nexclude = "S3"')
    assert toy.assembled().stations.dropped == {"excluded": 1, "outside the mesh": 1}
    toy.write_gps(creeping, centre=40)
    cli("kinematics", "toy.toml").refused("149 of 149", "swapped")


def test_too_few_constraints_are_refused(cli):
    toy.write_gps(creeping, count=2)
    cli("kinematics", toy.write_definition()).refused("too few constraints", "2 stations")
    cli("kinematics", toy.write_definition(gps=None)).refused("too few constraints", "no data")
    toy.write_gps(lambda x, y: (5, 0), count=6)
    cli("kinematics", toy.write_definition(), "--cross-validate").refused("too few", "10 places")
    cli("kinematics", toy.write_definition(gps="fit_frame = true")).refused("frame is free")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("coarse_km", "corse_km", ["line 6", "Did you mean 'coarse_km'"]),
        ("[1.0, -1], [1.0, 1]", "[1.0, 1], [1.0, -1]", ["line 4", "crosses itself"]),
        ("[1.0, 1]", "[1.0, 121]", ["longitude first"]),
        ('"N", "free"]', '"N"]', ["4 sides"]),
        ("coarse_km = 20", "fine_km = 0.1\ncoarse_km = 0.1", ["more than 100,000 nodes"]),
        ('"gps.csv"', '"absent.csv"', ["absent.csv"]),
        ('"gps.csv"', '"gps.csv"\nexclude = "NONE"', ["no station 'NONE'"]),
        ("[faults]", "[faults]\nlocking_km = [12, 1]", ["top and then the bottom"]),
    ],
)
def test_a_bad_definition_is_refused(cli, old, new, words):
    Path("toy.toml").write_text(Path("toy.toml").read_text().replace(old, new))
    cli("kinematics", "toy.toml").refused(*words)


def test_an_unknown_name_is_refused(cli):
    cli("kinematics", "califonia").refused("Did you mean 'california'")


def test_without_cutde_a_locked_fault_names_the_package(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "cutde.halfspace", None)
    toy.write_fault(slip_rate_mm_a=18, rake=180)
    cli("kinematics", "toy.toml").refused("pip install cutde")


def test_an_edge_held_within_an_orogen_draws_a_warning(real_data):
    outline = "[[-121, 35], [-118, 35], [-118, 37], [-121, 37]]"
    mesh = f'[mesh]\noutline = {outline}\nsides = ["free", "free", "plates", "free"]'
    Path("own.toml").write_text(f'frame = "NA"\n{mesh}\n[faults]\nfile = "ucerf3"')
    (warning,) = Inversion.read("own.toml", Workspace.at()).assembled.warnings
    assert "cross an orogen: 3." in warning


def test_the_bundled_definition_assembles(real_data):
    assembled = Inversion.read("california", Workspace.at()).assembled
    problem = assembled.problem
    assert not assembled.warnings
    assert 8000 < len(problem.mesh.elements) < 12000
    assert len(problem.stations) + sum(problem.stations.dropped.values()) == 5045
    speeds = np.hypot(*problem.edge_mm_a.T)
    assert (np.nanmin(speeds), np.nanmax(speeds)) == pytest.approx((0, 49), abs=2)
