"""Places, depths and sizes. A unit or a sign is settled for a column, not a row."""

import re
from collections import Counter
from functools import partial

import numpy as np

from harness.arrays import Floats
from harness.catalogs.reading import DepthUnit, how_to_set
from harness.errors import InputError
from harness.tables.fields import Fields, holds
from harness.tables.numbers import number_in, numbers
from harness.tables.unknowns import means_unknown

DEEPEST_KM = 1000
_DEEPEST_KNOWN_KM = 750
_HIGHEST_KM, _SUMMIT_KM = 15, 8.9
# With more, columns are swapped or in another unit, and the values in range are wrong too.
_MOST_OUT_OF_RANGE = 0.1
_LIMITS = {
    "longitude": (-360, 360, "Check the order of the columns."),
    "latitude": (-90, 90, "Are latitude and longitude swapped?"),
    "magnitude": (-5, 12, "Leave the field blank where the magnitude is unknown."),
    "moment": (1, 1e25, "Moments must be in N m."),
}
SCALE = re.compile(r"m(w[a-z]{0,2}|l[a-z]?|d|c|b|b_?lg|s|s_?20|j|jma|h|n)", re.IGNORECASE)
_FAR_ABOVE_ZERO = 1.5
_NAMED_SCALES = 6
_NINES = re.compile(rb"-?9+([.,]9*0*)?|-(12345|3276[78])([.,]0*)?")
_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
_PER_KM = {"km": 1, "kilometers": 1, "kilometres": 1, "m": 1000, "meters": 1000, "metres": 1000}
_PER_KM |= {"meter": 1000, "metri": 1000, "metros": 1000, "м": 1000, "米": 1000}
_PER_KM |= {"км": 1, "千米": 1, "公里": 1}
_SIXTIETHS = r"[0-5]?\d(\.\d*)?"
# NFKC has turned the ordinal sign, which is often typed for degrees, into an o.
_ANGLE = re.compile(
    rf"(?P<sign>[-+]?)(?P<degrees>\d+(?=[^\d.])|[\d.]+(?![\d.]| *[°o:]? *\d)) ?[°:]? ?(o(?= ?\d))?"
    rf" ?((?P<minutes>{_SIXTIETHS})(?![\d.])['′:]? ?((?P<seconds>{_SIXTIETHS})(\"|''|′′)?)?)? *"
)
# The side may stand before the number, after it, or after the degrees. LU to BB are Indonesian.
_SIDE = re.compile(r"[nsew]|l[us]|b[tb]")
_SIDE_MEANT = {"lu": "n", "ls": "s", "bt": "e", "bb": "w"}
_WITH_SCALE = re.compile(
    r"m[a-z]{0,4} ?[=:]? ?(-?[\d.]+)|(-?[\d.]+) ?(?:--|[(\[])?m[a-z_]{0,5}[)\]]?(?: [a-z]{2,5})?"
)
_UNCERTAINTY = re.compile(r" ?(±|\+/?-) ?[\d.]+")
_WESTWARD = r"w|west|s|south|sur|sul|sud|oeste|ouest|ovest"


def _quantity(fields: Fields, role: str) -> Floats:
    return numbers(fields, role, partial(_spelled_out, role))


def _spelled_out(role: str, text: str) -> float | None:
    """A number with what its role allows: minutes and a side, a magnitude's scale, or km."""
    text = _UNCERTAINTY.sub("", text)
    if role in _HEMISPHERES and (plain := number_in(text)) is not None:
        return plain
    if role in _HEMISPHERES:
        return _angle(role, text)
    if role == "magnitude" and (match := _WITH_SCALE.fullmatch(text)):
        return float(match[1] or match[2])
    # F, G and * mark a depth that was fixed.
    return number_in(re.sub(r"(?<=[\d.]) ?(km|[fg*])$", "", text) if role == "depth" else text)


def _angle(role: str, text: str) -> float | None:
    sides = [_SIDE_MEANT.get(side, side) for side in _SIDE.findall(text)]
    match = _ANGLE.fullmatch(_SIDE.sub(" ", text).strip() + " ")
    # Without a side or a sign of degrees, "35 5" is more likely to have lost its point.
    if match is None or not (sides or re.search("[°o:]", text)):
        return None
    if sides and (match["sign"] or sides[1:] or sides[0] not in _HEMISPHERES[role]):
        return None  # the side is in doubt
    size = float(match["degrees"]) + float(match["minutes"] or 0) / 60
    size += float(match["seconds"] or 0) / 3600
    return -size if match["sign"] == "-" or sides in (["s"], ["w"]) else size


