"""Reading text as people save it, and writing files whole or not at all."""

import bz2
import codecs
import gzip
import hashlib
import io
import json
import math
import os
import re
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from harness.errors import InputError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

PathLike = str | os.PathLike[str]
ZIP_MARK = b"PK\x03\x04"


# Packed data unpack to 3 to 30 times their size. A small grid of zeros may pass the ratio.
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_UNPACKED_RATIO = 200
_ANY_RATIO_BYTES = 64_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "cp949", "cp950", "euc_jp", "gb18030", "koi8_r"]


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzip, bzip2 or a zip of one file, whatever its name.

    A workbook stays packed, but is held to the same limit on unpacked size.
    """
    try:
        data = Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _unpacked(gzip.open, data, path)
        elif data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
            data = _unpacked(bz2.open, data, path)
        return _unzipped(data, path) if data.startswith(ZIP_MARK) else data
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: the compressed file is damaged or cut off ({error}). Fetch it again."
        ) from None


def most_unpacked(packed: int) -> int:
    """The bytes that so many packed ones may become."""
    return min(MAX_UNPACKED_BYTES, max(_ANY_RATIO_BYTES, MAX_UNPACKED_RATIO * packed))


def _check_unpacked_size(unpacked: float, packed: int, path: PathLike) -> None:
    if unpacked > most_unpacked(packed):
        raise InputError(
            f"{path}: it would unpack to {unpacked / 1e6:,.0f} MB or more. The limit is "
            f"{MAX_UNPACKED_RATIO} times the packed size or {_ANY_RATIO_BYTES / 1e6:.0f} MB, "
            f"whichever is more, and {MAX_UNPACKED_BYTES / 1e9:g} GB in all. If the file is "
            "sound, unpack or split it first."
        )


def _unpacked(opener: Callable[[io.BytesIO], Any], data: bytes, path: PathLike) -> bytes:
    packed, unpacked = io.BytesIO(data), io.BytesIO()
    with opener(packed) as stream:
        while unpacked.write(stream.read(1 << 22)):
            if unpacked.tell() > _ANY_RATIO_BYTES:
                # Judged by the rate so far, so that a refusal need not wait for the end.
                _check_unpacked_size(unpacked.tell() * len(data) / packed.tell(), len(data), path)
    return unpacked.getvalue()


def _unzipped(data: bytes, path: PathLike) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile stops at the declared size, but only for these two methods.
        if any(p.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts):
            raise InputError(f"{path}: this zip uses an unusual method. Unpack it first.")
        _check_unpacked_size(sum(part.file_size for part in parts), len(data), path)
        if "[Content_Types].xml" in archive.namelist():
            return data
        files = [p for p in parts if not p.is_dir() and not p.filename.startswith("__MACOSX/")]
        if len(files) != 1:
            raise InputError(
                f"{path}: this zip holds {len(files)} files. Unpack it and name those to read; "
                "save an OpenDocument sheet as CSV or .xlsx."
            )
        with archive.open(files[0]) as stream:
            content = stream.read(files[0].file_size + 1)
    if content.startswith(ZIP_MARK):
        raise InputError(f"{path}: this zip holds a workbook or another zip. Unpack it first.")
    return content


def read_text(path: PathLike) -> str:
    """A file's text, with every kind of line end turned into a newline."""
    return decoded(read_bytes(path), path)


def decoded(data: bytes, source: PathLike) -> str:
    """Bytes as `read_text` gives them, with no byte-order mark and no DOS end-of-file mark."""
    return decoded_by_guess(data, source)[0]


def decoded_by_guess(data: bytes, source: PathLike) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed if it was not Unicode."""
    guess = None
    try:
        text = data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        text, guess = _not_unicode(data.removeprefix(codecs.BOM_UTF8))
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise InputError(
            f"{source}: this is not a text file, or it is damaged (line {line} holds a NUL byte). "
            "Export it as plain text or CSV."
        )
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text, guess


def _not_unicode(data: bytes) -> tuple[str, str]:
    sample = data[:1_000_000].decode(errors="replace")
    if 3 * sample.count("\ufffd") < len(sample) - len(sample.encode("ascii", "ignore")):
        # Mostly UTF-8, with letters pasted in from a Western code page.
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(strays), "cp1252"
    encoding = _code_page(data)
    return data.decode(encoding, errors="replace"), encoding


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"([\t-~]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[\t-~]){4}", data) else "utf-8"


def _code_page(data: bytes) -> str:
    """Western text has lone accented letters. Whole words of high bytes are another script."""
    if re.search(rb"\d\x81[\x8b-\x8d]", data[:100_000]):  # the signs of degrees and minutes
        return "cp932"
    lines = [line for line in data[:100_000].splitlines() if re.search(rb"[\x80-\xff]{4}", line)]
    if lines:
        from charset_normalizer import from_bytes

        if match := from_bytes(b"\n".join(lines), cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    return "cp1252"


def read_json(path: PathLike) -> Any:
    """A JSON document."""
    return parse_json(read_text(path), path)


def parse_json(text: str, source: PathLike) -> Any:
    """A JSON document from text already read."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deep or has an endless number.") from None


def read_xml(path: PathLike) -> "Element":
    """The root of an XML file. One that declares entities is refused."""
    return parse_xml(read_text(path), path)


def parse_xml(text: str, source: PathLike) -> "Element":
    """`read_xml` for text already read."""
    from xml.etree import ElementTree

    text = text.lstrip()
    refuse_entities(io.StringIO(text), source)
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(
            f"{source}, line {error.position[0]}: not valid XML ({str(error).split(':')[0]}). "
            "The file may be cut off."
        ) from None


def refuse_entities(stream: IO[Any], source: PathLike) -> None:
    """Entities can be declared only before the root, so any parser may read what passes here."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    try:
        with suppress(ParseError):
            next(iterparse(stream, events=("start",)))
    except DefusedXmlException:
        raise InputError(
            f"{source}: the XML declares entities, which are never read. Remove its DOCTYPE."
        ) from None


def sha256_of(path: PathLike) -> str:
    """The SHA-256 of a file as it lies on disk."""
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds."""
    target = Path(path)
    temporary = target.parent / f".{uuid.uuid4().hex}.partial"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror or error}).") from None


def write_chunks(path: PathLike, chunks: Iterator[str]) -> None:
    """Stream text to a file, gzipped if its name ends in .gz. Equal text gives equal bytes."""
    with replacing(path) as temporary, temporary.open("wb") as stream:
        if Path(path).suffix == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0) as packed:
                packed.writelines(chunk.encode() for chunk in chunks)
        else:
            stream.writelines(chunk.encode() for chunk in chunks)


def write_text(path: PathLike, text: str) -> None:
    """Write text as UTF-8."""
    write_chunks(path, iter([text]))


def json_ready(value: Any) -> Any:
    """`value` in the types of strict JSON: a number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return value if value is None or isinstance(value, int | str) else str(value)


def json_text(value: Any) -> str:
    """`value` as one strict JSON document."""
    return json.dumps(json_ready(value), indent=1, allow_nan=False) + "\n"


def printable(text: str) -> str:
    r"""Text with the control characters that a terminal would obey spelt out.

    >>> print(printable("\x1b[2Jcittà"))
    \x1b[2Jcittà
    """
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def spreadsheet_safe(text: str) -> str:
    """Text for a CSV field that no spreadsheet will run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
