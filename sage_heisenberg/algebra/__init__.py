"""Symmetry operators, their idempotents and the decomposition."""
