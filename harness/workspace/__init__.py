"""A user's folder: TOML settings, provenance, cache, staging, and where tasks run."""
