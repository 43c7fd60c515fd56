"""Array code in NumPy and Numba. No Sage object enters here."""
