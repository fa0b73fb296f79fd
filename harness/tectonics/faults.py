"""A released import path of `harness.tectonics.deformation.faults`."""

from harness.tectonics.deformation.faults import *  # noqa: F403
