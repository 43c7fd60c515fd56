"""Energies and eigenvectors in floating point."""
