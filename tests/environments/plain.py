"""A first program in plain Python, with no name from Sage."""

import tempfile
from fractions import Fraction
from pathlib import Path

import sage_heisenberg as sh

e = sh.SymmetryOperators(6).character_idempotent("dihedral", "2a")
assert sum(e.decompose()) == e
assert len(sh.subgroup_classes(11)) == 3094
assert len(sh.permutation_basis([4, 2, 1])) == 35**2
spectrum = sh.HeisenbergRing(8, J2=Fraction(1, 2)).spectrum(exact=True)
assert spectrum[0].energy == -3
with tempfile.TemporaryDirectory() as folder:
    sh.plot_spectrum(spectrum, Path(folder, "levels.png"))
    sh.save_result(spectrum, Path(folder, "levels.json"))
    assert sh.load_result(Path(folder, "levels.json")) == spectrum
print("plain Python done")
