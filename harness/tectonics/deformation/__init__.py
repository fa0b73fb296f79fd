"""What SHIFT is built from: faults, strain rates and the seismicity of each class."""
