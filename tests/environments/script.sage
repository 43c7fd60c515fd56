# A first script, with Sage's literals, symbolic constants and graphics.
from sage_heisenberg import *

A = SymmetryOperators(4)
a = I * A((1, 2, 3)) - I * A((1, 3, 2)) + sqrt(2) / 3
assert a.has_property_S() and (0.5 * a).has_property_S()
V = SpinSpace(4)
assert (sqrt(2) * V.ket([1, 2, 1, 2])).inner_product(V.ket([1, 2, 1, 2]))^2 == 2
assert HeisenbergRing(6).sector(spin=0).eigenvalues(exact=True)[0] == AA(-1 - sqrt(13) / 2)
assert HeisenbergRing(5, J2=sqrt(2)).ground_state().spin == 1/2
assert HeisenbergModel(graphs.CycleGraph(6)) == HeisenbergRing(6)
subgroup_lattice(4).plot().save(tmp_filename(ext=".png"))
print("script done")
