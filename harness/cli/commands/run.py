"""`harness run`."""

from typing import Annotated, cast

from typer import Argument

from harness.cli import options, output
from harness.cli.result_output import print_calibration, print_ranking
from harness.errors import RunError
from harness.evaluation.records import Document


def run(
    experiment: Annotated[
        str, Argument(help="A name such as california, a TOML file, or floatCSEP's config.yml.")
    ],
    workspace: options.WorkspaceDir = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    allow_programs: options.AllowPrograms = False,
    as_of: options.AsOf = None,
    json: options.Json = False,
) -> None:
    """Make an experiment's forecasts, score them and write the report."""
    with output.showing_progress():
        from harness.api.running import run_experiment
        from harness.reports import progress
        from harness.reports.findings import failure_notices, findings, scope
        from harness.workspace.folder import Workspace

        returned = run_experiment(
            experiment,
            workspace=workspace,
            workers=workers,
            scheduler=scheduler,
            allow_programs=allow_programs,
            as_of=as_of,
        )
    results = cast(Document, returned)
    if json:
        output.print_json(results)
    else:
        print(results["experiment"]["title"], scope(results), sep="\n", end="\n\n")
        if results["ranking"]:
            print_ranking(results)
            print()
        print_calibration(results)
        print(*findings(results), sep="\n")
        if rows := progress.next_rows(results):
            print()
            output.print_table(progress.NEXT_HEADER, rows)
        if "seals" in results:
            print(f"\n{progress.seal_sentence(results)}")
        if results["ranking"]:
            dropped = output.dropped_text(results["catalog"]["dropped"])
            print(f"\nEvents that are not targets: {dropped}.")
    output.print_warnings(results["warnings"])
    if not json:
        folder = Workspace.at(workspace).report_folder(results["experiment"]["name"])
        print(f"\nReport: {folder / 'index.html'}")
    if results["failures"]:
        raise RunError("\n".join(failure_notices(results)))
