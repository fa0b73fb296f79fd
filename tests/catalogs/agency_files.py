"""Invented events in the layouts of agencies and relocation programs."""

import io
import json
import struct

ISF_ORIGINS = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta "
    "Gap  mdist  Mdist Qual   Author      OrigID"
)
ISF_SIZES = "Magnitude  Err Nsta Author      OrigID"


def isf_origin(time, latitude, longitude, depth, kind, author):
    place = f"{time:<36}{latitude:8.4f} {longitude:9.4f}{depth:22.1f}"
    return f"{place:<111}m i {kind} {author:<9}  7000001"


def isf_size(scale, value, author):
    return f"{scale:<6}{value:4.1f}{'':10}{author:<9}  7000001"


ISF = "\n".join(
    [
        "DATA_TYPE BULLETIN IMS1.0:short",
        "ISC Bulletin",
        "Event    41 Somewhere",
        "",
        ISF_ORIGINS,
        isf_origin("2001/02/03 04:05:01.00", -10.9, 20.1, 33, "uk", "AAA"),
        isf_origin("2001/02/03 04:05:06.50", -10.25, 20.5, 15, "ke", "ISC"),
        " (#PRIME)",
        isf_origin("2001/02/03 04:05:12.00", -10.1, 20.7, 12, "se", "GCMT"),
        " (#CENTROID)",
        "",
        ISF_SIZES,
        isf_size("mb", 5.6, "ISC"),
        isf_size("Mw", 6.0, "AAA"),
        isf_size("MW", 6.1, "GCMT"),
        "",
        "Event    42 A test site",
        "",
        ISF_ORIGINS,
        isf_origin("2001/03/04 05:06:07.00", 41, 129, 0, "kn", "ISC"),
        "",
        ISF_SIZES,
        isf_size("MW", 4.9, "ISC"),
        "",
        "STOP",
        "",
    ]
)
ISC_CSV = """DATA_TYPE EVENT_CATALOGUE
--EVENT--|--------------------ORIGIN (PRIME HYPOCENTRE)-------------------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
       41,  ke,ISC      ,2001-02-03,04:05:06.50,-10.2500,  20.5000, 15.0,      ,ISC,mb,5.6,GCMT,MW,6.1
       42,  sm,AAA      ,2001-03-04,05:06:07.00, 41.0000, 129.0000,  0.0,TRUE  ,AAA,MW,2.9
       43,  se,AAA      ,2001-03-05,05:06:07.00, 41.0000, 129.0000,     ,      ,,,

STOP
"""  # noqa: E501


def jma(
    when="2001020313050650", north="-101500", east="  203000", depth=" 1500", size="61", kind=1
):
    place = f"{north}    {east}    {depth}   {size}"
    return f"J{when}    {place}V   51{kind}   3 90{'A REGION':<24} 20K"


def nordic_origin(day=" 2 3", kind=" ", sizes=" 6.1LAAA"):
    return f" 2001 {day} 0405  6.5 L{kind}-10.250  20.500 15.0  AAA  8 0.2{sizes:<24}1"


