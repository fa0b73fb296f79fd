"""Rigid plates and their boundary steps: PB2002."""
