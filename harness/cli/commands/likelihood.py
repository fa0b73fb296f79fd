"""`harness likelihood`."""

from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output


def likelihood(
    models: Annotated[
        list[str],
        Argument(metavar="MODEL...", help="Names or TOML files; gains are over the first."),
    ],
    region: Annotated[str, Option(metavar="R", help="As for `harness forecast`.")],
    min_magnitude: Annotated[
        float, Option(metavar="M", help="The smallest event that is scored or can trigger.")
    ],
    start: Annotated[str, Option(metavar="T", help="Models are fitted before this time.")],
    end: Annotated[str, Option(metavar="T", help="Events are scored until this time.")],
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="The events. [default: gcmt-bundled]"),
    ] = None,
    history_start: options.HistoryStart = None,
    zones: Annotated[
        str | None, Option(metavar="pb2002|usgs|FILE", help="Also score each of these zones.")
    ] = None,
    depth_km: options.DepthRange = None,
    magnitude_constant: options.MagnitudeConstant = 9.1,
    origin: options.Origin = options.Origins.CENTROID,
    workspace: options.WorkspaceDir = None,
    allow_programs: options.AllowPrograms = False,
    workers: options.Workers = 1,
    json: options.Json = False,
) -> None:
    """Score fitted models on held-out events, in time and in space, with no grid."""
    with output.showing_progress():
        from harness.api.likelihood import likelihood
        from harness.reports.likelihood_table import LIKELIHOOD_HEADER, likelihood_rows

        results = likelihood(
            models,
            region,
            start,
            end,
            min_magnitude=min_magnitude,
            catalog=catalog or "gcmt-bundled",
            depth_km=options.parse_depths(depth_km),
            history_start=history_start,
            zones=zones,
            magnitude_constant=magnitude_constant,
            origin=origin.value,
            workspace=workspace,
            allow_programs=allow_programs,
            workers=workers,
        )
    if json:
        output.print_json(results)
    else:
        print("Log-likelihood per earthquake, in nats, with days and km².")
        print(f"Information gains per earthquake are over {models[0]}.\n")
        output.print_table(LIKELIHOOD_HEADER, likelihood_rows(results["models"] + results["zones"]))
        print(f"\nNot scored: {output.dropped_text(results['dropped'])}.")
    output.print_warnings(results["warnings"])
