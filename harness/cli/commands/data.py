"""`harness data`."""

from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output
from harness.errors import InputError


def data(
    names: Annotated[list[str] | None, Argument(help="Data sets to find. [default: list]")] = None,
    fetch: Annotated[
        bool, Option("--fetch", help="Download them now, or bring an earlier download up to date.")
    ] = False,
    json: options.Json = False,
) -> None:
    """List the named data sets, show where some are, or download them."""
    from harness.api.outside_data import find_dataset
    from harness.datasets.store import dataset_named, list_datasets

    if fetch and not names:
        raise InputError("--fetch needs the name of a data set. `harness data` lists them.")
    found = [] if names else list_datasets()
    for dataset in [dataset_named(name) for name in dict.fromkeys(names or ())]:
        with output.showing_progress():
            found.append(find_dataset(dataset.name, fetch=fetch))
        output.print_warnings(found[-1]["warnings"])
    if json:
        output.print_json({"datasets": found})
    elif names:
        for row in found:
            print(f"{row['name']}: {row['description']}")
            for line in (row["credit"], row["address"], *row["files"]):
                print(f"  {line}")
            if row["download"]:
                print(f"  downloaded {row['download'].get('time')}")
    else:
        states = {(True, True): "bundled", (False, True): "found"}
        output.print_table(
            ["name", "state", "content"],
            (
                [
                    row["name"],
                    states.get((row["bundled"], row["available"]), "missing"),
                    row["description"],
                ]
                for row in found
            ),
        )
        print("\nA data set is looked for in $HARNESS_DATA/NAME/. More: harness data NAME")
        print("To download one: harness data NAME --fetch")
