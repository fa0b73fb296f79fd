import io
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from harness import Catalog, InputError, read_catalog
from harness.magnitudes.moment import moment_nm
from tests.catalogs.specimens import ONE_EVENT, QUAKEML, SHEET, workbook
from tests.catalogs.test_tables import rows_of

EVENT = [("2001-02-03T04:05:06.500000", 20.5, -10.25, 15, 6.1)]


def read(content, **options):
    Path("events").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_catalog("events", **options)


@pytest.mark.parametrize("name", ONE_EVENT)
def test_a_format_is_told_from_its_content(name):
    events = read(ONE_EVENT[name])
    assert (rows_of(events), events.warnings) == (EVENT, ())


@pytest.mark.parametrize("name", ["quakeml", "rcmt"])
def test_the_hypocentre_can_be_chosen(name):
    events = read(ONE_EVENT[name], origin="hypocentre")
    assert (*events.longitude, *events.latitude) == (21, 11)


def test_tensors_are_in_newton_metres():
    assert read(ONE_EVENT["rcmt"]).tensor_nm[0] == pytest.approx(np.arange(1, 7) * 1e18)
    thrust = read(ONE_EVENT["eqc"]).tensor_nm[0] / moment_nm(6.1, 9.05)
    assert thrust == pytest.approx([1, 0, -1, 0, 0, 0])


def test_quakeml_counts_events_with_no_origin_and_refuses_entities():
    assert read(QUAKEML).dropped == {"no origin": 1}
    with pytest.raises(InputError, match="entities"):
        read(QUAKEML.replace("<q:quakeml", '<!DOCTYPE q [<!ENTITY e "6">]><q:quakeml'))


def test_quakeml_depths_are_km_only_where_metres_cannot_be_right():
    shallow = QUAKEML.replace("15000", "15")
    for text, depth_km in ((shallow, 15), (shallow.replace("6.1", "1.1"), 0.015)):
        events = read(text)
        assert (events.depth_km[0], len(events.warnings)) == (depth_km, 1)


def test_the_sheet_that_holds_a_catalog_is_read():
    assert rows_of(read(workbook([["Notes"]], SHEET))) == EVENT
    with pytest.raises(InputError, match="each hold a catalog"):
        read(workbook(SHEET, SHEET))
    with pytest.raises(InputError, match="sheet 'Sheet1', line 5: the latitude"):
        read(workbook([*SHEET, [*SHEET[-1][:2], 95, 1, 1, 1]]))


@pytest.mark.parametrize("part", ["xl/worksheets/sheet2.xml", "xl/workbook.xml"])
def test_a_workbook_with_entities_is_refused(part):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(SHEET))) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, b'<!DOCTYPE a [<!ENTITY e "6">]>' * (name == part) + old.read(name))
    with pytest.raises(InputError, match=r"(?i)entities"):
        read(changed.getvalue())


def test_an_ordinary_table_loads_no_large_library():
    read(ONE_EVENT["jma"])
    code = "import sys, harness; harness.read_catalog('events'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "openpyxl", "obspy", "csep", "charset_normalizer"} & set(loaded)


def test_a_frame_is_read_as_a_table():
    import pandas as pd

    index = pd.DatetimeIndex(["2001-02-03 13:05:06.5"] * 2, tz="Asia/Tokyo")
    values = {"Lon": 20.5, "Lat": -10.25, "z": 15_000, "ML": np.float32([6.1, np.nan])}
    events = Catalog.from_pandas(pd.DataFrame(values, index), columns={"depth": "z"})
    assert (rows_of(events), events.dropped) == (EVENT, {"no magnitude": 1})


@pytest.fixture
def samples(shared):
    return shared / "samples/catalogs"


def assert_same_events(ours, theirs, seconds=0.0, tolerance=1e-9):
    """`theirs` has rows of seconds since 1970, longitude, latitude, depth and magnitude."""
    theirs = np.array(sorted(theirs, key=lambda row: row[0]))
    assert ours.time.astype(np.int64) / 1e6 == pytest.approx(
        theirs[:, 0], abs=seconds + 1e-6, rel=0
    )
    values = np.column_stack([ours.longitude, ours.latitude, ours.depth_km, ours.magnitude])
    np.testing.assert_allclose(values, theirs[:, 1:], atol=tolerance, rtol=0)


