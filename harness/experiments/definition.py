"""An experiment, as its TOML file defines it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from harness.catalogs.formats.ndk import Origin
from harness.datasets.cell_lists import listed_region
from harness.datasets.regions import polygon_region, region_named
from harness.errors import InputError, unknown_name
from harness.experiments.windows import WindowSettings
from harness.files import PathLike
from harness.forecasts.simulated import MAX_SIMULATIONS
from harness.geometry.bins import MagnitudeBins, checked_depths
from harness.geometry.region import Region
from harness.intervals import MAX_BLOCKS, MAX_INTERVALS, check_interval_count
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.scoring.score import DEFAULT_SIMULATIONS, DEFAULT_TESTS, checked_tests
from harness.times import Window
from harness.workspace.settings import DurationText, Instant, OneOrMore, Settings

MAX_TASKS = 200_000


class RegionSettings(Settings):
    name: str | None = None
    box: tuple[float, float, float, float] | None = None
    polygon: str | None = None
    cells: str | None = None
    cell: float | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(form is not None for form in (self.name, self.box, self.polygon, self.cells)) != 1:
            raise InputError(
                "give one of a name, box = [west, east, south, north], polygon and cells."
            )
        return self

    def build(self, resolve: Callable[[PathLike], Path]) -> Region:
        if self.cells is not None:
            return listed_region(resolve(self.cells), self.cell)
        cell = 0.1 if self.cell is None else self.cell
        if self.box is not None:
            return Region.box(*self.box, cell)
        if self.polygon is not None:
            return polygon_region(resolve(self.polygon), cell)
        return region_named(f"{self.name}" + ("" if self.cell is None else f":{cell}"), resolve)


class MagnitudeSettings(Settings):
    min: float = 4.95
    max: float = 8.95
    step: float = 0.1

    @model_validator(mode="after")
    def _gives_bins(self) -> Self:
        self.build()
        return self

    def build(self) -> MagnitudeBins:
        return MagnitudeBins.regular(self.min, self.max, self.step)


def _checked_name(name: str) -> str:
    # A model's name becomes the name of a folder.
    if not re.fullmatch(r"\w([\w .+-]{0,78}[\w+])?", name):
        raise InputError(
            f"{name!r} cannot name a model: use letters, digits, - and _. For a forecast file, "
            'add a table [model.NAME] with kind = "file" and its path.'
        )
    return name


class Experiment(Settings):
    title: str | None = None
    description: str | None = None
    region: Annotated[
        RegionSettings,
        BeforeValidator(lambda form: {"name": form} if isinstance(form, str) else form),
    ]
    magnitudes: MagnitudeSettings = MagnitudeSettings()
    depth_km: Annotated[tuple[float, float], AfterValidator(checked_depths)] = (0.0, 30.0)
    catalog: OneOrMore[str] = ("gcmt-bundled",)
    origin: Origin = "centroid"
    magnitude_constant: float = Field(GCMT_CONSTANT, ge=9.0, le=9.2)
    history_start: Instant | None = None
    windows: OneOrMore[WindowSettings] = Field(min_length=1)
    update: DurationText | None = None
    prospective: bool = False
    waiting_time: DurationText | None = None
    lead_time: DurationText | None = None
    zones: str | None = None
    models: OneOrMore[Annotated[str, AfterValidator(_checked_name)]] = Field(min_length=1)
    baseline: str | None = None
    tests: Annotated[OneOrMore[str], AfterValidator(checked_tests)] = DEFAULT_TESTS
    variance: float | None = Field(None, gt=0, lt=1e30)
    simulations: int = Field(DEFAULT_SIMULATIONS, ge=1, le=MAX_SIMULATIONS)
    seed: int = Field(1, ge=0)
    block: DurationText | None = None
    write: bool | tuple[str, ...] | None = None
    write_updates: OneOrMore[Instant] | None = None
    write_format: Literal["dat", "dat.gz", "h5"] | None = None
    model: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        folded = [name.casefold() for name in self.models]
        for name in self.models:
            if folded.count(name.casefold()) > 1:
                raise InputError(f"the model {name!r} is in models twice. Remove one.")
        written = self.write if isinstance(self.write, tuple) else ()
        for key, names in (("baseline", [self.baseline_name]), ("write", written)):
            for name in names:
                if name not in self.models:
                    raise unknown_name("model", name, self.models, key)
        if self.write_updates and not self.update:
            raise InputError("write_updates needs update, the interval between forecasts.")
        if self.lead_time and not self.prospective:
            raise InputError("lead_time says when forecasts are sealed. Add prospective = true.")
        if self.variance is not None and "NBD" not in self.tests:
            raise InputError('variance is for the negative-binomial test. Add "NBD" to tests.')
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        windows = self.all_windows()
        if len(windows) * len(self.models) > MAX_TASKS:
            raise InputError(
                f"{len(self.models):,} models in {len(windows):,} windows are more than the limit "
                f"of {MAX_TASKS:,} forecasts. {MAX_TASKS // len(self.models):,} windows would fit."
            )
        if self.update:
            check_interval_count(windows, self.update, MAX_INTERVALS)
        if self.block:
            span = Window(windows[0].start, max(window.end for window in windows))
            check_interval_count([span], self.block, MAX_BLOCKS)
        return self

    @property
    def baseline_name(self) -> str:
        return self.baseline or self.models[0]

    def all_windows(self) -> list[Window]:
        return sorted({window for settings in self.windows for window in settings.windows()})
