"""Columns of times in uncommon forms, rewritten in the forms that `times` reads."""

import numpy as np

from harness.tables.fields import Fields, holds
from harness.tables.numbers import numbers
from harness.tables.time_shapes import plain_kind, time_kind
from harness.tables.time_words import month_number, respelled
from harness.tables.unknowns import means_unknown

DAY_OF_YEAR = "day of the year"
_LOOKED_AT = 300
_PACKED_CLOCK = len("hhmmss")


def make_usual(fields: Fields) -> None:
    for role in ("date", "time"):
        if role in fields.columns:
            _respell(fields, role)
    present = fields.columns.keys()
    if "month" in present and not fields.columns["month"][0][:1].isdigit():
        _number_months(fields)
    if present >= {DAY_OF_YEAR, "year"} and not present & {"date", "month", "day"}:
        _split_days_of_years(fields)
    if "time" in present and present & {"date", "day"}:
        _blank_unknown(fields)
        _pad_packed_clocks(fields)


def _respell(fields: Fields, role: str) -> None:
    """Row by row, and so only if some of the rows, taken at even steps, need it."""
    texts = fields.columns[role]
    some = {text.decode() for text in (*texts[:: len(texts) // _LOOKED_AT + 1], texts[-1])}
    if any(not plain_kind(text) and time_kind(text) for text in some):
        times, zones = zip(*(respelled(text.decode()) for text in texts.tolist()), strict=True)
        fields.put(role, times)
        if any(zones):
            fields.put("zone", zones)


def _number_months(fields: Fields) -> None:
    texts, at = np.unique(fields.columns["month"], return_inverse=True)
    fields.columns["month"] = np.array([month_number(text.decode()).encode() for text in texts])[at]


def _split_days_of_years(fields: Fields) -> None:
    years, days = numbers(fields, "year"), numbers(fields, DAY_OF_YEAR)
    fields.reject(~((years >= 1000) & (years <= 9999)), "year", "must have four digits.")
    opens = (years - 1970).astype(np.int64).astype("datetime64[Y]")
    dates = opens + (np.clip(np.nan_to_num(days), 0, 367).astype(np.int64) - 1).astype("m8[D]")
    bad = (dates.astype("datetime64[Y]") != opens) | (np.floor(days) != days)
    fields.reject(bad, DAY_OF_YEAR, "is no day of that year. Correct it.")
    fields.put("date", dates.astype(str).tolist())


def _blank_unknown(fields: Fields) -> None:
    clocks = fields.columns["time"]
    wordy = np.unique(clocks[~np.strings.isdigit(clocks.astype("S1"))]).tolist()
    if unknown := [
        text for text in wordy if text and means_unknown(text.decode().replace(":", ""))
    ]:
        fields.columns["time"] = np.where(np.isin(clocks, unknown), b"", clocks)


def _pad_packed_clocks(fields: Fields) -> None:
    """A spreadsheet turns 000758 into 758. Beside clocks of six digits, it is still 00:07:58."""
    clocks = fields.columns["time"]
    if holds(clocks, b":"):
        return
    point = np.strings.find(clocks, b".")
    digits = np.where(point < 0, np.strings.str_len(clocks), point)
    if digits.max() == _PACKED_CLOCK and np.median(digits) >= _PACKED_CLOCK - 1:
        short = (digits > 0) & (np.strings.count(clocks, b".") <= 1)
        short &= np.strings.isdigit(np.strings.replace(clocks, b".", b""))
        fields.columns["time"] = (
            np.strings.multiply(b"0", (_PACKED_CLOCK - digits) * short) + clocks
        )
