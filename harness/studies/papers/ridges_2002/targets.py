"""The paper's values beside ours."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.arrays import Bools
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.magnitudes.fitting import JOINT_DROP, fit_tapered
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.magnitudes.tapered import TaperedLaw
from harness.studies.papers.ridges_2002.drawing import figure_data
from harness.studies.rows import Findings, Row, Table
from harness.tectonics.plates.model import Steps
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.tectonics.ridges.analysis import FITTED_FROM, Analysis, analyse
from harness.tectonics.ridges.detection import COMPLETE_MAGNITUDE
from harness.tectonics.ridges.selection import (
    MAX_DEPTH_KM,
    PAPER_LEFT_OUT,
    RIDGES,
    TRANSFORMS,
    Rules,
    Selection,
    select,
)
from harness.tectonics.ridges.thickness import BETA, SelfSimilar, fit_self_similar
from harness.times import Window
from harness.wording import counted

_WINDOW = Window.between("1977-01-01", "1999-01-01")
_RIDGES, _TRANSFORMS = (replace(rules, left_out=PAPER_LEFT_OUT) for rules in (RIDGES, TRANSFORMS))
_LUZON_DAY = np.datetime64("1990-07-16")
_RIDGE_MOMENT_NM, _WIDER_REACH_KM = 1.31e20, 80
_SPEED_LIMITS = {"ridges": (18, 32), "transforms": (39, 67)}
# Where the paper gives no range.
_CATALOG_TOLERANCE, _PLATE_MODEL_TOLERANCE, _MAGNITUDE_TOLERANCE = 0.02, 0.10, 0.1

_REMARKS = (
    "The paper's rules are applied to Global CMT of 1977-1998, on PB2002 since its own PB1999 is "
    "not at hand. Where it prints no range, the tolerance is ours: 2% on counts of the whole "
    "catalog, 10% on what depends on the plate model, 0.1 on a magnitude.",
    "The paper does not say how it fitted the three groups of ridges. Its narrow, closed ranges "
    "point to a fixed beta, so ours have beta 2/3, from magnitude 5.4. Its division of transforms "
    "by age and length, which it does not adopt, is not repeated.",
)


def run() -> Findings:
    catalog = read_catalog("gcmt", magnitude_constant=HANKS_KANAMORI_CONSTANT)
    steps = load_pb2002().steps
    ridges, transforms = (_as_published(catalog, steps, rules) for rules in (_RIDGES, _TRANSFORMS))
    model = fit_self_similar(ridges.budget)
    no_luzon = _as_published(_without_luzon(catalog), steps, _TRANSFORMS)
    rows = [
        *_catalog_rows(catalog, ridges),
        *_ridge_rows(ridges, _within_wider_reach(catalog, steps)),
        *_self_similar_rows(ridges, model),
        *map(_with_luzon_cause, _transform_rows(transforms), _transform_rows(no_luzon)),
    ]
    no_sunda = _as_published(catalog, steps, TRANSFORMS)
    tables = (_choices_table(catalog, steps, transforms, no_luzon, no_sunda),)
    remarks = (*_REMARKS, _on_what_is_left_out(transforms.selection, no_sunda.selection))
    return Findings(rows, figure_data(ridges, transforms, model), remarks, tables)


def _on_what_is_left_out(ours: Selection, no_sunda: Selection) -> str:
    steps = counted(len(ours.steps) - len(no_sunda.steps), "step")
    luzon = ours.events.magnitude[_is_luzon(ours.events)]
    with_them = ""
    if luzon.size and not _is_luzon(no_sunda.events).any():
        with_them = (
            f", and with them the 1990 Luzon earthquake ({luzon.max():.1f}), which broke a fault "
            "on land and is not among the paper's events"
        )
    return (
        "Only what the paper leaves out is left out: the India-Australia boundary and the 1989 "
        f"Macquarie earthquake. On PB2002 its rules also take in {steps} of the Philippine "
        f"Sea-Sunda boundary{with_them}. The table shows what each of these does."
    )


def _as_published(catalog: Catalog, steps: Steps, rules: Rules) -> Analysis:
    limits = _SPEED_LIMITS[rules.name]
    return analyse(catalog, steps, _WINDOW, rules, threshold=rules.threshold, speed_limits=limits)


def _near(quantity: str, published: float, computed: float) -> Row:
    return Row(quantity, published, float(computed), _PLATE_MODEL_TOLERANCE * published)


def _catalog_rows(catalog: Catalog, ridges: Analysis) -> Iterator[Row]:
    shallow = catalog.select(depth_km=(0, MAX_DEPTH_KM))
    for name, published, events in (("Events", 15_651, catalog), ("Shallow", 11_824, shallow)):
        count = len(events.select(start=_WINDOW.start, end=_WINDOW.end))
        yield Row(f"{name} in 1977-1998", published, count, _CATALOG_TOLERANCE * published)
    recent = fit_tapered(shallow.select(start=FITTED_FROM, end="2000-01-01").magnitude, 5.6)
    yield Row("Shallow: beta, 1982-1999", 0.669, recent.beta, 0.024)
    whole = shallow.select(start=_WINDOW.start, end=_WINDOW.end).magnitude
    corner = fit_tapered(whole, COMPLETE_MAGNITUDE).corner_magnitude
    yield Row.within("Shallow: corner magnitude", 8.07, corner, 7.90, 8.39)
    factor = ridges.budget.detection.recording_factor
    yield Row("Recording factor R(5.8)", 0.58, factor(TaperedLaw(BETA, 5.8)), 0.08)
    yield Row.within(
        "Recording factor R(4.85), at most", 0.05, factor(TaperedLaw(BETA, 4.85)), 0, 0.05
    )


def _selection_rows(result: Analysis, published: tuple[float, ...]) -> Iterator[Row]:
    length, speed, count, moment, largest, moment_median, slip_median = published
    budget, found = result.budget, result.record()
    name, steps = result.selection.rules.name.capitalize(), result.selection.steps
    yield _near(f"{name}: length (km)", length, found["length_km"])
    yield _near(f"{name}: mean speed (mm/a)", speed, found["mean_speed_mm_a"])
    yield _near(f"{name}: events", count, found["events"])
    yield _near(f"{name}: moment (N m)", moment, found["moment_nm"])
    size = float(result.selection.events.magnitude.max())
    yield Row(f"{name}: largest magnitude", largest, size, _MAGNITUDE_TOLERANCE)
    for what, value, weights in (
        ("moment", moment_median, budget.observed_nm),
        ("length times speed", slip_median, steps.length_km * steps.speed_mm_a),
    ):
        median = budget.median_speed_mm_a(weights)
        yield _near(f"{name}: median speed of {what} (mm/a)", value, median)


def _within_wider_reach(catalog: Catalog, steps: Steps) -> Catalog:
    inside = catalog.select(start=_WINDOW.start, end=_WINDOW.end)
    return select(inside, steps, replace(_RIDGES, reach_km=_WIDER_REACH_KM)).events


def _with_reach_cause(row: Row, ours: Catalog, wider: Catalog) -> Row:
    moment = float(wider.moment_nm.sum())
    return row.because(
        "events lie just beyond reach of PB2002's ridges",
        row.is_closed_by(row.computed + moment - float(ours.moment_nm.sum())),
        f"a reach of {_WIDER_REACH_KM} km instead of {_RIDGES.reach_km:g} adds "
        f"{counted(len(wider) - len(ours))}, and takes the moment from "
        f"{ours.moment_nm.sum():.3g} to {moment:.3g} N m",
    )


def _ridge_rows(ridges: Analysis, wider: Catalog) -> Iterator[Row]:
    for row in _selection_rows(ridges, (53_008, 48.8, 557, _RIDGE_MOMENT_NM, 6.35, 24, 69)):
        is_moment = row.quantity.endswith("moment (N m)")
        yield _with_reach_cause(row, ridges.selection.events, wider) if is_moment else row
    yield Row("Ridges: corner at beta 2/3", 5.82, ridges.fixed_beta_fit.corner_magnitude, 0.07)
    yield Row("Ridges: beta, 1982-1998", 0.75, ridges.fit.beta, 0.20)
    yield Row("Ridges: corner, 1982-1998", 5.83, ridges.fit.corner_magnitude, 0.13)
    published = (("slow", 5.92, 0.17), ("medium", 5.75, 0.13), ("fast", 5.85, 0.17))
    for (name, corner, error), group in zip(published, ridges.groups, strict=True):
        yield Row(f"Ridges, {name}: corner", corner, group.fit.corner_magnitude, error)
    thickness = ridges.thickness
    yield _with_thickness_cause(Row("Ridges: thickness d0 (m)", 663, thickness.d0_m, 120), ridges)
    yield Row("Ridges: speed scale (mm/a)", 15, thickness.speed_scale_mm_a, 3)


def _with_thickness_cause(row: Row, ridges: Analysis) -> Row:
    """Whether the paper's own moment and speed scale would close the gap."""
    unit = ridges.budget.recorded_nm_per_m(ridges.corner_of_step)
    theirs = _RIDGE_MOMENT_NM / (unit @ np.exp(-ridges.selection.steps.speed_mm_a / 15))
    return row.because(
        "d0 goes with the total moment and against the speed scale",
        row.is_closed_by(float(theirs)),
        f"our moment is {ridges.budget.observed_nm.sum() / _RIDGE_MOMENT_NM - 1:+.0%} from the "
        f"paper's, and with its moment and speed scale our steps give {theirs:.0f} m",
    )


