"""`harness init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from harness.cli import options, output


def init(
    folder: Annotated[Path, Argument(help="The workspace to make.")] = Path(),
    json: options.Json = False,
) -> None:
    """Make a workspace with a commented example. No file is overwritten."""
    from harness.workspace.initialise import init_workspace

    written = init_workspace(folder)
    if json:
        output.print_json({"workspace": folder, "files": written})
        return
    for path in written:
        print(f"Wrote {path}")
    print(f"Next, in {folder}: harness run example")