@pytest.mark.parametrize(
    ("name", "kind", "count", "seconds"),
    [
        ("csep_california.csv", "csep-csv", 337, 0.001),
        ("csep_ridgecrest.csv", "csep-csv", 829, 0.001),
        ("csep_case_i.csep", "csep-csv", 7231, 0),
        ("csep_italy.json", "csep-csv", 22, 0),
        ("jma.csv", "jma-csv", 22_284, 0.001),
        ("horus.txt", "ingv_horus", 2, 1),
        ("ingv_emrcmt.csv", "ingv_emrcmt", 3, 1),
        ("gcmt_six.ndk", "ndk", 6, 1),
    ],
)
def test_samples_agree_with_pycsep(samples, name, kind, count, seconds):
    """pyCSEP cuts off seconds in some formats, and passes values through float32."""
    import csep

    ours = read_catalog(samples / name, origin="hypocentre")
    rows = csep.load_catalog(str(samples / name), type=kind).catalog.tolist()
    assert len(ours) == count
    theirs = [
        (ms / 1e3, (lon + 180) % 360 - 180, lat, depth, mag) for _, ms, lat, lon, depth, mag in rows
    ]
    assert_same_events(ours, theirs, seconds, 1e-5)


@pytest.mark.parametrize(
    ("name", "count", "per_km", "tolerance"),
    [
        ("dateline.zmap", 15, 1000, 1e-9),
        ("integer_year.zmap", 4, 1000, 1e-9),
        ("gcmt_one.ndk", 1, 1000, 0.005),  # ObsPy rounds Mw
        ("quakeml_iris.xml", 2, 1, 1e-9),  # the file's depths are km
    ],
)
def test_samples_agree_with_obspy(samples, name, count, per_km, tolerance):
    import obspy

    theirs = []
    for event in obspy.read_events(samples / name):
        at, size = event.preferred_origin(), event.preferred_magnitude().mag
        theirs.append((at.time.timestamp, at.longitude, at.latitude, at.depth / per_km, size))
    assert len(theirs) == count
    assert_same_events(read_catalog(samples / name), theirs, 0.001, tolerance)


@pytest.mark.parametrize(
    ("name", "count", "separator", "columns"),
    [
        ("comcat_download.csv", 1500, ",", [0, 2, 1, 3, 4]),
        ("fdsn_text.txt", 2, "|", [1, 3, 2, 4, 10]),
        ("fdsn_text_gcmt.txt", 2, "|", [1, 3, 2, 4, 10]),
    ],
)
def test_samples_agree_with_pandas(samples, name, count, separator, columns):
    import pandas as pd

    rows = pd.read_csv(samples / name, sep=separator).iloc[:, columns].to_numpy()
    assert len(rows) == count
    theirs = [(pd.Timestamp(time).timestamp(), *values) for time, *values in rows]
    assert_same_events(read_catalog(samples / name), theirs)


def test_the_usgs_sample_holds_two_blasts(samples):
    events = read_catalog(samples / "quakeml_usgs.xml")
    assert events.dropped == {"not an earthquake: quarry blast": 1, "not an earthquake: quarry": 1}


def test_birds_catalog_agrees_with_global_cmt(samples, real_data):
    from harness.tectonics.plates.mechanisms import principal_axes, rotation_angle

    bird = read_catalog(samples / "gcmt_bird.eqc")
    cmt = read_catalog(real_data / "gcmt/gcmt_2005-2019.ndk.gz", magnitude_constant=9.05)
    assert len(bird) == 8378
    bird = bird.select(start="2005")
    same = cmt.take(np.searchsorted(cmt.time, bird.time - np.timedelta64(200, "ms")))
    turn = rotation_angle(principal_axes(bird.tensor_nm), principal_axes(same.tensor_nm))
    agrees = (turn < 2) & (np.abs(bird.magnitude - same.magnitude) < 0.006)
    agrees &= np.hypot(bird.longitude - same.longitude, bird.latitude - same.latitude) < 0.01
    assert agrees.mean() > 0.99
