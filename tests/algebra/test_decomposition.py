"""The modular route to the parts, against Sage's own arithmetic."""

from dataclasses import replace
from itertools import islice
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import CyclotomicField, NumberField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_heisenberg import SymmetryOperators
from sage_heisenberg.algebra.idempotents import decomposition
from sage_heisenberg.algebra.idempotents.decomposition import split_character_block
from sage_heisenberg.algebra.idempotents.verification import verify_split
from sage_heisenberg.algebra.subgroups.surveys import VerifiedDecompositions
from sage_heisenberg.exact.long_matrices import LongMatrix
from sage_heisenberg.exact.matrices import FieldMatrix
from sage_heisenberg.fourier.permutation_matrices import permutation_matrices
from sage_heisenberg.fourier.seminormal import inverse_weights
from sage_heisenberg.fourier.transform import character_block
from sage_heisenberg.groups.characters import irreducible_characters
from sage_heisenberg.groups.finite_groups import read_group
from sage_heisenberg.kernels.arithmetic.modular import DENSE_PRIMES, primes_below
from sage_heisenberg.kernels.combinatorics.shapes import transposed
from sage_heisenberg.kernels.combinatorics.tableaux import tableaux
from sage_heisenberg.kernels.fourier.rotations import apply_permutation, apply_sums
from sage_heisenberg.storage.catalogue import decode_parts

x = QQ["x"].gen()
FIELDS = [QQ, CyclotomicField(4), CyclotomicField(7), CyclotomicField(15), NumberField(3 * x**2 + x + 5, "a")]
GROUPS = [("dihedral", 5), ("cyclic", 5), ("dihedral", 6), ("alternating", 5), ("(1,2,3),(4,5)", 5)]


def long(sage_matrix):
    field, size = sage_matrix.base_ring(), sage_matrix.dimensions()
    return LongMatrix.of(FieldMatrix.from_entries(field, *size, sage_matrix.list()))


def summed_block(character, shape):
    group = character._group
    members = list(map(tuple, group.elements().tolist()))
    matrices = permutation_matrices(shape, members, "seminormal")
    total = sum(character._value(p) * m.to_sage() for p, m in zip(members, matrices))
    return total * character.degree() / group.order


@given(st.sampled_from(FIELDS), st.sampled_from([1, 15, 16, 63, 64, 200]), st.randoms(use_true_random=False))
def test_products_of_long_matrices(field, bits, random):
    def entry():
        return sum(QQ((random.randint(-(2**bits), 2**bits), 6)) * field.gen() ** k for k in range(field.degree()))

    a, b = (matrix(field, rows, 3, [entry() for _ in range(3 * rows)]) for rows in (2, 3))
    weights = [1, 2**70, 5]
    conjugate = a.apply_map(lambda z: z.conjugate())
    assert (long(a) @ long(b)).to_field_matrix().to_sage() == a * b
    assert long(a).gram(np.array(weights)).to_field_matrix().to_sage() == a * matrix.diagonal(weights) * conjugate.T


@pytest.mark.parametrize("dual", [False, True])
def test_a_tour_through_the_terms_gives_their_sum(dual):
    shape, prime, random = (4, 2, 1, 1), next(primes_below(DENSE_PRIMES)), np.random.default_rng(1)
    images = np.array([np.roll(np.arange(8), k)[::step] for k in range(8) for step in (1, -1)] + [np.arange(8)])
    weights, start = random.integers(-9, 10, (len(images), 2)), random.integers(-9, 10, (90, 70))
    singles = np.array([apply_permutation(shape, p, start, prime, dual) for p in images])
    found = apply_sums(shape, images, weights, start, prime, dual)
    assert not ((found - np.tensordot(weights.T, singles, 1)) % prime).any()


@pytest.mark.parametrize(("name", "degree", "shape"), [("dihedral", 7, (5, 2)), ("alternating", 6, (3, 2, 1))])
def test_character_blocks_are_sums_over_the_group(name, degree, shape):
    for character in irreducible_characters(read_group(name, degree))[-4:]:
        found = character_block(character, shape).to_field_matrix().raised(character._field)
        assert found.to_sage() == summed_block(character, shape)


@pytest.mark.parametrize(("name", "degree"), GROUPS)
def test_carried_parts_are_those_of_a_direct_split(name, degree):
    group = read_group(name, degree)
    kept, counted = (VerifiedDecompositions(group, None, keep).run() for keep in (True, False))
    assert {block: len(found["parts"]) for block, found in kept.items()} == {b: f["count"] for b, f in counted.items()}
    for character in irreducible_characters(group):
        parts = [f for (chi, _), found in kept.items() if chi == character for f in decode_parts(found["parts"])]
        e = SymmetryOperators(degree).character_idempotent(name, character)
        assert parts == e.decompose() and sum(parts) == e


