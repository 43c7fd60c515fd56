from fractions import Fraction
from itertools import islice
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import CyclotomicField, QuadraticField
from sage.rings.rational_field import QQ

from sage_heisenberg.exact import fields
from sage_heisenberg.exact.elimination import skeleton, solve, triangularise
from sage_heisenberg.exact.long_matrices import LongMatrix
from sage_heisenberg.exact.matrices import FieldMatrix
from sage_heisenberg.exact.parsing import parse_rational
from sage_heisenberg.kernels.arithmetic.modular import DENSE_PRIMES, SPARSE_PRIMES, primes_below

FIELDS = st.sampled_from([QQ, CyclotomicField(4), CyclotomicField(5), CyclotomicField(12), QuadraticField(5)])
SEEDS = st.integers(0, 10**6)


def random_matrix(field, rows, columns, seed):
    table = np.random.default_rng(seed).integers(-5, 6, (rows * columns, field.degree())).tolist()
    return matrix(field, rows, columns, [sum(QQ((c, 3)) * field.gen() ** k for k, c in enumerate(x)) for x in table])


def ours(sage_matrix):
    return FieldMatrix.read(sage_matrix).over(sage_matrix.base_ring())


def support(a, b):
    return LongMatrix.of(ours(a)).product_support(LongMatrix.of(ours(b)))


@given(FIELDS, SEEDS)
def test_arithmetic_agrees_with_sage(field, seed):
    a, b = random_matrix(field, 3, 4, seed), random_matrix(field, 4, 3, seed + 1)
    assert (ours(a) @ ours(b)).to_sage() == a * b
    assert ours(a).dagger().to_sage() == a.conjugate_transpose()
    assert ours(a).times(b[0, 0]).to_sage() == b[0, 0] * a
    assert ours(a).trace_of_product(ours(b)) == (a * b).trace()
    real = ours(a + a.conjugate())
    assert (real.lowered() @ real.lowered().transpose()).raised(field) == real @ real.transpose()


@given(FIELDS, SEEDS, st.integers(1, 6))
def test_elimination(field, seed, size):
    a = random_matrix(field, size, size + 3, seed)
    gram = a * a.conjugate_transpose() + 1
    assert gram * solve(ours(gram), ours(a)).to_sage() == a
    T = triangularise(ours(gram)).to_sage()
    assert T.det() != 0 and all(T[i, j] == 0 == (T * gram)[j, i] for j in range(size) for i in range(j))
    deficient = a.transpose() * a
    rows, columns = skeleton(ours(deficient))
    assert len(rows) == deficient.rank() and deficient[rows, columns].det() != 0


@given(FIELDS, SEEDS)
def test_the_support_of_a_product(field, seed):
    a = random_matrix(field, 3, 5, seed)
    b = a[:2].right_kernel_matrix().transpose()
    assert support(a, b).tolist() == [[entry != 0 for entry in row] for row in a * b]


def test_unlucky_primes_are_noticed():
    multiple = prod(islice(primes_below(DENSE_PRIMES), 9))
    assert support(matrix(QQ, [[multiple]]), matrix(QQ, [[1]])).all()
    assert len(skeleton(ours(matrix(QQ, [[1, 1], [1, 1 + next(primes_below(DENSE_PRIMES))]])))[0]) == 2
    gram = matrix(QQ, [[next(primes_below(SPARSE_PRIMES)), 1], [1, 1]])
    assert (triangularise(ours(gram)).to_sage() * gram)[1, 0] == 0


@pytest.mark.parametrize("order", range(1, 19))
def test_roots_of_unity(order):
    assert abs(complex(fields.root_of_unity(order)) - np.exp(2j * np.pi / order)) < 1e-12


@given(st.fractions(max_denominator=10**6))
def test_fractions_parse_exactly(value):
    assert parse_rational(str(value)) == value


def test_numpy_spelling_of_a_float_is_its_shortest_decimal():
    assert parse_rational(f"{0.1:.18e}") == Fraction(1, 10)
    assert parse_rational("0.1000000000000000056") != Fraction(1, 10)
