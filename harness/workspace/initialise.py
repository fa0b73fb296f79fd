"""Starting a new workspace."""

from pathlib import Path

from harness.errors import InputError
from harness.files import PathLike, read_text, write_text
from harness.workspace.folder import Workspace

_STARTER = Path(__file__).with_name("starter")


def init_workspace(folder: PathLike) -> list[Path]:
    """Make the four data folders and a commented example; return the files that were new.

    >>> import harness
    >>> [file.name for file in harness.init_workspace("study")]
    ['example.toml', 'my-smoothing.toml']
    """
    root = Workspace.at(folder).root
    try:
        for name in ("catalogs", "forecasts", "experiments", "reports"):
            (root / name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be made ({error.strerror}).") from None
    written = []
    for source in sorted(_STARTER.rglob("*.toml")):
        target = root / source.relative_to(_STARTER)
        if not target.exists():
            write_text(target, read_text(source))
            written.append(target)
    return written
