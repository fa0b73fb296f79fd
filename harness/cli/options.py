"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from harness.errors import InputError


class Origins(StrEnum):
    CENTROID = "centroid"
    HYPOCENTRE = "hypocentre"


Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
WorkspaceDir = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where names are looked up and output goes. [default: here]"),
]
Start = Annotated[str | None, Option(metavar="T", help="Keep events from this UTC time on.")]
End = Annotated[str | None, Option(metavar="T", help="Keep events before this UTC time.")]
Origin = Annotated[Origins, Option(help="Which time and place of an NDK event to use.")]
Box = Annotated[str | None, Option(metavar="W,E,S,N", help="Keep events in this box.")]
Within = Annotated[str | None, Option(metavar="R", help="Keep events in a region, such as relm.")]
MinMagnitude = Annotated[float | None, Option(metavar="M", help="Keep events of M or more.")]
MaxDepth = Annotated[float | None, Option(metavar="KM", help="Keep events no deeper than this.")]
AsOf = Annotated[
    str | None, Option(metavar="T", help="Act as if it were this UTC time, and see no later event.")
]
Workers = Annotated[int, Option(metavar="N", help="Run tasks in N local processes.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run tasks on the Dask cluster at this address.")
]
AllowPrograms = Annotated[
    bool, Option("--allow-programs", help="Let models be fetched, built and run as programs.")
]
DepthRange = Annotated[
    str | None, Option(metavar="TOP:BOTTOM", help="[default: 0:30, or 0:70 worldwide]")
]
HistoryStart = Annotated[str | None, Option(metavar="T", help="Learn from no earlier event.")]
MagnitudeConstant = Annotated[
    float, Option(metavar="C", help="In m = (2/3)(log10 M - C), with M in N m.")
]


def parse_depths(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        top, bottom = map(float, text.replace(",", ":").split(":"))
    except ValueError:
        raise InputError(f"depths {text!r}: write TOP:BOTTOM in km, as in 0:30.") from None
    return top, bottom


def parse_numbers(text: str, flag: str, example: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{flag} {text!r}: write numbers with commas between, as {example}."
        ) from None
