"""From a name or a TOML table to a model or an inversion."""
