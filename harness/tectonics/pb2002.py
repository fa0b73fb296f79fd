"""A released import path of `harness.tectonics.plates.pb2002`."""

from harness.tectonics.plates.pb2002 import *  # noqa: F403
