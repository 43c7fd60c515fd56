"""Sparse linear maps, compiled to programs that run in cache."""
