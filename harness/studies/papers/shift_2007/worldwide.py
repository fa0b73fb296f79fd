"""Worldwide totals: the calibration given back, and those of Bird, Kreemer & Holt (2010)."""

from dataclasses import replace

import numpy as np

from harness.models.shift.model import Shift
from harness.studies.papers.shift_2007.california import Setting
from harness.studies.rows import Row
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.formats.published_continua import load_gsrm

_GLOBE = Setting("Globe", "global:2", 5.66, 70, "1977", "2009-04-01")
_CLASS_TOLERANCE, _STRAIN_TOLERANCE = 0.10, 0.02


def class_rates(plates: Shift) -> list[Row]:
    """What the steps outside orogens forecast, against the rates that they were calibrated on."""
    forecast = _GLOBE.forecast(replace(plates, orogens=False))
    classes = [term.partition(": ")[2] for term in forecast.terms]
    rates = dict(zip(classes, forecast.spatial.sum(axis=0).tolist(), strict=True))
    return [
        Row(
            f"PB2002 outside orogens, {name}: events a year",
            analogue.events_a_year,
            rates[name],
            _CLASS_TOLERANCE * analogue.events_a_year,
            f"m > {analogue.sizes.threshold_magnitude:g}; the published rate is one of SHIFT's "
            "constants, so this checks only that our steps give the class's moment rate",
        )
        for name, analogue in PUBLISHED.items()
    ]


def strain_totals(strain: Shift) -> list[Row]:
    """The strain map's events of m ≥ 5.66 in 32.25 years, with the published factors."""
    listed = load_gsrm()
    only_c = replace(listed, regime=np.where(listed.regime == "continental", listed.regime, ""))
    continental = _GLOBE.forecast(replace(strain, strain=[only_c]))
    total = _GLOBE.forecast(strain).total
    unlisted = total - _GLOBE.forecast(replace(strain, strain=[listed])).total
    fitted = "the factors were fitted to these years, so this checks the arithmetic and not skill"
    return [
        Row(
            "Strain map, regime C: events in 32.25 years",
            820,
            float(continental.by_term[:-1].sum()),
            _STRAIN_TOLERANCE * 820,
            fitted,
        ),
        Row(
            "Strain map, all with the floor: events in 32.25 years",
            6983,
            total,
            _STRAIN_TOLERANCE * 6983,
            f"{unlisted:.0f} are from cells with no regime, which are taken as continental",
        ),
    ]
