"""Our kinematic inversion of California, beside NeoKinema's (Bird & Liu 2007; UCERF3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.datasets.catalogs import read_catalog
from harness.datasets.locations import bundled_root
from harness.datasets.store import dataset_files
from harness.definitions.inversions.assembly import Inversion
from harness.definitions.inversions.running import Outcome, run_inversion
from harness.forecasts.formats.files import read_forecast
from harness.geometry.sphere import distance_km, normalised, unit_vectors
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.models.shift.model import Shift
from harness.plots.drawing import Picture
from harness.plots.kinematic_figures import KinematicMaps, rates_against, validation_figure
from harness.reports.kinematic_page import STABLE_HEADER, account, stable_rows
from harness.scoring.comparison import t_test
from harness.scoring.suite import event_rates
from harness.scoring.targets import targets_of
from harness.studies.papers.shift_2007 import california
from harness.studies.rows import Findings, Row, Table
from harness.tectonics.deformation.formats.fault_files import published_faults
from harness.tectonics.kinematics.misfits import rms
from harness.workspace.folder import Workspace

TITLE = "A kinematic inversion of California, beside NeoKinema"

_MODELS = ("shift-inverted", "shift-neokinema")
_COUNTS = (
    (california.RECTANGLE, "gcmt", 63),
    (california.RELM_AREA, "comcat-california", 233),
    (california.SOUTH, "scedc", 314),
)
_SOURCES = ("faults", "continuum", "off-fault", "subduction", "floor")
_REMARKS = (
    "The weights are the paper's. The equations are ours, and the data are newer than the paper's. "
    "The GPS misfit agrees if it is no worse. The paper gives no range for the other misfits, so "
    "they agree only to its last digit. Counts agree within 30%. NeoKinema's slip rates "
    "of 2013 are compared segment by segment, weighted by length. They are no input, but both "
    "inversions start from UCERF3's geologic rates.",
    "The forecasts are not blind: their inputs are of 2013 and 2017.",
)


def run() -> Findings:
    inversion = Inversion.read("california", Workspace(bundled_root()))
    outcome, validated = run_inversion(inversion), run_inversion(inversion, choose_weights=True)
    rates = _matched_rates(outcome)
    models = {name: california.bundled(name) for name in _MODELS}
    count_rows, counts = _counts(models)
    gain_row, gains = _gains(models)
    summary, trials = outcome.summary, validated.summary["cross_validation"]
    tables = (
        _by_weights({"The paper's": outcome, "Cross-validated": validated}, trials),
        *counts,
        gains,
        Table("Stations relative to their plate", STABLE_HEADER, stable_rows(summary)),
    )
    data = {
        "tables": outcome.tables,
        "rates": rates,
        "trials": trials,
    }
    rows = [*_misfit_rows(summary), *_slip_rows(rates), *count_rows, gain_row]
    cautions = [
        *summary["warnings"],
        *(f"With cross-validated weights: {each}" for each in validated.summary["warnings"]),
    ]
    return Findings(rows, data, (" ".join(account(summary)), *_REMARKS, *cautions), tables)


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    yield from KinematicMaps(data["tables"]).all()
    rates = data["rates"]
    yield rates_against("neokinema", rates["neokinema"], rates["ours"], "NeoKinema, 2013")
    yield validation_figure(data["trials"])


def _misfit_rows(summary: dict[str, Any]) -> list[Row]:
    misfits = summary["misfits"]
    strain = 1e15 * misfits["continuum"] * summary["weights"]["strain_rate_per_s"]
    return [
        Row(
            "GPS misfit, RMS standard deviations",
            2.5,
            misfits["gps"],
            2.5 if misfits["gps"] <= 2.5 else 0,
            f"the aim is the paper's or less; errors are at least {summary['floor_mm_a']:g} mm/a; "
            f"{misfits['gps_mm_a']:.2f} mm/a",
        ),
        Row(
            "Stress misfit, RMS standard deviations",
            2.4,
            misfits["stress"],
            0.05,
            f"{misfits['stress_degrees']:.0f}°",
            "the sigmas come from our own interpolation, not the paper's",
        ),
        Row(
            "Slip-rate misfit, RMS standard deviations",
            0.3,
            misfits["slip_rates"],
            0.05,
            f"{misfits['slip_rates_mm_a']:.2f} mm/a",
        ),
        Row("Mean continuum strain rate, 1e-16 /s", 6, 1e16 * misfits["continuum_mean_per_s"], 0.5),
        Row("RMS continuum strain rate, 1e-15 /s", 1.5, strain, 0.05).because(
            "a coarser mesh than the paper's, which is not at hand, would lower it",
            strain < 1.5,
            f"ours is {strain / 1.5 - 1:+.0%} from the paper's",
        ),
    ]


def _matched_rates(outcome: Outcome) -> dict[str, Floats]:
    """Each of our segments of a UCERF3 fault, with the rate of NeoKinema's that holds it."""
    theirs = published_faults("ucerf3:neokinema")
    names = np.array([fault.name for fault in theirs])
    ends = np.array([unit_vectors(f.trace.longitude, f.trace.latitude) for f in theirs])
    table = {key: np.array(column) for key, column in outcome.tables["faults"].items()}
    table = {key: column[np.isin(table["name"], names)] for key, column in table.items()}
    start, end = (unit_vectors(table[f"lon{k}"], table[f"lat{k}"]) for k in "12")
    matched = []
    for name, middle in zip(table["name"], normalised(start + end), strict=True):
        own = np.flatnonzero(names == name)
        detour = distance_km(ends[own], middle).sum(axis=1) - distance_km(*ends[own].swapaxes(0, 1))
        matched.append(theirs[own[detour.argmin()]].slip_rate_mm_a)
    return {
        "ours": table["slip_rate_mm_a"],
        "geologic": table["geologic_mm_a"],
        "neokinema": np.array(matched),
        "length_km": distance_km(start, end),
        "sigma": table["geologic_sigma_mm_a"],
        "name": table["name"],
    }


