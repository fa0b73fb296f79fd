import numpy as np
import pytest

import harness
from harness import MagnitudeBins, Region
from harness.geometry.sphere import KM_PER_DEGREE, longitude_latitude, unit_vectors
from harness.models.shift.model import Shift
from harness.models.spreading.footprints import add_polygons
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.continuum import (
    Boxes,
    MomentField,
    StrainField,
    Triangles,
    seismic_strain_rate,
)
from harness.tectonics.deformation.faults import Fault, Trace, Trench
from harness.tectonics.deformation.segments import plate_segments
from harness.tectonics.plates.pb2002 import load_pb2002
from tests.reference import catalog_of
from tests.synthetic import request_for

NORTHWARD = Trace(np.array([0.0, 0.0]), np.array([-0.5, 0.5]))
LENGTH_M = KM_PER_DEGREE * 1e3
METRES_A_SECOND = 1e-3 / (365.25 * 86_400)


def forecast_of(model, cell=0.05, lowest=5.66, depth_km=(0, 70), reach=4):
    region, bins = Region.box(-reach, reach, -reach, reach, cell), MagnitudeBins([lowest, 7])
    return model.forecast(
        request_for(catalog_of([]), region, bins, depth_km, magnitude_constant=9.05)
    )


def term(forecast, name):
    """Events a year in each cell."""
    index = forecast.terms.index(name)
    return forecast.spatial[:, index] * forecast.spectra[index].sum() / 10


def test_a_transform_fault_has_the_rate_of_the_papers_equations():
    forecast = forecast_of(Shift([Fault("f", NORTHWARD, 30, rake=180)]))
    moment_rate = 8.6e3 * 27.7e9 * 30 * METRES_A_SECOND * LENGTH_M / np.sin(np.radians(73))
    assert term(forecast, "faults: CTF").sum() == pytest.approx(moment_rate / 3.8e12 * 7.71)
    threshold, large, corner = 10 ** (1.5 * np.array([5.66, 7, 8.01]) + 9.05)
    share = (large / threshold) ** -0.65 * np.exp((threshold - large) / corner)
    assert forecast.spectra[0, 1] / forecast.spectra[0].sum() == pytest.approx(share)


@pytest.mark.parametrize(
    ("rake", "band", "name", "west_km", "east_km"),
    [
        (90, "cotangent", "CCB", 0, 13 / np.tan(np.radians(20))),
        (90, "cosine", "CCB", 0, 13 * np.cos(np.radians(20))),
        (-90, "cotangent", "CRB", 0, 6 / np.tan(np.radians(55))),
        (10, "cotangent", "CTF", -12 / np.tan(np.radians(73)), 12 / np.tan(np.radians(73))),
    ],
)
def test_epicentres_fill_a_band_down_dip(rake, band, name, west_km, east_km):
    forecast = forecast_of(Shift([Fault("f", NORTHWARD, 5, rake)], band=band), 0.005, reach=0.6)
    rates, east = term(forecast, f"faults: {name}"), forecast.region.centres[0] * KM_PER_DEGREE
    mean = np.average(east, weights=rates)
    assert mean == pytest.approx((west_km + east_km) / 2, abs=0.1)
    deviation = np.sqrt(np.average((east - mean) ** 2, weights=rates))
    assert deviation == pytest.approx((east_km - west_km) / np.sqrt(12), abs=0.1)


@pytest.mark.parametrize("cell", [0.1, 0.5, 2])
def test_an_oblique_trench_has_the_rate_of_the_papers_equations_on_any_grid(cell):
    model = Shift([], [Trench("t", NORTHWARD, np.array([50.0, 50.0]), azimuth=60)])
    forecast, dip = forecast_of(model, cell), np.radians(14)
    slip = 50 * METRES_A_SECOND * np.hypot(0.5, np.sqrt(0.75) / np.cos(dip))
    expected = 18e3 * 49e9 * slip * LENGTH_M / np.sin(dip) / 2.85e14 * 79.7
    rates = term(forecast, "subduction: SUB")
    assert rates.sum() == pytest.approx(expected, rel=0.005)
    assert all(np.average(axis, weights=rates) > 0.1 for axis in forecast.region.centres)
    shallow = term(forecast_of(model, cell, depth_km=(0, 30)), "subduction: SUB")
    assert shallow.sum() == pytest.approx(0.94 * rates.sum())


def test_the_off_fault_share_is_added_and_no_cell_is_empty():
    forecast = forecast_of(Shift([Fault("f", NORTHWARD, 30, 0)], off_fault_share=0.25))
    on, off = (term(forecast, f"{source}: CTF").sum() for source in ("faults", "off-fault"))
    assert off / (on + off) == pytest.approx(0.25, rel=0.005)
    assert forecast.rates().min() > 0


