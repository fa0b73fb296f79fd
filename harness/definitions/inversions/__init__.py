"""Kinematic inversions: their definitions, and running one."""
