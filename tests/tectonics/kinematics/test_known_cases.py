"""The inversion gives back what closed forms put in."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize

from harness.geometry.sphere import (
    EARTH_RADIUS_KM,
    KM_PER_DEGREE,
    heading,
    longitude_latitude,
    unit_vectors,
)
from harness.tectonics.deformation.faults import Fault, Trace
from harness.tectonics.kinematics.cross_validation import cross_validate, station_folds
from harness.tectonics.kinematics.geology import GeologicFault
from harness.tectonics.kinematics.inversion import Problem, Weights
from harness.tectonics.kinematics.least_squares import System
from harness.tectonics.kinematics.locking import _patch, earthquake_velocities
from harness.tectonics.kinematics.mesh import Domain, build_mesh
from harness.tectonics.kinematics.misfits import misfits, shortening_azimuth, strain_size
from harness.tectonics.kinematics.network import Network
from harness.tectonics.kinematics.operators import continuum_strain, long_term_velocity
from harness.tectonics.kinematics.stations import Stations
from tests import toy_kinematics as toy

SQUARE = Domain(unit_vectors([-1, 1, 1, -1], [-1, -1, 1, 1]))
UNKNOWN = 500  # mm/a: with such a sigma, the geologic rate pulls on nothing
NO_TRACES = np.zeros((0, 2, 3))


@pytest.fixture
def cutde():
    pytest.importorskip("cutde", reason="elastic dislocations need cutde")


def network_of(lon, lat, rake, dip, domain=SQUARE, locking=(0, toy.DEPTH_KM)):
    fault = Fault("F", Trace(np.array(lon, float), np.array(lat, float)), 1, rake, dip)
    return Network.of([GeologicFault(fault, 1, locking)], domain, 30)


def unit_slip(network):
    return np.tile([1.0, 0.0], network.unknowns // 2)


def east_north(points, vectors):
    return np.column_stack([np.sum(vectors * heading(points, a), axis=1) for a in (90, 0)])


def rates_inside(solution):
    return solution.slip[0][solution.problem.network.in_domain]


@pytest.mark.parametrize(
    "corners",
    [
        ([170, -170, -170, 180, 170], [-50, -50, -35, -43, -35]),  # concave, over 180°
        ([0, 90, 180, 270], [80, 80, 80, 80]),  # around the pole
    ],
)
def test_a_rigid_rotation_gives_no_strain(corners):
    domain = Domain(unit_vectors(*corners))
    mesh, network = build_mesh(domain, NO_TRACES, 50, 150), Network.of([], domain, 30)
    points, rotation = mesh.centres[::7], np.array([30.0, -20, 45])
    velocity = east_north(points, np.cross(rotation, points))
    stations = Stations(np.arange(len(points)).astype(str), points, velocity, 0.5 + 0 * velocity)
    solution = Problem(mesh, network, np.full((len(mesh.nodes), 2), np.nan), stations).solve(
        Weights()
    )
    assert np.abs(solution.strain_rates).max() < 1e-15
    expected = east_north(mesh.nodes, np.cross(rotation, mesh.nodes))
    assert solution.node_velocity_mm_a == pytest.approx(expected, abs=1e-6)


def test_the_mesh_fills_a_concave_outline_and_is_finer_along_faults():
    domain = Domain(unit_vectors([0, 6, 6, 3, 3, 0], [40, 40, 43, 43, 46, 46]))
    network = network_of([-1, 7], [41, 42], 0, 90, domain)
    mesh = build_mesh(domain, np.stack([network.start, network.end], axis=1), 10, 80)
    corners = domain.flat(mesh.triangles.corners)
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    area = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    assert area.sum() == pytest.approx(domain.polygon.area, rel=1e-9)
    assert np.median(area[network.within(mesh.centres, 3)]) == pytest.approx(43.3, rel=0.01)
    assert area.max() > 2000


def test_a_uniform_strain_is_recovered():
    exx, eyy, exy = 0.05, -0.02, 0.03  # mm/a a km
    toy.write_gps(lambda x, y: (exx * x + exy * y, exy * x + eyy * y), count=400)
    solution = toy.solved(toy.write_definition(), area_km2=4e5)
    inner = np.abs(longitude_latitude(solution.problem.mesh.centres)).max(axis=0) < 0.7
    for found, true in zip(solution.strain_rates, (exx, eyy, exy), strict=True):
        assert found[inner] == pytest.approx(true * 1e-6, rel=0.05)
        assert found[inner].mean() == pytest.approx(true * 1e-6, rel=0.005)


def test_blocks_that_slide_strain_nothing_wherever_the_fault_cuts():
    network = network_of([-2, 2], [0, 0], 0, 90)
    mesh = build_mesh(SQUARE, NO_TRACES, 30, 30)

    def blocks(points):
        return east_north(points, np.cross([0, 0, 1], points) * (points[:, 2:] < 0))

    values = np.append(blocks(mesh.nodes), unit_slip(network))
    maps, cut = continuum_strain(mesh, network)
    assert 10 < cut.sum() < 30
    assert max(np.abs(each @ values).max() for each in maps) < 1e-4  # 1/30 if it were smeared
    beside = unit_vectors(0.2, [-0.005, 0.005])
    assert long_term_velocity(mesh, network, beside) @ values == pytest.approx(
        [1, 0, 0, 0], abs=2e-3
    )


@pytest.mark.parametrize("ends", [(-5, 5), (5, -5)])
@pytest.mark.parametrize(("rake", "left_lateral"), [(0, 1), (180, -1)])
def test_strike_slip_dislocations_follow_the_arctangent(cutde, ends, rake, left_lateral):
    north_km = np.array([-60, -12, -3, 3, 12, 60.0])
    network = network_of(ends, [0, 0], rake, 90)
    moved = earthquake_velocities(network, unit_vectors(0.1, north_km / KM_PER_DEGREE))
    east, north = (moved @ unit_slip(network)).reshape(-1, 2).T
    long_term = -left_lateral * np.sign(north_km) / 2
    assert long_term - east == pytest.approx(toy.screw(north_km, left_lateral), abs=2e-3)
    assert north == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("rake", "thrust", "dip"), [(90, 1, 20), (-90, -1, 55)])
def test_dip_slip_dislocations_follow_the_edge_dislocation(cutde, rake, thrust, dip):
    south_km = np.array([-40, -12, -3, 3, 12, 30, 60.0])
    network = network_of([-5, 5], [0, 0], rake, dip)
    moved = earthquake_velocities(network, unit_vectors(0.1, -south_km / KM_PER_DEGREE))
    south = -(moved @ unit_slip(network))[1::2]
    long_term = -thrust * np.cos(np.radians(dip)) * np.sign(south_km) / 2
    assert long_term - south == pytest.approx(toy.edge(south_km, thrust, dip), abs=4e-3)


@pytest.mark.parametrize(("dip", "locking"), [(90, (0, 12)), (55, (1, 12)), (14, (14, 40))])
def test_far_point_sources_agree_with_triangular_dislocations(cutde, monkeypatch, dip, locking):
    network = network_of([-0.3, 0, 0.2, 0.22], [0, 0.08, 0, 0], 70, dip, locking=locking)
    rng = np.random.default_rng(1)
    points = unit_vectors(*rng.normal(size=(2, 300)) * rng.choice([0.3, 1, 4], 300))
    quick = earthquake_velocities(network, points)
    monkeypatch.setattr("harness.tectonics.kinematics.locking._FAR_RADII", np.inf)
    exact = earthquake_velocities(network, points)
    assert 0 < np.abs(quick - exact).max() < 1e-5
    assert np.median(np.abs(quick / exact - 1)) < 1e-5


@pytest.mark.parametrize("bend", [-0.06, 0.06])
def test_locked_bands_meet_at_depth_around_a_bend(bend):
    network = network_of([-0.25, 0, 0.25], [0, bend, 0], 90, 20)

    def corners(k):
        middle = (network.start[k] + network.end[k]) / 2
        axes = np.array([network.strike[k], -network.right[k], middle])
        return EARTH_RADIUS_KM * middle + _patch(network, k) @ axes

    assert corners(0)[2] == pytest.approx(corners(1)[3], abs=0.1)


@pytest.mark.parametrize("guess", [15, 45])
def test_a_locked_strike_slip_fault_gives_back_its_rate(cutde, guess):
    toy.write_gps(lambda x, y: (toy.screw(y, -30), 0))
    toy.write_fault(slip_rate_mm_a=guess, slip_rate_sigma_mm_a=UNKNOWN, rake=180)
    solution = toy.solved(toy.write_definition(toy.FAULTS))
    assert rates_inside(solution) == pytest.approx(30, rel=0.01)
    assert misfits(solution)["gps_mm_a"] < 0.1


def test_the_rate_is_lost_if_locking_is_ignored():
    toy.write_gps(lambda x, y: (toy.screw(y, -30), 0))
    toy.write_fault(slip_rate_mm_a=15, slip_rate_sigma_mm_a=UNKNOWN, rake=180, creeping_share=1)
    assert rates_inside(toy.solved(toy.write_definition(toy.FAULTS))).mean() < 20


def test_a_locked_thrust_gives_back_its_rate(cutde):
    toy.write_gps(lambda x, y: (0, -toy.edge(-y, 20, 30)))
    toy.write_fault(slip_rate_mm_a=10, slip_rate_sigma_mm_a=UNKNOWN, rake=90, dip=30)
    solution = toy.solved(toy.write_definition(toy.FAULTS))
    assert rates_inside(solution) == pytest.approx(20, rel=0.02)
    assert solution.slip[1] == pytest.approx(90, abs=2)


@pytest.mark.parametrize(("sigma", "least"), [(2, -0.01), (UNKNOWN, -0.2)])
def test_a_fault_does_not_slip_against_its_sense(sigma, least):
    toy.write_gps(lambda x, y: (5 * np.sign(y), 0))
    toy.write_fault(slip_rate_mm_a=2, slip_rate_sigma_mm_a=sigma, rake=0, creeping_share=1)
    solution = toy.solved(toy.write_definition(toy.FAULTS), length_km=10)
    assert solution.slip_unknowns[solution.problem.network.in_domain, 0].min() > least
    assert rates_inside(solution).min() == 0


@pytest.mark.parametrize(("fine_km", "part_km"), [(10, 30), (4, 10)])
def test_a_length_of_trace_weighs_as_one_station_on_any_mesh(fine_km, part_km):
    # The blocks are rigid and the northern is held, so each southern station measures the rate.
    lon, lat = np.meshgrid(np.linspace(-0.9, 0.9, 8), [-0.5, 0.5])
    points, count = unit_vectors(lon.ravel(), lat.ravel()), lon.shape[1]
    velocity = np.column_stack([20.0 * (lat.ravel() < 0), 0 * lat.ravel()])
    stations = Stations(np.arange(2 * count).astype(str), points, velocity, 1 + 0 * velocity)
    fault = Fault("F", Trace(np.array([-1.001, 1.001]), np.zeros(2)), 10, 0, 90)
    network = Network.of([GeologicFault(fault, 2, (0, 0))], SQUARE, part_km)
    mesh = build_mesh(SQUARE, np.stack([network.start, network.end], axis=1), fine_km, 40)
    edge = np.where(mesh.side[:, None] == 2, [0.0, 0.0], np.nan)
    solution = Problem(mesh, network, edge, stations).solve(Weights(10, 0.01))
    geology, gps = 2 * KM_PER_DEGREE / 10 / 2**2, count
    assert rates_inside(solution) == pytest.approx(
        (10 * geology + 20 * gps) / (geology + gps), 0.01
    )


def test_plates_on_the_sides_drive_a_fault_with_no_gps():
    toy.write_fault(slip_rate_mm_a=5, slip_rate_sigma_mm_a=UNKNOWN, rake=180)
    top = f'frame = "S"\npoles.N = [0, 90, {20 / KM_PER_DEGREE}]'
    sides = '["S", "free", "N", "free"]'
    solution = toy.solved(toy.write_definition(toy.FAULTS, sides=sides, gps=None, top=top))
    assert rates_inside(solution) == pytest.approx(20, rel=0.01)


def test_an_unknown_frame_is_fitted():
    toy.write_gps(lambda x, y: (12 - 0.01 * y, 7 + 0.01 * x))
    toy.write_definition(sides='"S"', gps="fit_frame = true", top='frame = "S"')
    solution = toy.solved()
    assert np.abs(solution.node_velocity_mm_a).max() < 0.01
    assert np.abs(solution.residual_mm_a).max() < 0.01


@pytest.mark.parametrize("stress", [-25, 25])
def test_stress_directions_turn_the_strain_part_of_the_way(stress):
    toy.write_gps(lambda x, y: (0.03 * x, -0.03 * y), count=12)
    rows = [f"{lon},{lat},{stress}" for lon in (-0.6, 0, 0.6) for lat in (-0.6, 0, 0.6)]
    Path("stress.csv").write_text("\n".join(["lon,lat,azimuth", *rows]))
    problem = toy.assembled(toy.write_definition("[stress]", 'file = "stress.csv"'))

    def azimuth(problem):
        rates = problem.solve(Weights()).strain_rates
        return np.degrees(np.average(shortening_azimuth(rates), weights=strain_size(rates)))

    assert azimuth(replace(problem, stress=None)) == pytest.approx(0, abs=5)
    assert 0.3 < azimuth(problem) / stress < 1


@pytest.mark.parametrize("whole_steps", [0, 15])
def test_the_solver_agrees_with_a_general_minimiser(monkeypatch, whole_steps):
    monkeypatch.setattr("harness.tectonics.kinematics.least_squares._WHOLE_STEPS", whole_steps)
    random = np.random.default_rng(2)
    rows, dense = random.normal(size=(40, 8)), random.normal(size=(10, 3))
    target, one_sided = random.normal(size=40), np.arange(40) >= 20
    whole = rows.copy()
    whole[:10, -3:] += dense

    def cost(free):
        residuals = whole @ np.append(0.7, free) - target
        return np.sum(np.where(one_sided, np.maximum(residuals, 0), residuals) ** 2)

    system = System(sparse.csr_array(rows), target, one_sided, dense, np.full(10, 30.0))
    found, iterations = system.solve(np.full(8, 0.7), np.arange(8) > 0)
    assert found == pytest.approx(np.append(0.7, minimize(cost, np.zeros(7)).x), abs=1e-4)
    assert iterations > 1


@pytest.mark.parametrize(("signal", "noise", "best"), [(0, 1, 1), (3, 0, 1e4)])
def test_cross_validation_is_stiff_for_noise_and_supple_for_a_signal(signal, noise, best):
    scatter = noise * np.random.default_rng(3).normal(size=(2, 150))
    toy.write_gps(lambda x, y: scatter + signal * np.sin(np.array([x, y]) / 40))
    trials = cross_validate(toy.assembled(toy.write_definition()), Weights(), [1], [1, 1e4], 1)
    assert min(trials, key=lambda trial: trial.held_out).area_km2 == best


def test_neighbouring_stations_share_a_fold():
    lon = np.repeat(np.arange(20.0), 2) + np.tile([0, 0.01], 20)
    folds = station_folds(unit_vectors(lon, 0), seed=1)
    assert (folds[::2] == folds[1::2]).all()
    assert np.bincount(folds).tolist() == [8] * 5
