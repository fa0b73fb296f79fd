"""The calibration test as a table, for the page and the terminal."""

from harness.evaluation.records import Document
from harness.scoring.records import Number

CALIBRATION_HEADER = ("Model", "Test", "Windows", "Distance", "p", "Verdict", "pyCSEP's p", "Note")


def calibration_rows(results: Document) -> list[list[str]]:
    return [
        [
            record["model"],
            record["test"],
            f"{record['windows']:,} of {record['windows'] + record['left_out']:,}",
            _text(record["spread_statistic"]),
            _text(record["spread_quantile"]),
            record["verdict"],
            _text(record["quantile"]),
            record["note"] or "",
        ]
        for record in results.get("calibration", [])
    ]


def _text(value: Number) -> str:
    return "-" if value is None else f"{value:.3g}"
