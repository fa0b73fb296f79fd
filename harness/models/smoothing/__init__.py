"""Smoothed seismicity."""
