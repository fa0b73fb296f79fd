"""Which zone a table's times are in, and the instants in UTC that follow."""

import re
from collections.abc import Callable
from datetime import timedelta, timezone, tzinfo
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from harness.arrays import Bools, Times
from harness.errors import InputError
from harness.tables.fields import Fields, grouped

DateOrder = Literal["day-first", "month-first"]
LOCAL_ZONES = (
    r"jst|kst|mes?z|ces?t|cls?t|p[sd]t|nz[sd]t|wita?|wib|pht|bjt|msk|ortszeit|lokalzeit|日本時間"
)

# Under a Japanese heading, a time that names no zone is seldom UTC.
_JAPANESE_TIME = "時刻|日時|発生|日付|年月日|日本"
_LOCAL_MARK = re.compile(
    rf"(utc|gmt) ?[-+] ?[\d:]+|(?<![a-z])({LOCAL_ZONES}|[ecm][sd]t|a[ecwk][sd]t|ees?t|[bhi]st|lt|"
    r"tsi|hl|yerel|beijing|japan)(?![a-z])|lo[ck]al|setempat|místní|helyi|местн|τοπικ|北京|[当現]地"
)
_ZONE_FREE = re.compile(r"(utc?|tu|gmt|z|iso ?(8601)?|m?s|sec|hrs?|[0:]++|[ymdhs]++\b|\W)*")
_ZONES = {
    f"^jst$|japan|{_JAPANESE_TIME}": "Asia/Tokyo",
    "^kst$": "Asia/Seoul",
    "^bjt$|beijing|北京": "Asia/Shanghai",
    "^pht?$|philippine": "Asia/Manila",
    "^wib$": "Asia/Jakarta",
    "^wita$": "Asia/Makassar",
    "^tsi?$": "Europe/Istanbul",
    "^msk$": "Europe/Moscow",
    "^hst$": "-10:00",
    "^aest$": "+10:00",
    "^(mez|cet)$": "+01:00",
    "^(mesz|cest)$": "+02:00",
    "^nzst$": "+12:00",
    "^nzdt$": "+13:00",
}


class TimeHints(NamedTuple):
    """What the user has said of a table's times."""

    chosen: set[str]
    """The roles whose columns the user has named."""
    date_order: DateOrder | None
    time_zone: str | None
    how_to_set: Callable[[str, str], str]
    """Tells the user how to give an option a value."""


def zone_named(name: str) -> tzinfo:
    """A time zone by its name in the tz database, or by its offset from UTC."""
    if match := re.fullmatch(r"(?:UTC)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{name!r} is not a time zone. Write it as UTC, Asia/Tokyo or +09:00."
        ) from None


def local_mark(heading: str) -> str:
    """What, in the heading of a column of times, says that they may not be UTC.

    >>> [local_mark(name) for name in ("TimeEST", "Yerel Saat", "Time UTC+8", "first time")]
    ['est', 'yerel', 'utc+8', '']
    """
    if mark := _LOCAL_MARK.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower()):
        return mark[0]
    return heading if re.search(_JAPANESE_TIME, heading) else ""


def refuse_local_times(
    fields: Fields, hints: TimeHints, bare: Bools, others_have_offsets: bool
) -> None:
    """A time with no offset is UTC, unless the table gives a reason to doubt it."""

    def refuse(doubt: str, zone: str) -> None:
        remedy = f"Say which zone it is in. {hints.how_to_set('time_zone', zone)}"
        fields.refuse(bare, "time", f"has no offset, {doubt}. {remedy}")

    if others_have_offsets:
        refuse("though others have", "ZONE")
    notes = [fields.units.get(role, "") for role in ("time", "date", "hour")]
    notes += [zone.decode().lower() for zone in grouped(fields.columns.get("zone", np.array([])))]
    for note in notes:
        if not _ZONE_FREE.fullmatch(note[:24]):
            refuse(f"and is marked {note!r}", _zone_meant(note))


def _zone_meant(note: str) -> str:
    """The zone that a heading names beyond doubt, or else a blank for the user to fill.

    >>> [_zone_meant(note) for note in ("jst", "utc+8", "local")]
    ['Asia/Tokyo', '+08:00', 'ZONE']
    """
    if offset := re.fullmatch(r"(?:utc|gmt)? ?([-+]) ?(\d\d?)(?::?(\d\d))?", note):
        return f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"
    return next((zone for words, zone in _ZONES.items() if re.search(words, note)), "ZONE")


def in_utc(fields: Fields, instants: Times, bare: Bools, hints: TimeHints, untimed: Bools) -> Times:
    if hints.time_zone is None:
        return instants
    if not bare.any():
        fields.warn("every time has its own offset, so the time zone given was not used.")
        return instants
    import pandas as pd

    zone = zone_named(hints.time_zone)
    local = pd.DatetimeIndex(instants[bare & ~untimed])
    local = local.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    instants[bare & ~untimed] = local.tz_convert(None).to_numpy("datetime64[us]")
    # Midnight only stands for the day, so a change of clocks then is no fault. It is kept on a
    # quarter hour, by which the search for duplicates knows it, even in an old local mean time.
    days = pd.DatetimeIndex(instants[bare & untimed])
    days = days.tz_localize(zone, ambiguous=np.zeros(len(days), bool), nonexistent="shift_forward")
    instants[bare & untimed] = days.tz_convert(None).ceil("15min").to_numpy("datetime64[us]")
    problem = f"is skipped or repeated by a change of clocks in {zone}. Add its offset, as +01:00."
    fields.reject(np.isnat(instants), "time", problem, "time in a change of clocks")
    return instants
