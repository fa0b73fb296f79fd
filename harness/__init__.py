"""Make gridded earthquake forecasts and find out whether they are any good.

The names in `__all__` are the public API. Submodules are internal and may change. Names load on
first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from harness.version import __version__ as __version__

if TYPE_CHECKING:
    from harness.api.issuing import make_forecast as make_forecast
    from harness.api.likelihood import likelihood as likelihood
    from harness.api.power import power as power
    from harness.api.running import export_to_pycsep as export_to_pycsep
    from harness.api.running import run_experiment as run_experiment
    from harness.api.running import verify as verify
    from harness.api.running import write_report as write_report
    from harness.api.scoring import score as score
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
    from harness.studies.registry import reproduce as reproduce
    from harness.workspace.initialise import init_workspace as init_workspace

_MODULE_OF = {
    "Catalog": "catalogs.catalog",
    "Forecast": "forecasts.forecast",
    "InputError": "errors",
    "MagnitudeBins": "geometry.bins",
    "Region": "geometry.region",
    "Request": "models.request",
    "RunError": "errors",
    "export_to_pycsep": "api.running",
    "init_workspace": "workspace.initialise",
    "likelihood": "api.likelihood",
    "list_datasets": "datasets.store",
    "make_forecast": "api.issuing",
    "power": "api.power",
    "read_catalog": "datasets.catalogs",
    "read_forecast": "forecasts.formats.files",
    "region_named": "datasets.regions",
    "reproduce": "studies.registry",
    "run_experiment": "api.running",
    "score": "api.scoring",
    "verify": "api.running",
    "write_catalog": "catalogs.formats.files",
    "write_forecast": "forecasts.formats.files",
    "write_report": "api.running",
}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'harness' has no attribute {name!r}")
        return getattr(import_module(f"harness.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
