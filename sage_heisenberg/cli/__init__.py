"""The command ``sage-heisenberg``."""
