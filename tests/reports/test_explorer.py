"""The page in a real browser. What it shows is checked against the forecasts' own files."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast, MagnitudeBins, Region
from harness.evaluation import period_maps
from harness.evaluation.results import Results
from harness.plots.maps import rate_maps
from harness.reports import page as page_module

REGION = Region.box(178, 183, -40, -36, cell=0.25)  # across the date line
BINS = MagnitudeBins.regular(5, 6, 1)
EVENTS = Catalog.from_arrays(
    ["2009-06-01", "2010-01-04T06:00", "2010-01-04T23:59:59.9", "2010-01-05", "2010-01-17"],
    [179, -178.6, 179.1, -178.4, 180.1],
    [-38, -37.4, -38.9, -37.3, -39.1],
    [5.1, 6.4, 5.2, 5.3, 5.5],
    10,
)
PLACES = [(181.4, -37.4), (178.1, -39.9), (179.9, -38.1), (180.1, -38.1), (182.9, -36.1)]
WIDE, NARROW = {"width": 1280, "height": 900}, {"width": 360, "height": 740}
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]


def rough(start):
    """Neighbouring cells differ tenfold, so a reading from the wrong one cannot pass."""
    rng = np.random.default_rng(int(np.datetime64(start, "D").astype(int)))
    rates = 10 ** rng.uniform(-6, -2, (len(REGION), len(BINS)))
    return Forecast.from_rates(REGION, BINS, rates)


class Daily:
    def forecast(self, request):
        return rough(request.window.start)

    def start(self, request):
        self.forecast = lambda interval: rough(interval.start)
        return self

    def observe(self, events):
        pass


def run(folder, as_of="2010-01-18T12:00"):
    """Windows of ten days: one closed, one running and one pending. Only maps are drawn."""
    days = [f"2010-01-{day:02}" for day in (4, 5, 17, 18)]
    for day in ("01", "11", "21"):
        harness.write_forecast(rough(f"2010-01-{day}"), folder / f"once-{day}.dat")
    experiment = {
        "region": REGION,
        "magnitudes": BINS,
        "catalog": EVENTS,
        "windows": {"start": "2010-01-01", "end": "2010-01-31", "length": "10d"},
        "update": "1d",
        "write_updates": days,
        "models": ["once", {"daily": Daily()}],
        "model": {"once": {"kind": "files", "path": str(folder / "once-{start:%d}.dat")}},
        "tests": ["N", "T"],
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page_module, "_figures", lambda r: {"maps": [next(rate_maps(r))]})
        harness.run_experiment(experiment, workspace=folder, as_of=as_of)
    return folder


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def workspace(browser, tmp_path_factory):
    return run(tmp_path_factory.mktemp("explorer"))


@pytest.fixture
def visit(browser):
    contexts, trouble = [], []

    def open_page(folder, viewport=WIDE, **options):
        contexts.append(browser.new_context(viewport=viewport, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.on(
            "request",
            lambda ask: ask.url.startswith(("file:", "data:", "blob:")) or trouble.append(ask),
        )
        page.goto(next(Path(folder).resolve().rglob("index.html")).as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("#explorer-map")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not trouble


def choose(page, **choices):
    for name, value in choices.items():
        if name == "date":
            page.fill("#explorer-date", value)
        else:
            page.select_option(f"#explorer-{name}", label=value)
    page.wait_for_selector("#explorer-live[aria-busy=false]")


def spot(page, lon, lat, box=(178, 183, -40, -36)):
    """Where a place is on the screen. The map has a margin of 3% of its longer side."""
    page.locator("#explorer-map").scroll_into_view_if_needed()
    (west, east, south, north), frame = box, page.locator("#explorer-map").bounding_box()
    margin = 0.03 * max(east - west, north - south)
    across = (lon - west + margin) / (east - west + 2 * margin)
    down = (north + margin - lat) / (north - south + 2 * margin)
    return frame["x"] + across * frame["width"], frame["y"] + down * frame["height"]


def text(page, name):
    return page.text_content(f"#explorer-{name}")


def check_reading(page, forecast, share=1.0, days=1):
    """The value is the forecast's sum over the tile named, to the precision that is stated."""
    south, north, west, east = (
        float(value) * (-1 if side in ("S", "W") else 1)
        for value, side in re.findall(r"([\d.]+)°([NSEW]?)", text(page, "place"))
    )
    lon, lat = forecast.region.centres
    inside = ((lon - west) % 360 < (east - west) % 360) & (lat > south) & (lat < north)
    percent = int(re.search(r"within (\d+)%", text(page, "accuracy"))[1])
    shown = float(text(page, "rate").split()[0])
    assert shown == pytest.approx(share * forecast.by_cell[inside].sum(), rel=percent / 100, abs=0)
    density, unit = re.search(r"(\S+) per (day|year)", text(page, "density")).groups()
    daily = (
        float(density) / {"day": 1, "year": 365.25}[unit] * forecast.region.area_km2[inside].sum()
    )
    assert 1e4 * shown / daily == pytest.approx(share * days, rel=0.012)
    return inside, percent


