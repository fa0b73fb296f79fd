"""The seismicity of each class of plate boundary, measured from a catalog."""
