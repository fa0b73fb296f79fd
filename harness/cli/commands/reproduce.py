"""`harness reproduce`."""

from typing import Annotated

from typer import Argument

from harness.cli import options, output


def reproduce(
    studies: Annotated[
        list[str] | None, Argument(help="Studies, such as relm-2013. [default: all]")
    ] = None,
    workspace: options.WorkspaceDir = None,
    json: options.Json = False,
) -> None:
    """Recompute published values from data, and print both."""
    with output.showing_progress():
        from harness.api import outside_data
        from harness.studies.rows import tally_text

        results = outside_data.reproduce(studies or (), workspace=workspace)
    if json:
        output.print_json(results)
        return
    if rows := results["rows"]:
        keys = ["study", "quantity", "published", "computed", "tolerance", "agrees", "note"]
        shown = ({**row, "agrees": "yes" if row["agrees"] else "NO"} for row in rows)
        output.print_table(keys, ([row[key] for key in keys] for row in shown))
    for table in results["tables"]:
        print(f"\n{table['study']}: {table['title']}")
        output.print_table(table["header"], table["rows"])
    print(f"\n{tally_text(results['tally'])}" if rows else "")
    for page in results["pages"]:
        print(f"Page: {page}")
