"""The spin space, its symmetry classes, and Heisenberg models with their spectra."""
