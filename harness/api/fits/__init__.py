"""The public fits to a catalog."""
