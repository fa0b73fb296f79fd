"""Reading what SHIFT is built from: faults, strain rates and moment rates, a module a format."""
