"""Redraw the pictures of the manual."""

from pathlib import Path

from sage_heisenberg import HeisenbergRing, plot_lattice, plot_spectrum, plot_thermodynamics, subgroup_lattice

images, spectrum = Path(__file__).parent / "images", HeisenbergRing(12).spectrum()
plot_spectrum(spectrum, images / "ring-12.png")
plot_thermodynamics(spectrum, images / "thermodynamics-12.png")
plot_lattice(subgroup_lattice(4), images / "lattice-4.png")
