"""Excel workbooks. The sheet that holds the catalog is read as any other table is."""

import csv
import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from harness.catalogs.catalog import Catalog
from harness.catalogs.columns.dialect import find_table
from harness.catalogs.formats import table
from harness.catalogs.reading import Reading
from harness.errors import InputError
from harness.files import refuse_entities

_EXCEL_ROWS = 1_048_576
_WIDEST = 500


def parse(content: bytes, source: str, reading: Reading) -> Catalog:
    """Formulas give the values that Excel last saved. A line in a message is a row."""
    sheets = {title: text for title, text in _sheets(content, source).items() if text.strip()}
    layouts = {title: find_table(text, reading.columns) for title, text in sheets.items()}
    titles = [title for title, layout in layouts.items() if layout and not layout.header.missing]
    if len(titles) > 1:
        raise InputError(
            f"{source}: the sheets {', '.join(map(repr, titles))} each hold a catalog. Save each "
            "that you want as a file of its own."
        )
    title = next(iter(titles or sheets), "")
    return table.parse(sheets.get(title, ""), f"{source}, sheet {title!r}", reading)


def _sheets(content: bytes, source: str) -> dict[str, str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for part in archive.infolist():
                with archive.open(part) as stream:
                    refuse_entities(stream, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _as_csv(sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged part
        cause = error.__cause__ or error
        raise InputError(
            f"{source}: the workbook cannot be read ({type(cause).__name__}: {str(cause)[:100]}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _as_csv(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs state too few rows
    rows = [
        [_text(value) for value in row[:_WIDEST]]
        for row in islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS + 1)
    ]
    if len(rows) > _EXCEL_ROWS:
        raise ValueError(f"a sheet has more than {_EXCEL_ROWS:,} rows")
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        row + [""] * (width - len(row)) if any(row) else [] for row in rows
    )
    return text.getvalue()


def _text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())
