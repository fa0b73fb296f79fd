"""A user's own generator: a class that a package offers by entry point, or any program."""

import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import numpy as np

from harness.catalogs.formats.files import write_catalog
from harness.completeness.coverage import Period
from harness.definitions.programs.environments import Environment
from harness.definitions.programs.processes import run_to_end
from harness.errors import InputError, RunError
from harness.files import json_text, write_text
from harness.forecasts.conform import conform
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.files import read_forecast, write_forecast
from harness.forecasts.formats.simulations import holds_simulations, read_simulations
from harness.models.request import Request
from harness.times import format_time, short_date, years_between

ENTRY_POINT_GROUP = "quake_harness.models"
PLACEHOLDERS = ("history", "start", "end", "output", "template", "request", "python")
REQUEST_FORMAT = 1
_UNSTEADY_SHARE = 0.1


def installed_models() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


@dataclass(frozen=True)
class Plugin:
    """A class with `forecast(request)`. Each forecast gets a new instance, so none remembers."""

    entry_point: str
    options: Mapping[str, Any]

    def forecast(self, request: Request) -> Forecast:
        with as_its_failure(), redirect_stdout(sys.stderr):  # standard output may be carrying JSON
            made = installed_models()[self.entry_point].load()(**self.options).forecast(request)
        return cautioned(checked_answer(made, request), request)


@contextmanager
def as_its_failure() -> Iterator[None]:
    """Whatever a user's code raises is the failure of that model, and of no other."""
    try:
        yield
    except (Exception, SystemExit) as error:
        raise RunError(f"{type(error).__name__}: {error}".removeprefix("InputError: ")) from error


def checked_answer(made: Any, request: Request) -> Forecast:
    """A forecast on the request's bins, from one or from a table of rates."""
    if made is None:
        raise RunError("it returned None, and not a Forecast or a table of rates.")
    if not isinstance(made, Forecast):
        with as_its_failure():
            made = Forecast.from_rates(request.region, request.magnitudes, made, request.depth_km)
    return on_every_bin(made, request)


@dataclass(frozen=True)
class Program:
    """An argument list, run with no shell in `folder`, that writes a forecast of either kind."""

    command: tuple[str, ...]
    folder: Path
    time_limit_s: float
    simulations: int | None = None
    pseudo_events: float | None = None
    environment: Environment | None = None
    """Where it runs instead, if it was fetched."""

    def forecast(self, request: Request) -> Forecast:
        with tempfile.TemporaryDirectory(prefix="harness-") as name:
            scratch = Path(name)
            values = self._hand_over(request, scratch)
            pattern = re.compile(rf"\{{({'|'.join(PLACEHOLDERS)})\}}")
            self._run([pattern.sub(lambda m: values[m[1]], part) for part in self.command])
            if not Path(values["output"]).is_file():
                raise RunError("the program ended without writing to {output}.")
            try:
                if holds_simulations(values["output"]):
                    simulated = read_simulations(values["output"], self.simulations)
                    return cautioned(simulated.answer(request, self.pseudo_events), request)
                return cautioned(on_every_bin(read_forecast(values["output"]), request), request)
            except InputError as error:
                raise RunError(str(error).replace(values["output"], "its output")) from None

    def _hand_over(self, request: Request, scratch: Path) -> dict[str, str]:
        """Write what the program may know, and return the text of each placeholder."""
        period = {
            "start": format_time(request.window.start),
            "end": format_time(request.window.end),
        }
        names = {"history": "history.csv", "output": "forecast.dat", "request": "request.json"}
        files = {key: str(scratch / name) for key, name in names.items()}
        files["template"] = str(scratch / "template.dat")
        write_catalog(request.history, files["history"])
        if any("{template}" in part for part in self.command):
            cells, bins = len(request.region), len(request.magnitudes)
            write_forecast(
                request.answer(np.zeros((cells, 1)), np.zeros((1, bins))), files["template"]
            )
        if any("{request}" in part for part in self.command):
            description = {
                "format": REQUEST_FORMAT,
                **period,
                "history": files["history"],
                "output": files["output"],
                "cells": np.column_stack(request.region.bounds()),
                "magnitude_edges": request.magnitudes.edges,
                "depth_km": request.depth_km,
                "completeness": [
                    {
                        "start": format_time(p.start),
                        "end": format_time(p.end),
                        "magnitude": p.magnitude,
                    }
                    for p in _periods(request)
                ],
            }
            write_text(files["request"], json_text(description))
        python = self.environment.python if self.environment else sys.executable
        return {**period, **files, "python": python}

    def _run(self, arguments: list[str]) -> None:
        if self.environment:
            self.environment.run(arguments, self.time_limit_s)
        else:
            run_to_end(arguments, self.folder, self.time_limit_s)


def _periods(request: Request) -> tuple[Period, ...]:
    try:
        return request.coverage.periods
    except InputError:  # a generator may need no history
        return ()


def cautioned(made: Forecast, request: Request) -> Forecast:
    """With a warning if a plain count over the whole history would mislead the generator."""
    if request.history_start is not None or not _periods(request):
        return made
    coverage = request.coverage
    steady = coverage.steady(request.magnitudes.minimum + 0.05)[1]
    if years_between(request.history.time[0], steady.start) < _UNSTEADY_SHARE * steady.years:
        return made
    warning = (
        "The catalog is complete at the forecast's magnitudes only from "
        f"{short_date(steady.start)}. If the model does not allow for that, set history_start to "
        "that date."
    )
    return replace(made, warnings=(*made.warnings, warning))


def on_every_bin(made: Forecast, request: Request) -> Forecast:
    """A generator may not choose the bins that it is scored on."""
    if made.depth_km != request.depth_km:
        raise RunError(
            "its forecast is for depths of {:g} to {:g} km, not {:g} to {:g}.".format(
                *made.depth_km, *request.depth_km
            )
        )
    try:
        fitted = conform(made, request.region, request.magnitudes)
    except InputError as error:
        raise RunError(str(error)) from None
    if fitted.tested is not None:
        raise RunError(f"its forecast masks or lacks {1 - fitted.tested.mean():.1%} of the bins.")
    return replace(fitted, region=request.region)