def _self_similar_rows(ridges: Analysis, model: SelfSimilar) -> Iterator[Row]:
    magnitudes = ridges.selection.events.magnitude
    corners = model.corner_at(ridges.selection.event_speed_mm_a)
    uniform = ridges.fixed_beta_fit
    height = sum(
        TaperedLaw(BETA, corner).log_likelihood(magnitude, uniform.threshold)
        for magnitude, corner in zip(magnitudes, corners, strict=True)
        if magnitude >= uniform.threshold
    )
    loss = uniform.log_likelihood - height
    above = float(np.mean(magnitudes > corners))
    name = "Self-similar ridges"
    yield Row(f"{name}: corner at 1 mm/a", 6.73, model.corner_magnitude, _MAGNITUDE_TOLERANCE)
    scaled = model.thickness_m * _RIDGE_MOMENT_NM / ridges.budget.observed_nm.sum()
    row = _near(f"{name}: thickness at 1 mm/a (m)", 1227, model.thickness_m)
    evidence = f"the paper's total moment would make it {scaled:.0f} m"
    yield row.because("it goes with the moment", row.is_closed_by(scaled), evidence)
    yield _near(f"{name}: share of events above the corner", 0.5, above)
    note = f"its log-likelihood less that of one corner for all is {-loss:+.0f}"
    yield Row(f"{name}: rejected (1 = yes)", 1, int(loss > JOINT_DROP), 0, note)


