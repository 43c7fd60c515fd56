"""What follows from energies and states: thermodynamics, response and fits."""
