"""Which column of a table holds what, from the names in its header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from harness.catalogs.reading import TENSOR_COLUMNS, Reading, how_to_set_all
from harness.errors import InputError, unknown_name
from harness.tables.time_columns import DAY_OF_YEAR
from harness.tables.time_shapes import TIME_PARTS
from harness.tables.time_zones import LOCAL_ZONES, local_mark
from harness.tables.times import HOUR_AND_MINUTE
from harness.tables.unknowns import folded
from harness.wording import listed

# Names without case, accents, spaces or signs. Those before a | win over those after it.
_NAMES = {
    "time": "time | timestring | origintime | datetime | timestamp | eventtime otime hora zeit "
    "uhrzeit herdzeit ora tempoorigine dataora fechahora 地震の発生時刻 発生時刻 時刻 日時 "
    "| heure oluszamani saat waktu время ωρα 时间 发震时刻 发震时间 地震時間 발생시각 hhmmss "
    "czas čas timi tijd jam giờ زمان الوقت เวลา",
    "date": "date origindate eventdate | fecha datum | data 地震の発生日 発生日 日付 "
    "| olustarihi tarih tanggal дата ημερομηνια 日期 发震日期 yyyymmdd yearmody dags ngày "
    "تاریخ التاريخ วันที่",
    "year": "year yr yyyy yy decimalyear decyear | anno año jahr année jaar yıl tahun год 年 년",
    "month": "month | mo mon | mese mes monat mois maand ay bulan месяц 月 월",
    "day": "day da dy dd | giorno día tag jour dag gün день 日 일",
    "hour": "hour ho hr hh | ore stunde uur час 時 时",
    "minute": "minute mi min | minuti minuto minuut dakika menit мин минута 分",
    "second": "second se sec ss seconds | secs | seg sek secondi secondo segundo sekunde "
    "seconde saniye detik сек секунда 秒",
    "longitude": "longitude lon long lng | longitud longitudine evlo lange laenge 経度 "
    "| longtitude longitute boylam bujur долгота 经度 經度 경도 londef lonr λ długość lengd "
    "lengtegraad längengrad kinhđộ γεωγρμηκος μηκος geogrlänge zeměpisnádélka "
    "długośćgeograficzna hosszúság lengdegrad pituusaste довгота долг ลองจิจูด طولجغرافیایی "
    "خطالطول",
    "latitude": "latitude lat | latitud latitudine evla breite 緯度 "
    "| lattitude latitute enlem lintang широта 纬度 위도 latdef latr φ szerokość breidd "
    "breedtegraad breitengrad vĩđộ γεωγρπλατος πλατος geogrbreite zeměpisnášířka "
    "szerokośćgeograficzna szélesség breddegrad leveysaste шир ละติจูด عرضجغرافیایی خطالعرض",
    "magnitude": "mag magnitude | magnitud magnitudo preferredmagnitude prefmag magpref mwdef "
    "| xm buyukluk магнитуда μεγεθος 震级 震级值 規模 マグニチュード 규모 "
    "magnituda magnitudine độlớn stärke styrke stærð magnitudi магнітуда ขนาด بزرگی بزرگا "
    "| mw | m | ml md mb ms mj mjma",
    "depth": "depth | dep focaldepth evdp profundidad profondita profondeur tiefe prof 深さ "
    "| profundidade der derinlik kedalaman глубина βαθος 深度 震源深度 깊이 depdef depr "
    "głębokość hloubka hĺbka dubina globina adâncime dýpi diepte djup dybde dyp syvyys mélység "
    "độsâu глибина дълбочина عمق العمق ความลึก глуб herdtiefe",
    "id": "id | eventid evid publicid | depremkodu eqid eid",
    "type": "eventtype evtype etype 地震类型 事件类型 | type | typ tipo",
    "moment": "momentnm",
    **{name: name for name in TENSOR_COLUMNS},
}
# Columns that are read only for the few rows that need them.
_ASIDES = {
    "magnitude type": "magtype magt magnitudetype mtype typemag 震级类型",
    "status": "status evaluationstatus reviewstatus | evaluationmode evalmode mode | estatus",
    "preferred": "preferred ispreferred prime isprime",
    "updated": "updated modificationtime lastupdate modified",
    "version": "version revision",
    "stations": "nst nsta nstations stations usedstationcount | nph nphases ndef usedphasecount",
}
# Columns that change what another means.
_QUALIFIERS = {
    "zone": "timezone tz utcoffset",
    DAY_OF_YEAR: "doy jday julday julianday dayofyear yday",
    "half of the day": "ampm",
    HOUR_AND_MINUTE: "hrmn hhmm hrmin hrmm hourminute",
    "latitude's side": "ns latns lathem lathemisphere latdir",
    "longitude's side": "ew we lonew lonhem lonhemisphere londir",
    "latitude's minutes": "latmin latminutes latitudemin latitudeminutes",
    "longitude's minutes": "lonmin longmin lonminutes longitudemin longitudeminutes",
    "latitude's seconds": "latsec latseconds latitudesec latitudeseconds",
    "longitude's seconds": "lonsec longsec lonseconds longitudesec longitudeseconds",
}
_NAMES |= _QUALIFIERS | _ASIDES
_ZONE_WORD = re.compile(
    rf"(?<![a-z])(utc|gmt|locale?|ph|ist|hst|{LOCAL_ZONES})(?![a-z]| ?[-+] ?\d)"
)
_TIERS = {
    role: [re.sub(r"[^\w ]", "", folded(tier)).split() for tier in names.split("|")]
    for role, names in _NAMES.items()
}
_TIME_ROLES = ("time", "date", *TIME_PARTS)
_LENGTHS = "met(?:er|re|ro)s|metri|ft|feet|miles"
_SIDES = "north|east|south|west|norte|nord|sur|sul|sud|oeste|ouest|ovest"
_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[](.*)[)\]]|\s*[/,]\s*(km|m|км|°[nesw]?)|[\s_]+(?:in[\s_])?"
    rf"(km|км|m|{_LENGTHS}|mi|deg|гр|utc|gmt|local|[nesw]|{_SIDES})|(?<=time)(utc)|"
    rf"(?<=depth)\.*(?:in)?(km|m|{_LENGTHS})\.?|(?:(?<=lon)|(?<=long))(w))"
)
_CHINESE_OR_KOREAN_TIME = re.compile("时|時間|日期|시각")
_QUOTED_NAMES = 30
_IN_PARTS = f" A time in several columns has the roles date and time, or {', '.join(TIME_PARTS)}."


@dataclass
class Header:
    names: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Roles that several columns fit equally well."""
    asides: dict[str, int] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    clock_alone: bool = False
    """Whether the time column is seen to hold no dates."""

    def assign(self, role: str, found: Sequence[int]) -> None:
        """Give a role to the first of some columns. Any others are its rivals."""
        for held in (self.positions, self.units, self.rivals):
            held.pop(role, None)
        if len(found) > 1:
            self.rivals[role] = list(found)
        if found:
            self.positions[role] = found[0]
            key, unit = parts_of(name := self.names[found[0]])
            if role == "magnitude" and key in ("mw", *_TIERS[role][-1]):
                unit = key
            if role in ("time", "date", "hour") and not re.search(r"\b(utc?|gmt|tu|z)\b", unit):
                unit = local_mark(name) or unit
            if unit:
                self.units[role] = unit

    @property
    def wanted(self) -> dict[str, int]:
        """The columns that are read in every row."""
        return self.positions | {role: at for role, at in self.asides.items() if role == "status"}

    @property
    def missing(self) -> list[str]:
        """The roles that a catalog needs and no column has."""
        found = self.positions
        needed = ["longitude", "latitude", "magnitude"]
        if "time" not in found and "date" not in found:
            needed.insert(0, "year" if "year" in found else "time")
            if found.keys() & {"day", "hour", HOUR_AND_MINUTE} and DAY_OF_YEAR not in found:
                needed += ["month", "day"]
        elif self.clock_alone and not found.keys() & {"date", "year"}:
            needed.insert(0, "date")
        if "time" not in found and HOUR_AND_MINUTE not in found:
            needed += ["hour", "minute"] * any(part in found for part in TIME_PARTS[3:])
        return [role for role in needed if role not in found]

    def check(self, where: str, reading: Reading) -> list[str]:
        """Refuse a header that lacks columns or leaves choices, all at once. Returns notices."""
        for column in reading.columns.values():
            if not _columns_called(str(column), self.names):
                raise unknown_name("column", str(column), self.names[:_QUOTED_NAMES], where)
        problems = [
            " and ".join(f"{self.names[at]!r} (column {at + 1})" for at in rivals[:5])
            + f" could each be the {role}. Choose one."
            for role, rivals in self.rivals.items()
        ]
        if missing := self.missing:
            names = ", ".join(repr(name[:40]) for name in self.names[:_QUOTED_NAMES])
            problems.insert(
                0,
                f"{listed(f'no {role} column' for role in missing)} among {names}. This is no "
                "catalog format that is known, so its columns need usual names, such as "
                f"{_TIERS[missing[0]][0][0]}, or a mapping by name or number."
                + _IN_PARTS
                * ("time" in missing),
            )
        if problems:
            options = {f"columns.{role}": "NAME" for role in missing}
            options |= {f"columns.{role}": str(at[0] + 1) for role, at in self.rivals.items()}
            raise InputError(f"{where}: {' '.join(problems)} {how_to_set_all(options)}")
        return [*self.notices, *self._magnitude_notice(reading), *self._zone_notice(reading)]

    def _magnitude_notice(self, reading: Reading) -> list[str]:
        chosen = self.names[self.positions["magnitude"]]
        scales = [name for name in self.names if parts_of(name)[0] in _TIERS["magnitude"][-1]]
        if "magnitude" in reading.columns or parts_of(chosen)[0] not in ("mw", "xm") or not scales:
            return []
        return [f"magnitudes are those of the column {chosen!r}, not {scales[0]!r}."]

    def _zone_notice(self, reading: Reading) -> list[str]:
        name = self.names[self.positions["time"]] if "time" in self.positions else ""
        if reading.time_zone or "time" in self.units or not _CHINESE_OR_KOREAN_TIME.search(name):
            return []
        return [
            f"times with no offset were read as UTC, but under {name!r} they are often local. "
            "If so, give the time zone, such as Asia/Shanghai."
        ]


