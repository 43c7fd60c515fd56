"""Long vectors in the basis of coupled spins."""
