"""Tests of forecasts that state a count's range and median, as aftershock advisories do."""
