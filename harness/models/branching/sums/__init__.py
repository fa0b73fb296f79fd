"""Sums over pairs of events, at a cost that grows little faster than their number."""
