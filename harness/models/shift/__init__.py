"""SHIFT. `harness.models.shift.Shift` is a released import path."""

from harness.models.shift.model import Shift as Shift