def _transform_rows(transforms: Analysis) -> Iterator[Row]:
    yield from _selection_rows(transforms, (44_433, 40.3, 1335, 2.20e21, 7.39, 34, 61))
    yield Row("Transforms: beta", 0.69, transforms.fit.beta, 0.08)
    yield Row.within("Transforms: corner", 6.90, transforms.fit.corner_magnitude, 6.73, 7.16)
    published = (
        ("slow", 0.60, 0.11, 7.06, 6.83, 7.69),
        ("medium", 0.65, 0.14, 6.59, 6.40, 6.89),
        ("fast", 0.63, 0.15, 6.37, 6.26, 6.58),
    )
    for values, group in zip(published, transforms.groups, strict=True):
        name, beta, error, corner, low, high = values
        yield Row(f"Transforms, {name}: beta", beta, group.fit.beta, error)
        yield Row.within(
            f"Transforms, {name}: corner", corner, group.fit.corner_magnitude, low, high
        )
    yield Row("Transforms: thickness d0 (m)", 3360, transforms.thickness.d0_m, 600)
    yield Row("Transforms: speed scale (mm/a)", 60, transforms.thickness.speed_scale_mm_a, 10)


def _is_luzon(events: Catalog) -> Bools:
    return np.asarray(
        (events.time.astype("datetime64[D]") == _LUZON_DAY) & (events.magnitude > 7.5)
    )


def _without_luzon(catalog: Catalog) -> Catalog:
    return catalog.where(~_is_luzon(catalog), "the Luzon earthquake")


def _with_luzon_cause(row: Row, without: Row) -> Row:
    return row.because(
        "one event, which the rules take in on PB2002 and did not on PB1999",
        without.agrees,
        f"without the 1990 Luzon earthquake the value is {without.computed:.3g}",
    )


def _choices_table(
    catalog: Catalog, steps: Steps, transforms: Analysis, no_luzon: Analysis, no_sunda: Analysis
) -> Table:
    variants = {
        "the paper's rules, as in the rows": transforms,
        "without Luzon 1990": no_luzon,
        "without Philippine Sea-Sunda, as harness ridges": no_sunda,
        "with Macquarie 1989": _as_published(catalog, steps, replace(_TRANSFORMS, macquarie=True)),
    }
    rows = [
        [
            name,
            *(
                f"{fit.corner_magnitude:.2f}"
                for fit in (result.fit, *(g.fit for g in result.groups))
            ),
            f"{result.thickness.d0_m:.0f}",
            f"{result.thickness.speed_scale_mm_a:.0f}",
        ]
        for name, result in variants.items()
    ]
    header = ["selection", "corner", "slow", "medium", "fast", "d0 (m)", "speed scale (mm/a)"]
    return Table("Transforms under other selections", header, rows)
