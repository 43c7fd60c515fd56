"""The paper: the group ring of S_N, and its symmetry operators."""
