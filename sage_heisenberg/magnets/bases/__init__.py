"""The spaces in which a Hamiltonian acts."""
