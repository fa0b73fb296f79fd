"""Global CMT as its project publishes it: one combined file, then a file a month."""

from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness.catalogs.formats import ndk
from harness.datasets.registry import GCMT_ADDRESS
from harness.datasets.transfer import Client, DownloadError
from harness.errors import InputError
from harness.files import read_text, write_chunks
from harness.progress import announce, tracked
from harness.times import DAY

# Spelt out, since the names in `calendar` follow the user's language.
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_FIRST_MONTH = np.datetime64("1976-01")
_OLDEST_END_YEAR = 2013
_LONGEST_LULL = 14 * DAY
_USUAL_DELAY_MONTHS = 12


def save_gcmt(client: Client, folder: Path, now: datetime) -> dict[str, Any]:
    """Write gcmt.ndk.gz, to the last month that is published. Quick solutions are left out."""
    this_month = np.datetime64(now, "M")
    text, last = _combined(client, now.year)
    texts = [text]
    for month in tracked(list(np.arange(last + 1, this_month)), "Downloading months of Global CMT"):
        monthly = client.get_if_there(_monthly_address(month), partial(_checked, month, month))
        if monthly is None:
            continue
        if month != last + 1:
            raise DownloadError(
                f"{_monthly_address(last + 1)} is missing though later months are there, which "
                "would leave a gap."
            )
        texts.append(monthly)
        last = month
    write_chunks(folder / "gcmt.ndk.gz", iter(texts))
    stale = (this_month - last).astype(int) > _USUAL_DELAY_MONTHS
    return {
        "last_month": str(last),
        "warnings": [f"the server has no month of Global CMT after {last}."] * bool(stale),
    }


def _combined(client: Client, this_year: int) -> tuple[str, np.datetime64]:
    """The newest combined file, whose name holds its last year, and its last month."""
    announce("Downloading Global CMT")
    for year in range(this_year - 1, _OLDEST_END_YEAR - 1, -1):
        last = np.datetime64(f"{year}-12")
        for ending in ("ndk.gz", "ndk"):
            address = f"{GCMT_ADDRESS}jan76_dec{year % 100:02}.{ending}"
            if text := client.get_if_there(address, partial(_checked, _FIRST_MONTH, last)):
                return text, last
    raise DownloadError(f"{GCMT_ADDRESS} has no combined file jan76_decYY.ndk.")


def _monthly_address(month: np.datetime64) -> str:
    day: date = month.astype(date)
    return f"{GCMT_ADDRESS}NEW_MONTHLY/{day.year}/{_MONTHS[day.month - 1]}{day:%y}.ndk"


def _checked(first: np.datetime64, last: np.datetime64, path: Path) -> str:
    """The text of an NDK file whose events run from the start to the end of its months."""
    text = read_text(path)
    times = ndk.parse(text, str(path), "hypocentre").time
    if (
        not len(times)
        or max(abs(times.min() - first), abs(times.max() - (last + 1))) > _LONGEST_LULL
    ):
        raise InputError(f"{path} does not hold the events of {first} to {last}")
    return text.rstrip("\n") + "\n"
