"""The look of every figure, and turning one into a file's bytes."""

import base64
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from harness.endings import check_figure_name
from harness.errors import InputError
from harness.files import PathLike, replacing

INK, MUTED, PASS, FAIL, BLUE = "#1c2430", "#7b8594", "#1b7f5c", "#c2362b", "#0072b2"
# Okabe and Ito's colours, which stay apart under colour blindness, then Tol's.
_SERIES = ("#bfc5cd", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288")
_DASHES = ("-", "--", ":")
_DPI = 170
_PRINT_DPI = 300
_DOTS_KEPT_AS_SHAPES = 3000
# These keep a figure right, so they hold on a user's own axes too.
_SAFEGUARDS: dict[Any, Any] = {
    "text.parse_math": False,  # a model may have $ in its description
    "lines.solid_capstyle": "butt",  # a bar must end where its interval does
}
_STYLE: dict[Any, Any] = {
    **_SAFEGUARDS,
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
    "legend.frameon": False,
    "legend.fontsize": 9,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "harness",  # the same figure gives the same bytes
}


@dataclass(frozen=True)
class Picture:
    name: str
    png: bytes
    description: str
    wide: bool = False
    """Whether it takes the page's whole width."""
    vector: tuple[str, bytes] | None = None
    """The same as "svg" or "pdf", if `styled` asked for that."""

    @property
    def data_uri(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    def reduced(self, scale: float) -> "Picture":
        """In fewer colours, and with its sides times `scale`."""
        image, stream = Image.open(io.BytesIO(self.png)).convert("RGB"), io.BytesIO()
        image = image.resize((round(image.width * scale), round(image.height * scale)))
        image.quantize(128, Image.Quantize.MAXCOVERAGE).save(stream, "png")
        return replace(self, png=stream.getvalue())


@contextmanager
def styled(format: str = "png") -> Iterator[None]:
    """Draw inside this block. The user's own Matplotlib settings neither enter nor change."""
    settings: dict[Any, Any] = {**_STYLE, "savefig.format": format}
    with matplotlib.style.context(["default", settings]):
        yield


def drawn(draw: Callable[[], Axes], ax: Axes | None, file: PathLike | None) -> Axes:
    """What every public figure does around its drawing.

    On the user's `ax`, their style holds. A new figure is given to pyplot, which shows it, unless
    it is only to be saved.
    """
    if not (ax is None or isinstance(ax, Axes)):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.")
    if file is not None:
        check_figure_name(file)
    with styled() if ax is None else matplotlib.rc_context(_SAFEGUARDS):
        axes = draw()
        if file is not None:
            save(axes, file)
    if ax is None and file is None:
        from matplotlib import pyplot

        adopt: Any = lambda *_, **__: _figure_of(axes)  # noqa: E731
        pyplot.figure(FigureClass=adopt)
    return axes


def save(axes: Axes, file: PathLike) -> None:
    """Write the figure of `axes` at a printer's resolution, in the format that its name means."""
    content = _printed(_figure_of(axes), check_figure_name(file))
    with replacing(file) as temporary:
        temporary.write_bytes(content)


def _printed(figure: Figure, format: str) -> bytes:
    stream, undated = io.BytesIO(), {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    with matplotlib.rc_context({key: _STYLE[key] for key in ("pdf.fonttype", "svg.hashsalt")}):
        figure.savefig(stream, format=format, dpi=_PRINT_DPI, metadata=undated.get(format))
    return stream.getvalue()


def _figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def too_many_shapes(count: int) -> bool:
    """Whether so many dots should be an image inside an SVG or a PDF, to keep it quick to open."""
    return count > _DOTS_KEPT_AS_SHAPES


def new_axes(width: float = 5.0, height: float = 3.6) -> Axes:
    """One panel, narrow enough to be read on a phone; the page lays panels side by side."""
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def draw_panels(draw: Callable[[Axes, Any], None], by_title: Mapping[str, Any]) -> Axes:
    """One figure with a panel for each value, three to a row. Returns the first."""
    columns = min(len(by_title), 3)
    rows = -(-len(by_title) // columns)
    figure = Figure(figsize=(4.6 * columns, 3.6 * rows), layout="constrained")
    for number, (title, value) in enumerate(by_title.items(), 1):
        draw(figure.add_subplot(rows, columns, number, title=title), value)
    return figure.axes[0]


def fixed_axes(left: float, bottom: float, top: float) -> Axes:
    """A panel with margins given in inches. It is drawn in half the time of one that finds them."""
    width, height = 5.0, 2.5 + bottom + top
    box = left / width, bottom / height, 1 - (left + 0.25) / width, 1 - (bottom + top) / height
    return Figure(figsize=(width, height)).add_axes(box)


def picture(axes: Axes, name: str, description: str, wide: bool = False) -> Picture:
    """The figure that `axes` belongs to."""
    figure, stream = _figure_of(axes), io.BytesIO()
    # savefig would draw it twice, and spend as long again on packing an unused alpha channel.
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
    image.save(stream, "png", compress_level=3, dpi=(_DPI, _DPI))
    format = matplotlib.rcParams["savefig.format"]
    vector = None if format == "png" else (format, _printed(figure, format))
    return Picture(name, stream.getvalue(), description, wide, vector)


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
