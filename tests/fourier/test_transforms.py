from math import factorial

import numpy as np
import pytest
from sage.combinat.partition import Partition
from sage.rings.complex_double import CDF
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from sage_heisenberg import SymmetryOperators, YoungRepresentation, fft, ifft
from sage_heisenberg.algebra.holdings.holding import TermSum
from sage_heisenberg.fourier.transform import character_block

from oracles import all_permutations, compose, natural_matrix, random_operator, sage_product

FORMS = ["natural", "seminormal", "orthogonal"]


@pytest.mark.parametrize("digits", [1, 100])
@pytest.mark.parametrize("field", [QQ, CyclotomicField(5)])
@pytest.mark.parametrize("form", ["natural", "seminormal"])
def test_exact_round_trip_and_convolution(form, field, digits):
    a, b = random_operator(4, 1, field, digits), random_operator(4, 2, field, digits)
    A = a.parent()
    assert A.from_blocks(a.fourier(form), form).to_vector() == a.to_vector()
    blocks = {shape: block * b.block(shape, form) for shape, block in a.fourier(form).items()}
    assert A.from_blocks(blocks, form).to_sage() == sage_product(a.to_sage(), b.to_sage())


@pytest.mark.parametrize(("field", "digits"), [(QQ, 1), (QQ, 100), (CyclotomicField(3), 100)])
def test_the_exact_fft_agrees_with_short_sums(field, digits):
    a, short = random_operator(7, 1, field, digits), random_operator(7, 2, field, terms=3)
    product = a.parent()._wrap(TermSum(a._holding.terms * short._holding.terms))
    for shape, block in product.fourier().items():
        # Sage's product of dense cyclotomic matrices can be wrong for long entries; the sparse one is plain.
        assert block.sparse_matrix() == a.block(shape).sparse_matrix() * short.block(shape).sparse_matrix()
    assert a.parent().from_blocks(a.fourier()).to_vector() == a.to_vector()


def test_a_block_is_the_sum_of_its_terms():
    a = random_operator(4, 3)
    assert a.block([3, 1], "natural") == sum(a.coefficient(p) * natural_matrix((3, 1), p) for p in all_permutations(4))


def test_a_long_product_agrees_with_the_definition():
    a, b = random_operator(6, 1), random_operator(6, 2)
    assert not (a * b)._holding.is_listed()
    assert (a * b).to_vector().list() == (a._holding.terms * b._holding.terms).dense_values()


def test_the_orthogonal_form_exactly_and_in_floating_point():
    a = random_operator(4, 5)
    A = a.parent()
    exact = A.from_blocks(a.fourier("orthogonal", exact=True), "orthogonal")
    assert exact.base_ring() is QQ and exact.to_vector() == a.to_vector()
    floating = A.from_blocks(a.fourier("orthogonal"), "orthogonal")
    assert floating.base_ring() is RDF and (floating.to_vector() - a.to_vector()).norm() < 1e-12


@pytest.mark.parametrize("scalar", [AA(2).sqrt(), RDF(0.3), CDF(1, 2)])
def test_other_fields(scalar):
    a = random_operator(3, 1)
    b = scalar * a + 1
    assert (b.block([2, 1]) - scalar * a.block([2, 1]) - 1).change_ring(CDF).norm() < 1e-12
    assert (b.parent().from_blocks(b.fourier()).to_vector() - b.to_vector()).change_ring(CDF).norm() < 1e-12


@pytest.mark.parametrize("G", ["(1,2,3),(1,2,3,4,5)", "(1,2,3,4,5,6,7),(2,3,5)(4,7,6)", "(1,2),(1,2,3,4),(5,6,7)"])
def test_class_averages_agree_with_the_sum_over_the_group(G):
    A = SymmetryOperators(7)
    for chi in A.characters(G):
        listed = TermSum(A.character_idempotent(G, chi)._holding.terms).blocks([(4, 2, 1)])
        found = character_block(chi, (4, 2, 1)).to_field_matrix().raised(chi._field)
        assert found == listed[4, 2, 1].dense() if listed else not found


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("N", [1, 2, 3, 5, 8])
@pytest.mark.parametrize("unit", [0, 1j])
def test_floating_round_trip(N, form, unit):
    real, imaginary = np.random.default_rng(N).normal(size=(2, 3, factorial(N)))
    for values in (real + unit * imaginary, real[0] + unit * imaginary[0], (real + unit * imaginary)[:, ::-1]):
        back = ifft(fft(values, form), form)
        assert back.dtype == values.dtype and abs(back - values).max() <= 1e-12 * abs(values).max()


@pytest.mark.parametrize("form", FORMS)
def test_floating_convolution_and_agreement_with_exact_blocks(form):
    a, b = np.random.default_rng(0).integers(-9, 9, (2, 120))
    members = all_permutations(5)
    product, place = np.zeros(120), {tuple(p): k for k, p in enumerate(members)}
    for x, p in zip(a, members):
        product[[place[tuple(compose(p, q))] for q in members]] += x * b
    left, right = fft(a, form), fft(b, form)
    assert abs(ifft({s: left[s] @ right[s] for s in left}, form) - product).max() <= 1e-12 * abs(product).max()
    D = YoungRepresentation([3, 2], form)
    exact = sum(int(x) * D(p) for x, p in zip(a, members))
    assert np.allclose(left[Partition([3, 2])].ravel(), [float(entry) for entry in exact.list()])


def test_chosen_shapes():
    values = np.random.default_rng(0).normal(size=(2, 720))
    whole, chosen = fft(values), fft(values, shapes=[(4, 2), [2, 2, 2]])
    assert list(chosen) == [[4, 2], [2, 2, 2]] and all(np.allclose(chosen[s], whole[s]) for s in chosen)
    assert np.allclose(ifft(chosen), ifft({s: block * (s in chosen) for s, block in whole.items()}))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fft(np.ones(25)), "not a factorial"),
        (lambda: fft([]), "not a factorial"),
        (lambda: fft(np.ones((0, 6))), "a batch needs a member"),
        (lambda: fft([1.0, np.nan]), "NaN"),
        (lambda: fft(["a", "b"]), "real or complex"),
        (lambda: fft(np.ones(6), shapes=[[1, 2]]), "not a partition"),
        (lambda: fft(np.ones(6), shapes=[[2, 2]]), "partition of 4, not of 3"),
        (lambda: ifft({(2, 1): np.ones((3, 3))}), "size 2 x 2"),
        (lambda: ifft({(2, 1): np.full((2, 2), np.inf)}), "finite"),
        (lambda: ifft({(2, 1): np.ones((4, 2, 2)), (3,): np.ones((1, 1))}), "batch"),
        (lambda: ifft({(15,): [[1]]}), "memory"),
        (lambda: SymmetryOperators(3).from_blocks({(2, 1): [[1]]}), "size 2 x 2"),
        (lambda: SymmetryOperators(3).from_vector([1, 2]), "6 coefficients"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()