def test_the_bundled_model_agrees_with_an_independent_calculation():
    forecast = harness.make_forecast(
        "shift-california", "relm", "1984", "2005", catalog=catalog_of([]), magnitude_constant=9.05
    )
    events = dict(zip(forecast.terms, forecast.by_term, strict=True))
    on_faults = sum(count for name, count in events.items() if name.startswith("faults"))
    assert (on_faults, events["subduction: SUB"]) == pytest.approx((89, 23), rel=0.1)


def total(forecast):
    """Events a year from all but the floor."""
    return forecast.by_term[:-1].sum() / 10


def table_1(thickness_km, dip, rigidity_gpa, slip_mm_a, class_moment, class_events):
    area_m2 = thickness_km * 1e3 * LENGTH_M / np.sin(np.radians(dip))
    return rigidity_gpa * 1e9 * area_m2 * slip_mm_a * METRES_A_SECOND / class_moment * class_events


def threshold_rate(model):
    """The only term beside the floor: its name, and its events a year above its own threshold."""
    forecast = forecast_of(model, cell=1)
    assert len(forecast.terms) == 2
    return forecast.terms[0], forecast.spatial[:, 0].sum()


@pytest.mark.parametrize(
    ("slip", "rake", "crust", "name", "constants"),
    [
        (5, 60, "continental", "faults: CCB", (18, 20, 27.7, 5, 1.06e13, 10.1)),
        (5, 270, "continental", "faults: CRB", (3, 55, 27.7, 5, 1.67e12, 11.1)),
        (5, -160, "continental", "faults: CTF", (8.6, 73, 27.7, 5, 3.8e12, 7.71)),
        (5, 90, "oceanic", "faults: OCB", (3.8, 20, 49, 5, 4.6e12, 4.57)),
        (39, 0, "oceanic", "faults: OTF slow", (13, 73, 25.7, 39, 6.7e12, 15.5)),
        (40, 0, "oceanic", "faults: OTF medium", (1.8, 73, 25.7, 40, 9.4e11, 15.8)),
        (69, 0, "oceanic", "faults: OTF fast", (1.6, 73, 25.7, 69, 9e11, 14.6)),
    ],
)
def test_each_class_has_the_rate_of_table_1(slip, rake, crust, name, constants):
    model = Shift([Fault("f", NORTHWARD, slip, rake, crust=crust)])
    assert threshold_rate(model) == (name, pytest.approx(table_1(*constants)))


@pytest.mark.parametrize("opening", [10, 60])
def test_a_ridge_thins_as_it_spreads_faster(opening):
    ridge = Fault.from_components("r", NORTHWARD, 0, opening, crust="oceanic")
    slip = opening / np.cos(np.radians(55))
    expected = table_1(1.48 * np.exp(-opening / 19), 55, 25.7, slip, 6.7e11, 16.5)
    assert threshold_rate(Shift([ridge])) == ("faults: OSR", pytest.approx(expected))


def test_slight_convergence_leaves_a_fault_strike_slip_and_adds_to_its_slip():
    fault = Fault.from_components("f", NORTHWARD, 30, -10, dip=90)
    slip = np.hypot(30, 10 / np.cos(np.radians(73)))
    expected = table_1(8.6, 73, 27.7, slip, 3.8e12, 7.71)
    assert threshold_rate(Shift([fault])) == ("faults: CTF", pytest.approx(expected))


def test_a_subducting_fault_is_the_trench_of_the_same_motion():
    # The lower plate, to the west, moves toward 060°: northward on the left is right-lateral.
    fault = Fault.from_components("t", NORTHWARD, 25, -50 * np.sqrt(0.75), subduction=True)
    trench = Trench("t", NORTHWARD, np.array([50.0, 50.0]), azimuth=60)
    ours, theirs = (forecast_of(model, 0.25) for model in (Shift([fault]), Shift([], [trench])))
    assert ours.terms == theirs.terms
    assert ours.by_cell == pytest.approx(theirs.by_cell, rel=1e-3, abs=1e-6)


def test_the_density_spreads_a_fault_as_the_plain_formula_does():
    model = Shift([Fault("f", NORTHWARD, 30, 180)], epicentres="density")
    forecast = forecast_of(model, cell=0.1)
    rates, (lon, _) = term(forecast, "faults: CTF"), forecast.region.centres
    across = rates.reshape(80, 80).sum(axis=1) / rates.sum()
    offset = np.unique(lon) * KM_PER_DEGREE
    plain = np.sqrt(2 / np.pi) / 0.9545 / 257 * np.exp(-2 * (offset / 257) ** 2)
    assert across == pytest.approx(plain * (abs(offset) < 257) * 0.1 * KM_PER_DEGREE, rel=0.005)


