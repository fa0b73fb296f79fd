import re
from pathlib import Path

import pytest

from harness import InputError, read_forecast
from harness.tables import number_table
from tests.forecasts.examples import scored_rates
from tests.reference import RATES_A, forecast_of, relm_rows, write_lines

ROWS = [row.split() for row in relm_rows()]
NAMES = [
    "lon_min",
    "lon_max",
    "lat_min",
    "lat_max",
    "depth_min",
    "depth_max",
    "mag_min",
    "mag_max",
    "rate",
    "flag",
]
WIDE = "lon_min,lon_max,lat_min,lat_max,depth_min,depth_max,5.0,6.0"
SWAP = [2, 3, 0, 1, 4, 5, 6, 7, 8, 9]


def joined(rows, separator=" ", order=range(10)):
    return [separator.join(row[column] for column in order) for row in rows]


def read(lines, **options):
    return read_forecast(write_lines("a.txt", lines), **options)


@pytest.mark.parametrize(
    "lines",
    [
        joined(ROWS, ", "),
        [line.replace(".", ",") for line in joined([NAMES, *ROWS], ";")],
        [line.replace(".", ",") for line in joined(ROWS, "\t")],
        [f'"{line}"'.replace(".", ",") for line in joined([NAMES, *ROWS], '","')],
        ["Model of 2006, version 2", ",,,", *joined([NAMES, *ROWS], ","), ",,,,,,,,,"],
        ["% by Matlab", *(f"  {line}\t# a remark" for line in joined(ROWS)), ""],
        joined([NAMES, *ROWS[:4], NAMES, *ROWS[4:]]),
        joined([NAMES, *ROWS], ",", [9, 8, 3, 2, 1, 0, 7, 6, 5, 4]),
        ["# Lat0 Lat1 Lon0 Lon1 top base from to N", *joined(ROWS, order=SWAP)],
        ["# lat and lon are in degrees, and each tile of the map is 1 by 1", *joined(ROWS)],
        [re.sub(r"(\S+) 1$", r"\1D+00 1.", line) for line in joined(ROWS)],
        [f"{'' if n == 0 else n},{line}," for n, line in enumerate(joined([NAMES, *ROWS], ","))],
        [
            WIDE,
            "1,2,1,2,0,30,.25,.025",
            "0,1,0,1,0,30,1,.1",
            "0,1,1,2,0,30,2,.2",
            "1,2,0,1,0,30,.5,.05",
        ],
    ],
)
def test_tables_as_people_save_them(lines):
    assert scored_rates(read(lines)) == scored_rates(forecast_of(RATES_A))


def test_latitude_first_is_settled_by_the_numbers_and_else_by_the_option():
    california = read(["35 36 -120 -119 0 30 5 6 1 1"])
    assert california.region.extent == (-120, -119, 35, 36)
    assert "latitudes first" in california.warnings[0]
    italy = ["42 43 13 14 0 30 5 6 1 1"]
    assert read(italy).region.extent == (42, 43, 13, 14)
    assert read(italy, latitude_first=True).region.extent == (13, 14, 42, 43)
    assert read(["-120 -119 35 36 0 30 5 6 1 1"], latitude_first=True).region == california.region


def test_depth_layers_are_summed_and_their_masks_joined():
    layers = [(0, 10, 1), (10, 30, 1), (30, 70, 0)]
    rows = [f"{x} {x + 1} 0 1 {a} {b} 5 6 {b} {flag}" for x in (0, 1) for a, b, flag in layers]
    forecast = read([*rows[:3], rows[3][:-1] + "0", *rows[4:]])
    assert (forecast.depth_km, forecast.rates().tolist()) == ((0, 30), [[40], [0]])
    assert forecast.tested_cells.tolist() == [True, False]
    assert "3 depth layers" in forecast.warnings[0]
    assert "some layers only (1)" in forecast.warnings[1]


