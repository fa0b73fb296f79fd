"""`harness report`."""

from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output


def report(
    results: Annotated[str, Argument(help="A run's folder, or the name of its experiment.")],
    workspace: options.WorkspaceDir = None,
    figures: Annotated[
        str, Option(metavar="FORMAT", help="svg or pdf: save every figure as that too.")
    ] = "png",
    json: options.Json = False,
) -> None:
    """Draw a report again from saved results, computing nothing."""
    with output.showing_progress():
        from harness.api.running import write_report

        page = write_report(results, workspace=workspace, figures=figures)
    if json:
        output.print_json({"report": page})
    else:
        print(f"Report: {page}")
