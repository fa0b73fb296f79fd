"""Spreading a rate over cells: from a point by a kernel, or evenly over a shape."""
