"""`--skip-bad-rows`, which every command that reads a catalog takes."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

from typer import Option

# Besides those that have a --catalog. `verify` always skips.
_READERS = ("catalog", "run")
_Flag = Annotated[
    bool, Option("--skip-bad-rows", help="Count out a catalog's rows that cannot be read.")
]


def with_option_to_skip(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the option added, or as it is if it reads no catalog."""
    given = signature(command)
    if command.__name__ not in _READERS and "catalog" not in given.parameters:
        return command

    @wraps(command)
    def skipping(*, skip_bad_rows: bool, **arguments: Any) -> None:
        if not skip_bad_rows:
            return command(**arguments)
        from harness.catalogs.reading import skipping_bad_rows

        with skipping_bad_rows():
            return command(**arguments)

    flag = Parameter("skip_bad_rows", Parameter.KEYWORD_ONLY, default=False, annotation=_Flag)
    skipping.__annotations__ = {**command.__annotations__, flag.name: _Flag}
    vars(skipping)["__signature__"] = given.replace(parameters=[*given.parameters.values(), flag])
    return skipping
