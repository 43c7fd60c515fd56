"""All energies of one shape, for every irreducible character at once.

Let X be a random sparse matrix with a few more columns than the largest multiplicity, and P a projector
in the algebra of the symmetry group. The energies on the image of P solve the pencil (Xᵀ P H X, Xᵀ P X).
Both matrices are combinations of the sketches Xᵀ g [X, H X], so one walk over the group serves every
character, and no basis of a sector is ever formed.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh, get_lapack_funcs

from ..groups.characters import Character, complex_values, irreducible_characters
from ..groups.conjugacy import conjugacy_classes
from ..groups.finite_groups import FiniteGroup
from ..kernels.permutations import Images, powers_of, sort_keys
from ..runtime.limits import require_memory
from ..runtime.threads import in_parallel
from .blocks import ModelBlock

_CHUNK = 16
_WORST_CONDITION = 1e5


class _Projector(NamedTuple):
    weights: np.ndarray  # on the elements in lexicographic order
    copies: int  # how many dimensions it keeps of each copy of the irreducible


@lru_cache(maxsize=4)
def _projectors(group: FiniteGroup) -> tuple[dict[Images, int], dict[Character, _Projector]]:
    """Narrow each isotypic projector to an eigenspace of one element, since partners share their energies."""
    classes = conjugacy_classes(group)
    elements, class_of = classes.members()
    keys, positions = sort_keys(elements), {tuple(g): k for k, g in enumerate(elements.tolist())}
    cyclic_subgroups = []
    for generator in classes.representatives:
        cyclic_subgroups.append([positions[power] for power in powers_of(generator)])
    projectors = {}
    for character in irreducible_characters(group):
        values = complex_values(character._powers)[class_of]
        options = [
            (copies * (1 if 2 * k % len(powers) == 0 else 1.5), len(powers), k, copies, powers)
            for powers in cyclic_subgroups
            for k, copies in enumerate(np.rint(np.fft.fft(values[powers]).real / len(powers)).astype(int).tolist())
            if copies
        ]
        _, order, k, copies, powers = min(options)
        weights = np.zeros(len(elements), complex)
        for exponent, power in enumerate(powers):
            products = np.searchsorted(keys, sort_keys(elements[:, elements[power]]))
            weights[products] += values.conj() * np.exp(-2j * np.pi * k * exponent / order)
        weights *= int(character.degree()) / (order * len(elements))
        projectors[character] = _Projector(weights if abs(weights.imag).max() > 1e-12 else weights.real, copies)
    return positions, projectors


def _width(ranks: list[int]) -> int:
    return -(-int(1.03 * max(ranks) + 10) // _CHUNK) * _CHUNK


def require_sketches(block: ModelBlock, characters: list[Character]) -> None:
    projectors = _projectors(block.bonds.group)[1]
    width = _width([chi._multiplicity(block.shape) * projectors[chi].copies for chi in characters])
    matrices = sum(2 * projectors[chi].weights.itemsize for chi in characters) + 80
    require_memory(
        matrices * width**2 + 200 * _CHUNK * (block.size + block.bonds.group.order * width // 4),
        f"the whole spectrum of {block.bonds.degree} sites",
        "ask for the lowest levels (lowest=, --lowest) or for one high spin",
    )


def sketched_energies(block: ModelBlock, characters: list[Character]) -> dict[Character, np.ndarray]:
    """Return each level once. A character is left out if its sketch came out ill-conditioned."""
    group = block.bonds.group
    positions, projectors = _projectors(group)
    ranks = {chi: chi._multiplicity(block.shape) * projectors[chi].copies for chi in characters}
    width = _width(list(ranks.values()))
    sketch = _random_sketch(width, block.size)
    weights = [projectors[chi].weights for chi in characters]
    # [character][0: Gram, 1: Hamiltonian][column, row]
    pencils = [np.empty((2, width, width), w.dtype) for w in weights]
    real_weights = np.concatenate([w[:, None].view(float).T for w in map(np.ascontiguousarray, weights)])
    hamiltonian = block.hamiltonian
    block.generator_operators(group.generators)

    def share(part: int, parts: int) -> None:
        sketches = np.empty((len(positions), width, 2 * _CHUNK))
        for start in range(part * _CHUNK, width, parts * _CHUNK):
            columns = sketch[start : start + _CHUNK].toarray().T
            for element, image in block.orbit(group.generators, np.hstack([columns, hamiltonian @ columns])):
                sketches[positions[element]] = sketch @ image
            combined = iter(np.einsum("cg,gx->cx", real_weights, sketches.reshape(len(positions), -1)))
            for pencil in pencils:
                total = next(combined) + 1j * next(combined) if pencil.dtype == complex else next(combined)
                pencil[:, start : start + _CHUNK] = total.reshape(width, 2, _CHUNK).transpose(1, 2, 0)

    in_parallel(share, len(positions) * block.size * width)
    found = {chi: _pencil_values(pencil[0], pencil[1], ranks[chi]) for chi, pencil in zip(characters, pencils)}
    return {chi: values[:: projectors[chi].copies] for chi, values in found.items() if values is not None}


def _random_sketch(width: int, size: int) -> sparse.csr_matrix:
    """Return Xᵀ, with enough entries per coordinate that every row has many."""
    generator = np.random.default_rng(0)
    repeats = max(2, -(-24 * width // size))
    rows = generator.permutation(size * repeats) % width
    columns = np.arange(size * repeats) % size
    return sparse.csr_matrix((generator.standard_normal(len(rows)), (rows, columns)), (width, size))


def _pencil_values(gram: np.ndarray, hamiltonian: np.ndarray, rank: int) -> np.ndarray | None:
    (pivoted_cholesky,) = get_lapack_funcs(("pstrf",), (gram,))
    factor, pivots, found, _ = pivoted_cholesky(gram.T, tol=gram.real.diagonal().max() / _WORST_CONDITION, lower=1)
    if found < rank:
        return None
    (reduce,) = get_lapack_funcs(("hegst" if gram.dtype == complex else "sygst",), (gram,))
    chosen = pivots[:rank] - 1
    reduced, _ = reduce(hamiltonian.T[np.ix_(chosen, chosen)], factor[:rank, :rank], lower=1)
    return eigh(reduced, eigvals_only=True, driver="evd", check_finite=False)
