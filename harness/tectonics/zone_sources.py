"""A released import path of `harness.tectonics.zones.sources`."""

from harness.tectonics.zones.sources import *  # noqa: F403
