"""Output in an encoding that lacks some of our signs, as cp1252 does in a Windows pipe."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "harness.spelt"
_SIGNS = {
    "≥": ">=", "≤": "<=", "≈": "~", "≠": "!=", "±": "+/-", "×": "x", "·": "*", "−": "-", "–": "-",
    "—": "-", "→": "->", "∞": "inf", "√": "sqrt", "°": " deg", "‘": "'", "’": "'", "“": '"',
    "”": '"', "⁻": "^-", "²": "^2", "³": "^3", "⁄": "/",
}  # fmt: skip


def spell_what_cannot_be_encoded() -> None:
    """The streams keep their encoding, which is what the program that reads them expects."""
    codecs.register_error(_HANDLER, _replacement)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _replacement(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return spelt(error.object[error.start : error.end]), error.end


def spelt(text: str) -> str:
    r"""Text in ASCII: signs and Greek letters by name, no accents, and escapes for the rest.

    >>> print(spelt("β ≥ 0.6, Δσ, Tōhoku, 東"))
    beta >= 0.6, Deltasigma, Tohoku, \u6771
    """
    return "".join(map(_spelt_sign, text))


def _spelt_sign(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if (parts := unicodedata.normalize("NFKD", sign)) != sign:
        return spelt(parts)
    if unicodedata.combining(sign):
        return ""
    words = unicodedata.name(sign, "").split()
    if words[:1] == ["GREEK"] and "LETTER" in words:
        name = words[-1].replace("LAMDA", "LAMBDA")
        return name.title() if "CAPITAL" in words else name.lower()
    return sign.encode("ascii", "backslashreplace").decode()
