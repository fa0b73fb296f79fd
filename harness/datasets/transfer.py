"""Asking a server for one file: with retries, checked certificates and a record of the request."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
from urllib3.exceptions import MaxRetryError

from harness.errors import InputError
from harness.version import __version__

Content = TypeVar("Content")

MAX_REPLY_BYTES = 500_000_000
_PAUSES_S = (1, 2, 4, 8)
_LONGEST_PAUSE_S = 120
_CONNECT_S, _SILENCE_S = 4, 120
_PASSING_TROUBLE = {408, 429, 500, 502, 503, 504}


class DownloadError(InputError):
    """A download that is forbidden, or that failed for good."""


class RefusalError(DownloadError):
    """A server's answer that asking again will not change."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class _PassingError(Exception):
    def __init__(self, message: str, pause_s: int = 0) -> None:
        super().__init__(message)
        self.pause_s = pause_s


def mirrored(address: str) -> str:
    """The address to ask: `HARNESS_MIRROR` turns https://HOST/PATH into MIRROR/HOST/PATH."""
    mirror = os.environ.get("HARNESS_MIRROR")
    return f"{mirror.rstrip('/')}/{address.partition('://')[2]}" if mirror else address


def without_password(address: str) -> str:
    """An address that is fit for a message or a record.

    >>> without_password("https://me:secret@example.org/a@b")
    'https://example.org/a@b'
    """
    scheme, separator, rest = address.partition("://")
    host, slash, path = rest.partition("/")
    return scheme + separator + host.rpartition("@")[2] + slash + path


class Client:
    """The requests of one download. Only git and installers open a web address otherwise."""

    def __init__(self) -> None:
        if os.environ.get("HARNESS_OFFLINE"):
            raise DownloadError("HARNESS_OFFLINE is set, which forbids downloads; unset it first.")
        self.asked: list[str] = []
        """Every address that gave a good reply, with its query."""
        self.announced_bytes = 0
        """The size that a provider states for the next file, which may pass our limit."""
        self._reached = False

    def get(
        self,
        address: str,
        read: Callable[[Path], Content],
        query: Mapping[str, Any] | None = None,
    ) -> Content:
        """What `read` makes of the reply. If it raises InputError, the reply is asked for again."""
        address = mirrored(address)
        pauses = iter(_PAUSES_S)
        while True:
            try:
                return self._try(address, read, query)
            except _PassingError as trouble:
                if (pause := next(pauses, None)) is None:
                    raise DownloadError(
                        f"{without_password(address)} failed {len(_PAUSES_S) + 1} times: "
                        f"{str(trouble).rstrip('.')}."
                    ) from None
                self.wait(max(pause, trouble.pause_s))

    def get_if_there(self, address: str, read: Callable[[Path], Content]) -> Content | None:
        """As `get`, but None where the server has no such file."""
        try:
            return self.get(address, read)
        except RefusalError as refusal:
            if refusal.status in (404, 410):
                return None
            raise

    def wait(self, seconds: float) -> None:
        sleep(min(seconds, _LONGEST_PAUSE_S))

    def _try(
        self, address: str, read: Callable[[Path], Content], query: Mapping[str, Any] | None
    ) -> Content:
        shown = without_password(address)
        try:
            with TemporaryDirectory(prefix="quake-harness-") as folder:
                path = Path(folder, "reply")
                asked = self._save(address, query, path)
                try:
                    content = read(path)
                except InputError as error:
                    raise _PassingError(str(error).replace(str(path), "the reply")) from None
        except requests.RequestException as error:
            raise self._failure(shown, error) from None
        except OSError as error:
            raise DownloadError(f"{shown} cannot be saved ({error.strerror or error}).") from None
        self.asked.append(without_password(asked))
        return content

    def _save(self, address: str, query: Mapping[str, Any] | None, path: Path) -> str:
        with requests.get(
            address,
            params=query,
            headers={"User-Agent": f"quake-harness/{__version__}"},
            hooks={"response": _stay_encrypted},
            timeout=(_CONNECT_S, _SILENCE_S),
            stream=True,
            verify=True,
        ) as reply:
            self._reached = True
            _check_status(reply, without_password(address))
            with path.open("wb") as stream:
                for chunk in reply.iter_content(1 << 16):
                    stream.write(chunk)
                    if stream.tell() > (limit := max(MAX_REPLY_BYTES, self.announced_bytes)):
                        raise DownloadError(
                            f"{without_password(address)} sends more than the limit of "
                            f"{limit:,} bytes."
                        )
            return reply.url

    def _failure(self, shown: str, error: requests.RequestException) -> Exception:
        if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error):
            return DownloadError(
                f"{shown} has a certificate that cannot be verified. If your network signs its "
                "own, set REQUESTS_CA_BUNDLE to its authority's file."
            )
        if isinstance(error, ValueError):
            return DownloadError(f"{shown} is not a web address, which starts with https://.")
        if isinstance(error, requests.TooManyRedirects):
            return DownloadError(f"{shown} redirects without end.")
        never_connected = bool(error.args) and isinstance(error.args[0], MaxRetryError)
        if never_connected and not self._reached:  # no network: waiting would not help
            return DownloadError(f"{shown} cannot be reached.")
        return _PassingError("the connection broke or the reply was cut off")


def _stay_encrypted(reply: requests.Response, **_: Any) -> None:
    if reply.is_redirect and urlsplit(reply.url).scheme == "https":
        target = urljoin(reply.url, reply.headers["Location"])
        if urlsplit(target).scheme != "https":
            raise DownloadError(
                f"{without_password(reply.url)} redirects to {without_password(target)}, "
                "where no certificate can be checked."
            )


def _check_status(reply: requests.Response, shown: str) -> None:
    status = reply.status_code
    if status in _PASSING_TROUBLE:
        pause = reply.headers.get("Retry-After", "")
        raise _PassingError(f"status {status}", int(pause) if pause.isdecimal() else 0)
    if status not in (200, 204):
        words = " ".join(next(reply.iter_content(300), b"").decode(errors="replace").split())
        said = f" ({words})" if words and words.isprintable() and words[0] != "<" else ""
        raise RefusalError(f"{shown} answers with status {status}{said}.", status)
