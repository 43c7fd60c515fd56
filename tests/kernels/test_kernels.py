from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.combinat.partition import Partition, Partitions
from sage.combinat.sf.sf import SymmetricFunctions
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from sage_heisenberg.kernels.arithmetic import modular
from sage_heisenberg.kernels.arithmetic.echelon import echelon
from sage_heisenberg.kernels.combinatorics import permutation_rows as permutations
from sage_heisenberg.kernels.combinatorics import shapes
from sage_heisenberg.kernels.coupled.chains import YoungChain
from sage_heisenberg.kernels.coupled.split import SplitOperator, SplitSpace, permutation_pieces
from sage_heisenberg.kernels.fourier import clausen
from sage_heisenberg.kernels.fourier.rotations import apply_sums

from oracles import shapes_up_to

PRIME = next(modular.primes_below(modular.SPARSE_PRIMES))


def test_counts_of_shapes_and_tableaux_agree_with_sage():
    schur = SymmetricFunctions(QQ).schur()
    for shape in shapes_up_to(8):
        assert shapes.dimension(shape) == Partition(shape).dimension()
        assert shapes.multiplet_size(shape, 4) == schur[shape].principal_specialization(4, q=QQ(1))
    for rows in (1, 3, 9):
        assert list(shapes.shapes_of(9, rows)) == [tuple(shape) for shape in Partitions(9, max_length=rows)]
        assert shapes.count_shapes(9, rows) == Partitions(9, max_length=rows).cardinality()


@given(st.integers(1, 25).flatmap(lambda N: st.permutations(range(N))))
def test_ranks_and_words_give_the_permutation_back(p):
    images = np.array([p], np.int32)
    assert permutations.unrank(permutations.ranks(images), len(p)).tolist() == [p]
    built = tuple(range(len(p)))
    for k in permutations.reduced_word(images[0]):
        built = permutations.compose(permutations.transposition(len(p), k, k + 1), built)
    assert list(built) == p


@given(st.lists(st.integers(-(10**60), 10**60), min_size=1, max_size=5))
def test_integers_come_back_from_their_residues(values):
    primes = modular.primes_for(max(map(abs, values)))
    images = [modular.residues(np.array(values, object), prime) for prime in primes]
    assert modular.reconstruct(images, primes).tolist() == values


@given(st.integers(1, 90), st.integers(1, 90), st.integers(1, 70))
def test_echelon_form_agrees_with_sage(rows, columns, rank):
    prime, generator = next(modular.primes_below(modular.DENSE_PRIMES)), np.random.default_rng(rank)
    table = generator.integers(0, prime, (rows, rank)) @ (generator.integers(0, 5, (rank, columns)) // 4) % prime
    expected = matrix(GF(prime), table.tolist()).echelon_form()
    found, pivots = echelon(modular.residues(table, prime), prime)
    assert pivots.tolist() == list(expected.pivots())
    assert (found % prime).tolist() == [list(map(int, row)) for row in expected.rows()[: len(pivots)]]


@pytest.mark.parametrize("modulus", [0, PRIME])
@pytest.mark.parametrize("N", range(1, 8))
def test_fft_agrees_with_the_sum_over_all_permutations(N, modulus):
    values = np.random.default_rng(N).integers(-PRIME // 2, PRIME // 2, (factorial(N), 3)).astype(float)
    blocks = clausen.forward(values, list(shapes.shapes_of(N)), modulus)
    margin = 0 if modulus else 1e-12 * PRIME * factorial(N) ** 0.5
    for shape, block in blocks.items():
        direct = apply_sums(shape, permutations.all_permutations(N), values, np.eye(len(block)), modulus)
        assert abs(np.moveaxis(block, 2, 0) - direct).max() <= margin
    assert abs(clausen.backward(blocks, modulus) - values).max() <= margin


@given(
    st.sampled_from([*shapes_up_to(6), (5, 3, 2), (6, 5), (17, 2)]), st.integers(0, 999), st.sampled_from([1, 3, 32])
)
def test_split_operator_agrees_with_dense_rotations(shape, seed, batch):
    generator = np.random.default_rng(seed)
    terms = {tuple(generator.permutation(sum(shape)).tolist()): generator.normal() for _ in range(4)}
    vectors = generator.normal(size=(shapes.dimension(shape), batch))
    expected = apply_sums(shape, np.array(list(terms)), np.array([list(terms.values())]).T, vectors)[0]
    assert np.allclose(
        SplitOperator(SplitSpace(YoungChain(shape)), [(permutation_pieces(p), c) for p, c in terms.items()]) @ vectors,
        expected,
        atol=1e-12,
    )


@given(st.lists(st.integers(-(2**300), 2**300), max_size=6), st.sampled_from([0, 15, 63, 64, 79, 80, 100_000]))
def test_residues_of_digits(values, bits):
    values = [*values, 2**bits - 1, -(2**bits), 2**bits]
    table = np.array([values, values[::-1]], object).T
    digits = modular.Digits.of(table)
    assert (digits.integers() == table).all() and abs(table).max() <= digits.bound()
    (found,) = modular.combine(np.array([[place % PRIME for place in digits.places]]), digits.layers, PRIME)
    assert (found.astype(int) % PRIME == table % PRIME).all() and abs(found).max() <= PRIME // 2 + 1
