"""Character idempotents keep their structure, and what is cheap to expand is shown."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.groups.perm_gps.permgroup_named import MathieuGroup
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ

from sage_heisenberg import SpinSpace, SymmetryOperators, load_result, save_result
from sage_heisenberg.algebra.holdings import central_sums as central

A = SymmetryOperators(5)
GROUPS = ["(1,2,3),(2,3,4)", "(1,2)(3,4),(1,3)(2,4)", "(1,2,3)", "(1,2)", "dihedral", "trivial"]
IDEMPOTENTS = [e for G in GROUPS for e in A.character_idempotents(G)]
SCALARS = [0, 1, -1, QQ(1) / 2, CyclotomicField(3).gen()]
idempotents, scalars = st.sampled_from(IDEMPOTENTS), st.sampled_from(SCALARS)
neighbours = st.integers(0, len(IDEMPOTENTS) - 2).map(lambda k: IDEMPOTENTS[k : k + 2])
combinations = st.builds(lambda c, d, pair: c + d * pair[0] + pair[1], scalars, scalars, neighbours)
operators = idempotents | combinations | st.sampled_from([A((1, 2, 3)), 2 - A((1, 2)), A("(1,2)(3,4)")])


def listed(a):
    return a.parent().from_vector(a.to_vector())


@given(operators, operators)
def test_arithmetic_agrees_with_that_of_terms(a, b):
    x, y = listed(a), listed(b)
    for ours, theirs in [(a * b, x * y), (a - b, x - y), (a.star(), x.star()), (a.conjugate(), x.conjugate())]:
        assert ours.to_vector() == theirs.to_vector() and ours.length() == theirs.length()
    assert (a == b, a.is_idempotent(), a.is_unit()) == (x == y, x.is_idempotent(), x.is_unit())
    assert (a.shapes(), a[(1, 2, 3)], hash(a)) == (x.shapes(), x[(1, 2, 3)], hash(x))
    assert a.extend(6).to_vector() == x.extend(6).to_vector() and loads(dumps(a)) == a
    assert a.is_self_adjoint(2) == x.is_self_adjoint(2) and a.self_adjoint_generator() == x.self_adjoint_generator()
    assert not a.is_unit() or listed(~a) * x == 1


def test_groups_too_large_to_list_go_through_blocks(monkeypatch, tmp_path):
    e, f = A.character_idempotents("(1,2,3),(2,3,4)")[1:3]
    expected = listed(3 - 2 * e + f)
    monkeypatch.setattr(central, "LISTED_ORDER", 0)
    monkeypatch.setattr(central.CentralSum, "_transforms_terms", lambda self, shapes: False)
    a = 3 - 2 * e + f
    save_result(a, tmp_path / "a.json")
    assert a.fourier() == expected.fourier() and load_result(tmp_path / "a.json") == expected
    assert repr(a).startswith("3*[1, 2, 3, 4, 5] - 2*e(1b) + e(1c) in the character idempotents of <")


def test_a_sum_of_conjugates_is_rational():
    e = A.character_idempotent("cyclic", "1b")
    assert A(sum(A.character_idempotents("cyclic")[1:])) == 1 - A.character_idempotent("cyclic", "1a")
    with pytest.raises(TypeError, match="coefficients lie in"):
        A(e + e.star())
    assert (0.1 * e + 0.2 * e - 0.3 * e) == 0 and (1.0 * e).is_idempotent()


@pytest.fixture
def nothing_is_expanded(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("an idempotent was expanded")

    monkeypatch.setattr(central.CentralSum, "terms", property(refuse))
    monkeypatch.setattr(central.CentralSum, "_compute_blocks", refuse)


def test_the_mathieu_group(nothing_is_expanded):
    B, G = SymmetryOperators(11), MathieuGroup(11)
    idempotents = B.character_idempotents(G)
    trivial, e = idempotents[0], next(e for e in idempotents if e.star() != e)
    assert all(f.is_idempotent() and f.has_property_S() for f in (e, e.star(), e + e.conjugate(), 1 - e))
    assert e * e.star() == 0 and sum(idempotents) == 1 and not (2 * e).is_idempotent() and not e.is_unit()
    assert B(G.gen(0)) * trivial == trivial == trivial * B.character_idempotent([G.gen(0)], "1a")
    assert e.extend(12).is_idempotent() and e * B < (e + trivial) * B and e.is_self_adjoint()


def test_classes_of_commutation_symmetries(nothing_is_expanded):
    B, V = SymmetryOperators(14), SpinSpace(14, 7)
    even, odd = map(V.symmetry_class, B.commutation_symmetries("(1,2),(1,2,3,4,5,6,7)"))
    assert (even.dimension(), odd.dimension()) == (1716 * 7**7, 7**7)  # 1716 multisets of 7 letters
    assert (even + odd).dimension() == 1717 * 7**7 and (even & odd).dimension() == 0
    assert even != odd and odd <= even + odd and not even <= odd


def test_states_are_averaged_over_orbits(nothing_is_expanded):
    V, e = SpinSpace(20), SymmetryOperators(20).character_idempotent("(1,2),(1,2,3,4,5,6,7,8,9,10)", "1a")
    u = V.ket([1, 2] * 10)
    assert (e * u).coefficient([1, 2] * 10) == QQ(1) / 252 and e * u in V.symmetry_class(e)


@given(idempotents, st.lists(st.lists(st.integers(1, 3), min_size=5, max_size=5), min_size=1, max_size=4), scalars)
def test_idempotents_act_as_their_terms_do(e, words, scalar):
    V = SpinSpace(5, 3)
    u = sum((scalar * V.ket(word) for word in words), A((1, 2, 3)) * V.ket(words[0]))
    assert e * u == listed(e) * u


def test_the_papers_idempotent_shows_its_terms():
    f = A.young_symmetrizer([[5, 4, 2, 1], [3]]).self_adjoint_generator()
    assert repr(f) == repr(listed(f)) and repr(f).count("[") == 120
    assert latex(f) == latex(listed(f)) and latex(f).startswith(r"\frac{1}{30} [1, 2, 3, 4, 5]")
    assert repr(SymmetryOperators(7).central_idempotent([7])).endswith("... (5040 terms)")
    assert repr(SymmetryOperators(12).central_idempotent([12])).endswith("with 1 block: (12)")
