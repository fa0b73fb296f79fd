"""`harness export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output


def export(
    results: Annotated[
        str, Argument(help="A run's folder or name, or a file that holds `score --json` output.")
    ],
    folder: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where the files go.")],
    workspace: options.WorkspaceDir = None,
    json: options.Json = False,
) -> None:
    """Write scores as pyCSEP's result JSON, a file for each window, test and model."""
    from harness.api.running import export_to_pycsep

    written = export_to_pycsep(results, folder, workspace=workspace)
    if json:
        output.print_json(written)
    else:
        print(f"Files written to {folder}: {len(written['files']):,}.")
    if written["skipped"]:
        left = output.dropped_text(written["skipped"])
        output.print_warnings([f"Scores that pyCSEP has no form for are left out: {left}."])
