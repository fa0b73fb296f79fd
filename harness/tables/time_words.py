"""Times with words in them, respelled: months in other languages, East Asian dates, and zones."""

import re

from harness.tables.unknowns import folded

# How the names begin, where that differs from English.
_MONTHS = {
    "jan": "ene|gen|oca|ian|янв",
    "feb": "fev|sub|peb|фев",
    "mar": "mrz|mrt|maart|maerz|мар",
    "apr": "abr|avr|nis|апр",
    "may": "mag|mai|mei|maj|ма[ия]",
    "jun": "giu|juin|haz|iun|июн",
    "jul": "lug|juil|tem|iul|июл",
    "aug": "ago|aou|agu|agt|ags|авг",
    "sep": "set|eyl|сен",
    "oct": "ott|okt|out|eki|окт",
    "nov": "kas|nop|noi|ноя",
    "dec": "dic|dez|des|ara|дек",
}
_MONTH = re.compile(
    r"(?<![^\W\d])(?:"
    + "|".join(f"(?P<{month}>{month}|{others})" for month, others in _MONTHS.items())
    + r")(?!ras)[^\W\d]{0,7}\b"  # the Finnish marraskuu is November
)
_FILLERS = re.compile(
    r"(?<= )(de|del|г\.?) |(?<=\d)(st|nd|rd|th|er)\b|^(mon|tue|wed|thu|fri|sat|sun)\w*,? "
)
_ASIAN_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?")
_ASIAN_CLOCK = re.compile(r"(\d\d?) ?[時时시] ?(\d\d?) ?[分분] ?(?:([\d.]+) ?[秒초])?(?:ころ|頃)?")
_REORDERED = [
    (re.compile(form), usual)
    for form, usual in (
        (r"\b(\d\d?) ?h ?(\d\d) ?(?:m|mn|min) ?([\d.,]+) ?s?$", r"\1:\2:\3"),
        (r"\b(\d\d?) ?h ?(\d\d)(?:m|mn|min)?$", r"\1:\2"),
        (r"^([a-z]{3}) +(\d\d?) ([\d:.]+)( [a-z]{3,4})? (\d{4})$", r"\2 \1 \5 \3\4"),  # Unix's date
        (r"^(\d\d?:[\d:.]+),? (\S+\d{4}|\d{4}\S+)$", r"\2 \1"),
        (r"(?:utc|gmt) ?([-+])(\d)(?=$|:)", r"\g<1>0\2"),
        (r"^0 days ", ""),  # pandas's clocks
    )
]
# Only abbreviations that mean one offset all over the world: not IST, CST or PST.
_OFFSETS = {
    "+00": "ut tu",
    "+01": "cet mez",
    "+02": "cest mesz eet",
    "+03": "eest msk",
    "+07": "wib",
    "+08": "wita pht bjt awst",
    "+09": "jst kst wit",
    "+10": "aest",
    "+11": "aedt",
    "+12": "nzst",
    "+13": "nzdt",
    "-07": "pdt",
    "-08": "akdt",
    "-09": "akst",
    "-10": "hst",
}
_OFFSET_OF = {name: offset for offset, names in _OFFSETS.items() for name in names.split()}
_LAST_WORD = re.compile(r"(.*:[\d.,]+(?: ?[ap]m)?) ?\(?(?![ap]m|utc|gmt)([a-z]{2,4})\)?")


def month_number(text: str) -> str:
    """The number of a month that is named. Any other text is left as it is."""
    name = _MONTH.fullmatch(folded(text).rstrip("."))
    return str(list(_MONTHS).index(str(name.lastgroup)) + 1) if name else text


def respelled(text: str) -> tuple[str, str]:
    """A time as it would be in English or digits, and any zone after it whose offset is in doubt.

    >>> respelled("14 de agosto de 2020 03:04 WIB"), respelled("2020年1月2日 3時4分 IST")
    (('14 aug 2020 03:04+07', ''), ('2020-1-2 3:4:0', 'ist'))
    """
    text = _ASIAN_DATE.sub(r"\1-\2-\3 ", text)
    text = _ASIAN_CLOCK.sub(lambda parts: ":".join(parts.groups("0")), text)
    text = _MONTH.sub(lambda name: str(name.lastgroup), _FILLERS.sub("", folded(text))).strip()
    for form, usual in _REORDERED:
        text = form.sub(usual, text)
    if (zoned := _LAST_WORD.fullmatch(text)) is None:
        return text, ""
    time, zone = zoned.groups()
    return (time + _OFFSET_OF[zone], "") if zone in _OFFSET_OF else (time, zone)
