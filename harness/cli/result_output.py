"""Results in the terminal."""

from harness.cli import output
from harness.evaluation.records import Document
from harness.scoring.records import WindowScore


def print_ranking(results: Document) -> None:
    from harness.reports.findings import RANKING_HEADER, ranking_rows  # --help needs no SciPy

    output.print_table(RANKING_HEADER, ranking_rows(results))


def print_calibration(results: Document) -> None:
    from harness.reports.calibration_table import CALIBRATION_HEADER, calibration_rows

    if rows := calibration_rows(results):
        print("Calibration over the windows:")
        output.print_table(CALIBRATION_HEADER, rows)
        print()


def print_scores(results: Document) -> None:
    """Every score, and the events that each forecast was scored on."""
    columns = ["model", "test", "observed", "expected", "statistic", "quantile", "verdict"]
    for records in filter(None, (results["scores"], results["pairs"])):
        rows = ([*map(row.get, columns), _remark(row)] for row in records)
        output.print_table([*columns, "note"], rows)
        print()
    if results["sequential"]:
        sums = ["observed", "expected", "log_likelihood", "gain_nats"]
        steps = (
            [step["model"], step["window_end"][:19], *(step.get(f"cumulative_{k}") for k in sums)]
            for step in results["sequential"]
        )
        output.print_table(["model", "until", *sums], steps)
        print()
    print_calibration(results)
    for account in results["events"]:
        used = f"{account['targets']:,} event{'s' * (account['targets'] != 1)}"
        if account["first"] and account["last"]:
            used += f", from {account['first'][:10]} to {account['last'][:10]}"
        print(f"{account['model']}: {used}; left out {output.dropped_text(account['dropped'])}.")
        if simulated := account.get("simulated"):
            print(
                f"  Its {simulated['simulations']:,} simulations: {simulated['events']:,} events; "
                f"left out {output.dropped_text(simulated['dropped'])}."
            )


def _remark(record: WindowScore) -> str:
    parts = []
    if record.get("delta1") is not None:
        parts.append(f"delta1 {record['delta1']:.4g}, delta2 {record['delta2']:.4g}")
    if "baseline" in record:
        parts.append(f"against {record['baseline']}")
    if record.get("lower") is not None:
        parts.append(f"95% interval {record['lower']:.4g} to {record['upper']:.4g}")
    if (second := record.get("bootstrap")) and second["lower"] is not None:
        parts.append(f"allowing for aftershocks {second['lower']:.4g} to {second['upper']:.4g}")
    elif second and record["statistic"] is not None:
        parts.append(f"no verdict allowing for aftershocks: {second['note']}")
    if record.get("gain_number") is not None:
        parts.append(
            f"number {record['gain_number']:+.3f}, space {record['gain_space']:+.3f}, "
            f"magnitude {record['gain_magnitude']:+.3f}"
        )
    if record.get("variance") is not None:
        parts.append(f"variance {record['variance']:.4g}")
    if record.get("holm_verdict") not in (None, "undefined", record["verdict"]):
        parts.append(f"could be chance among {record['holm_tests']} tests")
    return "; ".join([*parts, *filter(None, [record["note"]])])
