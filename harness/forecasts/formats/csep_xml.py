"""CSEP XML: cells of one size and bins of one width, both given by their centres."""

import re
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike, parse_xml
from harness.forecasts.assembly import Rows, Source
from harness.forecasts.fitness import cell_size, magnitude_step
from harness.forecasts.forecast import Forecast, forecast_of, noted
from harness.forecasts.formats.table_writing import batches, digits, woven

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

NAMESPACE = "http://www.scec.org/xml-ns/csep/forecast/0.1"
DESCRIPTION = {
    "model_name": "modelName",
    "model_version": "version",
    "author": "author",
    "issue_date": "issueDate",
    "start_date": "forecastStartDate",
    "end_date": "forecastEndDate",
}
"""The elements that describe a forecast, by their keys in its `details`."""


def read(path: PathLike, text: str) -> Forecast:
    data = parse_xml(text, path).findall("{*}forecastData")
    if len(data) != 1:
        raise InputError(f"{path}: not a CSEP forecast, which holds one forecastData element.")
    layers = data[0].findall("{*}depthLayer")
    cells_by_layer = [layer.findall("{*}cell") for layer in layers]
    cells = [cell for group in cells_by_layer for cell in group]
    bins_by_cell = [cell.findall("{*}bin") for cell in cells]
    bins = [element for group in bins_by_cell for element in group]
    if not bins:
        raise InputError(f"{path}: the file holds no rates in depthLayer, cell and bin elements.")
    of_layer, of_cell, of_bin = (_source(path, text, tag) for tag in ("depthLayer", "cell", "bin"))
    counts = np.array([len(group) for group in bins_by_cell])
    of_cell.refuse(
        (counts == 0) | (counts != [len(cell) for cell in cells]),
        "a cell must hold bin elements, and nothing else.",
    )
    step, width, height = _dimensions(path, data[0])
    lon, lat, cell_flags = _attributes(of_cell, cells, lon=None, lat=None, mask="1")
    middle, flags = _attributes(of_bin, bins, m=None, mask="1")
    depths = _attributes(of_layer, layers, min=None, max=None)
    corners = np.array([lon - width / 2, lon + width / 2, lat - height / 2, lat + height / 2])
    rows = Rows(
        of_bin,
        corners.round(10).repeat(counts, axis=1),
        depths.repeat([len(group) for group in cells_by_layer], axis=1).repeat(counts, axis=1),
        np.array([middle - step / 2, middle + step / 2]),
        _numbers(of_bin, [element.text for element in bins], "the rate"),
        np.where(cell_flags.repeat(counts) == 1, flags, 0),
    )
    return _described(forecast_of(rows), data[0])


def chunks(forecast: Forecast) -> Iterator[str]:
    """Masked cells are left out."""
    (width, height), step = cell_size(forecast.region), magnitude_step(forecast.magnitudes)
    described = "".join(
        f"    <{tag}>{escape(str(forecast.details[key]))}</{tag}>\n"
        for key, tag in DESCRIPTION.items()
        if key in forecast.details
    )
    top, bottom = map(float, forecast.depth_km)
    yield (
        f"<?xml version='1.0' encoding='UTF-8'?>\n<CSEPForecast xmlns='{NAMESPACE}'>\n"
        f"  <forecastData publicID='smi:org.scec/csep/forecast/1'>\n{described}"
        f"    <defaultMagBinDimension>{step!r}</defaultMagBinDimension>\n"
        "    <lastMagBinOpen>1</lastMagBinOpen>\n"
        f"    <defaultCellDimension latRange='{height!r}' lonRange='{width!r}'/>\n"
        f"    <depthLayer max='{bottom!r}' min='{top!r}'>\n"
    )
    middles = (forecast.magnitudes.edges + step / 2).round(10).tolist()
    openings = [f"        <bin m='{middle!r}'>" for middle in middles]
    closings = ["</bin>\n"] * (len(middles) - 1) + ["</bin>\n      </cell>\n"]
    for cells in batches(forecast, np.flatnonzero(forecast.tested_cells)):
        west, east, south, north = forecast.region.bounds(cells)
        lons, lats = (digits(twice.round(10) / 2) for twice in (west + east, south + north))
        heads = [""] * (len(cells) * len(middles))
        heads[:: len(middles)] = map("      <cell lat='{}' lon='{}'>\n".format, lats, lons)
        rates = digits(forecast.rates(cells))
        yield woven(heads, openings * len(cells), rates, closings * len(cells))
    yield "    </depthLayer>\n  </forecastData>\n</CSEPForecast>\n"


def _source(path: PathLike, text: str, tag: str) -> Source:
    def line_of(number: int) -> str:
        found = re.finditer(rf"<!--.*?-->|(<(?:[\w.-]+:)?{tag}[\s/>])", text, re.DOTALL)
        starts = (match.start() for match in found if match[1])
        return "line {}".format(text.count("\n", 0, next(islice(starts, number, None), 0)) + 1)

    return Source(str(path), line_of)


def _numbers(source: Source, texts: list[str | None], what: str) -> Floats:
    numbers = []
    for row, text in enumerate(texts):
        try:
            numbers.append(float((text or "").replace("_", "x")))
        except ValueError:
            raise source.error(row, f"{what} is missing, or is not a number.") from None
    values = np.array(numbers)
    source.refuse(~(np.abs(values) < 1e100), f"{what} must be a finite number.")
    return values


def _attributes(source: Source, elements: list["Element"], **defaults: str | None) -> Floats:
    """A row for each attribute. Any other attribute might change the meaning, so it is refused."""
    source.refuse(
        np.array([not defaults.keys() >= set(element.keys()) for element in elements]),
        f"only the attributes {', '.join(defaults)} are known here. Remove the others.",
    )
    return np.array(
        [
            _numbers(source, [element.get(key, default) for element in elements], repr(key))
            for key, default in defaults.items()
        ]
    )


def _dimensions(path: PathLike, data: "Element") -> list[float]:
    cell = data.find("{*}defaultCellDimension")
    sides = [None if cell is None else cell.get(key) for key in ("lonRange", "latRange")]
    names = ["defaultMagBinDimension", *["defaultCellDimension"] * 2]
    source = Source(str(path), names.__getitem__)
    sizes = _numbers(source, [data.findtext("{*}defaultMagBinDimension"), *sides], "the size")
    source.refuse(sizes <= 0, "the size must be positive.")
    return sizes.tolist()


def _described(forecast: Forecast, data: "Element") -> Forecast:
    texts = {key: data.findtext(f"{{*}}{tag}", "").strip() for key, tag in DESCRIPTION.items()}
    forecast = replace(forecast, details={key: text for key, text in texts.items() if text})
    edges = forecast.magnitudes.edges
    if data.findtext("{*}lastMagBinOpen", "1").strip().lower() in ("0", "false"):
        forecast = noted(
            forecast, f"The file's last bin is closed, but holds every event from {edges[-1]:g} up."
        )
    if edges[0] * 2 % 1 and round(edges[0] * 10, 6) % 1 == 0:
        # Centres such as 4.95 look like the lower edges of RELM, which floatCSEP takes them for.
        forecast = noted(forecast, f"Each m is a bin's centre, so the bins start at {edges[0]:g}.")
    return forecast
