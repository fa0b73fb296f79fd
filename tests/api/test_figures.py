"""The public figures show the numbers that they are given, on the axes that they are given."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import harness
from harness import Catalog, Forecast, InputError, Region
from harness.plots.event_figures import magnitude_figure
from tests.synthetic import BINS, REGION, clustered_catalog, write_experiment

CATALOG = clustered_catalog(300)
EAST = REGION.centres[0] > -118
BY_AREA = Forecast.from_rates(REGION, BINS, np.outer(REGION.area_km2 / 1e4, [4, 2, 1, 0.5, 0.5]))
TILTED = Forecast.from_rates(REGION, BINS, BY_AREA.rates() * np.where(EAST, 3, 1)[:, None])


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_a_map_holds_every_event_even_across_the_dateline(ax):
    events = Catalog.from_arrays(
        ["2001", "2002", "2003"], [179, -179, -178], -20, [5, 7, 6], [9, 50, np.nan]
    )
    assert events.plot(ax=ax) is ax
    dots = ax.collections[0]
    assert dots.get_offsets()[:, 0].tolist() == pytest.approx([179, 182, 181])
    assert (np.diff(dots.get_sizes()) > 0).all()
    assert 178 < ax.get_xlim()[0] < 179 < 182 < ax.get_xlim()[1] < 183
    ax.figure.draw_without_rendering()
    assert (dots.get_facecolors()[:, 3] > 0).all()


def test_counts_by_magnitude_are_the_catalogs(ax):
    events = Catalog.from_arrays(["2001"] * 4, 0, 0, [4.1, 4.1, 4.2, 5.0])
    above, binned = events.plot("magnitude-frequency", ax=ax).lines
    assert above.get_xydata().tolist() == [[4.1, 4], [4.2, 2], [5, 1]]
    assert binned.get_ydata().tolist() == [2, 1, 1]


def test_a_cut_leaves_no_bin_of_magnitude_half_full(ax):
    events = Catalog.from_arrays(["2001"] * 30, 0, 0, np.arange(300, 330) / 100)
    dots = events.plot("magnitude-frequency", ax=ax).lines[1].get_xydata()
    assert dots.ravel() == pytest.approx([3.045, 10, 3.145, 10, 3.245, 10])


@pytest.mark.parametrize(
    ("times", "first", "last"),
    [
        (["2019-07-04", "2019-07-31"], "08\nJul 2019", "01\nAug 2019"),
        (["2019-07-04T17:33", "2019-07-05T03:19"], "18:00\n04 Jul 2019", "02:00"),
        (["2018-10-20", "2019-03-10"], "Nov\n2018", "Mar"),
    ],
)
def test_a_time_axis_dates_its_ticks_in_utc(ax, times, first, last):
    with matplotlib.rc_context({"timezone": "Asia/Tokyo"}):
        Catalog.from_arrays(times, 0, 0, 5).plot("magnitude-time", ax=ax)
        labels = [label.get_text() for label in ax.get_xticklabels()]
    assert (labels[0], labels[-1]) == (first, last)


def test_files_of_one_name_are_told_apart_by_their_folders(ax):
    for model, forecast in {"tilted": TILTED, "flat": BY_AREA}.items():
        Path(model).mkdir()
        harness.write_forecast(forecast, f"{model}/2010.dat")
    title = harness.plot(["tilted/2010.dat", "flat/2010.dat"], ax=ax).get_title()
    assert title == "Red: tilted expects more\nBlue: flat expects more"


def test_a_rate_map_shows_densities_and_only_the_forecasts_events(ax):
    BY_AREA.masked(EAST).plot(catalog=CATALOG, start="2000", min_magnitude=5.4, ax=ax)
    density, circles = ax.collections
    assert density.get_array().compressed() == pytest.approx([4] * EAST.sum())
    seen = CATALOG.select(start="2000", min_magnitude=5.45, region=(-118, -116, 33, 37))
    assert circles.get_offsets()[:, 0].tolist() == pytest.approx(seen.longitude.tolist())
    assert len(seen)


def test_a_ratio_is_taken_on_the_cells_that_two_forecasts_share(ax):
    coarse = Region.box(-120, -116, 33, 37, cell=1)
    baseline = Forecast.from_rates(coarse, [4.95], 8 * coarse.area_km2 / 1e4)
    ratio = TILTED.plot(baseline=baseline, ax=ax).collections[0].get_array()
    assert ratio.filled().ravel() == pytest.approx([1, 1, 3, 3] * 4)


def test_a_new_figure_goes_to_pyplot_and_no_setting_changes():
    before = dict(matplotlib.rcParams)
    figure = CATALOG[:1].plot().figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)
    assert {key for key in before if before[key] != matplotlib.rcParams[key]} <= {"backend"}


@pytest.mark.parametrize(
    ("arguments", "mark"),
    [
        ("events.csv --kind magnitude-time -o out.png", b"\x89PNG"),
        ("flat.dat --catalog events.csv -o out.svg", b"<svg"),
        ("flat.dat tilted.h5 -o out.PDF", b"/FontFile2"),
    ],
)
def test_the_command_tells_catalogs_from_forecasts_and_saves_for_print(cli, arguments, mark):
    harness.write_catalog(CATALOG, "events.csv")
    harness.write_forecast(BY_AREA, "flat.dat")
    harness.write_forecast(TILTED, "tilted.h5")
    content = Path(cli("plot", *arguments.split(), "--json").json["file"]).read_bytes()
    assert mark in content
    assert len(content) < 500_000
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CATALOG.plot("mfd"), "magnitude-frequency"),
        (lambda: CATALOG.plot(min_magnitude=9), "300 below the minimum"),
        (lambda: CATALOG.plot(file="map.jpg"), ".png, .svg or .pdf"),
        (lambda: CATALOG.plot(ax=Figure()), "one Matplotlib Axes"),
        (lambda: BY_AREA.plot("magnitude-time"), "of a forecast"),
        (lambda: BY_AREA.plot(TILTED), "baseline="),
        (lambda: BY_AREA.plot(CATALOG.to_pandas()), "catalog="),
        (lambda: harness.plot(harness.Result({"scores": []})), "plot_gains"),
        (lambda: BY_AREA.plot(start="2010"), "Give one to draw"),
        (lambda: BY_AREA.plot(region="italy"), "no cell in"),
        (lambda: harness.plot(__file__), "neither a catalog nor"),
    ],
)
def test_what_cannot_be_drawn_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_every_figure_of_a_report_can_be_drawn_on_given_axes():
    Path("zones.geojson").write_text(
        '{"type": "Polygon", "coordinates": [[[-120, 33], [-118, 33], [-118, 37], [-120, 33]]]}'
    )
    rates = TILTED.scaled(0.02)
    for year in (2010, 2011):
        for month in (1, 7):
            harness.write_forecast(rates, f"mine_{year}-{month:02}.dat")
    experiment = write_experiment(
        "[model.mine]\nkind = 'files'\npath = 'mine_{start:%Y-%m}.dat'\ntime_dependent = true",
        models='["uniform", "mine"]',
        windows='{ start = 2010-01-01, end = 2012-01-01, length = "1y" }',
        update='"6mo"',
        zones='"zones.geojson"',
        tests='["N", "T", "ROC", "Sequential", "Calibration"]',
    )
    results = harness.run_experiment(experiment)
    calls = {
        "gain": (harness.plot_gains,),
        "gain-by-window": (harness.plot_gains, "window"),
        "zones-": (harness.plot_gains, "zone"),
        "test-N": (harness.plot_test, "N"),
        "calibration-N": (lambda r, ax: harness.plot_test(r, "N", calibration=True, ax=ax),),
        "diagram-ROC": (harness.plot_test, "ROC"),
        "map-": (harness.plot_rate_map, "uniform"),
        "gain-map-": (harness.plot_gain_map,),
        "before-largest-": (
            lambda r, ax: harness.plot_rate_map(r, "mine", update="before", ax=ax),
        ),
        "after-largest-": (lambda r, ax: harness.plot_rate_map(r, "mine", update="after", ax=ax),),
        "cumulative": (harness.plot_cumulative,),
        "gain-through-time": (harness.plot_cumulative, "gain"),
        "sequential-gain": (
            lambda r, ax: harness.plot_cumulative(r, "gain", by_window=True, ax=ax),
        ),
        "sequential-likelihood": (harness.plot_cumulative, "likelihood"),
        "magnitudes": (harness.plot_magnitudes,),
        "completeness": (harness.plot_completeness,),
    }
    shown = {
        next((n for n in calls if n == f.stem or (n[-1] == "-" and f.stem.startswith(n))), f.stem)
        for f in Path("reports/trial/figures").iterdir()
    }
    assert shown <= set(calls)
    for number, name in enumerate(sorted(shown)):
        (function, *arguments), ax = calls[name], Figure().add_subplot()
        assert function([results, "trial"][number % 2], *arguments, ax=ax) is ax
        assert ax.has_data()
        assert not ax.figure.legends
        assert not ax.figure.get_suptitle()
    assert len(shown) >= len(calls) - 1
    with pytest.raises(InputError, match="add it to the tests"):
        harness.plot_test(results, "S")
    with pytest.raises(InputError, match="maps are not in the JSON"):
        harness.plot_rate_map(dict(results))


def test_a_report_saves_figures_for_print_and_keeps_none_of_earlier_results(cli, monkeypatch):
    def one_figure(results):
        return {"events": [magnitude_figure(results.document)]}

    monkeypatch.setattr("harness.reports.page._figures", one_figure)
    harness.score(BY_AREA, CATALOG, start="2010", end="2020", tests="N", report="scored")
    cli("report", "scored", "--figures", "jpg").refused("svg")
    assert cli("report", "scored", "--figures", "pdf").status == 0
    assert Path("scored/figures/magnitudes.pdf").read_bytes().startswith(b"%PDF")
    harness.score(TILTED, CATALOG, start="2010", end="2020", tests="N", report="scored")
    assert not Path("scored/figures/magnitudes.pdf").exists()


def test_while_all_is_pending_only_the_first_forecast_can_be_drawn(ax, monkeypatch):
    monkeypatch.setattr("harness.reports.page.write_pages", lambda *_: None)
    results = harness.run_experiment(write_experiment(models='"uniform"'), as_of="2009")
    assert harness.plot_rate_map(results, ax=ax).get_title() == "uniform\n2010–2014"
    assert "pending" in results._repr_html_()
    with pytest.raises(InputError, match="pending"):
        harness.plot_magnitudes(results)
