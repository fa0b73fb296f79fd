"""The parts of a fit: its events, likelihood, background and search."""
