"""One FDSN event service: its name or address, what it offers, and one request to it."""

import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from harness.datasets.fdsn_replies import Row, csv_rows, is_comcat_csv, text_rows
from harness.datasets.registry import COMCAT_ADDRESS
from harness.datasets.transfer import Client, RefusalError, without_password
from harness.errors import InputError, unknown_name
from harness.files import read_text
from harness.progress import announce
from harness.times import format_time, parse_time

SECOND = np.timedelta64(1, "s")
_HOSTS = {
    "emsc": "www.seismicportal.eu",
    "eth": "eida.ethz.ch",
    "geofon": "geofon.gfz.de",
    "geonet": "service.geonet.org.nz",
    "ingv": "webservices.ingv.it",
    "ipgp": "ws.ipgp.fr",
    "isc": "www.isc.ac.uk",
    "knmi": "rdsa.knmi.nl",
    "ncedc": "service.ncedc.org",
    "niep": "eida-sc3.infp.ro",
    "noa": "eida.gein.noa.gr",
    "nrcan": "earthquakescanada.nrcan.gc.ca",
    "scedc": "service.scedc.caltech.edu",
}
SERVICES = {
    "comcat": COMCAT_ADDRESS,
    "usgs": COMCAT_ADDRESS,
    **{name: f"https://{host}/fdsnws/event/1/" for name, host in _HOSTS.items()},
}

Filters = dict[str, Any]
Event = tuple[np.datetime64, Row]


class TooManyError(RefusalError):
    """A query that is sound, but matches more events than the service sends at once."""


def service_address(service: str) -> str:
    """The folder of a service's methods, from its name, its host, that folder or its `query`.

    >>> service_address("INGV"), service_address("https://example.org/ws/1/query?")
    ('https://webservices.ingv.it/fdsnws/event/1/', 'https://example.org/ws/1/')
    """
    if re.fullmatch(r"[\w-]+", name := service.strip().lower()):
        if name not in SERVICES:
            raise InputError(
                f"{unknown_name('service', service, SERVICES)} Or give an address like "
                "https://HOST/fdsnws/event/1/."
            )
        return SERVICES[name]
    match = re.fullmatch(r"(https?://[^/?#\s]+)(/[^?#\s]*?)??(?:/query)?/?\??", service.strip())
    if match is None:
        raise InputError(
            f"the service {without_password(service)!r} is not an address like "
            "https://HOST/fdsnws/event/1/, with no filters after it."
        )
    return f"{match[1]}{match[2] or '/fdsnws/event/1'}/"


def period(start: np.datetime64, end: np.datetime64) -> Filters:
    first, last = (format_time(time).removesuffix("Z") for time in (start, end))
    return {"starttime": first, "endtime": last}


class Service:
    """`count` and CSV are ComCat's additions, which a service with no name here may have too."""

    def __init__(self, client: Client, service: str, filters: Filters) -> None:
        self.client = client
        self.address = service_address(service)
        self.shown = without_password(self.address)
        announce(f"Asking {self.shown}")
        # One instant is enough to learn what is offered, and costs the service nothing.
        start = parse_time(filters["starttime"])
        self._probe = filters | period(start - 2 * SECOND, start - SECOND)
        self.counts = self.csv = self.address == COMCAT_ADDRESS
        if self.address not in SERVICES.values():
            self.counts = self._offers("count", _is_count, self._probe)
            as_csv = {**self._probe, "format": "csv"}
            self.csv = self.counts and self._offers("query", is_comcat_csv, as_csv)

    def count(self, filters: Filters) -> int:
        return self.client.get(f"{self.address}count", _read_count, filters)

    def page(self, filters: Filters) -> list[Event]:
        """One reply, which may be cut short with no sign of it."""
        try:
            return self._ask(filters)
        except RefusalError as refusal:
            # ComCat answers 400 both to a bad filter and to too many events.
            if refusal.status == 413 or (refusal.status == 400 and self._takes_the_filters):
                raise TooManyError(str(refusal), refusal.status) from None
            raise

    def _ask(self, filters: Filters) -> list[Event]:
        asked = {**filters, "format": "csv" if self.csv else "text", "orderby": "time-asc"}
        try:
            return self.client.get(f"{self.address}query", self._read_page, asked)
        except RefusalError as refusal:
            if refusal.status == 404 and self._exists:
                return []
            raise

    def _read_page(self, path: Path) -> list[Event]:
        rows = (csv_rows if self.csv else text_rows)(path)
        return [(parse_time(row["time"]), row) for row in rows]

    @cached_property
    def _takes_the_filters(self) -> bool:
        try:
            self._ask(self._probe)
        except RefusalError:
            return False
        return True

    @cached_property
    def _exists(self) -> bool:
        """Tells 404 for "no events" from 404 for a wrong address."""
        return self.counts or self._offers("version", _is_version, {})

    def _offers(self, method: str, test: Callable[[Path], bool], query: Filters) -> bool:
        try:
            return self.client.get(self.address + method, test, query)
        except RefusalError:
            return False


def _is_count(path: Path) -> bool:
    return read_text(path).strip().isdecimal()


def _read_count(path: Path) -> int:
    if not _is_count(path):
        raise InputError(f"{path} is not a count")
    return int(read_text(path))


def _is_version(path: Path) -> bool:
    return re.match(r"\s*\d+\.\d+", read_text(path)) is not None
