"""Whatever way a table is saved, catalogs, forecasts and named tables read the same values."""

from pathlib import Path

import pytest

from harness import InputError, read_catalog, read_forecast
from harness.tables.named_table import NamedTable


def saved(rows, separator, decimal, above):
    def cell(text):
        text = text.replace(".", decimal)
        return f'"{text}"' if separator.strip() == "," and "," in text else text

    lines = [*above, *(separator.join(map(cell, row.split())) for row in rows)]
    Path("table.txt").write_text("\n".join(lines) + "\n")
    return Path("table.txt")


@pytest.mark.parametrize("above", [[], ["# a note, of sorts", "", ";;;"]])
@pytest.mark.parametrize("decimal", [".", ","])
@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", "   "])
class TestEveryKindOfTable:
    def test_catalog(self, separator, decimal, above):
        rows = ["time lon lat mag", "2020-01-02T03:04:05 10.5 -40.25 4.5"]
        events = read_catalog(saved(rows, separator, decimal, above))
        assert (*events.longitude, *events.latitude, *events.magnitude) == (10.5, -40.25, 4.5)

    def test_forecast(self, separator, decimal, above):
        rows = ["lon_min lon_max lat_min lat_max depth_min depth_max 4.95", "0 0.5 0 0.5 0 30 0.25"]
        forecast = read_forecast(saved(rows, separator, decimal, above))
        assert (forecast.total, forecast.magnitudes.minimum) == (0.25, 4.95)

    def test_named_table(self, separator, decimal, above):
        if (separator.strip(), decimal) == (",", ","):
            decimal = "."  # between commas, a quoted comma may as well mark thousands
        path = saved(["name lon lat", "A 10.5 -40.25"], separator, decimal, above)
        table = NamedTable.parse(path.read_text(), path)
        assert [values.tolist() for values in table.points()] == [[10.5], [-40.25]]
        assert table.lines == [len(above) + 2]


def test_a_quoted_cell_may_span_lines_and_later_rows_keep_their_numbers():
    table = NamedTable.parse('Faults\nname,trace\nA,"0 0,\n1 1"\nB,"2 2, 3 3"\n', "x")
    assert (table.texts("trace"), table.lines) == (["0 0, 1 1", "2 2, 3 3"], [3, 5])


@pytest.mark.parametrize(
    ("rows", "problem"),
    [('1,"2\n3,4\n', "line 2: a quote is never closed"), ("1,2\n3\n", "line 3: 1 fields")],
)
def test_a_damaged_row_is_refused_by_its_line(rows, problem):
    with pytest.raises(InputError, match=problem):
        NamedTable.parse(f"lon,lat\n{rows}", "x")
