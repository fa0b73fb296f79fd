"""The report of a run, or of given forecasts: index.html, summary.md and figures/."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from harness.evaluation.records import (
    Document,
    as_scored,
    pooled_forecasts,
)
from harness.evaluation.results import Results
from harness.plots.alarm_figures import alarm_figures
from harness.plots.calibration_figures import calibration_figures
from harness.plots.comparison_figures import gain_maps, sequential_figures
from harness.plots.completeness_figures import completeness_figures
from harness.plots.drawing import Picture, styled
from harness.plots.event_figures import cumulative_figure, magnitude_figure
from harness.plots.labels import date_text, every_text, period_text
from harness.plots.maps import first_forecast_maps, rate_maps
from harness.plots.score_figures import (
    MAX_WINDOWS_LISTED,
    consistency_figures,
    gain_figures,
    zone_figures,
)
from harness.plots.update_figures import cumulative_gain_figure, largest_event_maps
from harness.progress import announce
from harness.reports import findings, progress, tables
from harness.reports.calibration_table import CALIBRATION_HEADER, calibration_rows
from harness.reports.explorer import explorer_of
from harness.reports.likelihood_table import LIKELIHOOD_HEADER, likelihood_rows
from harness.reports.rendering import Script, render, save_pictures

MAX_PAGE_BYTES = 5_000_000
_PICTURE_SCALES = (1.0, 0.7, 0.5, 0.35)
_MAX_ROWS = 600  # of a table that grows with the windows


def write_pages(results: Results, folder: Path, figures: str = "png") -> Path:
    """Draw the report into `folder`, and return the path of its self-contained page."""
    announce("Drawing the report")
    whole, document = results.document, as_scored(results.document)
    with styled(figures):
        pictures = (
            _figures(Results(document, results.maps))
            if document["windows"]
            else {"maps": list(first_forecast_maps(results))}
        )
    save_pictures((one for group in pictures.values() for one in group), folder / "figures")
    explorer, still = explorer_of(results), pictures.get("maps", [])[:1]
    # The explorer shows the other maps, which go only into figures/.
    shown = {name: group for name, group in pictures.items() if name != "largest"} | {"maps": still}
    newer_inputs = document["provenance"].get("newer_inputs", [])
    groups = tables.column_groups(len(tables.tests_run(document)))
    most_windows = max(
        _MAX_ROWS // ((len(document["models"]) + 1) * len(groups)), MAX_WINDOWS_LISTED + 1
    )
    window_tables, notes = tables.verdict_tables(document, most_windows)
    values = {
        "results": document,
        "scope": findings.scope(whole),
        "findings": findings.findings(whole),
        "progress": _progress(whole),
        "ranking_header": findings.RANKING_HEADER,
        "ranking_rows": findings.ranking_rows(document),
        "not_blind": {newer["model"] for newer in newer_inputs},
        "newer_inputs": newer_inputs,
        "given": "events" in document,
        "tests": tables.tests_run(document),
        "column_groups": groups,
        "window_tables": window_tables,
        "most_rows": _MAX_ROWS,
        "notes": notes,
        "tallies": tables.tally_rows(document) if len(window_tables) > MAX_WINDOWS_LISTED else [],
        "gain_rows": tables.gain_rows(document),
        "gain_part_rows": tables.gain_part_rows(document),
        "pair_rows": tables.pair_rows(document),
        "pair_groups": tables.column_groups(len(document["ranking"])),
        "zone_rows": tables.zone_rows(document),
        "likelihood_header": LIKELIHOOD_HEADER,
        "likelihood_rows": likelihood_rows(document.get("likelihood", [])),
        "calibration_header": CALIBRATION_HEADER,
        "calibration_rows": calibration_rows(document),
        "failures": findings.failure_notices(document),
        "deciding": tables.deciding_events(document),
        "models": [
            _model_card(document if document["windows"] else whole, model)
            for model in document["models"]
        ],
        "settings": tables.flat_settings(document["provenance"]["settings"]),
        "explorer": explorer,
        "scripts": [Script.named(n) for n in ["folds.js", *["explorer.js"] * bool(explorer)]],
        "period_text": period_text,
        "date_text": date_text,
        "every_text": every_text,
    }
    render("summary.md", folder / "summary.md", **values)
    return _page_that_fits(folder / "index.html", shown, values)


def _page_that_fits(path: Path, pictures: dict[str, list[Picture]], values: dict[str, Any]) -> Path:
    """The explorer and the long tables keep to their room, so only the pictures have to give."""
    render("experiment.html", path, pictures=defaultdict(list, pictures), reduced=False, **values)
    for scale in _PICTURE_SCALES:
        if path.stat().st_size < MAX_PAGE_BYTES:
            break
        small = {name: [one.reduced(scale) for one in group] for name, group in pictures.items()}
        render("experiment.html", path, pictures=defaultdict(list, small), reduced=True, **values)
    return path


def _figures(results: Results) -> dict[str, list[Picture]]:
    document = results.document
    return {
        "gains": list(gain_figures(document)),
        "gain_maps": list(gain_maps(results)),
        "sequential": list(sequential_figures(document)),
        "calibration": list(calibration_figures(document)),
        "alarms": list(alarm_figures(document)),
        "consistency": list(consistency_figures(document)),
        "zones": list(zone_figures(document)),
        "updates": list(cumulative_gain_figure(document)),
        "largest": list(largest_event_maps(results)),
        "maps": list(rate_maps(results)),
        "completeness": list(completeness_figures(results)),
        "events": [magnitude_figure(document), cumulative_figure(document)],
    }


def _progress(document: Document) -> dict[str, Any]:
    """The tables of what is still to come, and of what is sealed."""
    sealed = "seals" in document
    return {
        "shown": sealed or progress.is_under_way(document),
        "date": date_text(progress.run_date(document))[:16],
        "windows": (progress.WINDOW_HEADER, progress.window_rows(document)),
        "next": (progress.NEXT_HEADER, progress.next_rows(document)),
        "sealed": progress.seal_sentence(document) if sealed else "",
        "seals": (progress.SEAL_HEADER, progress.seal_rows(document)),
        "revisions": (progress.REVISION_HEADER, progress.revision_rows(document)),
    }


def _model_card(document: Document, model: dict[str, Any]) -> dict[str, Any]:
    """A model's description and settings, and what it learned for its last pooled window."""
    forecasts = pooled_forecasts(document, model["model"])
    forecasts = forecasts or [f for f in document["forecasts"] if f["model"] == model["model"]][:1]
    last, breakdown = forecasts[-1] if forecasts else None, tables.breakdown(forecasts)
    details = dict(last["details"]) if last else {}
    account = details.pop("account", [])
    learned = {**details, "expected": {} if breakdown else last["by_term"]} if last else {}
    settings = {key: value for key, value in model.items() if key not in ("model", "description")}
    return {
        "name": model["model"],
        "description": model.get("description", ""),
        "settings": tables.flat_settings(settings),
        "period": period_text(last) if last else "",
        "learned": tables.flat_settings(learned),
        "breakdown": breakdown,
        "account": account if isinstance(account, list) else [account],
    }
