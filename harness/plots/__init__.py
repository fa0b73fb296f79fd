"""A function a figure."""
