"""The group ring as one of Sage's algebras with a basis."""

import inspect
import operator
import re
import warnings

import numpy as np
import pytest
from sage.categories.algebras import Algebras
from sage.categories.algebras_with_basis import AlgebrasWithBasis
from sage.combinat.free_module import CombinatorialFreeModule
from sage.combinat.symmetric_group_algebra import SymmetricGroupAlgebra
from sage.combinat.symmetric_group_representations import SymmetricGroupRepresentation
from sage.combinat.tableau import StandardTableaux
from sage.groups.perm_gps.permgroup_named import SymmetricGroup
from sage.misc.randstate import seed
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ

from sage_heisenberg import SymmetryOperators, TooLargeError, YoungRepresentation

from oracles import all_permutations


def test_category_and_basis():
    A = SymmetryOperators(3)
    assert A in AlgebrasWithBasis(QQ).FiniteDimensional() and A in Algebras(QQ).Semisimple()
    assert list(A.basis()) == [A(p) for p in all_permutations(3)] and len(A.basis()) == 6
    swap, cycle = A.gens()
    assert {swap**i * cycle**j for i in range(2) for j in range(3)} == set(A.basis())
    a = A.from_vector([1, 0, 2, 0, 0, -3])
    assert dict(a) == a.monomial_coefficients() and a == sum(c * A.basis()[p] for p, c in a) == A.sum_of_terms(a)
    assert (len(a), a[[2, 1, 3]], a["(2,3)"], a.coefficients()) == (3, 2, 0, [1, 2, -3])


def test_nothing_is_listed_unasked():
    A = SymmetryOperators(40)
    with seed(1):
        a = A.random_element()
    with seed(1):
        assert a == A.random_element() != A.random_element()
    assert A.gens()[1] in A.basis() and a not in A.basis() and next(iter(A.basis())) == 1
    assert len(list(a)) == len(a.support()) == 4 and not A.is_commutative()
    for job in (A.center, A.radical, A.get_order, a.to_matrix, a.dense_coefficient_list, A.derivations_basis):
        with pytest.raises(TooLargeError):
            job()


def test_numpy_keeps_operators_whole():
    A = SymmetryOperators(3)
    parts = [1 + A((1, 2)), 2 - A((2, 3))]
    assert np.array(parts).shape == np.array(parts, object).shape == (2,)
    assert np.dot(np.array([2, 3]), parts) == 2 * parts[0] + 3 * parts[1] and np.sum(parts) == sum(parts)


@pytest.mark.parametrize("ring", [QQ, CyclotomicField(3), QQ["t"]], ids=str)
@pytest.mark.parametrize("group", [4, SymmetricGroup(4)], ids=str)
def test_conversion_by_calling_the_parent(ring, group):
    S, A = SymmetricGroupAlgebra(ring, group), SymmetryOperators(4, ring)
    a = ring.gen() * A((1, 2, 3)) - A((3, 4)) / 2
    x = S(a)
    assert x.parent() is S and x == ring.gen() * S(S.group()([2, 3, 1, 4])) - S(S.group()([1, 2, 4, 3])) / 2
    assert A(x) == a != x and not S.has_coerce_map_from(A)
    for combine in (operator.add, operator.mul):
        for operands in ((a, x), (x, a)):
            with pytest.raises(TypeError):
                combine(*operands)


def test_jucys_murphy_elements_and_matrix_units():
    A = SymmetryOperators(4)
    elements = [A.jucys_murphy(k) for k in range(1, 5)]
    assert [x.to_sage() for x in elements] == [SymmetricGroupAlgebra(QQ, 4).jucys_murphy(k) for k in range(1, 5)]
    assert sum(A.matrix_unit(t, t) for t in StandardTableaux(4)) == 1
    D = YoungRepresentation([2, 1, 1])
    for i, s in enumerate(D.tableaux()):
        for j, t in enumerate(D.tableaux()):
            unit = A.matrix_unit(s, t)
            assert D(unit).dict() == {(i, j): 1}
            assert all(x * unit == s.content(k) * unit for k, x in enumerate(elements, 1))
            assert all(unit * x == t.content(k) * unit for k, x in enumerate(elements, 1))
    for s, t, message in ([[[1, 2], [4, 3]], [[1, 2], [3, 4]], "standard"], [[[1, 2, 3, 4]], [[1, 2], [3, 4]], "one"]):
        with pytest.raises(ValueError, match=message):
            A.matrix_unit(s, t)
    for k in (0, 5):
        with pytest.raises(ValueError, match="the site k"):
            A.jucys_murphy(k)