def sources_at(lon, lat):
    """One source of each kind near a place."""
    trace = Trace(lon + np.array([-0.31, 0.13, 0.77]), lat + np.array([-0.42, 0.05, 0.23]))
    box = Boxes.around(np.array([lon + 0.03]), np.array([lat + 0.01]), 0.6, 0.5)
    triangle = Triangles(unit_vectors(trace.longitude, trace.latitude)[None])
    rate = np.array([1e-7])
    return {
        "band": Shift([Fault("f", trace, 9, 90)]),
        "vertical band": Shift([Fault("f", trace, 9, 90, dip=90)]),
        "density": Shift([Fault("f", trace, 9, 0)], epicentres="density"),
        "trench": Shift([], [Trench("t", trace, np.full(3, 50.0), 100)]),
        "grid": Shift(strain=[StrainField(box, rate, -rate, rate)]),
        "triangle": Shift(strain=[StrainField(triangle, rate, -rate, rate)]),
        "moment": Shift(off_fault_moment=[MomentField(box, np.array([1e17]))]),
    }


@pytest.mark.parametrize("kind", sources_at(0, 0))
@pytest.mark.parametrize(("lon", "lat"), [(10, 45), (180, -20), (0, 89.5)])
def test_a_sources_total_does_not_depend_on_the_cells(kind, lon, lat):
    model = sources_at(lon, lat)[kind]
    west, east = (-180, 180) if lat > 80 else (lon - 8, lon + 8)
    regions = [Region.box(west, east, lat - 6, min(lat + 6, 90), cell) for cell in (0.1, 0.37, 4)]
    totals = [
        total(model.forecast(request_for(catalog_of([]), region)))
        for region in (*regions, Region.globe(30))
    ]
    assert totals[0] > 0
    assert totals == pytest.approx([totals[0]] * 4, rel=1e-6)


@pytest.mark.parametrize("kind", sources_at(0, 0))
def test_a_region_that_cuts_a_source_gets_the_same_part_on_any_grid(kind):
    model = sources_at(10, 45)[kind]

    def within(region):
        return total(model.forecast(request_for(catalog_of([]), region)))

    parts = [within(Region.box(10, 15, 45, 49, cell)) for cell in (0.02, 0.1, 1)]
    assert parts == pytest.approx([parts[0]] * 3, rel=0.005)
    assert 0 < parts[0] < 0.95 * within(Region.globe(30))


@pytest.mark.parametrize(
    "corners",
    [
        [(178, 10), (183, 12), (180.5, 16)],
        [(0, 80), (240, 82), (120, 78)],
        [(0, -90), (0, -80), (70, -75)],
    ],
)
def test_a_triangle_is_shared_as_random_points_in_it_are(corners):
    vectors = unit_vectors(*np.array(corners, dtype=float).T)
    region, shares = Region.globe(2), np.zeros(180 * 90)
    add_polygons(region, vectors[None], np.ones(1), shares)
    points = np.random.default_rng(1).dirichlet([1, 1, 1], 200_000) @ vectors
    weights = np.linalg.norm(points, axis=1) ** -3  # from the flat triangle to the sphere
    plain = np.bincount(region.locate(*longitude_latitude(points)), weights, len(region))
    assert shares == pytest.approx(plain / plain.sum(), abs=0.006 * np.sqrt(shares.max()))


@pytest.mark.parametrize(
    ("exx", "eyy", "exy", "regime", "brackets"),
    [
        (0, 0, 1, "continental", {"CTF": 2}),
        (-1, 0.74, 0, "continental", {"CTF": 2}),
        (-1, 0.73, 0, "continental", {"CCB": 2}),
        (-1, -1, 0, "continental", {"CCB": 4}),
        (1, -0.73, 0, "continental", {"CRB": 2}),
        (1, 0, 0, "oceanic", {"OCB": 2}),
        (1, -1, 0, "oceanic", {"OTF slow": 2}),
        (1, -1, 0, "diffuse-oceanic", {"OCB": 2}),
        (-2, 0, 0, "subduction", {"SUB": 4}),
        (2, 1, 0, "ridge", {"OSR": 6}),
        (3, -1, 0, "ridge", {"OSR": 4, "OTF medium": 2}),
        (-3, 1, 0, "ridge", {"OCB": 4, "OTF medium": 2}),
    ],
)
def test_a_continuum_has_the_class_and_rate_of_equation_7b(exx, eyy, exy, regime, brackets):
    octant = Triangles(np.eye(3)[None])
    field = StrainField(octant, *np.array([[exx], [eyy], [exy]]) * 1e-9, regime)
    area_m2 = np.pi / 2 * 6371e3**2
    expected = {}
    for name, bracket in brackets.items():
        own = PUBLISHED[name]
        moment = area_m2 * own.coupled_thickness_km * own.rigidity_gpa * 1e12 * bracket * 1e-9
        expected[name] = moment / 31_557_600 / own.moment_rate_nm_s * own.events_a_year
    events = field.events_a_year(PUBLISHED)
    assert {name: rates[0] for name, rates in events.items()} == pytest.approx(expected)


