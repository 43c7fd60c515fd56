"""Permutations, shapes and tableaux."""