def _whole_angles(fields: Fields, role: str, degrees: Floats) -> Floats:
    """Degrees with the minutes, seconds and side that other columns may hold."""
    for part, in_a_degree in ((f"{role}'s minutes", 60), (f"{role}'s seconds", 3600)):
        # Beside decimal degrees, a column such as lat_min is something else.
        if part in fields.columns and not (_quantity(fields, role) % 1).any():
            extra = numbers(fields, part)
            fields.reject(~((extra >= 0) & (extra <= 60)), part, "must be from 0 to 60.")
            degrees = degrees + np.copysign(extra / in_a_degree, degrees)
            fields.warn(f"the {part} were taken from their own column.")
    if (part := f"{role}'s side") in fields.columns:
        sides = np.strings.lower(fields.columns[part])
        plus, minus = (sides == letter.encode() for letter in _HEMISPHERES[role])
        if (plus | minus).any():  # NS may as well be a number of stations
            letters = " or ".join(_HEMISPHERES[role].upper())
            fields.reject(~(plus | minus), part, f"must be {letters}.")
            fields.refuse(plus & (degrees < 0), role, "has a sign that its side contradicts.")
            degrees = np.where(minus, -np.abs(degrees), degrees)
    return degrees


def bounded(fields: Fields, role: str) -> Floats:
    """A column whose values must be possible for its role. Only places must be known."""
    values = _quantity(fields, role)
    low, high, remedy = _LIMITS.get(role, (-1e30, 1e30, ""))
    if role in _HEMISPHERES:
        _blank_placeholders(fields, role, values, low, high)
        problem = "is missing. Fill it in, or remove the row."
        fields.reject(np.isnan(values), role, problem, f"no {role}")
        _refuse_reversed(fields, role)
        values = _whole_angles(fields, role, values)
    elif role == "magnitude":
        _blank_placeholders(fields, role, values, low, high)
    if role in fields.columns:
        problem = f"is not between {low:g} and {high:g}. {remedy}"
        outside = (values < low) | (values > high)
        fields.reject(outside, role, problem, f"{role} out of range", _MOST_OUT_OF_RANGE)
    return values


def magnitudes(fields: Fields) -> Floats:
    """Magnitudes, with NaN where an agency's 0 or -1 stands for none."""
    values = bounded(fields, "magnitude")
    zeros = np.flatnonzero(values == 0)
    if zeros.size and (scales := fields.aside("magnitude type", zeros)):
        unscaled = {scale for scale in set(scales) if _is_no_scale(scale)}
        values[zeros[[scale in unscaled for scale in scales]]] = np.nan
    low = values < _FAR_ABOVE_ZERO
    if not low.any() or (mark := values[low].max()) > 0 or mark % 1 or (values < mark).any():
        return values
    rows, has_others = f"(rows: {np.count_nonzero(low):,})", (values > mark).any()
    told = f"magnitudes of {mark + 0:g}" + ", far below the rest," * bool(has_others)
    if has_others and SCALE.fullmatch(fields.units.get("magnitude", "")):  # a column a scale
        values[low] = np.nan
        fields.warn(f"{told} count as none {rows}.")
    elif has_others or len(values) > 1:
        fields.warn(f"{told} were kept. If that means unknown, blank it {rows}.")
    return values


def warn_of_scales(fields: Fields) -> None:
    """For bulletins, in which the reader chooses among several magnitudes of an event."""
    scales = Counter(fields.columns["magnitude type"][fields.columns["magnitude"] != b""].tolist())
    if len(scales) > 1:
        commonest = scales.most_common(_NAMED_SCALES)
        listed = ", ".join(f"{scale.decode()!r} ({count:,})" for scale, count in commonest)
        fields.warn(f"magnitudes are on several scales, and were not converted: {listed}.")


def _is_no_scale(name: str) -> bool:
    return name.lower() in ("n", "un", "uk", "mun", "munk") or means_unknown(name)


