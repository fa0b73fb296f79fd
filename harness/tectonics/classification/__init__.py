"""Assigning earthquakes to classes of plate boundary."""
