"""The studies by name, and their saved results. A study's module is imported only when needed."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from harness.errors import unknown_format, unknown_name
from harness.files import PathLike, json_ready, json_text, write_text
from harness.plots.drawing import styled
from harness.progress import tracked
from harness.reports.rendering import render, save_pictures
from harness.studies import papers
from harness.studies.rows import Findings, tally, tally_text
from harness.workspace.folder import Workspace
from harness.workspace.provenance import versions

STUDY_FORMAT = 1
STUDIES = tuple(module.name.replace("_", "-") for module in iter_modules(papers.__path__))


def reproduce(
    studies: str | Sequence[str] = (), *, workspace: PathLike | None = None
) -> dict[str, Any]:
    """Recompute published values from data, for the named studies or for all.

    Each study's page goes into reports/<study>/ of `workspace`, the current folder by default.
    """
    names = list(dict.fromkeys([studies] if isinstance(studies, str) else studies or STUDIES))
    modules = {name: _module(name) for name in names}
    rows, tables, pages = [], [], []
    for name in tracked(names, lambda name: f"Reproducing {name}"):
        findings: Findings = modules[name].run()
        saved = json_ready(
            {
                "format": STUDY_FORMAT,
                "study": name,
                "versions": versions(),
                "rows": [row.record(name) for row in findings.rows],
                "remarks": findings.remarks,
                "tables": [vars(table) for table in findings.tables],
                "data": findings.data,
            }
        )
        saved["tally"] = tally(saved["rows"])
        folder = Workspace.at(workspace).report_folder(name)
        write_text(folder / "results.json", json_text(saved))
        pages.append(str(draw_study(saved, folder)))
        rows += saved["rows"]
        tables += [{"study": name, **table} for table in saved["tables"]]
    return {
        "format": STUDY_FORMAT,
        "rows": rows,
        "tally": tally(rows),
        "tables": tables,
        "pages": pages,
    }


def draw_study(saved: dict[str, Any], folder: Path, figures: str = "png") -> Path:
    """Draw a study's page from its saved results, and return the page's path."""
    if saved.get("format") != STUDY_FORMAT:
        raise unknown_format(folder, saved.get("format"), STUDY_FORMAT)
    module = _module(saved["study"])
    with styled(figures):
        pictures = list(module.figures(saved["data"])) if hasattr(module, "figures") else []
    save_pictures(pictures, folder / "figures")
    return render(
        "study.html",
        folder / "index.html",
        title=module.TITLE,
        saved=saved,
        pictures=pictures,
        verdict=tally_text(tally(saved["rows"])),
    )


def _module(name: str) -> ModuleType:
    if name not in STUDIES:
        raise unknown_name("study", name, STUDIES)
    return import_module(f"{papers.__name__}.{name.replace('-', '_')}")