def test_equation_7a_is_as_printed():
    low, high = np.sort(np.random.default_rng(1).normal(size=(2, 50)), axis=0)
    e1, e2, e3 = np.sort([low, high, -low - high], axis=0)
    printed = (e3 - e1) + (e3 - e2) * (e3 * e2 < 0) + (e2 - e1) * (e2 * e1 < 0)
    assert seismic_strain_rate(low, high, "7a") == pytest.approx(printed)


def test_ranges_of_depth_add_up_to_all_shallow_events():
    model = Shift([Fault("f", NORTHWARD, 30, 0)], [Trench("t", NORTHWARD, np.ones(2), 90)])
    parts = [forecast_of(model, 1, depth_km=r).by_term for r in [(0, 9), (9, 40), (40, 70)]]
    assert np.min(parts) > 0
    assert np.sum(parts, axis=0) == pytest.approx(forecast_of(model, 1).by_term)
    assert "below 70 km" in forecast_of(model, 1, depth_km=(0, 300)).warnings[-1]
    with pytest.raises(harness.InputError, match="down to 70 km"):
        forecast_of(model, 1, depth_km=(70, 300))


def test_depth_shares_come_from_the_history_at_trenches_and_elsewhere():
    west = Trace(NORTHWARD.longitude - 3, NORTHWARD.latitude)
    trench = Trench("t", NORTHWARD, np.full(2, 50.0), 90)
    model = Shift([Fault("f", west, 30, 0)], [trench], depth_share="catalog")
    lon = np.repeat([0.5, 0.5, -3, -3, -3, -3], [60, 40, 90, 10, 7, 7])
    depth = np.repeat([9, 50, 5, 40, 200, np.nan], [60, 40, 90, 10, 7, 7])
    times = np.datetime64("2000-01-01") + np.arange(len(lon))
    region = Region.box(-4, 4, -4, 4, 0.5)
    past = harness.Catalog.from_arrays(times, lon, 0, 3, depth)
    shares = model.forecast(request_for(past, region)).details["depth_share"]
    assert shares == pytest.approx({"subduction": 60.5 / 101, "other": 90.5 / 101})
    future = harness.Catalog.from_arrays(times + 8000, lon, 0, 3, depth)
    with pytest.raises(harness.InputError, match="the catalog has 0"):
        model.forecast(request_for(future, region))


def test_a_region_that_the_sources_miss_is_warned_of():
    model = Shift([Fault("f", NORTHWARD, 30, 0)])
    assert "only the rate of a plate's interior" in forecast_of(model).warnings[0]
    elsewhere = model.forecast(request_for(catalog_of([])))
    assert elsewhere.terms == ("floor: intraplate",)
    assert "only the intraplate rate" in elsewhere.warnings[0]


def test_the_steps_of_each_class_give_back_its_calibration(real_data):
    plates = load_pb2002()
    segments = plate_segments(plates, PUBLISHED)[~plates.steps.in_orogen]
    rates = {name: own.events_a_year(PUBLISHED).sum() for name, own in segments.by_class()}
    assert rates == pytest.approx({n: c.events_a_year for n, c in PUBLISHED.items()}, rel=0.1)


@pytest.mark.parametrize(
    ("model", "region", "end", "magnitudes", "events", "tolerance"),
    [
        ("shift-neokinema", "relm", "1998", "4.95:8.95:1", 171, 0.1),  # an independent trial
        ("shift-strain", "global:5", "2009-04-01", "5.66:8.66:1", 6983, 0.02),  # as published
    ],
)
def test_named_models_agree_with_other_calculations(
    real_data, model, region, end, magnitudes, events, tolerance
):
    forecast = harness.make_forecast(
        model,
        region,
        "1977",
        end,
        catalog=catalog_of([]),
        magnitudes=magnitudes,
        magnitude_constant=9.05,
    )
    assert forecast.total == pytest.approx(events, rel=tolerance)
    assert "after the window opens" in forecast.warnings[-1]
