"""What a result was made from: input files, software and time."""

import hashlib
import platform
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.evaluation.records import InputRecord, Provenance
from harness.evaluation.status import Today, clock
from harness.files import sha256_of
from harness.times import format_time
from harness.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "pycsep", "matplotlib")


@dataclass(frozen=True)
class InputFile:
    """A file by name and content. Its folder is left out: results travel between machines."""

    role: str
    file: str
    sha256: str

    @classmethod
    def of(cls, role: str, path: Path) -> "InputFile":
        try:
            return cls(role, path.name, sha256_of(path))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check the path of the {role}.") from None

    def record(self) -> InputRecord:
        return InputRecord(role=self.role, file=self.file, sha256=self.sha256)


@cache
def code_fingerprint() -> str:
    """A hash of this package's source, which changes with any edit and not only with a release."""
    running = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        running.update(path.read_bytes())
    return running.hexdigest()


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"quake-harness": __version__, "python": platform.python_version(), **libraries}


def provenance(
    settings: dict[str, Any], inputs: list[InputFile], seed: int, today: Today | None = None
) -> Provenance:
    """The `provenance` of a result document. It holds the date by which windows were judged."""
    today = today or Today.of()
    record: Provenance = {
        "created": format_time(clock() if today.pretended else today.time),
        "settings": settings,
        "inputs": [file.record() for file in inputs],
        "versions": dict(versions()),
        "code_sha256": code_fingerprint(),
        "seed": seed,
    }
    if today.pretended:
        record["as_of"] = format_time(today.time)
    return record
