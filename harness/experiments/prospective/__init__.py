"""Prospective experiments: forecasts are issued when due, sealed, and scored from their seals."""
