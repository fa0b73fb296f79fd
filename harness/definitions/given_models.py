"""A function of a request, or an object with `forecast(request)`, as a model."""

import copy
import inspect
import os
import pickle
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any, Protocol

from harness.catalogs.catalog import Catalog
from harness.definitions.own_models import as_its_failure, cautioned, checked_answer
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.models.repeated import Repeated
from harness.models.request import Request, Updater
from harness.times import Window


class _Forecaster(Protocol):
    def forecast(self, request: Request, /) -> Any: ...


OwnModel = Callable[[Request], Any] | _Forecaster
"""It returns a Forecast, or rates with a row a cell and a column a magnitude bin."""


def is_named(model: object) -> bool:
    return isinstance(model, str | os.PathLike)


def name_of(model: Any) -> str | None:
    """None for a lambda."""
    if isinstance(name := getattr(model, "name", None), str):
        return name
    code = _code_of(model)
    return None if code.__name__ == "<lambda>" else code.__name__.strip("_")


def table_of(model: Any) -> dict[str, Any]:
    """The settings that stand for it in an experiment and its results."""
    if not (callable(model) or callable(getattr(model, "forecast", None))):
        hint = " Test a finished forecast with `score`." * isinstance(model, Forecast)
        raise InputError(
            "a model is a name, a function of a Request, or an object with forecast(request); not "
            f"a {type(model).__name__}.{hint}"
        )
    code = _code_of(model)
    try:
        source = textwrap.dedent(inspect.getsource(code))
    except (OSError, TypeError):  # typed at a prompt, or compiled
        source = code.__qualname__
    summary = (code.__doc__ or "").strip().partition("\n")[0]
    return {"kind": "python", "source": source} | ({"description": summary} if summary else {})


def has_updates(model: object) -> bool:
    return callable(getattr(model, "start", None))


def _code_of(model: Any) -> Any:
    if isinstance(model, partial):
        return _code_of(model.func)
    return model if inspect.isroutine(model) or inspect.isclass(model) else type(model)


@dataclass(frozen=True)
class GivenModel:
    given: Any

    def forecast(self, request: Request) -> Forecast:
        with as_its_failure():
            made = self.answer(request)
        return cautioned(checked_answer(made, request), request)

    def answer(self, request: Request) -> Any:
        model = self._fresh()
        return getattr(model, "forecast", model)(request)

    def _fresh(self) -> Any:
        """A copy, so that nothing learned from later events is there for an earlier forecast."""
        if inspect.isclass(self.given):
            return self.given()
        try:
            return copy.deepcopy(self.given)
        except (TypeError, copy.Error) as error:
            raise TypeError(
                f"each forecast is made by a copy of the model, and it cannot be copied ({error}). "
                "Give a function that calls it."
            ) from None

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker cannot import what a notebook defines, so its code travels with it."""
        import cloudpickle

        try:
            return _arrived, (type(self), cloudpickle.dumps(self.given))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"the model {name_of(self.given) or 'given'} cannot be sent to a worker ({error}). "
                "Run with one worker."
            ) from None


def _arrived(kind: type[GivenModel], packed: bytes) -> GivenModel:
    return kind(pickle.loads(packed))


class GivenRepeated(Repeated):
    """Asked afresh in each interval."""

    model: GivenModel

    def start(self, request: Request) -> Updater:
        # Without the caution, which would estimate the completeness again in every interval.
        plain: Any = SimpleNamespace(forecast=self.model.answer)
        return _CheckedUpdater(Repeated(plain).start(request), request)


class GivenUpdating(GivenModel):
    """An object that also has `start(request)`, and so follows events without fitting again."""

    def start(self, request: Request) -> Updater:
        with as_its_failure():
            return _CheckedUpdater(self._fresh().start(request), request)


@dataclass
class _CheckedUpdater:
    updater: Any
    request: Request
    is_first: bool = True

    def observe(self, events: Catalog) -> None:
        with as_its_failure():
            self.updater.observe(events)

    def forecast(self, interval: Window) -> Forecast:
        with as_its_failure():
            made = self.updater.forecast(interval)
        made, was_first, self.is_first = checked_answer(made, self.request), self.is_first, False
        return cautioned(made, self.request) if was_first else made


class Absent:
    """Stands for a model of which only the record is left. Its sealed forecasts can be scored."""

    def forecast(self, request: Request) -> Forecast:
        raise InputError(
            'the kind "python" is for a function or an object that is handed to run_experiment or '
            'make_forecast. In a file, use the kind "plugin" or "program".'
        )