A = SymmetryOperators(3)
y, e, p = A.young_symmetrizer([[1, 2], [3]]), A.character_idempotent("(1,2)", "1a"), [2, 1, 3]
G, one, M = SymmetricGroup(3), A.one_basis(), [[1, 2], [3, 4]]
# These change their object, write files, or are classes.
NOT_CALLED = {"rename", "reset_name", "save", "dump", "Element", "element_class", "CartesianProduct"}
NOT_CALLED |= {f"register_{kind}" for kind in ("action", "coercion", "conversion", "embedding")}
ARGUMENTS = {
    "": {"base_extend": [CyclotomicField(4)], "powers": [3]},
    "ring": {
        **dict.fromkeys(["characters", "character_idempotents", "commutation_symmetries"], [G]),
        **dict.fromkeys(["coerce_map_from", "convert_map_from", "has_coerce_map_from", "get_action"], [QQ]),
        **dict.fromkeys(["algebra", "change_ring"], [QQ]),
        **dict.fromkeys(["Hom", "is_subring", "intersection", "hochschild_complex"], [A]),
        **dict.fromkeys(["coerce", "is_parent_of", "principal_ideal", "idempotent_lift"], [e]),
        **dict.fromkeys(["from_base_ring", "from_base_ring_from_one_basis", "jucys_murphy"], [2]),
        **dict.fromkeys(["monomial", "monomial_or_zero_if_none", "term"], [p]),
        **dict.fromkeys(["bracket", "product", "product_from_element_class_mul", "peirce_summand"], [e, e]),
        **dict.fromkeys(["summation", "summation_from_element_class_add"], [e, y]),
        **dict.fromkeys(["annihilator", "annihilator_basis", "echelon_form", "ideal_submodule", "prod", "sum"], [[e]]),
        **dict.fromkeys(["subalgebra", "submodule", "submonoid", "subsemigroup", "quotient_module"], [[e]]),
        **dict.fromkeys(["quo", "quotient", "quotient_ring"], [A * y * A]),
        "central_idempotent": [[2, 1]],
        "character_idempotent": [G, "2a"],
        "commutation_symmetry": [{(1, 2): -1}],
        "from_blocks": [{(2, 1): M}],
        "from_vector": [range(6)],
        "hom": [A],
        "invariant_module": [G, lambda g, a: A(g) * a],
        "is_identity_decomposition_into_orthogonal_idempotents": [[e, 1 - e]],
        "linear_combination": [[(e, 2)]],
        "matrix_unit": [[[1, 2], [3]]] * 2,
        "product_on_basis": [p, p],
        "representation": [CombinatorialFreeModule(QQ, [0]), lambda a, key: None],
        "sum_of_monomials": [[p, one]],
        "sum_of_terms": [[(p, 2)]],
        "young_symmetrizer": [[[1, 2], [3]]],
    },
    "operator": {
        **dict.fromkeys(["map_coefficients", "map_support", "map_support_skip_none"], [lambda x: x]),
        "act": [QQ["x,y,z"].gen()],
        "block": [[2, 1]],
        "change_ring": [CyclotomicField(4)],
        "coefficient": [p],
        "extend": [4],
        "map_item": [lambda p, c: (p, 2 * c)],
    },
    "ideal": {
        **dict.fromkeys(["intersection", "outer"], [A.ideal(e)]),
        **dict.fromkeys(["reduce", "normal_form"], [e]),
        "apply_morphism": [A.hom(A)],
        "gen": [0],
        "plethysm": [[2]],
    },
    "representation": {
        **dict.fromkeys(["star", "adjoint"], [M]),
        "representation_matrix": [p],
        "representation_matrix_for_simple_transposition": [1],
    },
}
SUBJECTS = [("ring", A), ("operator", y), ("operator", e), ("operator", A(p)), ("operator", 2 + A(p))]
SUBJECTS += [("ideal", y * A), ("ideal", A * y), ("ideal", A * y * A), ("representation", YoungRepresentation([2, 1]))]
SUBJECTS += [("representation", YoungRepresentation(SymmetricGroupRepresentation([2, 1])))]
# What cannot work must say so in one of these ways.
REASONS = [
    "is infinite|for infinite semigroups|variable names have not yet been set|must be an integral domain",
    "takes exactly one option|is not a single term|both an additive and a multiplicative",
    "commutative algebra|tensor products|as a monoid|use to_vector|use the ideal",
    "quaternion|no absolute value|form no group|this version of Sage",
    "depends on ranks|not invertible|needs an idempotent|only for a multiple|does not label|is no ideal|no right one",
]


@pytest.mark.parametrize("kind, subject", SUBJECTS, ids=[kind for kind, _ in SUBJECTS])
def test_every_offered_method_works_or_says_why_not(kind, subject):
    known, failures = ARGUMENTS[""] | ARGUMENTS[kind], {}
    for name in dir(subject):
        if name.startswith("_") or name in NOT_CALLED or not callable(method := getattr(subject, name)):
            continue
        try:
            repr(method(*known.get(name, [])))
        except Exception as error:
            # A later Sage may offer further methods, whose arguments this test cannot know.
            is_new = "positional argument" in str(error) and name not in known and not is_ours(method)
            if is_new:
                warnings.warn(f"no arguments are known for {name}", stacklevel=1)
            elif isinstance(error, AttributeError) or not re.search("|".join(REASONS), str(error)):
                failures[name] = repr(error)
    assert not failures, str(failures)


def is_ours(method):
    return getattr(inspect.getmodule(method), "__name__", "").startswith("sage_heisenberg")


def test_answers_to_sages_questions():
    swap, cycle = A.gens()
    assert [SymmetryOperators(N).is_commutative() for N in (1, 2, 3)] == [True, True, False]
    assert A.center().dimension() == 3 and sum(A.central_orthogonal_idempotents()) == 1
    assert [a.multiplicative_order() for a in (swap, cycle, -cycle)] == [2, 3, 6]
    assert [a.is_nilpotent() for a in (e * cycle * (1 - e), cycle, cycle - swap, A.zero())] == [
        True,
        False,
        False,
        True,
    ]
    assert [R.is_maximal() for R in (y * A, (y * A).complement(), A.ideal(e), A.unit_ideal())] == [0, 1, 1, 0]
    assert (y / 3).n() == y / 3.0
