import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from harness.errors import InputError
from harness.geometry.polygons import contains
from harness.tectonics.zones import grid as zone_grid
from harness.tectonics.zones.partition import FIVE_ZONES
from harness.tectonics.zones.sources import load_zones, write_zones

GLOBAL_GRD = "0 90 270\n-90 90 90\n1 1 1 1\n0 2\n3 4\n0 0 0 0\n"


def saved(name, text):
    Path(name).write_text(text)
    return name


def boxes(*features):
    def feature(properties, west, east, south, north):
        ring = [[west, south], [east, south], [east, north], [west, north]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": properties, "geometry": shape}

    collection = {"type": "FeatureCollection", "features": [feature(*each) for each in features]}
    return saved("mine.geojson", json.dumps(collection))


def names_at(zones, *points):
    return [zones.names[code] for code in zones.locate(*np.array(points).T)]


def test_the_first_polygon_wins_and_the_rest_is_other():
    zones = load_zones(
        boxes(
            ({"zone": "Fiji", "name": "unused"}, 170, -170, -20, -10),
            ({"name": "Tonga"}, -175, -160, -20, -10),
            (None, 10.01, 10.02, 0.01, 0.02),
            ({"zone": "Fiji"}, 20, 30, 0, 5),
        )
    )
    assert zones.names == ("Fiji", "Tonga", "unnamed 1", "other")
    points = (180, -15), (188, -15), (-165, -15), (10.015, 0.015), (10.03, 0.03), (25, 1)
    assert names_at(zones, *points) == ["Fiji", "Fiji", "Tonga", "unnamed 1", "other", "Fiji"]
    assert names_at(zones, (20, 0), (30, 1), (25, 5), (0, 90)) == ["Fiji"] + ["other"] * 3
    assert zones.locate([], []).shape == (0,)


def test_tiles_change_no_answer():
    zones, random = load_zones("usgs"), np.random.default_rng(1)
    lon, lat = random.uniform(165, 195, 30_000), random.uniform(-45, -10, 30_000)
    plain = np.full(len(lon), -1)
    for shape, code in zip(zones.shapes, zones.zone_of_shape, strict=True):
        if shape.bounds[1] < -10 and np.abs(shape.bounds[::2]).max() > 165:
            plain[(plain < 0) & contains(shape, lon, lat)] = code
    assert len(set(plain)) == 4
    assert (zones.locate(lon, lat) == plain).all()


def test_fingerprints_follow_content_and_survive_pickling():
    variants = [
        ({"zone": "a"}, 0, 1, 0, 1),
        ({"zone": "b"}, 0, 1, 0, 1),
        ({"zone": "a"}, 0, 2, 0, 1),
    ]
    every = [load_zones(boxes(variant)) for variant in variants]
    every += [load_zones(saved("z.grd", GLOBAL_GRD.replace("4", code))) for code in "43"]
    copies = pickle.loads(pickle.dumps(every))
    assert len({zones.fingerprint for zones in every}) == 5
    assert [copy.fingerprint for copy in copies] == [zones.fingerprint for zones in every]
    assert names_at(copies[1], (0.5, 0.5)) == ["b"]


def test_a_grd_has_its_north_row_first_and_wraps():
    zones = load_zones(saved("z.grd", GLOBAL_GRD))
    assert zones.names == FIVE_ZONES
    assert zones.locate([0, -90, 180, 340, 45, 0], [90, 0, 10, 0, 0, -90]).tolist() == [
        1,
        4,
        3,
        0,
        2,
        0,
    ]


def test_beyond_a_regional_grd_lies_other():
    zones = load_zones(saved("z.grd", "179, 1, 181\r\n10, 1, 11\r\n4 4 3\r\n2 2 1"))
    points = (-179, 11), (178.6, 9.6), (178.4, 10), (-178.4, 10), (180, 11.6)
    assert names_at(zones, *points) == ["fast ridge", "slow ridge", "other", "other", "other"]


def test_a_grd_is_written_as_it_was_read():
    zones = load_zones(saved("z.grd", GLOBAL_GRD))
    write_zones(zones, "copy.grd")
    assert Path("copy.grd").read_text().split() == GLOBAL_GRD.split()
    write_zones(zones, "copy.grd.gz")
    assert load_zones("copy.grd.gz").fingerprint == zones.fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1"),
        ("0 0 1\n0 1 1\n", "line 1"),
        ("0 0.3 1\n0 1 1\n", "line 1"),
        ("0 1 1\n0 nan 1\n", "line 2"),
        ("0 1 1\n0 100 100\n", "line 2"),
        ("0 1 1\n0 1 1\n1 1\n1 x\n", "line 4"),
        ("0 1 1\n0 1 1\n1 1 1", "4 in all, and 3 follow"),
        ("0 1 1\n0 1 1\n1 1\n1 7\n", "value 2 of row 2 is 7"),
    ],
)
def test_a_malformed_grd_is_refused(text, message):
    with pytest.raises(InputError, match=rf"z\.grd.*{message}"):
        load_zones(saved("z.grd", text))


