"""`harness ridges`."""

from typing import Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.magnitude_text import estimate_text

_FIRST_YEAR = "1977-01-01"


def ridges(
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="Worldwide, with moment tensors. [default: gcmt]"),
    ] = None,
    start: Annotated[
        str, Option(metavar="T", help="Keep events from this UTC time on.")
    ] = _FIRST_YEAR,
    end: options.End = None,
    exclude: Annotated[
        list[str] | None, Option(metavar="ID", help="Leave an event out. May be repeated.")
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="For the ranges of coupled thickness.")] = 1,
    json: options.Json = False,
) -> None:
    """Corner magnitude and coupled thickness of ridges and transforms, against plate speed."""
    with output.showing_progress():
        from harness.api.result import as_computed
        from harness.api.tectonics.ridges import ridges as analyse
        from harness.times import Window

        found = analyse(catalog or "gcmt", start=start, end=end, exclude=exclude or (), seed=seed)
    if json:
        output.print_json(found)
    else:
        window = Window.between(found["start"], found["end"])
        records = as_computed(found)["boundaries"]
        print(f"{found['catalog']}, {window}. Ranges hold 95%. Magnitude constant 9.05.")
        print(f"Plate boundaries left out: {', '.join(records[0]['boundaries_left_out'])}.")
        for record in records:
            _print(record)
    output.print_warnings(found["warnings"])


def _print(record: dict[str, Any]) -> None:
    ranges = record["intervals"]
    print(
        f"\n{record['boundary'].capitalize()}: {record['length_km']:,.0f} km, "
        f"{record['events']:,} events, {record['moment_nm']:.3g} N m, "
        f"recording factor {record['recording_factor']:.2f}"
    )
    fits = [("all", record["fit"]), ("all", record["fixed_beta_fit"])]
    fits += [("{:.0f} to {:.0f}".format(*fit["speed_mm_a"]), fit) for fit in record["by_speed"]]
    output.print_table(
        ["speed (mm/a)", "events", "from", "beta", "corner"],
        (
            [
                speeds,
                fit["events"],
                fit["threshold"],
                estimate_text(fit["beta"], fit["intervals"]["beta"], 2),
                estimate_text(fit["corner_magnitude"], fit["intervals"]["corner_magnitude"], 2),
            ]
            for speeds, fit in fits
        ),
    )
    d0, scale = (estimate_text(record[key], ranges[key], 0) for key in ("d0_m", "speed_scale_mm_a"))
    print(f"Coupled thickness d0 exp(-v/vs): d0 {d0} m, vs {scale} mm/a")
    print(f"Dropped: {output.dropped_text(record['dropped'])}.")
