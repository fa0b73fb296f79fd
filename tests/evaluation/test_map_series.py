import numpy as np
import pytest

from harness.evaluation.map_series import MapSeries, SeriesWriter, Source, Tiling, fitted

LIVE = np.random.default_rng(1).random((23, 31)) < 0.8


def decaying(days=60):
    """A rough background, and a sequence that starts every tenth day."""
    rng = np.random.default_rng(2)
    maps = np.tile(10 ** rng.uniform(-9, -5, LIVE.shape), (days, 1, 1))
    for start in range(0, days, 10):
        row, column = rng.integers(0, 20, 2)
        maps[start:, row : row + 9, column : column + 9] += (
            1 / np.arange(1, days - start + 1)[:, None, None]
        )
    return maps * LIVE


def test_every_rate_comes_back_within_its_tolerance_and_zero_as_zero():
    rng = np.random.default_rng(3)
    maps = 10 ** rng.uniform(-300, 300, (9, 5000)) * (rng.random((9, 5000)) < 0.9)
    writer = SeriesWriter(1, 0.01)
    for rates in maps:
        writer.add(rates)
    series = MapSeries.of_array(writer.finished().as_array())
    np.testing.assert_allclose(list(series.maps(5000)), maps, rtol=0.01 + 1e-9)


@pytest.mark.parametrize(("room", "coarser"), [(100_000, False), (5000, False), (1200, True)])
def test_maps_keep_to_their_room_and_to_the_error_that_they_state(room, coarser):
    maps, record = decaying(), SeriesWriter(1, 0.005)
    for pixels in maps:
        record.add(pixels[LIVE])
    first = record.finished()
    series = fitted({"a": Source(lambda: first.maps(LIVE.sum()), 1, first.error)}, LIVE, room)["a"]
    assert series.size <= room
    assert (series.merged > 1) == coarser
    side = series.merged
    blocks = [
        maps[:, row : row + side, column : column + side].sum(axis=(1, 2))
        for row in range(0, 23, side)
        for column in range(0, 31, side)
        if LIVE[row : row + side, column : column + side].any()
    ]
    errors = np.abs(np.log(list(series.maps(len(blocks))) / np.transpose(blocks)))
    assert series.error / 2 < errors.max() <= series.error + 1e-12


def test_tiles_nest_and_no_room_gives_no_maps():
    pixels, fine, coarse = decaying()[0], Tiling(LIVE, 2), Tiling(LIVE, 6)
    assert coarse.sums_of(fine)(fine.sums(pixels)) == pytest.approx(coarse.sums(pixels))
    assert fitted({"a": Source(lambda: [pixels[LIVE]])}, LIVE, 5) == {}
