"""Experiments of floatCSEP, translated into our own definitions."""
