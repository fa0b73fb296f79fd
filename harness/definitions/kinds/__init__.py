"""A module a kind of model, named as the kind is. Its `SETTINGS` class builds the model."""
