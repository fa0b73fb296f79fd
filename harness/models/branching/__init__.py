"""Branching models: one engine that fits, scores, grids and simulates a choice of kernels."""
