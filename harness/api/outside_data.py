"""Fetching data from their providers, and checking the product against published tables."""

from collections.abc import Sequence

from harness.api.result import Result, result
from harness.datasets.store import dataset_files, dataset_status, fetch_dataset
from harness.endings import check_ending
from harness.files import PathLike
from harness.times import TimeLike


def download(
    file: PathLike,
    *,
    start: TimeLike,
    end: TimeLike | None = None,
    box: tuple[float, float, float, float] | None = None,
    min_magnitude: float | None = None,
    max_depth_km: float | None = None,
    service: str | None = None,
) -> Result:
    """Save events from ComCat, or from another FDSN event service, as CSV.

    `service` is an address, or a name such as "ingv", "geonet", "isc", "emsc" or "scedc". `end` is
    by default the present; `box` is west, east, south, north. Returns the record of the download,
    which is also saved as FILE.download.json.

    >>> import harness
    >>> record = harness.download("events.csv", start="2019", end="2020", min_magnitude=5)
    >>> len(harness.read_catalog("events.csv")) == record["events"] > 0
    True
    """
    from harness.datasets.downloads import download_events

    check_ending(file, "a catalog in CSV", [".csv"])
    limits = {"min_magnitude": min_magnitude, "max_depth_km": max_depth_km}
    return result(download_events(file, start=start, end=end, box=box, service=service, **limits))


def find_dataset(name: str, *, fetch: bool = False) -> Result:
    """A named data set's files, credit and address. `fetch` downloads it, or brings it up to date.

    >>> import harness
    >>> harness.find_dataset("gcmt-bundled")["available"]
    True
    """
    warnings = fetch_dataset(name) if fetch else []
    dataset_files(name, download=False)
    return result({**dataset_status(name), "warnings": warnings})


def reproduce(studies: str | Sequence[str] = (), *, workspace: PathLike | None = None) -> Result:
    """Recompute published values from data, for the named studies or for all.

    Each study's page goes into reports/<study>/ of `workspace`, the current folder by default.

    >>> import harness
    >>> rows = harness.reproduce("molnar-1979").to_pandas()
    >>> {"quantity", "published", "computed", "agrees"} <= set(rows)
    True
    """
    from harness.studies import registry

    return result(registry.reproduce(studies, workspace=workspace), {"rows": []})
