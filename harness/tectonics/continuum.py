"""A released import path of `harness.tectonics.deformation.continuum`."""

from harness.tectonics.deformation.continuum import *  # noqa: F403