@pytest.mark.parametrize("flag", ["", " 1"])
def test_p11_quadtree_ascii_with_and_without_flags(flag):
    rows = ["03 -90 0 0 66.51 0 70 5 6 0.5", "1 0 180 0 85.05 0 70 5 6 0.25"]
    forecast = read([row + flag for row in rows])
    assert forecast.rates().ravel().tolist() == [0.5, 0.25]
    assert forecast.region.locate([-1, 1, -1], [66.512, 80, 80]).tolist() == [0, 1, -1]


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ([WIDE, "0,1,0,1,0,30,1,1", "1,2,0,1,0,30,1,-1"], "line 3: the rate"),
        ([WIDE, "0,1,0,1,0,30,,1"], "line 2: column 7 is empty"),
        ([WIDE, "0,1,0,1,0,30,1,1", "1,2,0,1,0,30,1"], "line 3: 7 columns"),
        ([WIDE, "0,1,0,1,0,30,1,#N/A"], "line 2: '#N/A' is not a number"),
        ([WIDE, "#REF!,1,0,1,0,30,1,1", "1,2,0,1,0,30,1,1"], "line 2: '#REF!'"),
        ([WIDE, "a,b,c,d,e,f,1,1", "1,2,0,1,0,30,1,1"], "line 2: 'a'"),
        ([WIDE, "0,2,0,2,0,30,1,1", "1,2,1,2,0,30,1,1"], "line 3: .*must not overlap"),
        ([WIDE + ",M7+", "0,1,0,1,0,30,1,1,1"], "does not say where the rates are"),
        ([WIDE.replace("5.0", ""), "0,1,0,1,0,30,1,1"], "does not say where the rates are"),
        ([WIDE.replace("lon_min", "x?y"), "0,1,0,1,0,30,1,1"], "does not place the cells"),
        (["0\t1\t0\t1\t0\t30\t5\t6\t\t1"], "line 1: column 9 is empty"),
        (["0 1 0", "1 2 0 1 0 30 5 6 1 1"], "line 1: 3 columns"),
        (["0 1 0 1 0 30 5 6 0.5 1", "1 2 0 1 0 30 5 6 1,250 1"], "line 2: '1,250' has a comma"),
        (["0 1 0 1 0 30 5 6 1 1", "1 2 0 1 0 70 5 6 1 1"], "line 2: .*same depths"),
        (["0 1 0 1 0 30 5 6 1 1", "0 1 0 1 20 70 5 6 1 1"], "line 1: this depth layer"),
        (["0 1 0 1 0 9 5 6 1 1", "1 2 0 1 9 20 5 6 1 1"], "line 1: .*no row for depths 9 to 20"),
        (["tile,depth_min,depth_max,5", "1,0,70,1", "10,0,70,1"], "line 3: .*leading zeros"),
        (["tile,depth_min,depth_max,5", "1.2E+11,0,70,1"], "line 2: a quadkey"),
        ([f"0 1 0 1 0 30 {n / 500} {(n + 1) / 500} 1 1" for n in range(2001)], "would fit"),
    ],
)
def test_refusals_name_the_line(lines, problem):
    with pytest.raises(InputError, match=problem):
        read(lines)


def test_a_file_cut_within_its_last_rate_does_not_pass_unremarked():
    text = "\n".join([WIDE, *(f"{x},{x + 1},0,1,0,30,1e-05,2.51e-07" for x in range(4))])
    Path("cut.csv").write_text(text[:-4])
    with pytest.raises(InputError, match=r"line 5: .*cut off"):
        read_forecast("cut.csv")
    Path("whole.csv").write_text(text)
    assert "2.51e-07, is whole" in read_forecast("whole.csv").warnings[0]


def test_an_error_in_a_later_chunk_has_its_own_line(monkeypatch):
    monkeypatch.setattr(number_table, "_CHARACTERS_A_CHUNK", 40)
    assert read([*relm_rows()[:5], "", "# half", *relm_rows()[5:]]).shape == (4, 2)
    with pytest.raises(InputError, match="line 9: 9 columns"):
        read([*relm_rows()[:7], "", relm_rows()[7][:-2]])
