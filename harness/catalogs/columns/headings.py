"""Which column of a table holds what, from the names in its header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from harness.catalogs.reading import TENSOR_COLUMNS, how_to_set
from harness.errors import InputError, unknown_name
from harness.tables.times import TIME_PARTS

# Names without case, accents, spaces or signs. Those before a | win over those after it.
_NAMES = {
    "time": "time | timestring | origintime | datetime | timestamp | eventtime otime hora zeit "
    "uhrzeit herdzeit ora tempoorigine dataora fechahora 地震の発生時刻 発生時刻 時刻 日時",
    "date": "date origindate eventdate | fecha datum | data 地震の発生日 発生日 日付",
    "year": "year yr yyyy yy decimalyear decyear",
    "month": "month mo mon",
    "day": "day da dy dd",
    "hour": "hour ho hr hh",
    "minute": "minute mi min",
    "second": "second se sec ss seconds",
    "longitude": "longitude lon long lng | longitud longitudine evlo lange laenge 経度",
    "latitude": "latitude lat | latitud latitudine evla breite 緯度",
    "magnitude": "mag magnitude | magnitud magnitudo | mw | m | ml md mb ms mj mjma",
    "depth": "depth | dep focaldepth evdp profundidad profondita profondeur tiefe prof 深さ",
    "id": "id | eventid evid publicid",
    "type": "eventtype evtype etype | type | typ tipo",
    "moment": "momentnm",
    **{name: name for name in TENSOR_COLUMNS},
}
# Columns that change what another means.
_QUALIFIERS = {
    "zone": "timezone tz utcoffset",
    "half of the day": "ampm",
    "latitude's side": "ns latns lathem lathemisphere latdir",
    "longitude's side": "ew we lonew lonhem lonhemisphere londir",
    "latitude's minutes": "latmin latminutes latitudemin latitudeminutes",
    "longitude's minutes": "lonmin longmin lonminutes longitudemin longitudeminutes",
    "latitude's seconds": "latsec latseconds latitudesec latitudeseconds",
    "longitude's seconds": "lonsec longsec lonseconds longitudesec longitudeseconds",
}
_NAMES |= _QUALIFIERS
LOCAL_ZONES = r"jst|kst|mes?z|ces?t|cls?t|p[sd]t|nz[sd]t|ortszeit|lokalzeit|日本時間"
_ZONE_WORD = re.compile(rf"(?<![a-z])(utc|gmt|locale?|{LOCAL_ZONES})(?![a-z]| ?[-+] ?\d)")
_TIERS = {role: [tier.split() for tier in names.split("|")] for role, names in _NAMES.items()}
_TIME_ROLES = ("time", "date", *TIME_PARTS)
_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[](.*)[)\]]|\s*/\s*(km|m)|[\s_]+(?:in[\s_])?"
    r"(km|m|met(?:er|re)s|ft|mi|miles|deg|utc|gmt|local|[nesw])|(?<=depth)(km|m)|(?<=time)(utc))"
)
_LIKE_A_DEPTH = re.compile(r"depth|tiefe|profond|profund|深|^dep|^z$")
_QUOTED_NAMES = 30


@dataclass
class Header:
    names: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Roles that several columns fit equally well."""

    @property
    def missing(self) -> list[str]:
        """The roles that a catalog needs and no column has."""
        found = self.positions
        needed = ["longitude", "latitude", "magnitude"]
        if "time" not in found and "date" not in found:
            needed.insert(0, "year" if "year" in found else "time")
            needed += ["month", "day"] * ("day" in found or "hour" in found)
        if "time" not in found:
            needed += ["hour", "minute"] * any(part in found for part in TIME_PARTS[3:])
        return [role for role in needed if role not in found]

    def check(self, where: str, mapped: Mapping[str, str | int]) -> list[str]:
        """Refuse a header that lacks a column or leaves a choice. Returns notices."""
        for role, column in mapped.items():
            if role not in self.positions:
                raise unknown_name("column", str(column), self.names[:_QUOTED_NAMES], where)
        if self.missing:
            role = self.missing[0]
            listed = ", ".join(repr(name[:40]) for name in self.names[:_QUOTED_NAMES])
            raise InputError(
                f"{where}: no {role} column among {listed}. This is no catalog format that is "
                f"known, so its columns need usual names, such as {_TIERS[role][0][0]}, or "
                f"a mapping by name or number. {how_to_set(f'columns.{role}', 'NAME')}"
            )
        for role, rivals in self.rivals.items():
            listed = " and ".join(f"{self.names[at]!r} (column {at + 1})" for at in rivals[:5])
            choice = how_to_set(f"columns.{role}", str(rivals[0] + 1))
            raise InputError(f"{where}: {listed} could each be the {role}. Choose one. {choice}")
        return [*self._magnitude_notice(mapped), *self._depth_notice()]

    def _magnitude_notice(self, mapped: Mapping[str, str | int]) -> list[str]:
        chosen = self.names[self.positions["magnitude"]]
        scales = [name for name in self.names if _parts(name)[0] in _TIERS["magnitude"][-1]]
        if "magnitude" in mapped or _parts(chosen)[0] != "mw" or not scales:
            return []
        return [f"magnitudes are those of the column {chosen!r}, not {scales[0]!r}."]

    def _depth_notice(self) -> list[str]:
        likely = [name for name in self.names if _LIKE_A_DEPTH.search(_parts(name)[0])]
        likely = [name for name in likely if not re.search("err|unc|type", name.lower())]
        if "depth" in self.positions or not likely:
            return []
        return [f"depths are unknown. If {likely[0]!r} holds them, map it as the depth column."]