def test_other_bad_input_is_refused():
    with pytest.raises(InputError, match="Did you mean 'pb2002'"):
        load_zones("pb2003")
    with pytest.raises(InputError, match="Rename that zone"):
        load_zones(boxes(({"zone": "all"}, 0, 1, 0, 1)))
    with pytest.raises(InputError, match="off the Earth"):
        load_zones("usgs").locate(35, -120)


class TestCache:
    @pytest.fixture
    def builds(self, tmp_path, monkeypatch):
        """Stands in for the slow build, and lists the calls to it."""
        for name in zone_grid.ZONE_DATASETS:
            (tmp_path / name).mkdir()
            (tmp_path / name / "file").write_text(name)
        monkeypatch.setenv("HARNESS_DATA", str(tmp_path))
        monkeypatch.setenv("HARNESS_CACHE", str(tmp_path / "cache"))
        calls = []

        def build():
            calls.append(1)
            return np.full((1801, 3601), 4, np.uint8)

        monkeypatch.setattr(zone_grid, "_built", build)
        return calls

    def test_only_new_inputs_or_rules_build_again(self, builds, monkeypatch):
        assert load_zones("pb2002").fingerprint == load_zones("pb2002").fingerprint
        assert len(builds) == 1
        saved("etopo20/file", "changed")
        load_zones("pb2002")
        monkeypatch.setattr(zone_grid, "GRID_VERSION", -1)
        load_zones("pb2002")
        assert len(builds) == 3

    @pytest.mark.parametrize(
        "damage",
        [lambda _: b"", lambda data: data[:-30], lambda data: data[:3000] + b"\x55" + data[3001:]],
    )
    def test_a_damaged_file_is_replaced(self, builds, damage):
        sound = load_zones("pb2002").fingerprint
        (path,) = Path("cache/zones").iterdir()
        path.write_bytes(damage(path.read_bytes()))
        assert [load_zones("pb2002").fingerprint for _ in range(2)] == [sound] * 2
        assert len(builds) == 2

    def test_a_cache_that_cannot_be_written_is_harmless(self, builds):
        saved("cache", "a file in the folder's place")
        assert names_at(load_zones("pb2002"), (0, 0)) == ["trench"]


def test_known_places_lie_in_their_zones(real_data):
    places = {
        (142.4, 38.3): "trench",
        (-72.9, -36.1): "trench",
        (180, 51.2): "trench",
        (88, 33): "active continent",
        (-120.4, 35.9): "active continent",
        (-45, 23): "slow ridge",
        (-113.2, -17.5): "fast ridge",
        (-89.6, 36.6): "interior",
        (-155.3, 19.4): "interior",
    }
    zones = load_zones("pb2002")
    assert {place: zones.names[zones.locate(*place)] for place in places} == places
