"""`harness verify`."""

from typing import Annotated

from typer import Argument, Exit

from harness.cli import options, output


def verify(
    results: Annotated[str, Argument(help="A run's folder, such as reports/california.")],
    workspace: options.WorkspaceDir = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    allow_programs: options.AllowPrograms = False,
    json: options.Json = False,
) -> None:
    """Run an experiment again as recorded, and list all that differs. Status 1 if anything does."""
    with output.showing_progress():
        from harness.api import running

        found = running.verify(
            results,
            workspace=workspace,
            workers=workers,
            scheduler=scheduler,
            allow_programs=allow_programs,
        )
    if json:
        output.print_json(found)
    else:
        if rows := found["differences"] + found["software"]:
            output.print_table(
                list(rows[0]), ([_whole(value) for value in row.values()] for row in rows)
            )
            print()
        if found["reproduced"]:
            count = found["scores_compared"]
            scores = "the score" if count == 1 else f"all {count:,} scores"
            if count:
                print(f"Reproduced: the inputs and {scores} are the same.")
            else:
                print("Reproduced: the inputs are the same. Nothing is scored yet.")
            if seals := found["seals_checked"]:
                print(f"Intact seals, each with its forecast and its history: {seals:,}.")
        else:
            print(f"Not reproduced. Differences: {len(found['differences']):,}.")
    if not found["reproduced"]:
        raise Exit(1)


def _whole(value: object) -> object:
    """Every digit of a number, since a difference may lie in the last. No whole record."""
    if isinstance(value, dict | list):
        return "present"
    return repr(value) if isinstance(value, float) else value
