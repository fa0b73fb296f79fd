"""A record of a reissued model's maps, made as they pass, since the forecasts are let go."""

from harness.evaluation.map_series import MapSeries, SeriesWriter, Tiling
from harness.evaluation.trial import Trial
from harness.forecasts.forecast import Forecast
from harness.times import DAY, Duration, Window

MAX_UPDATES = 50_000
"""More would fill the page with their dates and totals alone."""
_MAX_RATES = 40_000_000  # of a model; a browser holds a byte for each
_TOLERANCE = 0.005


class UpdateRecord:
    """Finer than a page has room for. Its share of that is known once all models are done."""

    def __init__(self, trial: Trial, updates: int) -> None:
        self._raster, self._tiling = trial.raster, Tiling(trial.pixel_areas > 0)
        while len(self._tiling) * updates > _MAX_RATES:
            self._tiling = Tiling(self._tiling.live, 2 * self._tiling.merged)
        self._writer = SeriesWriter(self._tiling.merged, _TOLERANCE)

    @classmethod
    def of(cls, trial: Trial) -> "UpdateRecord | None":
        """For any one window. None if the trial has too many updates to show."""
        assert trial.rules.update
        start, span = trial.span.start, trial.span.end - trial.span.start
        updates = round(span / (Duration.parse(trial.rules.update).after(start) - start))
        return cls(trial, updates) if updates <= MAX_UPDATES else None

    def add(self, forecast: Forecast, interval: Window) -> None:
        counts = self._tiling.sums(self._raster.sums(forecast.by_cell))
        self._writer.add(counts / ((interval.end - interval.start) / DAY))

    def finished(self) -> MapSeries:
        return self._writer.finished()
