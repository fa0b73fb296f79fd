"""What a forecast expects of the first part of its period."""

from dataclasses import replace

from harness.forecasts.forecast import Forecast
from harness.forecasts.simulated import Batch, CatalogForecast
from harness.times import Window


def elapsed_part(forecast: Forecast, period: Window, part: Window) -> Forecast:
    """Simulated catalogs are cut. A grid says nothing of time, so its rate is taken to be even."""
    if part == period:
        return forecast
    share = float((part.end - part.start) / (period.end - period.start))
    if not (isinstance(forecast, CatalogForecast) and forecast.is_their_mean):
        return forecast.scaled(share)
    columns = dict(vars(forecast.catalogs))
    count, early = columns.pop("simulations"), forecast.catalogs.time < part.end
    catalogs = Batch(count, **{name: values[early] for name, values in columns.items()})
    bins = forecast.region, forecast.magnitudes, forecast.depth_km
    cut = CatalogForecast.of(catalogs, *bins, forecast.pseudo_events * share)
    described = replace(cut, details=forecast.details, warnings=forecast.warnings)
    return described.masked(forecast.tested)
