"""Formats that are known but not read, so that a refusal can name them and a way on."""

import re

from harness.errors import InputError

_AS_CSV = "Export its events as CSV."
_BY_OBSPY = "Read it with obspy.read_events, and pass that to read_catalog or write it as QuakeML."
_NO_EVENTS = "Name a catalog of events."
_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook (.xls)", "Save it as .xlsx or CSV."),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "Save it with the option -v7."),
    rb"\x89HDF|CDF[\x01\x02\x05]": ("an HDF5 or netCDF file", _AS_CSV),
    rb"SQLite format 3": ("an SQLite database or GeoPackage", _AS_CSV),
    rb"\0\0\x27\x0a": ("a shapefile", "Export it as CSV or GeoJSON."),
    rb"RD[XA][23]\n|X\n\0\0\0": ("a file of R's data", "Write it with write.csv."),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "Write it as Parquet or CSV."),
    rb"\x80[\x02-\x05][\x95c(}\]]": ("a Python pickle, which could run code", _AS_CSV),
    rb"\x93NUMPY": ("a NumPy array", _AS_CSV),
    rb"%PDF-": ("a PDF document", _AS_CSV),
    rb"\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x1f\x9d|(?s:.{257})ustar[\0 ]": (
        "an archive other than gzip, bzip2 or zip",
        "Unpack it first.",
    ),
    rb"\d{6}[DRQM][ \0][ \w]{12}[\x07\x08]|MS\x03": ("miniSEED, of waveforms", _NO_EVENTS),
}
_TEXT = {
    r"^NLLOC ": ("NonLinLoc's hypocentre-phase format", _BY_OBSPY),
    r"^event name:.*\ntime shift:": ("the CMTSOLUTION format", _BY_OBSPY),
    r"^DATA_TYPE \w+ GSE2|Date +Time +Latitude +Longitude +Depth +Ndef": (
        "a GSE2 bulletin",
        _BY_OBSPY,
    ),
    r"^(name|time) = .*\n(.* = .*\n)*latitude = ": ("Pyrocko's list of events", _AS_CSV),
    r"^\w{8} +\d\d?/[ \d]\d/\d\d .*\n.* BW:": ("Global CMT's old dek format", "Use its NDK."),
    r"^Origin Time .*\nLat\. ": ("a K-NET record, of waveforms", _NO_EVENTS),
    r"\A# +\d+ +\d+( +\S+)? *\n *\w+ .* [PS] *$": ("hypoDD's differential times", _NO_EVENTS),
    r"^HY\d{8} ": ("the USGS's MCHEDR format", _BY_OBSPY),
    r"^Event ID +: ": ("a Seismic Handler event file", _BY_OBSPY),
    r"^\$(fmt cnss|beg$)": ("the CNSS composite format", _AS_CSV),
    r"^[ABD]\d{12}[ \d]{8}[ \d]{3}\d": ("JMA's intensity file", "Use its hypocentre file."),
    r"^(19|20)\d{10}[ \d]{4}[ \d]\d[ SN][ \d]{4}[ \d]{3}[ EW][ \d]{4}": (
        "a HYPOINVERSE summary or archive",
        _AS_CSV,
    ),
    r"^(\d\d)?[ \d]{6} [ \d]{4} [ \d]\d\.\d\d [ \d]\d[ NS-][ \d]\d\.\d\d ": (
        "a HYPO71 summary",
        _AS_CSV,
    ),
    r"^[ \d]{6} [ \d]{4} [ \d]\d\.\d\d +\d+\.\d+[NS] +\d+\.\d+[EW] ": ("VELEST's CNV", _AS_CSV),
}
_XML = {
    "html": ("a web page", "If a download gave it, the service refused; fetch the file again."),
    "kml": ("KML", "Download the events as CSV or QuakeML."),
    "rss": ("a news feed", "Download the events as CSV or QuakeML."),
    "feed": ("a news feed", "Download the events as CSV or QuakeML."),
    "fdsnstationxml": ("StationXML, of stations", _NO_EVENTS),
}
_OPENING = 5000


def _error(source: str, name: str, remedy: str) -> InputError:
    return InputError(f"{source}: this is {name}, and that format is not read. {remedy}")


def refuse_binary(content: bytes, source: str) -> None:
    for mark, told in _BINARY.items():
        if re.match(mark, content):
            raise _error(source, *told)


def refuse_text(text: str, source: str) -> None:
    """For text that is no table."""
    for mark, told in _TEXT.items():
        if re.search(mark, text[:_OPENING], re.MULTILINE):
            raise _error(source, *told)


def refuse_markup(text: str, source: str) -> None:
    """By the first tag, since a web page need not be valid XML."""
    tag = re.search(r"<(?:!doctype +)?(?:\w+:)?(\w+)", text[:_OPENING].lower())
    if tag and tag[1] in _XML:
        raise _error(source, *_XML[tag[1]])
