"""Permutations, subgroups and characters. The only layer that speaks to GAP."""
