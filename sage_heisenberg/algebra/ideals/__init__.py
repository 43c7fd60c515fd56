"""Right, left and two-sided ideals."""
