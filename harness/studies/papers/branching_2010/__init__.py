"""The branching model by tectonic zone (Kagan, Bird & Jackson 2010, Tables 2, 3, 4, 6 and 7)."""

from collections.abc import Iterator
from dataclasses import replace

from harness.models.branching.appraisal.fit_summary import estimates, fit_record
from harness.models.branching.appraisal.zone_comparison import compare_zones
from harness.models.branching.fitting import Fits
from harness.models.branching.uncertainty import confidence_map
from harness.studies.papers.branching_2010 import published
from harness.studies.papers.branching_2010.comparison import (
    Control,
    Values,
    corrected,
    ordering_rows,
    rows_of,
    toward,
    values_of,
)
from harness.studies.papers.branching_2010.drawing import figures
from harness.studies.papers.branching_2010.published import TABLE_2, TOLERANCES, ZONES, Columns
from harness.studies.papers.branching_2010.readings import reading_controls
from harness.studies.papers.branching_2010.refitting import Refitter
from harness.studies.papers.branching_2010.remarks import remarks
from harness.studies.rows import Findings, Row, Table
from harness.tectonics.zones.sources import load_zones

__all__ = ["TITLE", "figures", "run"]

TITLE = "The branching model by tectonic zone"

_CMT_UNTESTED = "revisions of the catalog, the authors' own zone grid, and their likelihood code."
_PDE_UNTESTED = "the PDE's largest-of-all magnitudes, its years 1968-1972, and the authors' code."
_REGIONAL_UNTESTED = "relocations and new magnitudes since 2008, and the authors' code."
_NO_DEPTHS = "the same without the depth term"
_HALF_A_TENTH, _A_TENTH = 0.05, 0.1


def run() -> Findings:
    refit = Refitter(load_zones("pb2002"))
    cmt, default = (
        refit(TABLE_2),
        refit(TABLE_2, coda="zero", depth_term=False, background="kernel"),
    )
    readings, deleted = reading_controls(cmt), refit(published.TABLE_2_DELETED)
    rows = list(_cmt_rows(refit, TABLE_2, cmt, readings))
    rows += _cmt_rows(refit, published.TABLE_2_DELETED, deleted, reading_controls(deleted))
    fractions = [_fractions(TABLE_2, cmt)]
    degraded = values_of(refit(TABLE_2, deep=True, depth_term=False))
    pde: dict[str, Values] = {}
    for columns in published.PDE_TABLES:
        fits = refit(columns)
        pde[columns.title] = values_of(fits)
        mended = corrected(pde[columns.title], degraded, values_of(cmt))
        controls = {"once corrected for the missing depths": mended}
        fewer = _fewer_deleted(pde) if columns.coda == "delete" else {}
        tried = _looked_up(controls | fewer) | reading_controls(fits)
        rows += rows_of(columns, fits, tried, _PDE_UNTESTED)
        rows += ordering_rows(columns, fits, controls)
        fractions.append(_fractions(columns, fits))
    for columns in published.TABLE_7:
        rows += _regional_rows(refit, columns)
    data = {
        "published": TABLE_2.by_zone,
        "fits": [fit_record(cmt.by_zone[zone]) for zone in ZONES],
        "maps": {
            zone: vars(confidence_map((default.by_zone[zone], ("mu", "a")))) for zone in ZONES
        },
        "fractions": fractions,
    }
    tests = _zone_tests({"the command's default": default, "the paper's": cmt})
    steps = _steps(refit)
    text = remarks(values_of(cmt), steps[_NO_DEPTHS], readings)
    return Findings(rows, data, text, (_steps_table(steps), _thetas(cmt, readings), tests))


def _looked_up(controls: dict[str, Values]) -> dict[str, Control]:
    return {label: values.__getitem__ for label, values in controls.items()}


