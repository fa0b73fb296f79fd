"""What the commands that fit or use a law of magnitudes share."""

import math
from collections.abc import Sequence


def estimate_text(value: float, limits: Sequence[float], decimals: int) -> str:
    """A value with its range, either of which may be open.

    >>> estimate_text(8.753, (8.394, math.inf), 2)
    '8.75 (8.39 to open)'
    """
    if math.isnan(value):
        return "-"
    if limits[0] == limits[1] and math.isfinite(value):
        return f"{value:.{decimals}f} (fixed)"
    best, low, high = ("open" if math.isinf(x) else f"{x:.{decimals}f}" for x in (value, *limits))
    return f"{best} ({low} to {high})"
