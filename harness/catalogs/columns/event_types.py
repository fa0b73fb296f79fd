"""Which event types are earthquakes, and which are not. Any other type is kept, and listed."""

import re

import numpy as np

from harness.files import printable
from harness.tables.fields import Fields, grouped
from harness.tables.unknowns import means_unknown

# All such types of QuakeML, SeisComP and ComCat, and the usual words of national agencies.
_NOT_EARTHQUAKES = re.compile(
    r"\b((quarry)?blast(s|ing)?|explosions?|quarry|nuclear|nuke|sonic|boom|shot|collapse|"
    r"rock ?(burst|fall)|(land|rock|mud)? ?slides?|avalanche|meteor\w*|(ice|frost) ?quake|eruption|"
    r"thunder|crash|acoustic|noise|road cut|atmospheric|hydroacoustic|debris flow|lahar|calving|"
    r"pyroclastic flow|tremor pulse|volcanic tremor|artillery|rocket|artificial|"
    r"detonation|aircraft|impact|mine ?blast|glissement|[ée]boulement|effondrement|erdrutsch|"
    r"\w+sturz|steinschlag|lawine|einsturz|deslizamiento|derrumbe|detonação|crollo|ledakan|"
    r"sprängning|sprengning|räjäytys|explosie|explozie|wybuch|tir|sprenging|έκρηξη|"
    r"not (existing|locatable|an earthquake)|no[nt] ?earthquake|duplicate|false|fake|"
    r"steinbruch|gebirgsschlag|scoppio|explosao|patlama|taş ocağı|odstřel|горный удар|"
    r"\w*sprengung|esplosione|frana|explosión|explosão|tronadura|voladura|tir de carrière|"
    r"patlatma|взрыв)\b|発破|人工|核试验|核実験|爆破|爆炸|塌陷|矿震|非天然|폭발|발파|인공|^(qb|ex|nt|sn|sh|ls)$"
)
_EARTHQUAKES = re.compile(
    r"\b(earthquakes?|quake|tectonic|induced|triggered|reservoir loading|fluid (injection|"
    r"extraction)|outside of network interest|not reported|erdbeben|terremoto|sismo|séisme|deprem|"
    r"aardbeving|jordskjelv|jordskalv|gempa|cutremur|seisme|σεισμός|землетрясение)\b|(天然|自然|通常)?地震|지진|^(eq|le|re|ts|uk|vt)$"
)
ISC_EARTHQUAKES = frozenset(("ke", "se", "fe", "de", "ki", "si"))
# The ISC's later codes: known or suspected, then the kind. They count only beside those above.
_ISC_INDUCED, _ISC_OTHER = re.compile("[ks][wkq]"), re.compile("[ks][cfgjdpsbyzltv]")
# In a column of something else, such as styles of faulting, these letters mean something else.
_OTHER_CODES = {
    *("km", "sm", "kh", "kx", "sx", "kn", "kr", "sr"),  # the ISC's explosions and rock bursts
    *("bc", "mi", "rs", "st", "th"),  # the ANSS's collapses, impacts, slides, triggers, thunder
    *("px", "su"),  # the PNSN's probable blasts and surface events
    "x",  # HORUS's mark
}
_LISTED = 8


def _plain(event_type: str) -> str:
    words = re.sub("[-_]|(?<=[a-z]{2})(?=[A-Z][a-z]{3})", " ", event_type)
    return " ".join(words.lower().split()).strip(".")


def is_earthquake(event_type: str) -> bool | None:
    """None if the type is not known.

    >>> [is_earthquake(kind) for kind in ("Quarry_Blast", "kn", "induced earthquake", "odd")]
    [False, False, True, None]
    """
    kind = _plain(event_type)
    if kind in _OTHER_CODES or _NOT_EARTHQUAKES.search(kind):
        return False
    return True if kind in ISC_EARTHQUAKES or _EARTHQUAKES.search(kind) else None


def names_earthquakes(text: str) -> bool:
    """Whether it is nothing but a word for an earthquake, as a column of types would hold."""
    kind = _plain(text)
    return kind not in ("le", "re", "ts", "uk", "vt") and _EARTHQUAKES.fullmatch(kind) is not None


def drop_other_types(fields: Fields) -> None:
    """Count out what is no earthquake, by its type."""
    if "type" not in fields.columns:
        return
    groups = [(_plain(kind.decode()), at) for kind, at in grouped(fields.columns["type"]).items()]
    verdicts = {kind: is_earthquake(kind) for kind, _ in groups if not means_unknown(kind)}
    if None in verdicts.values() and True not in verdicts.values():
        verdicts |= dict.fromkeys(verdicts.keys() & _OTHER_CODES)
    if verdicts.keys() & ISC_EARTHQUAKES:
        verdicts |= {kind: True for kind in verdicts if _ISC_INDUCED.fullmatch(kind)}
        verdicts |= {kind: False for kind in verdicts if _ISC_OTHER.fullmatch(kind)}
    other, unknown = np.zeros(len(fields), dtype=bool), dict[str, int]()
    for kind, rows in groups:
        if (verdict := verdicts.get(kind, True)) is None:
            unknown[kind] = unknown.get(kind, 0) + len(rows)
        elif not verdict:
            other[rows] = True
            fields.dropped[f"not an earthquake: {printable(kind)}"] += len(rows)
    if unknown:
        commonest = sorted(unknown, key=lambda kind: -unknown[kind])[:_LISTED]
        listed = ", ".join(f"{kind[:40]!r} ({unknown[kind]:,})" for kind in commonest)
        more = f" and {len(unknown) - _LISTED:,} more" * (len(unknown) > _LISTED)
        fields.warn(f"events of types not known to be earthquakes were kept: {listed}{more}.")
    fields.drop(other, None)
