"""The samples of published layouts in ../shared, against the readings that come with them."""

import numpy as np
import pytest

import harness

ZONES = {"jma_unknown_magnitude.csv": "Asia/Tokyo", "phivolcs_time.csv": "Asia/Manila"}
# The number of events, the largest magnitude, and the last time.
READINGS = {
    "bc_year.csv": (2, 6.4, "1990-02-20T03:04:05"),
    "bmkg_names.csv": (2, 5.5, "2021-03-15T02:35:22.166"),
    "cenc.txt": (2, 5.1, "2019-05-15T22:01:02"),
    "clock_without_date.csv": (2, 5.1, "2013-07-17T13:20"),
    "date_and_mo.csv": (2, 6.1, "2002-07-20T15:16:17.25"),
    "day_zero.csv": (3, 5.9, "1990-02-20T03:04:05"),
    "event_types.txt": (1, 4.2, "2020-01-01"),
    "fnet_columns.txt": (2, 6.0, "2021-04-20T18:45:02.8"),
    "geonet_cmt_depth.csv": (3, 5.7, "2021-05-26T07:08"),
    "growclust.txt": (2, 2.6, "2015-05-15T06:11:17.65"),
    "horus_x.txt": (2, 3.12, "2018-03-16T20:41:17.8"),
    "hrmn.txt": (2, 4.2, "2005-06-14T23:07:02.25"),
    "hypodd.pha": (1, 2.5, "2019-05-14T10:21"),
    "hypodd.reloc": (2, 4.2, "2004-05-15T01:03:39.9"),
    "isc_bulletin.isf": (1, 5.2, "2010-05-14T17:05:18.2"),
    "isc_cat.csv": (1, 4.8, "2010-05-14T01:02:03.4"),
    "jma_96.txt": (2, 5.2, "2018-05-15T12:20:30.25"),
    "jma_unknown_magnitude.csv": (2, 5.3, "2020-05-19T22:04:52"),
    "koeri_tabs.txt": (3, 4.6, "2010-05-14T22:08:51.3"),
    "minute_65.csv": (3, 4.1, "1981-03-16T12:13:14"),
    "mixed_times.csv": (3, 6.1, "2003-07-02T21:22:23"),
    "ncss_placeholders.csv": (1, 2.4, "2015-02-13T01:02:03.4"),
    "nordic.out": (1, 2.6, "2016-05-14T04:11:15.7"),
    "phivolcs_time.csv": (2, 5.2, "2022-05-14T16:05"),
    "r_rownames.txt": (2, 3.6, "2015-04-18T01:17:09.5"),
    "scedc_fdsn.txt": (1, 3.25, "2021-05-15T04:05:06.75"),
    "seiscomp.xml": (1, 3.2, "2020-05-14T01:02:03.4"),
    "shared_id.csv": (2, 5.6, "2019-05-20T01:02:03"),
    "short_names.csv": (2, 5.1, "2002-07-14T07:47:47.3"),
    "zmap_matrix.mat": (2, 3.4, "2002-06-15T03:04"),
}
DEPTHS = {
    "fnet_columns.txt": [44, 35],
    "geonet_cmt_depth.csv": [12, 165, 240],
    "koeri_tabs.txt": [0, 106, 11],
}


@pytest.mark.parametrize("name", READINGS)
def test_a_hard_sample(shared, name):
    events = harness.read_catalog(
        shared / "samples/hard_catalogs" / name, time_zone=ZONES.get(name)
    )
    count, largest, last = READINGS[name]
    assert (len(events), events.magnitude.max()) == (count, largest)
    assert events.time[-1] == np.datetime64(last)
    if name in DEPTHS:
        assert events.depth_km.tolist() == DEPTHS[name]


def test_converted_magnitudes_keep_their_own_step(shared, cli):
    path = shared / "samples/hard_catalogs/converted_magnitudes.csv"
    assert "1.424" in cli("fit", "magnitudes", "--catalog", path, "--min-magnitude", 4).out
