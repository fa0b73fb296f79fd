"""Filling templates so that a user's text stays text."""

import base64
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from harness.files import printable, replacing, write_text
from harness.plots.drawing import Picture


@dataclass(frozen=True)
class Script:
    """One of ours. A page lets no other run: it names each by its hash."""

    text: str

    @classmethod
    def named(cls, name: str) -> "Script":
        return cls((Path(__file__).with_name("templates") / name).read_text(encoding="utf-8"))

    @property
    def sha256(self) -> str:
        return base64.b64encode(hashlib.sha256(self.text.encode()).digest()).decode()


def markdown_text(value: Any) -> str:
    """Text in which Markdown sees no markup."""
    text = " ".join(str(value).split())
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|#~$!])", r"\\\1", text)


def render(template: str, path: Path, **values: Any) -> Path:
    """Write a template to `path`. Every value is escaped for the template's language."""
    html = template.endswith(".html")
    environment = Environment(
        loader=PackageLoader("harness.reports"),
        autoescape=html,
        finalize=None if html else markdown_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    write_text(path, printable(environment.get_template(template).render(**values)))
    return path


def save_pictures(pictures: Iterable[Picture], folder: Path) -> None:
    for picture in pictures:
        name = re.sub(r"[^\w .+-]", "_", picture.name)  # saved results may come from anyone
        if (old := folder / f"{name}.png").is_file() and old.read_bytes() != picture.png:
            for format in ("svg", "pdf"):  # of earlier results, which would pass for these
                (folder / f"{name}.{format}").unlink(missing_ok=True)
        for format, content in filter(None, [("png", picture.png), picture.vector]):
            with replacing(folder / f"{name}.{format}") as temporary:
                temporary.write_bytes(content)
