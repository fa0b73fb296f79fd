"""Round trips of every writer, and damaged input to every parser."""

import bz2
import csv
import gzip
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from harness import Catalog, InputError, read_catalog, write_catalog
from harness.catalogs.formats import table
from harness.tables import splitting
from tests.catalogs.specimens import ALL_TEXTS, SHEET, workbook

EVENTS = st.lists(
    st.tuples(
        st.datetimes(datetime(1000, 1, 1), datetime(2100, 1, 1)),
        st.floats(-180, 179.99),
        st.floats(-90, 90),
        st.floats(-2, 9.9),
        st.floats(1.5, 700) | st.just(np.nan),
        st.text('ab1 ,;"=+-@#é\n', max_size=6).map(str.strip),
    ),
    max_size=6,
    unique_by=(lambda event: event[0].replace(microsecond=0), lambda event: event[5]),
)


def catalog_from(events, **more):
    *columns, ids = zip(*events, strict=True) if events else [()] * 6
    return Catalog.from_arrays(*columns, event_id=ids, **more)


@given(EVENTS, st.sampled_from(["out.csv", "out.csv.gz"]))
def test_csv_comes_back_bit_for_bit(events, name):
    catalog = catalog_from(events)
    write_catalog(catalog, name)
    back = read_catalog(name)
    assert back.fingerprint == catalog.fingerprint
    assert back.event_id.tolist() == catalog.event_id.tolist()


@given(EVENTS)
@example([(datetime(2000, 1, 1), 1, 1, 1, 1, "=1+1")])
def test_no_formula_reaches_a_spreadsheet(events):
    write_catalog(catalog_from(events), "out.csv")
    with Path("out.csv").open(newline="", encoding="utf-8") as stream:
        assert not any(row[-1].startswith(tuple("=+-@")) for row in csv.reader(stream))


@settings(max_examples=25)
@given(EVENTS)
def test_pandas_comes_back_bit_for_bit(events):
    catalog = catalog_from(events, moment_nm=1.1e17, tensor_nm=np.arange(6) / 7 * 1e17)
    back = Catalog.from_pandas(catalog.to_pandas())
    assert back.fingerprint == catalog.fingerprint
    assert back.event_id.tolist() == catalog.event_id.tolist()


@settings(max_examples=25)
@given(EVENTS)
def test_pycsep_comes_back_to_the_millisecond(events):
    catalog = catalog_from(events)
    back = Catalog.from_pycsep(catalog.to_pycsep())
    np.testing.assert_equal(back.time, catalog.time.astype("datetime64[ms]"))
    for column in ("longitude", "latitude", "magnitude", "depth_km", "event_id"):
        np.testing.assert_equal(getattr(back, column), getattr(catalog, column))


@settings(max_examples=25)
@given(EVENTS)
def test_obspy_and_its_quakeml_come_back(events):
    named = [(*event[:5], f"e{number}") for number, event in enumerate(events)]
    catalog = catalog_from(named, moment_nm=1.1e17, tensor_nm=np.arange(6) / 7 * 1e17)
    catalog.to_obspy().write("out.xml", "QUAKEML")
    for back in (Catalog.from_obspy(catalog.to_obspy()), read_catalog("out.xml")):
        np.testing.assert_allclose(back.depth_km, catalog.depth_km, rtol=1e-14)
        for column in ("time", "longitude", "latitude", "magnitude", "event_id", "tensor_nm"):
            np.testing.assert_equal(getattr(back, column), getattr(catalog, column))


_JUNK = [
    *(bytes([byte]) for byte in b'\n,;\t" -.:/#09e\0\xff[{<&'),
    b"nan",
    b"inf",
    b"1e999",
    b"null",
]


def damaged(content, random):
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(content) + 1)
        head, tail, junk = content[:at], content[at:], random.choice(_JUNK)
        content = random.choice(
            [head, head + junk + tail, head + junk + tail[len(junk) :], head + tail[at % 9 :]]
        )
    return content


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [*ALL_TEXTS, "xlsx", "gzip", "bzip2"])
def test_damaged_input_gives_only_our_own_error(name):
    content = workbook(SHEET) if name == "xlsx" else ALL_TEXTS.get(name, ALL_TEXTS["ndk"]).encode()
    content = {"gzip": gzip.compress, "bzip2": bz2.compress}.get(name, bytes)(content)
    random, refused = Random(name), 0
    for _ in range(80):
        Path("events").write_bytes(damaged(content, random))
        try:
            events = read_catalog("events")
        except InputError as error:
            assert str(error).startswith("events")
            refused += 1
        else:
            assert not np.isinf(events.depth_km).any()
    assert refused


def test_blocks_and_the_quick_parser_change_nothing():
    def outcome(text):
        with suppress(InputError):
            events = table.parse(text, "events")
            return events.fingerprint, events.event_id.tolist(), events.dropped

    random, read = Random(1), 0
    for _ in range(150):
        text = damaged(ALL_TEXTS["comcat"].encode(), random).decode("latin-1").replace("\0", "")
        with patch.object(splitting, "_plain_rows", return_value=None):
            careful = outcome(text)
        if careful is not None:
            read += 1
            with patch.object(splitting, "_BLOCK", 30):
                assert outcome(text) == careful
    assert read > 20
