import contextlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import Forecast, InputError, MagnitudeBins, Region, read_forecast, write_forecast
from harness.forecasts.formats.files import FOR_MAPS, FORMATS
from tests.forecasts.examples import quadtree, random_forecast, scored_rates
from tests.reference import BINS, RATES_A, REGION, forecast_of

ANY = ["lattice", "mixed", "quadtree"]
READ_BACK = [format for format in FORMATS if format not in FOR_MAPS]
HOLDS = {
    "relm": (ANY, [None, "cells", "bins"]),
    "hdf5": (ANY, [None, "cells", "bins"]),
    "csv": (ANY, [None, "cells"]),
    "xml": (["lattice"], [None, "cells"]),
    "floatcsep-hdf5": (["lattice"], [None, "cells"]),
    "quadtree-csv": (["quadtree"], [None, "cells"]),
    "quadtree-ascii": (["quadtree"], [None, "cells", "bins"]),
}
SEEDS = st.integers(0, 2**32)


def written(format, rng):
    kinds, masks = HOLDS[format]
    forecast = random_forecast(rng, rng.choice(kinds), masks[rng.integers(len(masks))])
    write_forecast(forecast, "file", format)
    return forecast


@pytest.mark.parametrize("format", READ_BACK)
@settings(max_examples=25)
@given(SEEDS)
def test_every_writer_round_trips_to_the_last_bit(format, seed):
    forecast = written(format, np.random.default_rng(seed))
    assert scored_rates(read_forecast("file")) == scored_rates(forecast)


def damaged(data, rng):
    place = rng.integers(len(data))
    scraps = [b"", b"-", b"\n", b",", b" ", b'"', b"nan", b"e999", b"#", b"9", b"<", rng.bytes(2)]
    rest = b"" if rng.random() < 0.15 else data[place + rng.choice([0, 1, 1, 9, 70]) :]
    return data[:place] + scraps[rng.integers(len(scraps))] + rest


@pytest.mark.parametrize("format", [name for name in READ_BACK if "hdf5" not in name])
@given(SEEDS)
def test_damaged_text_is_read_or_gives_our_own_error(format, seed):
    rng = np.random.default_rng(seed)
    written(format, rng)
    Path("file").write_bytes(damaged(Path("file").read_bytes(), rng))
    try:
        assert np.isfinite(read_forecast("file").total)
    except InputError as error:
        assert str(error).startswith("file")


@pytest.mark.parametrize("format", ["hdf5", "floatcsep-hdf5"])
@settings(max_examples=30)
@given(SEEDS)
def test_damaged_hdf5_is_read_or_gives_our_own_error(format, seed):
    rng = np.random.default_rng(seed)
    written(format, rng)
    data = bytearray(Path("file").read_bytes())
    data[rng.choice(np.flatnonzero(data))] ^= 1 << rng.integers(8)
    Path("file").write_bytes(data)
    with contextlib.suppress(InputError):
        assert np.isfinite(read_forecast("file").total)


UNEVEN = Forecast.from_rates(REGION, MagnitudeBins(np.array([5, 5.5, 7])), np.ones((4, 3)))
TILES = Forecast.from_rates(quadtree(["0", "10", "11", "12"]), BINS, RATES_A)
OBLONG = Forecast.from_rates(Region.box(0, 1, 0, 2, 2), BINS, [[1, 1]])


@pytest.mark.parametrize(
    ("forecast", "format", "lost"),
    [
        (forecast_of(RATES_A).masked(RATES_A > 0.1), "csv", "masks on single bins"),
        (forecast_of(RATES_A).masked(RATES_A > 0.1), "xml", "masks on single bins"),
        (UNEVEN, "xml", "magnitude bins of different widths"),
        (TILES, "xml", "cells of different sizes"),
        (OBLONG, "floatcsep-hdf5", "not square"),
        (UNEVEN, "quadtree-csv", "not quadtree tiles"),
    ],
)
def test_what_would_change_a_score_is_refused_and_nothing_written(cli, forecast, format, lost):
    write_forecast(forecast, "in.dat")
    cli("convert", "in.dat", "out", "--format", format).refused(lost, ".dat")
    assert [path.name for path in Path().iterdir()] == ["in.dat"]


def test_whatever_else_a_format_lacks_is_said(cli):
    forecast = replace(forecast_of(RATES_A), terms=("a", "b"), details={"width_km": 5})
    write_forecast(forecast.masked(np.arange(4) > 0), "in.h5")
    said = " ".join(cli("convert", "in.h5", "out.xml.gz", "--json").json["warnings"])
    assert "masked cells (1) are left out" in said
    assert "the split into terms, width_km" in said


def test_a_quadtree_is_written_by_its_keys(cli):
    write_forecast(TILES, "in.h5")
    assert cli("convert", "in.h5", "out.csv", "--json").json["format"] == "quadtree-csv"
    assert Path("out.csv").read_text().splitlines()[1] == "0,0.0,30.0,1.0,0.1"


def test_a_table_past_the_limit_is_refused_with_what_would_fit():
    globe, bins = Region.globe(0.5), MagnitudeBins.regular(0, 9.995, 0.005)
    forecast = Forecast(globe, bins, np.ones((len(globe), 1)), np.ones((1, len(bins))))
    with pytest.raises(InputError, match="250,000 cells would fit"):
        write_forecast(forecast, "huge.dat")


@pytest.mark.parametrize(
    ("name", "shape", "lowest", "total"),
    [
        ("forecasts/quadtree_TEAM_N25L11.csv", (3502, 31), 5.95, 115.966941),
        ("forecasts/italy_template.xml.gz", (8993, 41), 4.95, 0),
        ("floatcsep/case_a/best_model.dat", (2, 1), 6, 0.5),
        ("floatcsep/case_b/models/model_a.csv", (2, 41), 4, 57.3),
        ("floatcsep/case_c/models/model_c.csv", (2, 1), 4, 120),
    ],
)
def test_real_files(shared, name, shape, lowest, total):
    forecast = read_forecast(shared / "samples" / name)
    assert (forecast.shape, forecast.magnitudes.minimum) == (shape, lowest)
    assert forecast.total == pytest.approx(total, abs=1e-6)
