"""A released import path of `harness.tectonics.classification.step_matching`."""

from harness.tectonics.classification.step_matching import *  # noqa: F403
