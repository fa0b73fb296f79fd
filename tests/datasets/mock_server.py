"""A server on loopback that stands in for ComCat, plain FDSN services and file hosts."""

import csv
import io
import threading
from dataclasses import dataclass
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TEXT_HEADER = (
    "#EventID | Time | Latitude | Longitude | Depth/km | Author | Catalog | Contributor | "
    "ContributorID | MagType | Magnitude | MagAuthor | EventLocationName"
)
CSV_HEADER = ["time", "latitude", "longitude", "depth", "mag", "magType", "id", "place", "type"]


@dataclass
class Event:
    id: str
    time: datetime
    lon: float = -118.0
    lat: float = 35.0
    mag: float = 5.5
    depth: float = 8.0
    type: str = "earthquake"
    place: str = "4 km SW of Here, There"


def hourly(count, start=datetime(2010, 1, 1)):
    return [Event(f"e{n}", start + timedelta(hours=n, milliseconds=n % 1000)) for n in range(count)]


@dataclass
class Reply:
    status: int = 200
    body: bytes = b""
    headers: tuple = ()
    cut: str = ""
    """Send half: "declared" promises the whole length, and "silent" promises none."""


@dataclass(frozen=True)
class Habits:
    first_offset: int | None = 1
    """None refuses `offset` and `limit`."""
    too_many: int | None = None
    """The status of a query over the cap. None cuts the reply with no sign."""
    strict: bool = False
    """Whether an event at `minmagnitude` or `maxdepth` is left out."""
    empty_status: int = 204
    layout: str = "plain"


HABITS = {
    "webservices.ingv.it": Habits(first_offset=0, layout="typed"),
    "service.geonet.org.nz": Habits(first_offset=None, too_many=413, strict=True, layout="typed"),
    "www.isc.ac.uk": Habits(layout="isc"),
    "www.seismicportal.eu": Habits(too_many=413),
    "service.scedc.caltech.edu": Habits(empty_status=404, layout="scedc"),
}


class EventService:
    """ComCat as its source describes it, or with `comcat` off, the bare FDSN standard.

    Under the host of a service in `HABITS`, it behaves as that one does.
    """

    def __init__(self):
        self.events, self.cap, self.comcat = [], 50, True
        self.empty_status = 200
        self.ignored = set()
        self.miscount = 0
        self.order = None
        """A key by which events are cut and sent, whatever is asked."""
        self.queries = []

    def answer(self, method, query, host=""):
        self.queries.append(query)
        query = {key: value for key, value in query.items() if key not in self.ignored}
        comcat = self.comcat and host not in HABITS
        usual = Habits(too_many=400 if comcat else None, empty_status=self.empty_status)
        habits = HABITS.get(host, usual)
        if method == "version":
            return Reply(body=b"1.2.0")
        if method == "count" and comcat:
            return Reply(body=str(len(self._matches(query)) + self.miscount).encode())
        if method != "query":
            return Reply(404)
        if query["format"] not in (("csv", "text") if comcat else ("text",)):
            return Reply(400, b"Error 400: unknown format")
        if not comcat and any(abs(float(query[k])) > 180 for k in query if "longitude" in k):
            return Reply(400, b"Error 400: bad longitude")
        if habits.first_offset is None and {"limit", "offset"} & set(query):
            return Reply(400, b'"limit" is not supported')
        found = self._matches(query)
        if habits.strict:
            limits = float(query.get("minmagnitude", "nan")), float(query.get("maxdepth", "nan"))
            found = [e for e in found if e.mag != limits[0] and e.depth != limits[1]]
        if "limit" in query:
            first = int(query.get("offset", habits.first_offset)) - habits.first_offset
            limit = int(query["limit"])
            if first < 0:
                return Reply(400, b"Error 400: bad limit or offset")
            found = found[first : first + limit]
        elif len(found) > self.cap and habits.too_many:
            return Reply(habits.too_many, f"{len(found)} events exceed the limit".encode())
        if not found and habits.empty_status != 200:
            return Reply(habits.empty_status)
        found = found[: self.cap]
        text = _csv(found) if query["format"] == "csv" else _LAYOUTS[habits.layout](found)
        return Reply(body=text.encode())

    def _matches(self, query):
        start = datetime.fromisoformat(query.get("starttime", "1900-01-01"))
        end = datetime.fromisoformat(query["endtime"])

        def within(name, value):
            return (
                float(query.get(f"min{name}", "-inf"))
                <= value
                <= float(query.get(f"max{name}", "inf"))
            )

        found = [
            event
            for event in self.events
            if start <= event.time <= end
            and within("latitude", event.lat)
            and any(within("longitude", event.lon + turn) for turn in (-360, 0, 360))
            and within("magnitude", event.mag)
            and within("depth", event.depth)
        ]
        if self.order:
            return sorted(found, key=self.order)
        return sorted(found, key=lambda e: e.time, reverse=query.get("orderby") != "time-asc")