def check_places(page, forecast, share=1.0, days=1):
    for place in PLACES:
        page.mouse.move(*spot(page, *place))
        inside, percent = check_reading(page, forecast, share, days)
        assert inside[forecast.region.locate(*place)]
    return inside.sum(), percent


def brightness(page, lon, lat):
    x, y = spot(page, lon, lat)
    page.mouse.move(*spot(page, 180.5, -39.5))
    dot = """(map, [x, y]) => {
        const box = map.getBoundingClientRect(), scale = map.width / box.width;
        const place = [(x - box.x) * scale, (y - box.y) * scale];
        return [...map.getContext("2d").getImageData(...place, 1, 1).data];
    }"""
    return sum(page.eval_on_selector("#explorer-map", dot, [x, y]))


def file_of(workspace, pattern):
    return harness.read_forecast(next(workspace.glob(f"forecasts/*/{pattern}*")))


def test_the_value_under_the_pointer_is_that_of_the_days_forecast_file(workspace, visit):
    page = visit(workspace)
    first, second = (file_of(workspace, f"once/2010-01-{day}").rates() for day in ("01", "11"))
    choose(page, model="once")
    check_places(page, Forecast.from_rates(REGION, BINS, first + 0.75 * second), days=17.5)
    assert text(page, "totals").endswith(", 4 observed.")
    choose(page, model="daily")
    assert "It is no forecast" in text(page, "note")
    choose(page, view="By day")
    for day, share, magnitudes in (
        ("2010-01-17", 1, ["5.50"]),
        ("2010-01-04", 1, ["6.40", "5.20"]),  # backwards, and from another window
        ("2010-01-05", 1, ["5.30"]),
        ("2010-01-18", 0.5, []),  # it has run until noon
    ):
        choose(page, date=day)
        forecast = file_of(workspace, f"daily/updates/{day}")
        assert check_places(page, forecast, share) == (1, 3)
        assert text(page, "title").startswith(f"daily: {day}")
        assert re.findall(r"M ([\d.]+)", text(page, "events")) == magnitudes
        totals = f"{share * forecast.total:#.3g} expected, {len(magnitudes)} observed."
        assert (text(page, "totals"), text(page, "note")) == (totals, "")
    lightness = [brightness(page, *place) for place in PLACES]
    rates = forecast.by_cell[REGION.locate(*np.transpose(PLACES))]
    assert np.corrcoef(lightness, np.log(rates))[0, 1] < -0.95
    choose(page, model="once", date="2010-01-17")
    check_places(page, file_of(workspace, "once/2010-01-11"), share=0.1, days=10)
    assert "not updated" in text(page, "note")

    choose(page, view="By window")
    check_places(page, file_of(workspace, "once/2010-01-11"), share=0.75, days=10)
    choose(page, window="2010-01-21 to 2010-01-31, pending")
    check_places(page, file_of(workspace, "once/2010-01-21"), days=10)
    assert "observed" not in text(page, "totals")
    choose(page, model="daily")
    assert "no map" in text(page, "totals")
    assert text(page, "rate") == ""


