"""The page of a kinematic inversion."""

from pathlib import Path
from typing import Any

from harness.definitions.inversions.running import Outcome
from harness.plots.drawing import styled
from harness.plots.kinematic_figures import KinematicMaps, rates_against, validation_figure
from harness.progress import announce
from harness.reports.rendering import render, save_pictures
from harness.reports.tables import flat_settings

MISFIT_HEADER = ["Data", "RMS misfit, standard deviations", "In its own unit"]
STABLE_HEADER = ["Stable interior of", "Stations", "East, mm/a", "North, mm/a"]
SLIP_HEADER = ["Fault", "Inverted, mm/a", "Geologic, mm/a"]
_MISFITS = (
    ("GPS velocities", "gps", "gps_mm_a", "{:.2f} mm/a"),
    ("Geologic slip rates", "slip_rates", "slip_rates_mm_a", "{:.2f} mm/a"),
    ("Stress directions", "stress", "stress_degrees", "{:.0f}°"),
    ("Continuum stiffness", "continuum", "continuum_mean_per_s", "mean {:.2g} /s"),
)


def misfit_rows(summary: dict[str, Any]) -> list[list[str]]:
    misfits = summary["misfits"]
    return [
        [name, f"{misfits[key]:.2f}", form.format(misfits[own])]
        for name, key, own, form in _MISFITS
        if misfits[key] is not None
    ]


def stable_rows(summary: dict[str, Any]) -> list[list[str]]:
    return [
        [row["plate"], str(row["stations"]), f"{row['east_mm_a']:.1f}", f"{row['north_mm_a']:.1f}"]
        for row in summary["stable_plates"]
    ]


def slip_rows(summary: dict[str, Any]) -> list[list[str]]:
    """Each fault's mean rates with their standard errors, the fastest first."""

    def rate(value: float, error: float | None) -> str:
        return f"{value:.2f}" + ("" if error is None else f" ± {error:.2f}")

    return [
        [
            row["name"],
            rate(row["slip_rate_mm_a"], row.get("standard_error_mm_a")),
            rate(row["geologic_mm_a"], row["geologic_sigma_mm_a"]),
        ]
        for row in summary["slip_rates"]
    ]


def account(summary: dict[str, Any]) -> list[str]:
    """Sentences on what went in, and with what weights."""
    weights, floor = summary["weights"], summary["floor_mm_a"]
    chosen = ", chosen by cross-validation" if summary["cross_validation"] else ""
    sentences = [
        "Elements: {elements:,}. Stations: {stations:,}. Faults: {faults:,}, of "
        "{fault_length_km:,.0f} km. Stress directions: {stress_directions:,}. "
        "Iterations: {iterations}.".format(**summary),
        f"One station weighs as {weights['length_km']:g} km of fault or {weights['area_km2']:g} "
        f"km² of continuum{chosen}."
        + (f" GPS errors are at least {floor:g} mm/a." if floor else ""),
    ]
    for what, counts in summary["dropped"].items():
        if counts:
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
            sentences.append(f"Dropped from the {what.replace('_', ' ')}: {reasons}.")
    return sentences


def write_inversion_page(outcome: Outcome, folder: Path) -> Path:
    announce("Drawing the maps")
    summary, faults = outcome.summary, outcome.tables["faults"]
    with styled():
        pictures = list(KinematicMaps(outcome.tables).all())
        if faults["name"]:
            rates = faults["geologic_mm_a"], faults["slip_rate_mm_a"]
            pictures.append(
                rates_against("geologic", *rates, "Geologic", faults.get("standard_error_mm_a"))
            )
        if summary["cross_validation"]:
            pictures.append(validation_figure(summary["cross_validation"]))
    for name in ("slip", "residuals", "geologic", "cross-validation"):  # an earlier run's
        (folder / "figures" / f"{name}.png").unlink(missing_ok=True)
    save_pictures(pictures, folder / "figures")
    return render(
        "inversion.html",
        folder / "index.html",
        summary=summary,
        account=account(summary),
        misfits=(MISFIT_HEADER, misfit_rows(summary)),
        stable=(STABLE_HEADER, stable_rows(summary)),
        slip=(SLIP_HEADER, slip_rows(summary)),
        pictures=pictures,
        settings=flat_settings(summary["provenance"]["settings"]),
    )
