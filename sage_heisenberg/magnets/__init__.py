"""Heisenberg models: the algebra put to work."""