NORDIC_PHASES = [
    " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    " AAAA SZ IP        405 17.20                             140    0.0510    5 300 ",
    " " * 80,
]
NORDIC = "\n".join(
    [nordic_origin(), *NORDIC_PHASES, nordic_origin(" 3 4", "E"), *NORDIC_PHASES, ""]
)
SEISCOMP = """<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.11" version="0.11">
<EventParameters>
<origin publicID="first"><time><value>2001-02-03T04:05:01Z</value></time>
<latitude><value>-11</value></latitude><longitude><value>21</value></longitude></origin>
<origin publicID="best"><time><value>2001-02-03T04:05:06.5Z</value></time>
<latitude><value>-10.25</value></latitude><longitude><value>20.5</value></longitude>
<depth><value>15</value></depth>
<magnitude publicID="mb"><magnitude><value>5.6</value></magnitude><type>mb</type></magnitude>
<magnitude publicID="mw"><magnitude><value>6.1</value></magnitude><type>Mw</type></magnitude>
</origin>
<event publicID="a1"><preferredOriginID>best</preferredOriginID>
<preferredMagnitudeID>mw</preferredMagnitudeID>
<originReference>first</originReference><originReference>best</originReference></event>
</EventParameters></seiscomp>
"""
_CLOCK, _PLACE = "2001  2  3  4  5  6.500", "-10.25000  20.50000  15.000"
GROWCLUST = f"{_CLOCK}  4100 {_PLACE} 6.10 1 1 2 3 15 10 0.00 0.01 -1.0 -1.0 -1.0 -10.3 20.4 9.0"
_RECORD = '{"time": "2001-02-03T04:05:06.5", "lat": -10.25, "lon": 20.5, "depth": 15, "mag": 6.1}'
# Each holds the earthquake of 2001-02-03T04:05:06.5 at 20.5 E, 10.25 S, 15 km, of magnitude 6.1.
TEXTS = {
    "isf": ISF,
    "isc csv": ISC_CSV,
    "jma record": f"{jma()}\n{jma('2001030413050650', kind=3)}\n",
    "jma arrivals": f"{jma()}\n{jma(size='59')}\n_N.AAAH 123 h03IP  13050650\nE\n",
    "jma trimmed": jma()[:55],
    "isc csv from a spreadsheet": ISC_CSV.replace(",", ";").replace(".", ","),
    "nordic": NORDIC,
    "seiscomp": SEISCOMP,
    "hypodd phases": f"# {_CLOCK} {_PLACE} 6.1 0.1 0.2 0.03  41\nAAAA 1.2 1.0 P\nBB 2.2 0.5 S\n",
    "hypodd picks": f"* mine\n# {_CLOCK} {_PLACE} 6.1 0 0 0 41\nXX AAAA 1.2 1.0 P 3e-7\n",
    "hypodd list": f"20010203   4050650 {_PLACE} 6.1 0.15 0.51 0.02   41\n",
    "hypodd loc": f"41 {_PLACE} 1.5 -2.5 30.0 2.0 1.5 4.0 {_CLOCK} 6.1 1\n",
    "hypodd reloc": f"41 {_PLACE} 1.5 -2.5 30.0 2.0 1.5 4.0 {_CLOCK} 6.1 10 8 30 1 0.007 0.04 1\n",
    "growclust": GROWCLUST + "\n",
    "growclust list": f"{_CLOCK} {_PLACE} 6.1 0.1 0.2 0.03 41\n",
    "json lines": f"{_RECORD}\n{_RECORD.replace('6.1', 'null')}\n",
    "json reply": f'{{"count": 1, "result": [{_RECORD}]}}',
    "lined up": "yr   mo dy hr mn sec     lat       lon       depth  mb  Mw\n"
    f"{_CLOCK} {_PLACE}     6.1\n{_CLOCK} {_PLACE} 5.5    \n",
}
ZMAP_ROW = [20.5, -10.25, 2001.0909, 2, 3, 6.1, 15, 4, 5, 6.5]


def matlab(packed=False, **variables):
    from scipy.io import savemat

    content = io.BytesIO()
    savemat(content, variables or {"a": [ZMAP_ROW]}, do_compression=packed)
    # The header says when it was written, and damage must fall on the same bytes in each run.
    return b"MATLAB 5.0 MAT-file".ljust(116) + content.getvalue()[116:]


def parquet(**more):
    import pandas as pd

    time = pd.to_datetime(["2001-02-03T13:05:06.5+09:00"])
    frame = pd.DataFrame({"when": time, "lon": 20.5, "lat": -10.25, "depth": 15, "mag": 6.1} | more)
    return frame.astype({"mag": "float32"}).to_parquet()


def geoparquet(**system):
    import pyarrow
    from pyarrow.parquet import write_table

    point = struct.pack("<BIdd", 1, 1, 20.5, -10.25)
    columns = {"time": ["2001-02-03T04:05:06.5"], "depth": [15], "mag": [6.1], "shape": [point]}
    notes = {"primary_column": "shape", "columns": {"shape": {"encoding": "WKB", **system}}}
    content = io.BytesIO()
    write_table(pyarrow.table(columns, metadata={"geo": json.dumps(notes)}), content)
    return content.getvalue()


BINARIES = {
    "mat": matlab,
    "packed mat": lambda: matlab(packed=True),
    "parquet": parquet,
    "geoparquet": geoparquet,
}


def content_of(name):
    return BINARIES[name]() if name in BINARIES else TEXTS[name].encode()
