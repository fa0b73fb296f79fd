"""Prints each direct dependency pinned to its lower bound, for `make test-lowest`."""

import re
import tomllib
from pathlib import Path


def pins():
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    extras = [listed for name, listed in project["optional-dependencies"].items() if name != "dev"]
    for listed in (project["dependencies"], *extras):
        for requirement in listed:
            if not (match := re.fullmatch(r"([\w.\[\]-]+)>=([\d.]+)[^;]*(;.*)?", requirement)):
                raise ValueError(f"{requirement} has no lower bound in pyproject.toml")
            yield f"{match[1]}=={match[2]}{match[3] or ''}"


if __name__ == "__main__":
    print("\n".join(pins()))
