"""A workspace: the folder that holds a user's definitions and receives all output."""

from dataclasses import dataclass
from pathlib import Path

from harness.datasets.locations import bundled_root
from harness.datasets.registry import DATASETS
from harness.datasets.store import dataset_files
from harness.errors import InputError, unknown_name
from harness.files import PathLike

_FOLDERS = {"experiment": "experiments", "model": "forecasts"}


def is_floatcsep(name: PathLike) -> bool:
    """Whether an experiment's file is one of floatCSEP's."""
    return str(name).lower().endswith((".yml", ".yaml"))


@dataclass(frozen=True)
class Workspace:
    root: Path
    allow_programs: bool = False
    """Whether the user has said that definitions here may start programs."""

    @classmethod
    def at(cls, path: PathLike | None = None, allow_programs: bool = False) -> "Workspace":
        """The workspace in `path`, or in the current folder."""
        root = Path(path or ".").expanduser()
        if root.exists() and not root.is_dir():
            raise InputError(f"{root}: a workspace must be a folder, and this is a file.")
        return cls(root, allow_programs)

    def definitions(self, kind: str) -> dict[str, Path]:
        """The "experiment" or "model" files by name. The workspace's hide the bundled ones."""
        return {
            path.stem: path
            for root in (bundled_root(), self.root)
            for path in sorted((root / _FOLDERS[kind]).glob("*.toml"))
        }

    def definition(self, kind: str, name: PathLike) -> Path:
        """The file of a name, or of a path that ends in .toml, .yml or .yaml."""
        if str(name).lower().endswith(".toml") or is_floatcsep(name):
            path = Path(name)
            if not path.exists():
                places = self.root / path, self.root / _FOLDERS[kind] / path
                path = next((place for place in places if place.exists()), path)
            return path
        known = self.definitions(kind)
        if str(name) not in known:
            raise unknown_name(kind, str(name), known)
        return known[str(name)]

    def resolve(self, name: PathLike, named_in: Path | None = None) -> Path:
        """A path from a definition: in the workspace, else by that file, else bundled."""
        path = Path(name).expanduser()
        near = [named_in.parent, named_in.resolve().parent.parent] if named_in else []
        places = [root / path for root in (self.root, *near, bundled_root())]
        return next((place for place in places if place.exists()), places[0])

    def input_file(self, name: PathLike, named_in: Path | None = None) -> Path:
        """As `resolve`, but the name of a data set of one file serves too."""
        path = self.resolve(name, named_in)
        if str(name) in DATASETS and not path.is_file():
            return dataset_files(str(name))[0]
        return path

    def portable(self, path: Path) -> str:
        """A path that `resolve` finds again: relative, if it is in the workspace or bundled."""
        for root in (self.root.resolve(), bundled_root()):
            if path.resolve().is_relative_to(root):
                return path.resolve().relative_to(root).as_posix()
        return str(path.resolve())

    def report_folder(self, experiment: str) -> Path:
        return self.root / "reports" / experiment

    @property
    def cache_folder(self) -> Path:
        return self.root / ".harness-cache"
