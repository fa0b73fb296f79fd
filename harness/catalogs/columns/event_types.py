"""Which event types are known not to be earthquakes. Any other type is kept."""

import re

from harness.files import printable

_NOT_EARTHQUAKES = re.compile(
    r"\b((quarry)?blasts?|explosions?|quarry|nuclear|sonic|boom|shot|collapse|rock ?burst|"
    r"(land|rock) ?slide|avalanche|meteor\w*|ice ?quake|eruption|thunder|crash|"
    r"acoustic noise|not existing|\w*sprengung|esplosione|explosión|tronadura|発破)\b|"
    r"^(qb|ex|nt|sn|sh|ls)$"
)


def reason_to_drop(event_type: str) -> str | None:
    """The reason under which events of this type are counted out, or None to keep them.

    >>> reason_to_drop("Quarry_Blast"), reason_to_drop("earthquake"), reason_to_drop("odd")
    ('not an earthquake: quarry blast', None, None)
    """
    kind = " ".join(event_type.lower().replace("_", " ").split()).strip(".")
    return f"not an earthquake: {printable(kind)}" if _NOT_EARTHQUAKES.search(kind) else None
