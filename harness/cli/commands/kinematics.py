"""`harness kinematics`."""

from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output

_FAULTS_SHOWN = 5


def kinematics(
    model: Annotated[
        str, Argument(help="A definition's .toml file, or a name.", metavar="MODEL")
    ] = "california",
    cross_validate: Annotated[
        bool, Option("--cross-validate", help="Let the GPS stations choose the two weights.")
    ] = False,
    workspace: options.WorkspaceDir = None,
    json: options.Json = False,
) -> None:
    """Invert GPS, geologic slip rates and stress for the long-term rates that SHIFT takes."""
    with output.showing_progress():
        from harness.api.tectonics.kinematics import kinematics as invert
        from harness.reports import kinematic_page as page

        summary = invert(model, cross_validate=cross_validate, workspace=workspace)
    if json:
        output.print_json(summary)
    else:
        print(*page.account(summary), sep="\n", end="\n\n")
        output.print_table(page.MISFIT_HEADER, page.misfit_rows(summary))
        if rates := page.slip_rows(summary):
            print()
            output.print_table(page.SLIP_HEADER, rates[:_FAULTS_SHOWN])
            if len(rates) > _FAULTS_SHOWN:
                print(f"The page has these and {len(rates) - _FAULTS_SHOWN:,} slower faults.")
        if stable := page.stable_rows(summary):
            print()
            output.print_table(page.STABLE_HEADER, stable)
        if trials := summary["cross_validation"]:
            print()
            header = ["Length, km", "Area, km²", "Misfit of stations left out"]
            output.print_table(header, ([*trial.values()] for trial in trials))
        print()
        for name, path in summary["files"].items():
            print(f"{name.capitalize()}: {path}")
    output.print_warnings(summary["warnings"])
