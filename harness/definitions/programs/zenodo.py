"""The files of a record on Zenodo, each checked against the record's checksum."""

import hashlib
import re
import shutil
import zipfile
import zlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

from harness.datasets.transfer import Client
from harness.errors import InputError, unknown_name
from harness.files import read_json
from harness.progress import tracked

_RECORDS = "https://zenodo.org/api/records/"


@dataclass(frozen=True)
class _File:
    address: str
    algorithm: str
    checksum: str
    size: int


def download(record: str, only: str | None, folder: Path) -> str:
    """Fill `folder`, and return the version's number: that of all versions leads to the latest."""
    client = Client()
    version, files = client.get(_RECORDS + record, _read_record)
    if only is not None and only not in files:
        raise unknown_name("file", only, files)
    for name in tracked([only] if only else list(files), lambda name: f"Downloading {name}"):
        if re.search(r"^/|[\\:\0]|(^|/)\.{0,2}(/|$)", name):
            raise InputError(f"its file {name!r} has a name that cannot be saved safely.")
        client.announced_bytes = files[name].size
        client.get(files[name].address, partial(_keep, files[name], folder / name))
    if only is None and len(files) == 1 and name.endswith(".zip"):
        _unpack(folder / name, folder)
    return version


def _read_record(path: Path) -> tuple[str, dict[str, _File]]:
    record, files = read_json(path), {}
    try:
        version = str(int(record["id"]))
        for file in record["files"]:
            algorithm, checksum = file["checksum"].split(":")
            hashlib.new(algorithm, usedforsecurity=False).hexdigest()
            address = file.get("links", {}).get("self", "")
            if not address.startswith("https://zenodo.org/"):
                address = f"{_RECORDS}{version}/files/{quote(file['key'])}/content"
            files[str(file["key"])] = _File(address, algorithm, checksum, int(file.get("size", 0)))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{path} is not a record with files and their checksums") from None
    return version, files


def _keep(file: _File, target: Path, reply: Path) -> None:
    digest = hashlib.new(file.algorithm, usedforsecurity=False)
    with reply.open("rb") as stream:
        while chunk := stream.read(1 << 20):
            digest.update(chunk)
    if (found := digest.hexdigest()) != file.checksum:
        raise InputError(f"{reply} has the {file.algorithm} checksum {found}, not {file.checksum}")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(reply, target)


def _unpack(archive: Path, folder: Path) -> None:
    """A release from GitHub is one zip of one folder."""
    aside = folder.with_name("unpacked")
    try:
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(aside)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{archive.name} cannot be unpacked ({error}).") from None
    tops = [path for path in aside.glob("*") if path.name != "__MACOSX"]
    wrapped = len(tops) == 1 and tops[0].is_dir() and tops[0].name != "forecasts"
    shutil.rmtree(folder)
    (tops[0] if wrapped else aside).rename(folder)
