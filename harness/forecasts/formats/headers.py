"""What the names in a forecast table's header mean."""

import re
from collections.abc import Sequence

CORNERS = ("lon0", "lon1", "lat0", "lat1")
DEPTHS = ("depth0", "depth1")
RELM_COLUMNS = (*CORNERS, *DEPTHS, "mag0", "mag1", "rate", "flag")

_LOWER = "min|minimum|lo|low|lower|from|start|top|west|south|w|s|von"
_UPPER = "max|maximum|hi|high|upper|to|end|bottom|east|north|e|n|bis"
_AXES = {
    "lon": "longitudine|longitude?|long|lon|lng|x|länge|laenge|経度",
    "lat": "latitudine|latitude?|lat|y|breite|緯度",
    "depth": "depth|dep|z|d|tiefe|prof",
    "mag": "magnitude|mag|mw|m",
}
_WHOLE_NAMES = {
    "tile": "tiles?|quadkeys?|qk",
    "rate": "(forecast)?rates?|lambda|forecast|expected|value",
    "flag": "flag|mask|maskbit|tested|used?",
}
_SIDES = {"west": "lonmin", "east": "lonmax", "south": "latmin", "north": "latmax"}
_UNITS = re.compile(r" ?(\([^()]*\)|\[[^][]*\])")


def without_prefix(name: str) -> str:
    """A wide table's heading without the letter that R, or a person, puts before a magnitude.

    >>> without_prefix("M4.95"), without_prefix("X5,05"), without_prefix("m1")
    ('4.95', '5,05', 'm1')
    """
    return re.sub(r"(?i)^(x|mw?|mag)[ _]?(?=\d+[.,]\d+$)", "", name)


def without_units(line: str) -> str:
    """A header line without its comment mark and bracketed units."""
    return _UNITS.sub("", line.lstrip("#% \t"))


def meanings(names: Sequence[str]) -> list[str | None] | None:
    """Each name as `tile` or one of `RELM_COLUMNS`, or None where it is neither.

    None in all unless the names place the cells.

    >>> meanings(["Lat_1", "Lat_2", "max lon", "min lon", "4.95"])
    ['lat0', 'lat1', 'lon1', 'lon0', None]
    """
    plain = [re.sub(r"[\W_]|(km|deg)$", "", name.strip().lower()) for name in names]
    plain = [_SIDES.get(name, name) for name in plain]
    found: list[str | None] = [
        next((key for key, forms in _WHOLE_NAMES.items() if re.fullmatch(forms, name)), None)
        for name in plain
    ]
    for axis, forms in _AXES.items():
        pattern = re.compile(rf"({_LOWER}|{_UPPER})?(?:{forms})({_LOWER}|{_UPPER}|[012ab])?")
        matches = [(pattern.fullmatch(name), column) for column, name in enumerate(plain)]
        ends = sorted((_rank(match[1] or match[2]), column) for match, column in matches if match)
        if len(ends) == 2:
            found[ends[0][1]], found[ends[1][1]] = f"{axis}0", f"{axis}1"
    return found if "tile" in found or set(CORNERS) <= set(found) else None


def _rank(side: str | None) -> str:
    if side is None or re.fullmatch(_LOWER, side):
        return ""
    return "z" if re.fullmatch(_UPPER, side) else side
