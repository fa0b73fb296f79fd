"""Numbers as people write them. A decimal mark is settled for a column or a table, not a row."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from harness.arrays import Floats
from harness.tables.fields import Fields, Texts, blocks, grouped, holds
from harness.tables.unknowns import may_mean_unknown, means_unknown

_GROUPED = re.compile(r"\d{1,3}(?P<gap>[,.'\s])\d{3}((?P=gap)\d{3})*(?!(?P=gap))[.,]\d+")
_MOST_WORDS = 10
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_EXACT_DIGITS + 1)])


def number_in(text: str) -> float | None:
    """A number, which may have a decimal comma or a true minus sign."""
    try:
        return float(text.replace("\N{MINUS SIGN}", "-").replace(",", ".").replace("_", "?"))
    except ValueError:
        return None


def any_number_in(text: str) -> float | None:
    """Also with Fortran's D, or with thousands grouped before a decimal mark. No angle has either.

    >>> [any_number_in(text) for text in ("0,5", "1D-3", "1.170,25", "1,170,250")]
    [0.5, 0.001, 1170.25, None]
    """
    if thousands := _GROUPED.fullmatch(text):
        text = text.replace(thousands["gap"], "")
    return number_in(text.lower().replace("d", "e"))


def is_number(text: str) -> bool:
    return number_in(text) is not None


def numbers(fields: Fields, role: str, parse: Callable[[str], float | None] = number_in) -> Floats:
    """A column as numbers: NaN where it is blank or absent. `parse` reads what is not plain."""
    if role not in fields.columns:
        return np.full(len(fields), np.nan)
    texts = fields.columns[role]
    if holds(texts, b","):
        if holds(texts, b".") and _any_number(texts[np.strings.find(texts, b".") >= 0]):
            problem = "has a comma, in a column that has decimal points. Use one decimal mark."
            fields.reject(np.strings.find(texts, b",") >= 0, role, problem)
        texts = np.strings.replace(texts, b",", b".")
    values, bad = np.empty(len(texts)), np.zeros(len(texts), dtype=bool)
    guessed: dict[str, bytes] = {}
    for block in blocks(len(texts)):
        if not holds(texts[block], b"_"):  # which Python would read as nothing
            with suppress(ValueError):
                values[block] = _floats(texts[block])
                continue
        for text, rows in grouped(texts[block]).items():
            number, word = None, text.decode().lower()
            with suppress(ValueError):
                number = parse(word)
            if number is None and may_mean_unknown(word) and not means_unknown(word):
                guessed[word] = text
            elif number is None and not means_unknown(word):
                bad[block][rows] = True
            values[block][rows] = np.nan if number is None else number
    if len(guessed) > _MOST_WORDS:  # then the column holds names
        bad |= np.isin(texts, list(guessed.values()))
    fields.reject(bad, role, "is not a number. Correct it, or remove the row.")
    if guessed:
        fields.warn(f"the {role} {' or '.join(map(repr, guessed))} was read as unknown.")
    return values


def _any_number(texts: Texts) -> bool:
    return re.search(rb"\d", texts.tobytes()) is not None


def _floats(texts: Texts) -> Floats:
    """What `float` gives. A short decimal is one exact whole number divided by another."""
    characters = texts.view(np.uint8).reshape(len(texts), -1).T[: _EXACT_DIGITS + 1].copy()
    digits = characters - np.uint8(ord("0"))
    is_digit, is_point, negative = digits < 10, characters == ord("."), characters[0] == ord("-")
    whole, decimals = np.zeros(len(texts)), np.zeros(len(texts), dtype=np.uint8)
    points = np.zeros_like(decimals)
    for digit, counts, point in zip(digits * is_digit, is_digit, is_point, strict=True):
        whole *= counts * np.uint8(9) + np.uint8(1)
        whole += digit
        decimals += counts & (points > 0)
        points += point
    values = whole / _POWERS_OF_TEN[decimals]
    np.negative(values, out=values, where=negative)
    count, length = is_digit.sum(axis=0, dtype=np.uint8), np.strings.str_len(texts)
    plain = (count + points + negative == length) & (length <= _EXACT_DIGITS)
    others = ~(plain & (count > 0) & (points < 2))
    values[others] = np.where(length[others] == 0, b"nan", texts[others]).astype(float)
    return values
