"""All energies of one shape, for every irreducible character at once.

For a projector P in the algebra of the symmetry group, the pencil of ``kernels/sketching.py`` is a combination of the
sketches Xᵀ g [X, H X]. So one walk over the group serves every character.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...groups.characters import Character, irreducible_characters
from ...groups.conjugacy import conjugacy_classes
from ...groups.finite_groups import FiniteGroup
from ...kernels.combinatorics.permutation_rows import Images, inverse, powers_of, sort_keys
from ...kernels.simd import WIDTH
from ...kernels.sketching import Sketch, pencil_values, sketch_width
from ...runtime.limits import require_memory
from ...runtime.progress import track
from ...runtime.threads import for_each
from .coupled_blocks import CoupledBlock

_CHUNK = 2 * WIDTH  # columns of X at a time; narrower chunks leave the threads waiting for the GIL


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
        values = character._complex_values[class_of]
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


def require_sketches(block: CoupledBlock, characters: list[Character]) -> None:
    projectors = _projectors(block.model.group)[1]
    width = sketch_width(
        max([block.model.sites.multiplicity(chi, block.shape) * projectors[chi].copies for chi in characters])
    )
    matrices = sum(2 * projectors[chi].weights.itemsize for chi in characters) + 80
    require_memory(
        matrices * width**2 + 200 * _CHUNK * (block.size + block.model.group.order * width // 4),
        f"the whole spectrum of {block.model.degree} sites",
        "ask for the lowest levels (lowest=, --lowest) or for one high spin",
    )


def sketched_energies(block: CoupledBlock, characters: list[Character]) -> dict[Character, np.ndarray]:
    """Return each level once. A character is left out if its sketch came out ill-conditioned."""
    group = block.model.group
    positions, projectors = _projectors(group)
    ranks = {chi: block.model.sites.multiplicity(chi, block.shape) * projectors[chi].copies for chi in characters}
    width = sketch_width(max(ranks.values()))
    sketch = Sketch(width, block.size)
    # The sketch of g⁻¹ is the transpose of that of g, so one of each pair is enough, counted twice.
    walked = {g: k for k, g in enumerate(block.tree(group.generators, halved=True))}
    counts = np.array([1 if g == inverse(g) or inverse(g) in walked else 2 for g in walked])
    weights = [projectors[chi].weights[[positions[g] for g in walked]] * counts for chi in characters]
    real_weights = np.concatenate([w[:, None].view(float).T for w in weights])
    pencils = [np.empty((2, width, width), w.dtype) for w in weights]  # the Gram matrix and the Hamiltonian
    hamiltonian = block.hamiltonian
    block.generator_operators(group.generators)

    def fill(start: int) -> None:
        count = min(_CHUNK, width - start)
        columns, sketches = sketch.rows(start, count), np.empty((len(walked), width, 2 * count))
        for element, image in block.orbit(group.generators, np.hstack([columns, hamiltonian @ columns]), halved=True):
            sketch.apply(image, sketches[walked[element]])
        combined = iter(np.einsum("cg,gx->cx", real_weights, sketches.reshape(len(walked), -1)))
        for pencil in pencils:
            total = next(combined) + 1j * next(combined) if pencil.dtype == complex else next(combined)
            pencil[:, start : start + count] = total.reshape(width, 2, count).transpose(1, 2, 0)

    for_each(fill, range(0, width, _CHUNK), len(walked) * block.size * width, "sketches")
    found = {
        chi: pencil_values(gram + gram.conj().T, energy + energy.conj().T, ranks[chi])
        for chi, (gram, energy) in zip(track(characters, "characters"), pencils)
    }
    return {
        chi: block.model.unit * values[:: projectors[chi].copies] for chi, values in found.items() if values is not None
    }
