"""Catalog files that are not text."""
