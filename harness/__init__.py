"""Make gridded earthquake forecasts and find out whether they are any good.

The names in `__all__` are the public API. Submodules are internal and may change. Names load on
first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from harness.version import __version__ as __version__

if TYPE_CHECKING:
    from harness.api.aftershocks.issuing import aftershocks as aftershocks
    from harness.api.catalogs import decluster as decluster
    from harness.api.catalogs import estimate_completeness as estimate_completeness
    from harness.api.figures.fits import plot_aftershocks as plot_aftershocks
    from harness.api.figures.fits import plot_kinematics as plot_kinematics
    from harness.api.figures.fits import plot_surface as plot_surface
    from harness.api.figures.fits import plot_zones as plot_zones
    from harness.api.figures.results import plot_completeness as plot_completeness
    from harness.api.figures.results import plot_cumulative as plot_cumulative
    from harness.api.figures.results import plot_gain_map as plot_gain_map
    from harness.api.figures.results import plot_gains as plot_gains
    from harness.api.figures.results import plot_magnitudes as plot_magnitudes
    from harness.api.figures.results import plot_rate_map as plot_rate_map
    from harness.api.figures.results import plot_test as plot_test
    from harness.api.figures.values import plot as plot
    from harness.api.fits.branching import fit_branching as fit_branching
    from harness.api.fits.magnitudes import fit_magnitudes as fit_magnitudes
    from harness.api.issuing import make_forecast as make_forecast
    from harness.api.likelihood import likelihood as likelihood
    from harness.api.outside_data import download as download
    from harness.api.outside_data import find_dataset as find_dataset
    from harness.api.outside_data import reproduce as reproduce
    from harness.api.power import power as power
    from harness.api.result import Result as Result
    from harness.api.running import export_to_pycsep as export_to_pycsep
    from harness.api.running import run_experiment as run_experiment
    from harness.api.running import verify as verify
    from harness.api.running import write_report as write_report
    from harness.api.scoring import score as score
    from harness.api.simulating import simulate as simulate
    from harness.api.tectonics.boundaries import calibrate as calibrate
    from harness.api.tectonics.boundaries import classify as classify
    from harness.api.tectonics.kinematics import kinematics as kinematics
    from harness.api.tectonics.plates import velocity as velocity
    from harness.api.tectonics.recurrence import recurrence as recurrence
    from harness.api.tectonics.ridges import ridges as ridges
    from harness.api.tectonics.zones import zones as zones
    from harness.catalogs.catalog import Catalog as Catalog
    from harness.catalogs.formats.files import write_catalog as write_catalog
    from harness.datasets.catalogs import read_catalog as read_catalog
    from harness.datasets.regions import region_named as region_named
    from harness.datasets.store import list_datasets as list_datasets
    from harness.errors import InputError as InputError
    from harness.errors import RunError as RunError
    from harness.forecasts.forecast import Forecast as Forecast
    from harness.forecasts.formats.files import read_forecast as read_forecast
    from harness.forecasts.formats.files import write_forecast as write_forecast
    from harness.geometry.bins import MagnitudeBins as MagnitudeBins
    from harness.geometry.region import Region as Region
    from harness.models.request import Request as Request
    from harness.workspace.initialise import init_workspace as init_workspace

_MODULE_OF = {
    "Catalog": "catalogs.catalog",
    "Forecast": "forecasts.forecast",
    "InputError": "errors",
    "MagnitudeBins": "geometry.bins",
    "Region": "geometry.region",
    "Request": "models.request",
    "Result": "api.result",
    "RunError": "errors",
    "aftershocks": "api.aftershocks.issuing",
    "calibrate": "api.tectonics.boundaries",
    "classify": "api.tectonics.boundaries",
    "decluster": "api.catalogs",
    "download": "api.outside_data",
    "estimate_completeness": "api.catalogs",
    "export_to_pycsep": "api.running",
    "find_dataset": "api.outside_data",
    "fit_branching": "api.fits.branching",
    "fit_magnitudes": "api.fits.magnitudes",
    "init_workspace": "workspace.initialise",
    "kinematics": "api.tectonics.kinematics",
    "likelihood": "api.likelihood",
    "list_datasets": "datasets.store",
    "make_forecast": "api.issuing",
    "plot": "api.figures.values",
    "plot_aftershocks": "api.figures.fits",
    "plot_completeness": "api.figures.results",
    "plot_cumulative": "api.figures.results",
    "plot_gain_map": "api.figures.results",
    "plot_gains": "api.figures.results",
    "plot_kinematics": "api.figures.fits",
    "plot_magnitudes": "api.figures.results",
    "plot_rate_map": "api.figures.results",
    "plot_surface": "api.figures.fits",
    "plot_test": "api.figures.results",
    "plot_zones": "api.figures.fits",
    "power": "api.power",
    "read_catalog": "datasets.catalogs",
    "read_forecast": "forecasts.formats.files",
    "recurrence": "api.tectonics.recurrence",
    "region_named": "datasets.regions",
    "reproduce": "api.outside_data",
    "ridges": "api.tectonics.ridges",
    "run_experiment": "api.running",
    "score": "api.scoring",
    "simulate": "api.simulating",
    "velocity": "api.tectonics.plates",
    "verify": "api.running",
    "write_catalog": "catalogs.formats.files",
    "write_forecast": "forecasts.formats.files",
    "write_report": "api.running",
    "zones": "api.tectonics.zones",
}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'harness' has no attribute {name!r}")
        return getattr(import_module(f"harness.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
