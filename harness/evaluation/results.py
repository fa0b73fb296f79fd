"""The saved results of a run: results.json, scores.csv and maps.npz."""

import csv
import hashlib
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError, unknown_format
from harness.evaluation.records import Document
from harness.files import json_text, read_json, replacing, spreadsheet_safe, write_text
from harness.scoring.records import WindowScore

RESULTS_FORMAT = 1

_CSV_COLUMNS = [
    "model",
    "window_start",
    "window_end",
    "test",
    "observed",
    "expected",
    "statistic",
    "quantile",
    "verdict",
    "delta1",
    "delta2",
    "baseline",
    "lower",
    "upper",
    "note",
    "holm_p",
    "holm_verdict",
    "gain_number",
    "gain_space",
    "gain_magnitude",
]
_REPORT_KEYS = ("experiment", "catalog", "windows", "models", "forecasts", "targets", "ranking")


@dataclass(frozen=True)
class Results:
    document: Document
    maps: dict[str, Floats]
    """`lon_edges`, `lat_edges`, `area_km2`, and `expected_N` for the Nth model, by pixel.

    `log_rates_N` is the sum of ln(rate) over the pixel's targets. Less `expected_N`, it is the
    log score, whose difference between two models is the gain.

    A reissued model has `before_N` and `after_N` too: its updates around the largest target.
    While every window is pending there is only `first_N`, the forecast of the first.

    `windows_N` and `updates_N` are the bytes of a `MapSeries`, and `unpooled_events` the targets
    that only overlapping windows hold. Results of the first release lack these three.

    `seen_years` and `seen_magnitudes` are the dots of the plot of completeness.
    """

    def save(self, folder: Path) -> None:
        members: dict[str, Any] = {**self.maps, "run": _run_mark(self.document)}
        with replacing(folder / "maps.npz") as temporary, temporary.open("wb") as stream:
            np.savez_compressed(stream, **members)
        write_text(folder / "scores.csv", _csv(self.document["scores"]))
        write_text(folder / "results.json", json_text(self.document))

    @classmethod
    def load(cls, folder: Path) -> "Results":
        """Saved results. Without their own maps.npz they still load, and have no maps."""
        path = folder / "results.json"
        document = read_json(path)
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f"{path}: not a results file of quake-harness.")
        if document["format"] != RESULTS_FORMAT:
            raise unknown_format(path, document["format"], RESULTS_FORMAT)
        if missing := [key for key in _REPORT_KEYS if key not in document]:
            raise InputError(f"{path}: no {missing[0]!r}. Run or score again, to draw a report.")
        saved = cast(Document, document)
        try:
            with np.load(folder / "maps.npz", allow_pickle=False) as stored:
                maps = dict(stored)
            # Maps left by another run would be drawn under the wrong names.
            return cls(saved, maps if maps.pop("run", None) == _run_mark(saved) else {})
        except FileNotFoundError:
            return cls(saved, {})
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            raise InputError(
                f"{folder / 'maps.npz'}: damaged. Run the experiment again, or delete the file."
            ) from None


def _run_mark(document: Document) -> str:
    return hashlib.sha256(json_text(document["provenance"]).encode()).hexdigest()


def _csv(scores: list[WindowScore]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_COLUMNS)
    for score in scores:
        values = (score.get(column) for column in _CSV_COLUMNS)
        writer.writerow(spreadsheet_safe(v) if isinstance(v, str) else v for v in values)
    return text.getvalue()