def _correlation(rates: dict[str, Floats], key: str) -> float:
    covariance = np.cov(rates[key], rates["neokinema"], aweights=rates["length_km"])
    return float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]))


def _difference(rates: dict[str, Floats], key: str) -> float:
    return rms(rates[key] - rates["neokinema"], rates["length_km"])


def _with_where_apart(row: Row, rates: dict[str, Floats]) -> Row:
    names, which = np.unique(rates["name"], return_inverse=True)
    squares = np.bincount(which, rates["length_km"] * (rates["ours"] - rates["neokinema"]) ** 2)
    worst = np.argsort(-squares)[:3]
    beyond = np.abs(rates["neokinema"] - rates["geologic"]) > 2 * rates["sigma"]
    moved = rms(rates["ours"] - rates["geologic"], rates["length_km"])
    return row.because(
        "the paper's weights keep us nearer the geologic rates than NeoKinema is",
        moved < _difference(rates, "geologic"),
        f"ours are {moved:.2f} mm/a RMS from the geologic rates and NeoKinema's "
        f"{_difference(rates, 'geologic'):.2f}, over two sigmas on "
        f"{np.average(beyond, weights=rates['length_km']):.0%} of the length; "
        f"{squares[worst].sum() / squares.sum():.0%} of the squared difference between the two is "
        f"on {', '.join(names[worst])}",
    )


def _slip_rows(rates: dict[str, Floats]) -> list[Row]:
    ours, geologic = _correlation(rates, "ours"), _correlation(rates, "geologic")
    what = "Correlation of slip rates with NeoKinema's"
    differences = (
        f"they differ from NeoKinema's by {_difference(rates, 'ours'):.2f} mm/a RMS, and the "
        f"geologic rates by {_difference(rates, 'geologic'):.2f}"
    )
    return [
        _with_where_apart(
            Row(what, 1, ours, 0.1, f"the aim is above 0.9; {len(rates['ours']):,} segments"), rates
        ),
        Row(
            f"{what}, against the geologic rates'",
            1,
            ours,
            1 - geologic,
            f"the aim is above their {geologic:.4f}; {differences}",
        ),
    ]


