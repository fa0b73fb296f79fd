"""The reference of the public API, from its docstrings. Run this module to write it alone."""

import inspect
import re
from functools import cached_property

import harness
from tests.manual.examples import ROOT

PAGE = ROOT / "docs/reference/api.md"
_OPENING = """\
# Python API

Every name in `harness.__all__`, with its arguments and an example that the tests run. `make docs`
writes this page from the docstrings. [Commands and Python](../how-to/python.md) says what forms the
arguments take."""
_MEMBERS = property, cached_property, classmethod, staticmethod


def text():
    public = {name: getattr(harness, name) for name in harness.__all__}
    groups = {"Classes": [], "Functions": [], "Figures": []}
    for name, value in public.items():
        kind = "Figures" if name.startswith("plot") else "Functions"
        groups["Classes" if inspect.isclass(value) else kind].append(name)
    parts = [_OPENING]
    for title, names in groups.items():
        parts.append(f"**{title}:** " + ", ".join(f"[{name}](#{name.lower()})" for name in names))
    for title, names in groups.items():
        parts.append(f"## {title}")
        for name in names:
            parts += _entry(name, public[name])
    return "\n\n".join(filter(None, parts)) + "\n"


def _entry(name, value):
    yield f"### {name}"
    if not inspect.isclass(value):
        yield f"`{name}{_arguments(value)}`"
    yield _markdown(inspect.getdoc(value))
    if not inspect.isclass(value):
        return
    if fields := [key for key in getattr(value, "__dataclass_fields__", ()) if key[0] != "_"]:
        yield "Fields: " + ", ".join(f"`{key}`" for key in fields) + "."
    for key, member in vars(value).items():
        if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, _MEMBERS)):
            bound = getattr(value, key)
            yield f"#### `{name}.{key}{_arguments(bound) if callable(bound) else ''}`"
            yield _markdown(inspect.cleandoc(bound.__doc__ or ""))


def _arguments(function):
    """Without annotations, whose text differs between versions of Python and NumPy."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def _markdown(docstring):
    paragraphs = re.split(r"\n\s*\n", docstring)
    return "\n\n".join(f"```pycon\n{p}\n```" if p.startswith(">>>") else p for p in paragraphs)


if __name__ == "__main__":
    PAGE.write_text(text())
