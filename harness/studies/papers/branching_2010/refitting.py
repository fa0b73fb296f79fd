"""Fits of the paper's columns: as nearly by its method as we can, or with one thing changed."""

from dataclasses import dataclass, field, replace
from typing import Any

from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.geometry.region import Region
from harness.models.branching.estimation.sample import Method
from harness.models.branching.fitting import Fits, fit_branching
from harness.models.branching.parameters import MAGNITUDE_CONSTANT
from harness.studies.papers.branching_2010.published import Columns
from harness.tectonics.zones.partition import Zones
from harness.times import Window

SHALLOW_KM = (0.0, 70.0)


@dataclass
class Refitter:
    zones: Zones
    _catalogs: dict[str, Catalog] = field(default_factory=dict)

    def __call__(
        self, columns: Columns, *, deep: bool = False, within_depths: bool = False, **changes: Any
    ) -> Fits:
        """`changes` are to the method. `deep` keeps events of any depth.

        The paper's formulas lose no offspring above the ground or below 70 km; with
        `within_depths` the integral counts only those in between, as a command's does.
        """
        if columns.catalog not in self._catalogs:
            read = read_catalog(columns.catalog, magnitude_constant=MAGNITUDE_CONSTANT)
            self._catalogs[columns.catalog] = read
        whole = self._catalogs[columns.catalog]
        has_depths = whole.summary()["max_depth_km"] is not None
        method = Method(columns.coda, has_depths, columns.fixed, background="pairs")
        return fit_branching(
            whole.select(start=columns.period[0], depth_km=None if deep else SHALLOW_KM),
            Window.between(*columns.period),
            columns.min_magnitude,
            region=Region.box(*columns.box, cell=360) if columns.box else None,
            depth_km=SHALLOW_KM if within_depths else None,
            zones=self.zones if len(columns.lines) > 1 else None,
            method=replace(method, **changes),
        )