def header_of(names: Sequence[str], mapped: Mapping[str, str | int]) -> Header:
    """The roles of the columns: those that the user has mapped, then the rest by name."""
    header = Header([name.strip() for name in names])
    parts = [_parts(name) for name in header.names]
    for role, column in mapped.items():
        _assign(header, role, _columns_called(str(column), header.names))
    keys = _with_clock_letters([key for key, _ in parts])
    free = {at: key for at, key in enumerate(keys) if at not in header.positions.values()}
    if set(_TIERS["year"][0]) & set(keys):  # then "data" is English, and no Italian date
        free = {at: key for at, key in free.items() if key != "data"}
    for role, tiers in _TIERS.items():
        if role not in mapped:
            fits = ([at for at, key in free.items() if key in tier] for tier in tiers)
            found = next(filter(None, fits), [])
            if role in _TIME_ROLES:
                found = [at for at in found if parts[at][1] in ("utc", "gmt")] or found
                found = [at for at in found if not _ZONE_WORD.fullmatch(parts[at][1])] or found
            _assign(header, role, found)
    header.rivals = {role: at for role, at in header.rivals.items() if role not in _QUALIFIERS}
    header.units = {role: parts[at][1] for role, at in header.positions.items() if parts[at][1]}
    for role in ("time", "date", "hour"):
        # Under a Japanese heading, a time that names no zone is seldom UTC.
        if role in header.positions and re.search("[時日]", header.names[header.positions[role]]):
            header.units.setdefault(role, header.names[header.positions[role]])
    return header


def _assign(header: Header, role: str, found: list[int]) -> None:
    if found:
        header.positions[role] = found[0]
    if len(found) > 1:
        header.rivals[role] = found


def _columns_called(column: str, names: list[str]) -> list[int]:
    for form in (str.strip, _folded):
        if found := [at for at, name in enumerate(names) if form(name) == form(column)]:
            return found
    return [at for at in range(len(names)) if str(at + 1) == column]


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().strip("# \t\ufeff"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _parts(name: str) -> tuple[str, str]:
    """A heading as a key and a unit.

    >>> _parts("Depth (km)"), _parts("#Event_ID"), _parts("Origin Time UTC")
    (('depth', 'km'), ('eventid', ''), ('origintime', 'utc'))
    """
    name, unit = _folded(name[:80]), ""
    if (match := _UNIT.fullmatch(name)) and match[1] != "m":  # M_w and M_s are magnitudes
        name, unit = match[1], next(filter(None, match.groups()[1:]), "")
    elif (zone := _ZONE_WORD.search(name)) and re.search(
        "time|dat[eau]|zeit|ora|fecha|時|日", name
    ):
        name, unit = name.replace(zone[0], "", 1), zone[0]
    key = re.sub(r"[\W_]", "", name)
    if key.startswith(("lat", "lon")) and unit in ("min", "minutes", "sec", "seconds"):
        return key + unit, ""
    return key, unit.strip()


def _with_clock_letters(keys: list[str]) -> list[str]:
    """M, D and the like get their meaning from the column beside them."""
    letters = {"year": "m mm", "month": "d", "day": "h", "hour": "m mm mn", "minute": "s"}
    following = dict(pairwise(TIME_PARTS))
    keys = list(keys)
    for at in range(1, len(keys)):
        before_month = keys[at] in _TIERS["month"][0] or keys[at : at + 2] == ["m", "d"]
        if keys[at - 1] == "y" and before_month and not set(_TIERS["year"][0]) & set(keys):
            keys[at - 1] = "year"
        for part, short in letters.items():
            # An M after the year is a month only if a day comes next.
            fits = part != "year" or keys[at + 1 : at + 2] in (["d"], ["dd"], ["day"])
            if keys[at - 1] in _TIERS[part][0] and keys[at] in short.split() and fits:
                keys[at] = following[part]
    return keys
