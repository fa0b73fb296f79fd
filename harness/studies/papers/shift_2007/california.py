"""The paper's forecasts for California, beside ours from UCERF3."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.locations import bundled_root
from harness.datasets.regions import region_named
from harness.datasets.store import dataset_files
from harness.definitions.named_models import load_model
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.files import read_forecast
from harness.geometry.bins import MagnitudeBins
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.models.request import Request
from harness.models.shift.model import Shift
from harness.scoring.comparison import t_test
from harness.scoring.consistency import number_test
from harness.scoring.score import Score
from harness.scoring.suite import event_rates
from harness.scoring.targets import targets_of
from harness.studies.rows import Row, Table
from harness.tectonics.deformation.continuum import Boxes, StrainField
from harness.tectonics.deformation.formats.fault_files import published_faults
from harness.times import SECONDS_PER_YEAR, Window
from harness.workspace.folder import Workspace

# The paper's kinematic model is not at hand, and catalogs have been revised since.
FORECAST_TOLERANCE, COUNT_TOLERANCE = 0.30, 0.12
_PAPERS_CONTINUUM_A_SECOND = 6e-16
_PAPERS_RELM_AREA, _SUBMITTED = 233, 55.90


@dataclass(frozen=True)
class Setting:
    name: str
    region: str
    lowest_magnitude: float
    bottom_km: float
    start: str
    end: str

    def forecast(self, model: Shift, bins: MagnitudeBins | None = None) -> Forecast:
        request = Request(
            region_named(self.region),
            bins or MagnitudeBins(np.array([self.lowest_magnitude])),
            (0, self.bottom_km),
            Window.between(self.start, self.end),
            Catalog.from_arrays([], 0, 0, 0),
            magnitude_constant=HANKS_KANAMORI_CONSTANT,
        )
        return model.forecast(request)


RECTANGLE = Setting("Rectangle", "-125.4,-113.1,31.5,43", 5.663, 70, "1977", "2002-10-01")
RELM_AREA = Setting("RELM area", "relm", 4.95, 30, "1984", "2005")
# The paper counts m > 5, which leaves out the many early events listed as exactly 5.
SOUTH = Setting("Southern California", "-121,-115,32.5,36", 5.0001, 30, "1932", "2004-09-01")
RELM_TEST = replace(RELM_AREA, start="2006", end="2011")
_PUBLISHED = (
    (RECTANGLE, "gcmt", 63, 48),
    (RELM_AREA, "comcat-california", _PAPERS_RELM_AREA, 164),
    (SOUTH, "scedc", 314, 147),
)


def bundled(name: str) -> Shift:
    """A bundled model, whatever a workspace may define under its name, unspread as in the paper."""
    model = load_model(name, Workspace(bundled_root())).model
    assert isinstance(model, Shift)
    return replace(model, spreading=None)


def retrospective(
    model: Shift, catalogs: dict[str, Catalog]
) -> tuple[list[Row], list[Table], list[dict[str, Any]]]:
    """The three comparisons: rows, tables of N-tests and of sources, and the counts to draw."""
    rows, tests, sources, trials, counts = [], [], [], [], []
    variants = {
        "Classes' dips": replace(model, faults=[replace(f, dip=None) for f in model.faults]),
        "Geologic rates": replace(model, faults=published_faults("ucerf3:geologic")),
        "NSHM23": replace(model, faults=published_faults("nshm23")),
    }
    for setting, catalog, expected, observed in _PUBLISHED:
        forecast = setting.forecast(model)
        count = len(targets_of(forecast, catalogs[catalog], setting.start, setting.end).cells)
        others = [setting.forecast(variant).total for variant in variants.values()]
        trials.append([setting.name, *(f"{n:.1f}" for n in (expected, forecast.total, *others))])
        ours, theirs = number_test(count, forecast.total), number_test(observed, expected)
        what = f"{setting.name}, m > {setting.lowest_magnitude:.4g}, {setting.start} on"
        rows += [
            _forecast_row(what, expected, forecast.total, others),
            Row(f"{what}: observed events", observed, count, COUNT_TOLERANCE * observed, catalog),
            _verdict_row(what, ours, theirs),
        ]
        for whose, score in ("paper", theirs), ("here", ours):
            deltas = (f"{score.extra[key]:.2g}" for key in ("delta1", "delta2"))
            numbers = f"{score.expected:.1f}", str(score.observed)
            tests.append([setting.name, whose, *numbers, *deltas, score.verdict])
            counts.append({"setting": setting.name, "whose": whose, **score.record()})
        sources.append([setting.name, *(f"{_of(forecast, source):.1f}" for source in _SOURCES)])
    header = ["Comparison", "From", "Forecast", "Observed", "delta1", "delta2", "N-test"]
    tables = [
        Table("N-tests of the retrospective comparisons", header, tests),
        Table("Forecast events by source", ["Comparison", *_SOURCES], sources),
        Table(
            "Forecast events with other faults", ["Comparison", "Paper", "Here", *variants], trials
        ),
    ]
    return rows, tables, counts


def _forecast_row(what: str, published: float, total: float, others: list[float]) -> Row:
    row = Row(
        f"{what}: forecast events",
        published,
        total,
        FORECAST_TOLERANCE * published,
        "shift-neokinema",
    )
    return row.because(
        "another choice of faults would bring it within the tolerance",
        row.is_closed_by(*others),
        f"other dips or slip rates give {min(others):.0f} to {max(others):.0f}, and the paper's "
        "own faults of 2004, for which UCERF3's stand in, are not at hand",
    )


def _verdict_row(what: str, ours: Score, theirs: Score) -> Row:
    swapped = number_test(ours.observed, theirs.expected).verdict
    return Row(
        f"{what}: N-test fails (1 = yes)",
        int(theirs.verdict == "fail"),
        int(ours.verdict == "fail"),
        0,
        f"the paper's verdict follows from its counts; our delta2 is {ours.extra['delta2']:.2g}",
    ).because(
        "the forecast's total",
        swapped == theirs.verdict,
        f"ours is {ours.expected / theirs.expected - 1:+.0%} from the paper's, which would "
        f"{swapped} on our count",
    )


_SOURCES = ("faults", "off-fault", "subduction", "floor")


def _of(forecast: Forecast, source: str) -> float:
    return float(forecast.by_term[[term.startswith(source) for term in forecast.terms]].sum())


def plates_only(model: Shift, plates: Shift) -> list[Row]:
    """PB2002's boundaries in place of the faults."""
    detailed, simple = RECTANGLE.forecast(model), RECTANGLE.forecast(plates)
    expected = 0.85 * 63
    within = RELM_AREA.forecast(plates).total / RELM_AREA.forecast(model).total - 1
    change = Row(
        "Rectangle, PB2002 only: change in the total, %",
        -15,
        100 * (simple.total / detailed.total - 1),
        15,
        "no range is published, so the sign must agree",
    )
    from_theirs = simple.total / 63 - 1
    return [
        Row(
            "Rectangle, PB2002 only: forecast events",
            expected,
            simple.total,
            FORECAST_TOLERANCE * expected,
            "shift-plates; the paper's is 15% below its 63",
        ),
        change.because(
            "the fault model's total",
            change.is_closed_by(100 * from_theirs),
            f"from the paper's 63, in place of our {detailed.total:.0f}, the change is "
            f"{from_theirs:+.0%}; within the RELM area, where UCERF3's off-fault rates end, it is "
            f"{within:+.1%}",
        ),
    ]