def _refuse_reversed(fields: Fields, role: str) -> None:
    unit = fields.units.get(role, "")
    if re.fullmatch(r"rad(ians?)?|k?m", unit):
        raise InputError(
            f"{fields.source}: the {role} column is in {unit!r}. Convert it to degrees."
        )
    if re.fullmatch(rf"(°|deg\w*)?[ _]?({_WESTWARD})", unit):
        raise InputError(
            f"{fields.source}: the {role} column is headed {unit!r}, which leaves its sign in "
            "doubt. Write degrees north and east, and take that out of the heading."
        )


def _blank_placeholders(fields: Fields, role: str, values: Floats, low: float, high: float) -> int:
    """-9.9, -999 and the like stand for unknown where they cannot be values."""
    outside = np.flatnonzero((values < low) | (values > high))
    rows = [row for row in outside if _NINES.fullmatch(fields.columns[role][row])]
    values[rows] = np.nan
    return len(rows)


def depths_km(fields: Fields, unit: DepthUnit | None) -> Floats:
    """Depths in km downwards. The user's unit wins over the heading's, and that over a guess."""
    values = _quantity(fields, "depth")
    if np.isnan(values).all():
        return values
    _refuse_thousands_marks(fields)
    stated = unit or fields.units.get("depth")
    if stated and stated not in _PER_KM:
        remedy = f"If it is in km, say so. {how_to_set('depth_unit', 'km')}"
        raise InputError(
            f"{fields.source}: the depth column is headed {stated!r}, and must be in km or m. "
            + ("Convert it." if stated in ("ft", "feet", "mi", "miles") else remedy)
        )
    if holds(fields.columns["depth"], b"k") or holds(fields.columns["depth"], b"K"):
        in_km = np.strings.endswith(np.strings.lower(fields.columns["depth"]), b"km")
        stated = stated or "km"
        fields.refuse(in_km & (_PER_KM[stated] > 1), "depth", "is in a column of metres.")
    known = values[np.isfinite(values) & ~np.isin(np.abs(values), (99, 999, 9999, 99999))]
    if not stated and known.size and np.mean(np.abs(known) > DEEPEST_KM) > 0.5:
        stated = "m"
        fields.warn(f"most depths are over {DEEPEST_KM:,}, so all were read as metres.")
    per_km = _PER_KM[stated or "km"]
    values /= per_km
    if known.size and np.mean(known > 0) < 0.1 and np.median(known) / per_km < -4:
        values = 0.0 - values
        fields.warn("depths are negative, so they were read as heights: -10 is 10 km deep.")
    if blanked := _blank_placeholders(fields, "depth", values, -_SUMMIT_KM, _DEEPEST_KNOWN_KM):
        fields.warn(f"depths such as -999 were read as unknown (rows: {blanked:,}).")
    remedy = "Correct it."
    # One wild depth among shallow ones is a slip, and metres would make all the others wrong.
    if not stated and known.size and np.mean(np.abs(known) > 100) > 0.5:
        remedy = f"If the column is in metres, say so. {how_to_set('depth_unit', 'm')}"
    fields.reject(
        (values < -_HIGHEST_KM) | (values > DEEPEST_KM),
        "depth",
        f"is not between {-_HIGHEST_KM} and {DEEPEST_KM} km. {remedy}",
        "depth out of range",
        _MOST_OUT_OF_RANGE,
    )
    if not stated and (deep := np.count_nonzero(values > _DEEPEST_KNOWN_KM)):
        fields.warn(
            f"depths were read as km, though some pass {_DEEPEST_KNOWN_KM}, below any known "
            f"earthquake (rows: {deep:,}). If they are in metres, give the depth unit."
        )
    return values


def _refuse_thousands_marks(fields: Fields) -> None:
    """Beside a latitude of 35.5, a depth of 1,234 is not 1.234."""
    depths, places = fields.columns["depth"], fields.columns["latitude"]
    for mark, other in ((b",", b"."), (b".", b",")):
        if holds(places, other) and holds(depths, mark):
            problem = "has another decimal mark than the latitudes. Use one, and no thousands mark."
            fields.refuse(np.strings.find(depths, mark) >= 0, "depth", problem)