def _fewer_deleted(ours: dict[str, Values]) -> dict[str, Values]:
    """Table 6 is Table 4 less its close coda events, and the paper does not say how close."""
    theirs = {columns.title: columns.by_zone for columns in published.PDE_TABLES}

    def deleted(tables: dict[str, Values], zone: str) -> float:
        return 1 - tables["Table 6"][zone]["events"] / tables["Table 4"][zone]["events"]

    parts = {zone: deleted(theirs, zone) / deleted(ours, zone) for zone in ZONES}
    values = toward(ours["Table 4"], ours["Table 6"], parts)
    return {"when interpolated to the paper's share of deleted events": values}


def _cmt_rows(
    refit: Refitter, columns: Columns, fits: Fits, readings: dict[str, Control]
) -> Iterator[Row]:
    scale = columns.by_zone["all"]["events"] / len(fits.all.events)
    controls: dict[str, Values] = {
        f"as a share of today's {len(fits.all.events):,} events in all zones": {
            zone: {"events": len(fit.events) * scale} for zone, fit in fits.by_zone.items()
        },
        "with the kernel background": values_of(refit(columns, background="kernel")),
    }
    if columns.coda == "hold":
        controls["with no rate in the coda"] = values_of(refit(columns, coda="zero"))
        yield from ordering_rows(columns, fits, {})
    yield from rows_of(columns, fits, _looked_up(controls) | readings, _CMT_UNTESTED)


def _regional_rows(refit: Refitter, columns: Columns) -> Iterator[Row]:
    rounded = replace(columns, min_magnitude=columns.min_magnitude - _HALF_A_TENTH)
    lower = replace(columns, min_magnitude=columns.min_magnitude - _A_TENTH)
    controls = {
        "if magnitudes have since been lowered by 0.1": values_of(refit(lower)),
        "with the events that round up to the threshold": values_of(refit(rounded)),
        "without the depth term": values_of(refit(columns, depth_term=False)),
    }
    fits = refit(columns)
    return rows_of(columns, fits, _looked_up(controls) | reading_controls(fits), _REGIONAL_UNTESTED)


def _fractions(columns: Columns, fits: Fits) -> dict[str, object]:
    return {
        "table": columns.title,
        "published": [columns.by_zone[zone]["independent_fraction"] for zone in ZONES],
        "computed": [fits.by_zone[zone].independent_fraction for zone in ZONES],
    }


def _steps(refit: Refitter) -> Values:
    """From the command's default to the paper's method, one change at a time."""
    whole = replace(TABLE_2, lines=TABLE_2.lines[:1])
    zero = replace(whole, coda="zero")
    steps = {
        "the command's default": refit(zero, background="kernel", depth_term=False),
        "+ depth term, within 0-70 km": refit(zero, background="kernel", within_depths=True),
        "+ no limits of depth in the integral": refit(zero, background="kernel"),
        "+ rate held through the coda": refit(whole, background="kernel"),
        "+ background of pair distances": refit(whole),
        _NO_DEPTHS: refit(whole, depth_term=False),
    }
    return {label: estimates(fits.all) for label, fits in steps.items()}


def _steps_table(lines: Values) -> Table:
    names = [name for name in TOLERANCES if name not in ("events", "b_value")]
    cells = [
        [label, *(f"{line[name]:#.3g}" if name in line else "-" for name in names)]
        for label, line in (lines | {"published": TABLE_2.by_zone["all"]}).items()
    ]
    return Table("Table 2, all: what each choice of method does", ["method", *names], cells)


def _thetas(fits: Fits, readings: dict[str, Control]) -> Table:
    lines = _looked_up({"published": TABLE_2.by_zone, "ours": values_of(fits)}) | readings
    cells = [
        [label, *(f"{line(zone)['theta']:.2f}" for zone in ZONES)] for label, line in lines.items()
    ]
    return Table("Table 2: theta under each reading of the paper", ["reading", *ZONES], cells)


def _zone_tests(by_method: dict[str, Fits]) -> Table:
    cells = [
        [label, f"{test.statistic:.1f}", str(test.degrees_of_freedom), f"{test.p_value:.1g}"]
        for label, fits in by_method.items()
        if (test := compare_zones(fits))
    ]
    header = ["method", "likelihood-ratio statistic", "degrees of freedom", "p"]
    return Table("Table 2: separate against common parameters", header, cells)