def test_touch_and_keys_read_a_narrow_page_which_never_scrolls_sideways(workspace, visit):
    page = visit(workspace, NARROW, has_touch=True)
    choose(page, model="daily", view="By day", largest="M 6.40, 2010-01-04 06:00")
    forecast = file_of(workspace, "daily/updates/2010-01-04")
    assert check_reading(page, forecast)[0][REGION.locate(-178.6, -37.4)]
    page.touchscreen.tap(*spot(page, 179.9, -38.1))
    assert check_reading(page, forecast)[0][REGION.locate(179.9, -38.1)]
    for key in ("ArrowRight", "ArrowUp", "+", "PageDown"):
        page.press("#explorer-map", key)
    choose(page)
    inside, _ = check_reading(page, file_of(workspace, "daily/updates/2010-01-05"))
    assert inside[REGION.locate(180.1, -37.9)]
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"]


def test_short_of_room_the_tiles_grow_and_the_page_says_so(tmp_path, visit, monkeypatch):
    monkeypatch.setattr(period_maps, "_ROOM_FOR_PERIODS", 3500)
    page = visit(run(tmp_path))
    choose(page, model="daily", view="By day", date="2010-01-05")
    cells, percent = check_places(page, file_of(tmp_path, "daily/updates/2010-01-05"))
    assert (cells, percent) == (4, 12)
    assert "80 tiles of 0.5°, each with the sum over its area, to keep" in text(page, "accuracy")


def test_results_of_the_first_release_show_the_maps_that_they_have(workspace, visit, monkeypatch):
    saved = Results.load(workspace / "reports/experiment")
    old = re.compile(r"l.._edges|area_km2|(expected|before|after)_\d")
    monkeypatch.setattr(page_module, "_figures", lambda _: {})
    maps = {name: values for name, values in saved.maps.items() if old.fullmatch(name)}
    page = visit(page_module.write_pages(Results(saved.document, maps), Path("old")).parent)
    choose(page, model="daily", view="Around the largest earthquake", window="2010-01-05")
    check_places(page, file_of(workspace, "daily/updates/2010-01-05"))
    assert "A new run saves those" in text(page, "live")


def test_a_large_cell_is_shared_among_tiles_by_area(visit, monkeypatch):
    bounds = np.array([[0, 2, 0, 2], [2, 3, 0, 1], [2, 3, 1, 2], [3, 4, 0, 1]], dtype=float)
    region, order = Region.from_bounds(*bounds.T)
    rates = np.zeros((4, 2))
    rates[order, 0] = 8, 1e-200, 0, 0.5
    monkeypatch.setattr(page_module, "_figures", lambda _: {})
    events = Catalog.from_arrays(["2009", "2010-06", "2012"], 0.5, 0.5, 5.5, 10)
    forecast = Forecast.from_rates(region, BINS, rates)
    harness.score(forecast, events, start="2010", end="2011", tests="N", report="scored")
    page, shown = visit("scored"), []
    for place in [(0.5, 0.5), (2.5, 0.5), (2.5, 1.5), (3.5, 0.5), (3.5, 1.5)]:
        page.mouse.move(*spot(page, *place, box=(0, 4, 0, 2)))
        shown += map(float, text(page, "rate").split()[:1])
    assert shown == pytest.approx([2, 1e-200, 0, 0.5], rel=0.02, abs=0)
    assert "not in the testing region" in text(page, "place")


def test_without_scripts_it_has_a_map_and_prints_what_is_folded(workspace, visit):
    page = visit(workspace, java_script_enabled=False)
    assert page.is_visible("#explorer-still img")
    assert page.is_visible(".ranking")
    assert not page.is_visible("#explorer-model")
    assert not page.is_visible(".verdicts")
    page.click("#verdicts")
    assert page.is_visible(".verdicts")
    if shutil.which("pdftotext"):
        page.pdf(path="report.pdf", format="A4")
        printed = subprocess.check_output(["pdftotext", "report.pdf", "-"], text=True)
        assert "source SHA-256" in printed
        assert "Settings" in printed