def _csv(events):
    text = io.StringIO()
    csv.writer(text).writerows(
        [CSV_HEADER]
        + [
            [
                f"{e.time.isoformat(timespec='milliseconds')}Z",
                e.lat,
                e.lon,
                e.depth,
                e.mag,
                "mw",
                e.id,
                e.place,
                e.type,
            ]
            for e in events
        ]
    )
    return "\ufeff" + text.getvalue()


def _text(events):
    rows = [
        f"{e.id}|{e.time.isoformat()}|{e.lat}|{e.lon}|{e.depth}|A||||MW|{e.mag}||{e.place}"
        for e in events
    ]
    return "\n".join([TEXT_HEADER, *rows, ""])


def _typed(events):
    types = ["EventType", *(event.type for event in events)]
    return "".join(f"{a}|{b}\n" for a, b in zip(_text(events).splitlines(), types, strict=True))


def _isc(events):
    return _typed(events) + "\n# Agencies whose data are in this reply:\n#\n# AAA | An agency\n"


def _scedc(events):
    header = (
        "#EventID  | Time | Latitude | Longtitude | Depth/km | Author | Catalog | ET | GT | "
        "MagType | Magnitude | MagAuthor | EventLocationName"
    )
    rows = [
        f"{e.id} | {e.time:%Y/%m/%d %H:%M:%S}.{e.time.microsecond // 100:04} | {e.lat} | {e.lon} | "
        f"{e.depth} | CI | SCEDC | {'eq' if e.type == 'earthquake' else 'qb'} | l |  l  | {e.mag} "
        f"| CI |   {e.place}"
        for e in events
    ]
    return "\n".join([header, *rows, "", f"# of events : {len(events)}"])


_LAYOUTS = {"plain": _text, "typed": _typed, "isc": _isc, "scedc": _scedc}


class MockServer(ThreadingHTTPServer):
    """Serves `files` by HOST/PATH, and `service` under any fdsnws/event/1/."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.address = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.files, self.service, self.asked = {}, EventService(), []
        self.tamper = lambda path, reply: reply
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def put(self, address, content):
        self.files[address.partition("://")[2]] = (
            content.encode() if isinstance(content, str) else content
        )

    def spoil(self, ending, times=10**9, skip=0, **changes):
        """Change some replies to paths with this ending, after the first `skip`."""
        turns = iter(range(10**9))

        def tamper(path, reply):
            if path.endswith(ending) and skip <= next(turns) < skip + times:
                return Reply(**{**vars(reply), **changes})
            return reply

        self.tamper = tamper

    def answer(self, target):
        path, query = urlsplit(target).path[1:], dict(parse_qsl(urlsplit(target).query))
        self.asked.append(path)
        if "fdsnws/event/1/" in path:
            reply = self.service.answer(path.rpartition("/")[2], query, path.partition("/")[0])
        else:
            reply = Reply(body=self.files[path]) if path in self.files else Reply(404)
        return self.tamper(path, reply)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.answer(self.path)
        if not reply.status:
            return  # hang up without a word
        self.send_response(reply.status)
        if reply.cut != "silent":
            self.send_header("Content-Length", len(reply.body))
        for name, value in reply.headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body[: len(reply.body) // 2] if reply.cut else reply.body)

    def log_message(self, *_):
        pass