def header_of(names: Sequence[str], mapped: Mapping[str, str | int]) -> Header:
    """The roles of the columns: those that the user has mapped, then the rest by name."""
    header = Header([name.strip() for name in names])
    parts = [parts_of(name) for name in header.names]
    for role, column in mapped.items():
        header.assign(role, _columns_called(str(column), header.names))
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
            if role == "depth":  # which may be given in miles too
                found = [at for at in found if parts[at][1] not in ("mi", "miles", "ft")] or found
            if found:
                header.assign(role, found)
    for role in (*_QUALIFIERS, *_ASIDES):
        header.rivals.pop(role, None)
    header.asides = {r: header.positions.pop(r) for r in _ASIDES if r in header.positions}
    return header


def is_known_name(name: str) -> bool:
    key = parts_of(name)[0]
    return any(key in tier for tiers in _TIERS.values() for tier in tiers)


def _columns_called(column: str, names: list[str]) -> list[int]:
    for form in (str.strip, _folded):
        if found := [at for at, name in enumerate(names) if form(name) == form(column)]:
            return found
    return [at for at in range(len(names)) if str(at + 1) == column]


def _folded(name: str) -> str:
    return folded(name.strip("# \t\ufeff"))


@lru_cache(maxsize=1024)
def parts_of(name: str) -> tuple[str, str]:
    """A heading as a key and a unit.

    >>> parts_of("Depth (km)"), parts_of("#Event_ID"), parts_of("Origin Time UTC")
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
    return key, "km" if re.match(r"km\W", unit) else unit.strip()


def _with_clock_letters(keys: list[str]) -> list[str]:
    """M, D and the like get their meaning from the column beside them."""
    letters = {"year": "m mm", "month": "d", "day": "h", "hour": "m mm mn", "minute": "s"}
    following = dict(pairwise(TIME_PARTS))
    keys = list(keys)
    for at in range(1, len(keys)):
        if keys[at - 1] in ("lat", "lon", "long", "latitude", "longitude") and keys[at] == "min":
            keys[at] = f"{keys[at - 1]}min"
        if re.fullmatch(
            r"((dd?|day) mm?|mm? (dd?|day)) (y|yyyy|year)", " ".join(keys[at - 1 : at + 2])
        ):
            is_day_first = keys[at].startswith("m")
            keys[at - 1 : at + 2] = [*("day", "month")[:: 1 if is_day_first else -1], "year"]
        if keys[at - 1] in ("date", "year") and keys[at : at + 2] == ["h", "m"]:
            keys[at] = "hour"
        before_month = keys[at] in _TIERS["month"][0] or keys[at : at + 2] == ["m", "d"]
        if keys[at - 1] == "y" and before_month and not set(_TIERS["year"][0]) & set(keys):
            keys[at - 1] = "year"
        for part, short in letters.items():
            # An M after the year is a month only if a day comes next.
            fits = part != "year" or keys[at + 1 : at + 2] in (["d"], ["dd"], ["day"])
            if keys[at - 1] in _TIERS[part][0] and keys[at] in short.split() and fits:
                keys[at] = following[part]
    return keys
