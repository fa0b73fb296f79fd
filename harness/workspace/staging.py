"""A run's output is made aside, under a lock, and moved into place only when all of it exists."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from harness.errors import InputError
from harness.files import replacing, sha256_of
from harness.progress import announce
from harness.workspace.folder import Workspace

_SECONDS_BETWEEN_NOTICES = 5
_UNFINISHED = f".{'[0-9a-f]' * 32}.partial"  # as `replacing` names them


@dataclass
class Stage:
    """The working folder of one experiment, which this process alone holds."""

    workspace: Workspace
    folder: Path
    _ready: dict[Path, None] = field(default_factory=dict)
    _outdated: list[Path] = field(default_factory=list)

    def add(self, name: Path) -> Path:
        """Where to write a file, or a folder of files, whose place in the workspace is `name`."""
        self._ready[name] = None
        return self.folder / "staged" / name

    def replace_all_of(self, folder: Path) -> None:
        """On publishing, remove this folder's pictures that have no staged successor."""
        staged = self.folder / "staged" / folder.relative_to(self.workspace.root)
        self._outdated += [old for old in folder.glob("*.png") if not (staged / old.name).exists()]

    def retire(self, name: Path, sha256: str) -> None:
        """On publishing, remove a file of an earlier run, unless it was edited since."""
        path = self.workspace.root / name
        if path.is_file() and sha256_of(path) == sha256:
            self._outdated.append(path)

    def recover(self, name: Path, sha256: str) -> bool:
        """Whether a file with this content is in place, or was left staged by a stopped run."""
        final, staged = self.workspace.root / name, self.folder / "staged" / name
        if final.is_file() and sha256_of(final) == sha256:
            return True
        if staged.is_file() and sha256_of(staged) == sha256:
            self.add(name)
            return True
        return False

    def publish(self) -> None:
        """Move everything into place. Renaming needs no space and takes no time to speak of."""
        staged = self.folder / "staged"
        for name in self._ready:
            source = staged / name
            for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
                if path.is_file():
                    _move(path, self.workspace.root / path.relative_to(staged))
        for path in self._outdated:
            path.unlink(missing_ok=True)
        shutil.rmtree(staged, ignore_errors=True)


@contextmanager
def staging(workspace: Workspace, name: str) -> Iterator[Stage]:
    """Hold an experiment's working folder, waiting for any other run that has it."""
    folder = workspace.cache_folder / name
    lock = FileLock(folder / "lock", timeout=_SECONDS_BETWEEN_NOTICES)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while not lock.is_locked:
            try:
                lock.acquire()
            except Timeout:
                announce(f"Waiting for another run of {name} in this workspace")
    except OSError as error:
        raise InputError(
            f"{workspace.root}: cannot be written ({error.strerror}). Choose another workspace."
        ) from None
    try:
        output = workspace.report_folder(name), workspace.root / "forecasts" / name
        for unfinished in (
            path for place in (folder, *output) for path in place.rglob(_UNFINISHED)
        ):
            unfinished.unlink()
        shutil.rmtree(folder / "staged" / "reports", ignore_errors=True)
        stage = Stage(workspace, folder)
        yield stage
        stage.publish()
    finally:
        lock.release()


def _move(source: Path, target: Path) -> None:
    with replacing(target) as temporary:
        try:
            source.replace(temporary)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            shutil.copyfile(source, temporary)  # the target is linked to another disk
