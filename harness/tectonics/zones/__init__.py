"""Tectonic zones."""
