"""`harness.aftershocks`, and the scoring of its forecasts."""
