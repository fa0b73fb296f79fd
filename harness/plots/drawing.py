"""The look of every figure, and turning one into a file's bytes."""

import base64
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

INK, MUTED, PASS, FAIL = "#1c2430", "#7b8594", "#1b7f5c", "#c2362b"
# Okabe and Ito's colours, which stay apart under colour blindness, then Tol's.
_SERIES = ("#bfc5cd", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288")
_DASHES = ("-", "--", ":")
_DPI = 170
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every pass of the layout searches for a place for the title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "text.color": INK,
    "text.parse_math": False,  # a model may have $ in its description
    "lines.solid_capstyle": "butt",  # a bar must end where its interval does
    "legend.frameon": False,
    "legend.fontsize": 9,
    "date.converter": "concise",
}


@dataclass(frozen=True)
class Picture:
    name: str
    png: bytes
    description: str
    wide: bool = False
    """Whether it takes the page's whole width."""

    @property
    def data_uri(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()


@contextmanager
def styled() -> Iterator[None]:
    """Draw inside this block. The user's own Matplotlib settings neither enter nor change."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def new_axes(width: float = 5.0, height: float = 3.6) -> Axes:
    """One panel, narrow enough to be read on a phone; the page lays panels side by side."""
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def titled_panels(titles: Sequence[str]) -> list[Axes]:
    """One figure with a panel for each title, three to a row."""
    columns = min(len(titles), 3)
    rows = -(-len(titles) // columns)
    figure = Figure(figsize=(4.6 * columns, 3.6 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, n, title=title) for n, title in enumerate(titles, 1)]


def fixed_axes(left: float, bottom: float, top: float) -> Axes:
    """A panel with margins given in inches. It is drawn in half the time of one that finds them."""
    width, height = 5.0, 2.5 + bottom + top
    box = left / width, bottom / height, 1 - (left + 0.25) / width, 1 - (bottom + top) / height
    return Figure(figsize=(width, height)).add_axes(box)


def picture(axes: Axes, name: str, description: str, wide: bool = False) -> Picture:
    """The figure that `axes` belongs to."""
    figure, stream = axes.get_figure(root=True), io.BytesIO()
    assert figure is not None
    # savefig would draw it twice, and spend as long again on packing an unused alpha channel.
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
    image.save(stream, "png", compress_level=3, dpi=(_DPI, _DPI))
    return Picture(name, stream.getvalue(), description, wide)


def series_style(number: int) -> dict[str, Any]:
    """The colour and dashes of the Nth series."""
    turn, colour = divmod(number, len(_SERIES))
    # The first is drawn broad, so that it still shows under a line of the same values.
    width = 4 if number == 0 else 1.5
    return {"color": _SERIES[colour], "linestyle": _DASHES[turn % len(_DASHES)], "linewidth": width}


def shortened(name: str) -> str:
    """A user's name as a figure has room for it."""
    return name if len(name) < 34 else f"{name[:18]}…{name[-14:]}"


def legend_name(name: str) -> str:
    """Matplotlib leaves a label out of the legend if it starts with an underscore."""
    return " " * name.startswith("_") + shortened(name)


def plain_number(value: float, _position: float = 0) -> str:
    """A tick label for a logarithmic axis that needs no mathtext."""
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e")
