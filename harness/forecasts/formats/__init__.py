"""Forecast files, a module a format. `files` tells them apart by their content."""