def transposition_scales(shape):
    """The factors that take a row vector of a shape, once reversed, to one of the transposed shape."""
    table = tableaux(shape)
    signs = {0: 1}
    for t in range(1, table.rows.shape[1]):
        signs[t] = -signs[int(table.partner[:, t].min())]
    return [signs[t] * weight for t, weight in enumerate(inverse_weights(shape))]


@pytest.mark.parametrize(("name", "degree"), GROUPS)
def test_each_family_carries_its_split_to_all_members(name, degree):
    job = VerifiedDecompositions(read_group(name, degree), None, keep=False)
    assert len(job.families) < len(job.blocks) == sum(map(len, job.families))
    for (first, shape, _), *others in job.families:
        field = first._field
        vectors = split_character_block(first, shape).vectors(field).to_sage()
        for character, own_shape, power in others:
            rows = vectors if power == 1 else vectors.apply_map(field.hom([field.gen() ** power]))
            block = summed_block(character, own_shape)
            if own_shape != shape or rows * block != rows:
                assert own_shape == transposed(shape)
                rows = (rows * matrix.diagonal(transposition_scales(shape)))[:, ::-1]
            verify_split(own_shape, long(block.change_ring(field)), long(rows.change_ring(field)))


def test_a_character_and_its_terms_give_the_same_parts():
    e = SymmetryOperators(5).character_idempotent("dihedral", "2a")
    for field in (CyclotomicField(5), CyclotomicField(15)):
        A = SymmetryOperators(5, field)
        assert A.from_vector(e.to_vector()).decompose() == A(e).decompose() == e.decompose()
    A = SymmetryOperators(4, QQbar)
    e = A.character_idempotent("cyclic", "1c")
    assert A.from_vector(e.to_vector()).decompose() == e.decompose()


def changed(long_matrix, row, column, amount):
    table = long_matrix.coordinates().astype(object)
    table[row, column, -1] += amount
    return replace(LongMatrix.from_coordinates(long_matrix.field, table), denominator=long_matrix.denominator)


@pytest.mark.parametrize("name", ["cyclic", "dihedral"])
@pytest.mark.parametrize("amount", [1, prod(islice(primes_below(DENSE_PRIMES), 60))], ids=["one", "many primes"])
def test_one_wrong_entry_fails_the_proof(name, amount):
    character, shape = irreducible_characters(read_group(name, 7))[-1], (4, 2, 1)
    block, (rows, mixing) = character_block(character, shape), split_character_block(character, shape)
    verify_split(shape, block, rows, mixing)
    for wrong in (
        (changed(block, 3, 30, amount), rows, mixing),
        (changed(block, 34, 34, amount), rows, mixing),
        (block, changed(rows, 4, 20, amount), mixing),
        (block, rows, changed(mixing, 4, 1, amount)),
        (block, rows, changed(mixing, 1, 4, amount)),
        (block, rows.select(range(4)), mixing.select(range(4), range(4))),
        (block, rows, None),
    ):
        with pytest.raises(ArithmeticError, match="verification failed"):
            verify_split(shape, *wrong)


def test_the_job_stops_at_a_wrong_split(monkeypatch):
    monkeypatch.setattr(decomposition, "triangularise_long", lambda gram: None)
    with pytest.raises(ArithmeticError, match="not orthogonal"):
        VerifiedDecompositions(read_group("dihedral", 6), None, keep=False).run()


@pytest.mark.parametrize(
    ("degree", "memory", "wanted"), [(14, "50GB", True), (10, "50GB", False), (14, "400MB", False)]
)
def test_only_long_jobs_with_room_ask_for_workers(degree, memory, wanted, monkeypatch):
    job = VerifiedDecompositions(read_group("dihedral", degree), 2, keep=False)
    monkeypatch.setenv("SAGE_HEISENBERG_MEMORY", memory)
    assert job.pays_for_workers() == wanted


@pytest.mark.parametrize("G", ["cyclic", "dihedral"])
def test_parts_are_the_same_whether_or_not_those_of_a_conjugate_are_in_use(G):
    idempotents = SymmetryOperators(5).character_idempotents(G)
    together = [e.decompose() for e in idempotents]
    assert together == [e.parent().sum_of_terms(e).decompose() for e in idempotents]
