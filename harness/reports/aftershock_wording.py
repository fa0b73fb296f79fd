"""An aftershock forecast's JSON in words, for the terminal and the page alike."""

from typing import Any

from harness.forecasts.advisory import Circle
from harness.times import DAY, parse_time
from harness.wording import counted, span_text

MARK = "*"
ZONES = {
    "subduction": "a subduction zone",
    "active": "an active continent",
    "ocean": "an active ocean floor",
    "stable": "a plate's interior",
}


def chance_text(chance: float) -> str:
    """No more digits than the forecast can bear.

    >>> [chance_text(chance) for chance in (0.9991, 0.234, 0.0234, 0.00234, 1e-6)]
    ['over 99%', '23%', '2%', '0.2%', 'under 0.01%']
    """
    if chance > 0.99:
        return "over 99%"
    if chance < 1e-4:
        return "under 0.01%"
    return f"{chance:.0%}" if chance >= 0.0095 else f"{100 * chance:.1g}%"


def size_text(own: dict[str, Any]) -> str:
    return f"M {own['magnitude']:g}+" + MARK * own["belowCompleteness"]


def range_text(own: dict[str, Any]) -> str:
    return f"{own['p95minimum']:,} to {own['p95maximum']:,}"


def title(document: dict[str, Any]) -> str:
    shock = document["mainshock"]
    which = "a scenario" if shock["scenario"] else "the"
    return f"Aftershocks of {which} M {shock['magnitude']:.1f} of {_minute(shock['time'])}"


def account(document: dict[str, Any]) -> list[str]:
    """When, where, and from what."""
    shock, used = document["mainshock"], document["model"]["parameters"]
    circle = Circle(used["regionCenterLon"], used["regionCenterLat"], used["regionRadius"])
    days = float((parse_time(document["issued"]) - parse_time(shock["time"])) / DAY)
    depth = "unknown" if shock["depthKm"] is None else f"{round(shock['depthKm'])} km"
    basis = f"It rests on past sequences in {ZONES[shock['zone']]} (depth {depth})"
    if used["daysSeen"] > 0:
        basis += (
            f", and on the {counted(used['eventsUsed'], 'aftershock')} of M "
            f"{used['minMagnitudeUsed']:.1f} or more so far"
        )
    return [
        f"Issued {_minute(document['issued'])}, {span_text(days)} after it, for all earthquakes "
        f"within {circle}.",
        f"{basis}.",
    ]


def footnotes(document: dict[str, Any]) -> list[str]:
    if not any(own["belowCompleteness"] for own in document["forecast"][0]["bins"]):
        return []
    complete = document["model"]["parameters"]["Mcat"]
    return [
        f"{MARK} Below the catalog's completeness of M {complete:.1f}: "
        "extrapolated, and more than it will record."
    ]


def _minute(time: str) -> str:
    return f"{time[:10]} {time[11:16]} UTC"