def _by_weights(outcomes: dict[str, Outcome], trials: list[dict[str, float]]) -> Table:
    held_out = {(trial["length_km"], trial["area_km2"]): trial["held_out"] for trial in trials}
    rows = []
    for name, outcome in outcomes.items():
        weights, misfits = outcome.summary["weights"], outcome.summary["misfits"]
        rows.append(
            [
                name,
                *(f"{weights[key]:g}" for key in ("length_km", "area_km2")),
                f"{held_out[weights['length_km'], weights['area_km2']]:.2f}",
                *(f"{misfits[key]:.2f}" for key in ("gps", "stress", "slip_rates")),
                f"{_correlation(_matched_rates(outcome), 'ours'):.3f}",
            ]
        )
    header = [
        "Weights",
        "Length, km",
        "Area, km²",
        "GPS left out",
        "GPS",
        "Stress",
        "Slip rates",
        "Correlation",
    ]
    return Table("Misfits, and correlation with NeoKinema, by choice of weights", header, rows)


def _count_row(name: str, published: int, ours: float, theirs: float, observed: int) -> Row:
    row = Row(
        f"{name}: events forecast by shift-inverted",
        published,
        ours,
        california.FORECAST_TOLERANCE * published,
        f"shift-neokinema {theirs:.1f}; {observed} occurred",
    )
    return row.because(
        "UCERF3's faults stand in for the paper's, which are not at hand",
        not row.is_closed_by(theirs),
        f"with NeoKinema's rates those faults give {theirs / published - 1:+.0%} from the paper",
    )


def _counts(models: dict[str, Shift]) -> tuple[list[Row], list[Table]]:
    rows, totals, sources = [], [], []
    for setting, catalog, published in _COUNTS:
        ours, theirs = (setting.forecast(model) for model in models.values())
        events = read_catalog(catalog, magnitude_constant=HANKS_KANAMORI_CONSTANT)
        observed = len(targets_of(ours, events, setting.start, setting.end).cells)
        rows.append(_count_row(setting.name, published, ours.total, theirs.total, observed))
        numbers = str(published), f"{ours.total:.1f}", f"{theirs.total:.1f}", str(observed)
        span = "{lower:.1f} to {upper:.1f}".format(**ours.details["total_range"])
        totals.append([setting.name, *numbers, span])
        for name, forecast in zip(models, (ours, theirs), strict=True):
            source = np.array([term.partition(":")[0] for term in forecast.terms])
            parts = (f"{forecast.by_term[source == each].sum():.1f}" for each in _SOURCES)
            sources.append([setting.name, name, *parts])
    return rows, [
        Table(
            "Retrospective counts",
            ["Comparison", "Paper", *models, "Observed", "shift-inverted, 95% range"],
            totals,
        ),
        Table("Forecast events by source", ["Comparison", "Model", *_SOURCES], sources),
    ]


def _gains(models: dict[str, Shift]) -> tuple[Row, Table]:
    setting, targets = california.RELM_TEST, read_catalog("relm-targets")
    forecasts = {"helmstetter": read_forecast(dataset_files("helmstetter-2007")[0])}
    for name, model in models.items():
        forecasts[name] = setting.forecast(model, forecasts["helmstetter"].magnitudes)
    rates = {
        name: event_rates(forecast, targets_of(forecast, targets, setting.start, setting.end))
        for name, forecast in forecasts.items()
    }
    pairs = [*((name, "helmstetter") for name in _MODELS), _MODELS]
    gains = [t_test(rates[model], rates[baseline]) for model, baseline in pairs]
    cells = [
        [*pair, f"{gain.statistic:.3f}", "{lower:.3f} to {upper:.3f}".format(**gain.extra)]
        for pair, gain in zip(pairs, gains, strict=True)
    ]
    row = Row.within(
        "RELM test, 2006-2010: gain of shift-inverted over Helmstetter, nats per earthquake",
        -0.856,
        gains[0].statistic,
        -1.219,
        -0.493,
        f"shift-neokinema {gains[1].statistic:.3f}",
    )
    title = "Gain on the RELM targets of 2006-2010, nats per earthquake"
    return row, Table(title, ["Model", "Over", "Gain", "95% interval"], cells)
