"""A model's files from git or Zenodo: fetched once, pinned, and checked at every use.

They lie in the user's own cache and never in a workspace, which may come from anyone.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from harness.datasets.store import cache_root
from harness.definitions.model_kinds import Inputs, ModelSettings
from harness.definitions.programs import git as repositories
from harness.errors import InputError
from harness.files import json_text, read_json, sha256_of, write_text
from harness.progress import announce, remark
from harness.workspace.execution import CannotStart
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile

_FORMAT = 1


def cache_place(kind: str, *identity: object) -> Path:
    digest = hashlib.sha256(json.dumps(identity, default=str).encode()).hexdigest()
    return cache_root().resolve() / "models" / kind / digest[:16]


def files_under(folder: Path, leave_out: Callable[[Path], bool] = lambda _: False) -> list[Path]:
    """Files and links, by their paths from `folder`."""
    found = []
    for root, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not leave_out(Path(root, name))]
        paths = (Path(root, name) for name in (*names, *folders))
        found += [p for p in paths if (p.is_file() or p.is_symlink()) and not leave_out(p)]
    return sorted((path.relative_to(folder) for path in found), key=Path.as_posix)


def fingerprint(folder: Path, files: list[Path]) -> str:
    """One SHA-256 of the files' names and contents."""
    running = hashlib.sha256()
    for name in files:
        path = folder / name
        content = sha256_of(path) if path.is_file() else path.readlink().as_posix()
        running.update(json.dumps([name.as_posix(), content]).encode())
    return running.hexdigest()


@dataclass(frozen=True)
class Fetched:
    folder: Path
    pin: str
    """The commit, or the number of the record's version."""
    sha256: str


@dataclass(frozen=True)
class Source:
    git: str | None
    revision: str | None
    """For Zenodo, the record's number."""
    only: str | None = None
    """The one file that is wanted of a record."""

    def __str__(self) -> str:
        return self.git or f"Zenodo record {self.revision}"

    def fetch(self, workspace: Workspace, role: str) -> Fetched:
        """A branch, a tag or a record stays, for this workspace, what it was when first fetched."""
        if not workspace.allow_programs:
            raise CannotStart(
                f"{role} would be fetched from {self}. A definition cannot do that by itself. If "
                "you trust it, add --allow-programs."
            )
        from filelock import FileLock

        pin_file = cache_place("pins", workspace.root.resolve(), self.git, self.revision)
        pin = _stored(pin_file).get("pin", self.revision)
        try:
            (sources := cache_place("sources").parent).mkdir(parents=True, exist_ok=True)
            with FileLock(sources / "lock"):
                fetched = self._kept(pin) or self._downloaded(pin, sources)
        except OSError as error:
            raise InputError(
                f"{role}: {self} cannot be saved ({error}); HARNESS_CACHE moves its folder."
            ) from None
        except InputError as error:
            raise InputError(f"{role} was not fetched from {self}: {error}") from None
        if fetched.pin != pin:
            write_text(pin_file, json_text({"format": _FORMAT, "pin": fetched.pin}))
        return fetched

    def _place(self, pin: str | None) -> Path:
        return cache_place("sources", self.git, pin, self.only)

    def _kept(self, pin: str | None) -> Fetched | None:
        folder, record = self._place(pin) / "files", _stored(self._place(pin) / "record.json")
        if pin is None or not record:
            return None
        if record.get("sha256") != fingerprint(folder, files_under(folder)):
            remark(f"The copy of {self} in the cache had changed, so it was fetched again.")
            return None
        return Fetched(folder, pin, record["sha256"])

    def _downloaded(self, pin: str | None, sources: Path) -> Fetched:
        announce(f"Fetching {self}")
        with TemporaryDirectory(dir=sources, prefix=".") as aside:
            (files := Path(aside, "whole", "files")).mkdir(parents=True)
            if self.git:
                pin = repositories.check_out(self.git, pin, files)
            else:
                from harness.definitions.programs import zenodo

                pin = zenodo.download(str(pin), self.only, files)
            sha256 = fingerprint(files, files_under(files))
            record = {"format": _FORMAT, "source": str(self), "pin": pin, "sha256": sha256}
            write_text(files.with_name("record.json"), json_text(record))
            shutil.rmtree(self._place(pin), ignore_errors=True)
            files.parent.rename(self._place(pin))
        return Fetched(self._place(pin) / "files", pin, sha256)


def _stored(path: Path) -> dict[str, Any]:
    with suppress(InputError):
        if isinstance(record := read_json(path), dict) and record.get("format") == _FORMAT:
            return record
    return {}


class SourceSettings(ModelSettings):
    """Of a model that may come from elsewhere. Its paths then start in what was fetched."""

    git: Annotated[str, AfterValidator(repositories.checked_address)] | None = None
    revision: Annotated[str, AfterValidator(repositories.checked_revision)] | None = None
    zenodo: int | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.git and self.zenodo:
            raise InputError("give either git or zenodo, not both.")
        if self.revision and not self.git:
            raise InputError("revision needs git, the repository's address.")
        return self

    @property
    def only_file(self) -> str | None:
        """The one file that it needs of its source, if that is all."""
        return None

    def _fetch(self, inputs: Inputs) -> Fetched | None:
        if self.zenodo:
            source = Source(None, str(self.zenodo), self.only_file)
        elif self.git:
            local = repositories.is_path(self.git)
            address = str(inputs.locate(self.git).resolve()) if local else self.git
            source = Source(address, self.revision)
        else:
            return None
        return source.fetch(inputs.workspace, inputs.role)

    def pinned(self, inputs: Inputs) -> Self:
        if (fetched := self._fetch(inputs)) is None:
            return self
        inputs.fetched = fetched.folder
        kind = "commit" if self.git else "Zenodo record"
        inputs.used.append(InputFile(inputs.role, f"{kind} {fetched.pin}", fetched.sha256))
        key, pin = ("revision", fetched.pin) if self.git else ("zenodo", int(fetched.pin))
        if not (getattr(self, key) and str(pin).startswith(str(getattr(self, key)))):
            remark(
                f"The {inputs.role} stays at the {kind} that was first fetched. So that others get "
                f"the same, write {key} = {json.dumps(pin)}."
            )
        return self.model_copy(update={key: pin})
