"""Forecasts and targets in, results out: the one path of `run`, `score` and `verify`."""
