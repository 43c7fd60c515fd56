"""Sage's own representations as forms, and blocks that remember their form."""

import copy
import pickle

import numpy as np
import pytest
from sage.combinat.partition import Partition
from sage.combinat.permutation import Permutation
from sage.combinat.symmetric_group_algebra import SymmetricGroupAlgebra
from sage.combinat.symmetric_group_representations import SymmetricGroupRepresentation
from sage.groups.perm_gps.permgroup_named import SymmetricGroup
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from sage_heisenberg import SymmetryOperators, YoungRepresentation, fft, ifft, permutation_basis

from oracles import shapes_up_to

FORMS = ["natural", "seminormal", "orthogonal"]
needs_modules = pytest.mark.skipif(not hasattr(Partition([1]), "specht_module"), reason="no Specht modules")


def check(representation, own_matrix, N, rational=True):
    D, A = YoungRepresentation(representation), SymmetryOperators(N)
    p, q = Permutation([*range(2, N + 1), 1]), Permutation(list(range(N, 0, -1)))
    M, G = own_matrix(p), D.invariant_form()
    assert D(p) == D.representation_matrix(p) == M and D(2 * A(p) - A(q)) == 2 * M - own_matrix(q)
    assert M.transpose() * G * M == G and G.is_positive_definite() and D.verify_representation()
    assert D.star(M) == D.adjoint(M) == own_matrix(p.inverse())
    assert list(D.star_map() * vector(M.list())) == own_matrix(p.inverse()).list()
    assert D.permutation_basis() == permutation_basis(representation) == permutation_basis(D.shape())
    assert pickle.loads(pickle.dumps(D))(p) == M
    if rational:
        assert D.phi() == matrix([own_matrix(member).list() for member in D.permutation_basis()]).transpose()
        assert D.star_map() == D.star_map("fourier") == D.star_map("permutation_basis")
    return D


@pytest.mark.parametrize("form", ["specht", "seminormal", "orthogonal"])
@pytest.mark.parametrize("shape", [(1,), (1, 1), (2, 1), (3, 1), (3, 2), (3, 1, 1)])
def test_sages_three_forms(shape, form):
    representation = SymmetricGroupRepresentation(shape, form, ring=AA if form == "orthogonal" else None)
    D = check(representation, representation, sum(shape), form != "orthogonal")
    if form != "specht":
        last = D(SymmetryOperators(sum(shape)).jucys_murphy(sum(shape)))
        assert last.diagonal() == [t.content(sum(shape)) for t in D.tableaux()]


@needs_modules
@pytest.mark.parametrize("group", [4, SymmetricGroup(4)], ids=str)
@pytest.mark.parametrize("diagram", [[3, 1], [2, 2], [2, 1, 1], [(0, 0), (0, 1), (0, 2), (1, 1)]], ids=str)
def test_specht_modules(group, diagram):
    module = SymmetricGroupAlgebra(QQ, group).specht_module(diagram)
    D = check(module, lambda p: module.representation_matrix(module.semigroup()(list(p))), 4)
    if isinstance(diagram[0], int):
        assert D.shape() == diagram and D.tableaux() == list(module.get_order())


@needs_modules
def test_representations_that_are_refused():
    with pytest.raises(ValueError, match="reducible"):
        YoungRepresentation(SymmetricGroupAlgebra(QQ, 3).tabloid_module([2, 1]))
    for modular in (Partition([2, 1]).specht_module(GF(5)), SymmetricGroupRepresentation([2, 1], ring=GF(5))):
        with pytest.raises(ValueError, match="finite characteristic"):
            YoungRepresentation(modular)
    with pytest.raises(ValueError, match="its own form"):
        YoungRepresentation(SymmetricGroupRepresentation([2, 1]), "natural")


@pytest.mark.parametrize("shape", shapes_up_to(4))
def test_ours_answer_to_sages_names(shape):
    assert YoungRepresentation(shape).to_character() == SymmetricGroupRepresentation(shape).to_character()
    assert all(YoungRepresentation(shape, form).verify_representation() for form in FORMS)


@pytest.mark.parametrize("form", [None, *FORMS])
def test_blocks_carry_their_form(form):
    A, stated = SymmetryOperators(4), [form] if form else []
    a = A((2, 3, 4))
    for blocks in (a.fourier(*stated), fft(a.to_vector(), *stated)):
        copies = [blocks, blocks.copy(), copy.deepcopy(blocks), pickle.loads(pickle.dumps(blocks)), {} | blocks]
        for same in copies:
            assert isinstance(same, dict) and A.from_blocks(same) == a == A.from_blocks(same, blocks.form)
            assert np.allclose(ifft(same), a.to_vector().numpy(float))
        other = FORMS[FORMS.index(blocks.form) - 1]
        for job in (ifft, A.from_blocks, lambda blocks, form: a.fourier(form) | blocks):
            with pytest.raises(ValueError, match=f"in the {blocks.form} form"):
                job(blocks, other)


def test_plain_dictionaries_keep_the_defaults():
    A = SymmetryOperators(4)
    a = A((2, 3, 4))
    assert A.from_blocks(dict(a.fourier())) == a and a.fourier() == dict(a.fourier())
    assert np.allclose(ifft(dict(fft(a.to_vector()))), a.to_vector().numpy(float))


@pytest.mark.parametrize("ring", [GF(7), GF(4, "g"), Zmod(6), GF(7)["t"]], ids=str)
def test_finite_characteristic_is_refused(ring):
    values = [ring(i) for i in range(6)]
    for given in (values, vector(values), [values] * 2, [vector(values)] * 2, matrix([values]), [0.5, *values[1:]]):
        with pytest.raises(ValueError, match="finite characteristic"):
            fft(given)
    for block in (matrix(ring, [[1]]), [[ring(1)]], [matrix(ring, [[1]])]):
        with pytest.raises(ValueError, match="finite characteristic"):
            ifft({(2,): block})
