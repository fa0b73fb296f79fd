"""What a program can rely on, as plain data, and what a later version has taken from it."""

import inspect
import re
from importlib import import_module

import typer

from harness.cli.main import app

_PROTOCOLS = ("__len__", "__iter__", "__getitem__")
_OPEN_ENDED = ("provenance.versions",)  # its keys are whichever libraries were used


def resolve(name):
    """The object that `module:attribute` names."""
    module, attribute = name.split(":")
    return getattr(import_module(module), attribute)


def signature(function):
    """Words like those of a `def`: `x` is required, `x=` is not, and keywords follow `*`."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=").replace(",", "")


def _parts(words):
    """The names that can be given by position, those by keyword, and those that must be given."""
    words = words.split()
    stars = [k for k, word in enumerate(words) if word.startswith("*")]
    positional = [w.rstrip("=") for w in words[: min(stars, default=len(words))] if w != "/"]
    after_slash = words[words.index("/") + 1 :] if "/" in words else words
    named = {word.rstrip("=") for word in after_slash if word != "*"}
    return positional, named, {word for word in words if word.isidentifier()}


def accepts(now, then):
    """Whether every call that suits the signature `then` suits `now`.

    >>> accepts("a b= c= * d=", "a b * d="), accepts("b a", "a b"), accepts("a * b", "a")
    (True, False, False)
    >>> accepts("a", "a="), accepts("a * b=", "a b="), accepts("a", "a * b=")
    (False, False, False)
    """
    (positions, named, required), (old_positions, old_named, old_required) = map(
        _parts, (now, then)
    )
    in_place = positions[: len(old_positions)] == old_positions
    return in_place and old_named <= named and required <= old_required


def describe(name):
    """The signature of an object and of each public member; None for what is not called."""
    found = resolve(name)
    if not inspect.isclass(found):
        return {"": signature(found) if callable(found) else None}
    if issubclass(found, BaseException):
        return {f"is {base.__name__}": None for base in found.__mro__[1:-2]}
    fields = {field for base in found.__mro__ for field in inspect.get_annotations(base)}
    members = {"": signature(found)}
    for member in sorted({*dir(found), *fields}):
        if not member.startswith("_") or member in _PROTOCOLS:
            value = getattr(found, member, None)
            members[member] = signature(value) if callable(value) else None
    return members


def shown_in(manual):
    """The names from submodules that a manual's text imports or mentions."""
    names = set()
    for module, listed in re.findall(r"^from (harness\.[\w.]+) import (.+)", manual, re.MULTILINE):
        names |= {f"{module}:{name}" for name in re.findall(r"\w+", listed)}
    prose = r"((?:`\w+`\s+(?:or\s+|and\s+)?)+(?:in|from)\s+)?`(harness(?:\.\w+){2,})"
    for listed, path in re.findall(prose, manual):
        names |= {f"{path}:{name}" for name in re.findall(r"`(\w+)`", listed)}
        names |= set() if listed else {":".join(path.rsplit(".", 1))}
    return sorted(names)


def commands(command=None, name="harness"):
    """Each command's arguments, by position from 1, and flags, with what is true of each."""
    command = command or typer.main.get_command(app)
    parameters, position = {}, 0
    for each in command.params:
        position += (is_argument := each.param_type_name == "argument")
        traits = {
            "required": each.required,
            "switch": getattr(each, "is_flag", False),
            "many": each.multiple or each.nargs == -1,
        }
        for spelling in [str(position)] if is_argument else [*each.opts, *each.secondary_opts]:
            parameters[spelling] = " ".join(trait for trait, holds in traits.items() if holds)
    found = {name: parameters}
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{name} {word}")
    return found


def key_paths(value, path=""):
    """The keys of a JSON document, listed under the path of the objects that have them.

    >>> key_paths({"a": [{"b": 1}, {"c": None}]}) == {"": {"a"}, "a[]": {"b", "c"}}
    True
    """
    found, inner = {}, []
    if isinstance(value, list):
        inner = [(each, f"{path}[]") for each in value]
    elif isinstance(value, dict) and value and path not in _OPEN_ENDED:
        found[path] = set(value)
        inner = [(each, f"{path}.{key}".lstrip(".")) for key, each in value.items()]
    for each, below in inner:
        for where, keys in key_paths(each, below).items():
            found.setdefault(where, set()).update(keys)
    return found


def lost_keys(document, then):
    now = key_paths(document)
    return [f"{path}.{key}" for path in then for key in then[path] if key not in now.get(path, ())]
