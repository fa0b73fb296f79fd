"""Adding up forecasts on the same bins."""

from dataclasses import replace

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.forecasts.forecast import Forecast


class ForecastSum:
    """A running sum, which stays factored while the forecasts' spectra stay the same."""

    def __init__(self, first: Forecast) -> None:
        self._like = replace(first, spatial=first.spatial[:, :0], spectra=first.spectra[:0])
        self._spatial: Floats = first.spatial.copy()
        self._spectra = first.spectra
        self._warnings = dict.fromkeys(first.warnings)
        self._count = 1

    def add(self, forecast: Forecast) -> None:
        self._count += 1
        self._warnings.update(dict.fromkeys(forecast.warnings))
        if np.array_equal(forecast.spectra, self._spectra):
            self._spatial += forecast.spatial
            return
        identity = np.eye(forecast.shape[1])
        if not np.array_equal(self._spectra, identity):
            self._spatial, self._spectra = self._spatial @ self._spectra, identity
            self._like = replace(self._like, terms=())
        self._spatial += forecast.rates()

    def result(self) -> Forecast:
        """The sum, with the first forecast's details. Add nothing afterwards."""
        return replace(
            self._like,
            spatial=self._spatial,
            spectra=self._spectra,
            warnings=tuple(self._warnings),
            summed=self._count if self._count > 1 else 0,
        )


def refuse_a_sum(forecast: Forecast, name: object) -> None:
    """For uses that need a forecast's map."""
    if forecast.summed:
        raise InputError(
            f"{name}: this is a sum of {forecast.summed:,} updates, the later of which know its "
            "earlier earthquakes, so it is no forecast. Use the updates themselves: an "
            "experiment's write_updates saves them."
        )
