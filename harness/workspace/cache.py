"""Finished tasks on disk, by a hash of all that they depend on."""

import hashlib
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.files import replacing
from harness.workspace.provenance import code_fingerprint, versions

_SPARE_ENTRIES = 50

Entry = tuple[dict[str, Any], dict[str, Floats]]
"""Values that JSON can hold, and arrays."""


@dataclass(frozen=True)
class TaskCache:
    folder: Path

    def path(self, dependencies: Any) -> Path:
        text = json.dumps([dependencies, code_fingerprint(), versions()], default=str)
        return self.folder / f"{hashlib.sha256(text.encode()).hexdigest()}.npz"

    def load(self, dependencies: Any) -> Entry | None:
        """The entry, or None if it is absent or damaged and must be computed again."""
        try:
            with np.load(self.path(dependencies), allow_pickle=False) as stored:
                arrays = dict(stored)
            return json.loads(arrays.pop("values").tobytes()), arrays
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def store(self, dependencies: Any, entry: Entry) -> None:
        values, arrays = entry
        encoded = np.frombuffer(json.dumps(values).encode(), dtype=np.uint8)
        members: dict[str, Any] = {"values": encoded, **arrays}
        with replacing(self.path(dependencies)) as temporary, temporary.open("wb") as stream:
            np.savez(stream, **members)

    def trim(self, current: list[Any], spare: int = _SPARE_ENTRIES) -> None:
        """Keep the entries in use, and the most recent of the others, for a change undone."""
        others = set(self.folder.glob("*.npz")) - {self.path(key) for key in current}
        newest_first = sorted(others, key=lambda path: path.stat().st_mtime, reverse=True)
        for path in newest_first[max(len(current), spare) :]:
            path.unlink()
