"""Coefficients that are polynomials in real parameters."""

import json

import pytest
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from sage_heisenberg import SpinSpace, SymmetryOperators, YoungRepresentation
from sage_heisenberg.exact import fields
from sage_heisenberg.exact import number_encoding as encoding

RINGS = [QQ["t"], QQ["s,t"], CyclotomicField(3)["t"], CyclotomicField(4)["s,t"], AA["s,t"], RDF["t"], RDF["s,t"]]


def sample(ring):
    """Return an operator, and the operators that are its coefficients of 1, s and t²."""
    A, s, t = SymmetryOperators(4), ring.gens()[0], ring.gens()[-1]
    layers = [A((1, 2)) - 2, ring.base_ring().gen() * A((2, 3, 4)), A((1, 4)) / 3 + A((1, 2))]
    return layers[0] + s * layers[1] + t**2 * layers[2], list(zip([1, s, t**2], layers))


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_everything_linear_goes_monomial_by_monomial(ring):
    a, layers = sample(ring)
    A = a.parent()
    assert a.base_ring() is ring
    assert a.adjoint() == sum(monomial * layer.adjoint() for monomial, layer in layers) != a
    for form in ("seminormal", "natural", "orthogonal"):
        difference = a.block([3, 1], form) - sum(monomial * layer.block([3, 1], form) for monomial, layer in layers)
        assert max(map(fields.magnitude, difference.list())) < 1e-12
        assert A.from_blocks(a.fourier(form), form) == a
    held = A.from_blocks(a.fourier())
    assert held * held.adjoint() == a * a.adjoint() and (held * held.adjoint()).has_property_S()
    assert A.from_vector(held.to_vector()) == a
    f = SymmetryOperators(4).central_idempotent([3, 1]).decompose()[0]
    assert (f * a - a * f) * f == f * a * f - a * f and not f * a * (1 - f) * f


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_polynomials_as_json(ring):
    value = sample(ring)[0].coefficient((1, 2)) * ring.gen() * ring.base_ring().gen()
    field, scalar = json.loads(json.dumps([encoding.encode_field(ring), encoding.encode_scalar(ring, value)]))
    assert encoding.decode_field(field) is ring and encoding.decode_scalar(ring, scalar) == value


@pytest.mark.parametrize("data", ["t", [[[1], "1"]], [[[1, -1], "1"]], [[[1, 10**9], "1"]], [[[1, 0], "t"]]])
def test_damaged_polynomials_are_refused(data):
    with pytest.raises(ValueError):
        encoding.decode_scalar(QQ["s,t"], data)


def test_rings_combine_by_the_names_of_their_parameters():
    s, t, w = ZZ["s"].gen(), QQ["t"].gen(), CyclotomicField(3).gen()
    A = SymmetryOperators(3)
    a = s * A((1, 2)) + t * A((2, 3)) + w
    assert a.base_ring() is CyclotomicField(3)["s,t"]
    assert [str(a.coefficient(p)) for p in ((1, 2), (2, 3), ())] == ["s", "t", str(a.base_ring()(w))]
    assert fields.coefficient_field(QQ["s"]["t"]) is QQ["s,t"]
    assert hash(A((1, 2)) + t - t) == hash(A((1, 2)))


@pytest.mark.parametrize("form", ["seminormal", "natural", "orthogonal"])
def test_the_star_of_a_generic_matrix(form):
    D = YoungRepresentation([3, 1], form, exact=True)
    generic = matrix(3, 3, PolynomialRing(QQ, 9, "x").gens())
    a = SymmetryOperators(4).from_blocks({(3, 1): generic}, form)
    assert D(a.star()) == D.star(generic) == D.adjoint(generic)
    assert D.star(generic).list() == (D.star_map() * matrix(9, 1, generic.list())).list()


def test_states_with_parameters():
    t, V = QQ["t"].gen(), SpinSpace(3)
    u = (1 + t * SymmetryOperators(3)((1, 2))) * V.ket([1, 2, 2])
    assert u.inner_product(u) == 1 + t**2


def test_what_needs_a_rank_says_so():
    a, V = sample(QQ["t"])[0], SpinSpace(4)
    jobs = [a.decompose, a.self_adjoint_generator, a.generating_idempotent, a.is_unit, lambda: ~a]
    for job in [*jobs, lambda: V.symmetry_class(a), (a * V.an_element()).commutation_symmetry]:
        with pytest.raises(ValueError, match="depends on ranks"):
            job()