def equations(model: Shift, strain: Shift) -> tuple[Row, Table]:
    """Equation 7b against 7a. UCERF3's rates are scalars, so the tensors are the strain map's."""
    by_7a = RELM_AREA.forecast(replace(strain, strain_equation="7a"))
    by_7b, whole = RELM_AREA.forecast(strain), RELM_AREA.forecast(model)
    ratio = _of(by_7a, "continuum") / _of(by_7b, "continuum")
    share = _of(whole, "off-fault") / whole.total
    mixed_7a = whole.total * (1 + (ratio - 1) * share)
    papers = _papers_continuum(by_7b) / _PAPERS_RELM_AREA
    years = [Window.between(each.start, each.end).years for each in (RELM_AREA, RELM_TEST)]
    submitted = _SUBMITTED * years[0] / years[1]

    def change(share: float) -> float:
        return 1 / (1 + (ratio - 1) * share) - 1

    row = Row(
        "RELM area: change in the total from equation 7a to 7b, %",
        -0.5,
        100 * change(share),
        0.5,
        f"UCERF3's off-fault rate is scaled by the strain map's ratio of 7a to 7b, {ratio:.2f}",
    )
    row = row.because(
        "the paper's figures do not fit each other, so either its program's 7a was not the printed "
        "one or its continuum was not as stated",
        not replace(row, computed=100 * change(papers)).agrees,
        "7a as printed is 1.5 times 7b for any strain but pure shear, so the change measures the "
        f"continuum's share of events: {share:.0%} in UCERF3, where -0.5% needs "
        f"{(1 / 0.995 - 1) / (ratio - 1):.0%}. The paper's own mean strain rate, as shear over the "
        f"area, is a share of {papers:.0%} and a change of {change(papers):.1%}. The -0.5% is no "
        f"misprint: the submitted forecast, made by 7a, scales to {submitted:.1f} against the "
        f"{_PAPERS_RELM_AREA} of 7b",
    )
    totals = ("Strain map alone", by_7a.total, by_7b.total), ("UCERF3", mixed_7a, whole.total)
    cells = [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a - 1:.1%}"] for name, a, b in totals]
    title = "Equation 7a against 7b: events in the RELM area, 1984-2004"
    return row, Table(title, ["Model", "7a", "7b", "Change"], cells)


def _papers_continuum(like: Forecast) -> float:
    cells = Boxes(*like.region.bounds())
    shear = np.full(len(like.region), _PAPERS_CONTINUUM_A_SECOND * SECONDS_PER_YEAR)
    field = StrainField(cells, 0 * shear, 0 * shear, shear)
    return _of(RELM_AREA.forecast(Shift(strain=[field])), "continuum")


def relm_test(model: Shift, targets: Catalog) -> list[Row]:
    """The five-year test, in which the submitted forecast took part (Zechar et al. 2013)."""
    baseline = read_forecast(dataset_files("helmstetter-2007")[0])
    forecast = RELM_TEST.forecast(model, baseline.magnitudes)
    gain = t_test(
        *(
            event_rates(each, targets_of(each, targets, RELM_TEST.start, RELM_TEST.end))
            for each in (forecast, baseline)
        )
    )
    interval = f"ours is {gain.extra['lower']:.3f} to {gain.extra['upper']:.3f}"
    return [
        Row(
            "RELM test, 2006-2010: expected events",
            _SUBMITTED,
            forecast.total,
            FORECAST_TOLERANCE * _SUBMITTED,
            f"{gain.observed} occurred",
        ),
        Row.within(
            "RELM test, 2006-2010: gain over Helmstetter, nats per earthquake",
            -0.856,
            gain.statistic,
            -1.219,
            -0.493,
            f"{interval}; our inputs are of 2013, so this is not blind",
        ),
    ]
