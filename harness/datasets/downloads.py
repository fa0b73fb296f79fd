"""Downloads, of a data set into the cache or of events into a file: whole or not at all."""

import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from harness.catalogs.formats.files import read_files
from harness.datasets.fdsn import EventQuery, save_events
from harness.datasets.folders import RECORD_FORMAT, RECORD_NAME, data_files
from harness.datasets.recipes import RECIPES
from harness.datasets.registry import COMCAT_ADDRESS, Dataset
from harness.datasets.transfer import Client, DownloadError
from harness.errors import InputError
from harness.files import PathLike, json_text, sha256_of, write_text
from harness.progress import announce
from harness.times import TimeLike, Window, format_time, parse_time
from harness.version import __version__


def download_events(
    file: PathLike,
    *,
    start: TimeLike,
    end: TimeLike | None = None,
    box: tuple[float, float, float, float] | None = None,
    min_magnitude: float | None = None,
    max_depth_km: float | None = None,
    service: str | None = None,
) -> dict[str, Any]:
    """Save events from ComCat, or the FDSN event service of that name or address, as CSV.

    The period leaves out its end, by default the present. `box` is west, east, south, north.
    Returns the record of the download, which is also saved as FILE.download.json.
    """
    path, now = Path(file), _now()
    window = Window.between(start, now if end is None else end)
    query = EventQuery(window, box, min_magnitude, max_depth_km)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'events.csv'}.")
    try:
        client = Client()
        facts = save_events(client, query, path, service or COMCAT_ADDRESS)
    except DownloadError as error:
        raise DownloadError(f"{path} was not written: {error}") from None
    record = _record(client, now, [path], facts)
    write_text(path.with_name(path.name + RECORD_NAME), json_text(record))
    return record


def download_dataset(dataset: Dataset, folder: Path, *, refresh: bool) -> list[str]:
    """Make the data set aside, check it, and move it to `folder`. Returns warnings."""
    client = Client()
    staged = folder.with_name(f".{folder.name}.partial")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        announce(f"Waiting for any other download of {dataset.name}")
        with FileLock(folder.with_name(f".{folder.name}.lock")):
            if data_files(folder) and not refresh:
                return []  # another process got it meanwhile
            if data_files(folder) and not (folder / RECORD_NAME).exists():
                raise DownloadError(f"{folder} holds files put there by hand; move them first.")
            shutil.rmtree(staged, ignore_errors=True)  # what a killed download left
            staged.mkdir()
            try:
                warnings = _fill(staged, dataset, client)
                _publish(staged, folder)
            finally:
                shutil.rmtree(staged, ignore_errors=True)
    except OSError as error:
        raise DownloadError(
            f"{folder} cannot be written ({error.strerror or error}); HARNESS_CACHE moves it."
        ) from None
    return warnings


def _fill(staged: Path, dataset: Dataset, client: Client) -> list[str]:
    now = _now()
    facts = RECIPES[dataset.name](client, staged, now)
    files = data_files(staged)
    if dataset.is_catalog:
        announce(f"Checking {dataset.name}")
        if not len(read_files(files)):
            raise DownloadError("the server sent no earthquakes.")
    record = _record(client, now, files, {"dataset": dataset.name, **facts})
    write_text(staged / RECORD_NAME, json_text(record))
    return record["warnings"]


def _publish(staged: Path, folder: Path) -> None:
    if data_files(folder):
        for path in [*data_files(staged), staged / RECORD_NAME]:
            path.replace(folder / path.name)
        return
    if folder.is_dir():  # emptied of its data
        (folder / RECORD_NAME).unlink(missing_ok=True)
        (folder / ".DS_Store").unlink(missing_ok=True)
        folder.rmdir()
    staged.rename(folder)


def _record(
    client: Client, now: datetime, files: list[Path], facts: dict[str, Any]
) -> dict[str, Any]:
    return {
        "format": RECORD_FORMAT,
        "release": __version__,
        "time": format_time(parse_time(now)),
        "warnings": [],
        **facts,
        "files": {path.name: sha256_of(path) for path in files},
        "addresses": client.asked,
    }


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0, tzinfo=None)
