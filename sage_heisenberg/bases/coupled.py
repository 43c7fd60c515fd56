"""A model inside one irreducible representation, in floating point and without matrices."""

import heapq
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from math import frexp

import numpy as np

from ..hamiltonians.bonds import Bonds
from ..kernels.combinatorics.permutations import Images, compose, inverse, reduced_word
from ..kernels.combinatorics.shapes import Shape, dimension, format_shape
from ..kernels.coupled.split import SplitOperator, SplitSpace
from ..kernels.fourier.rotations import apply_sums, sum_of_conjugates
from ..runtime.limits import require_memory
from .cuts import CharacterCut, Cut

WALKED_ORDER = 5000  # a larger group is summed along its stabiliser chain, on dense matrices
Tree = dict[Images, list[tuple[int, Images]]]  # for each element: its children, with the generator to each


class ModelBlock:
    """Young's orthogonal form of one shape, with the sites at the model's ``positions``."""

    def __init__(self, bonds: Bonds, shape: Shape) -> None:
        self.bonds, self.shape, self.size = bonds, shape, dimension(shape)
        self._generators: dict[tuple[Images, ...], list[SplitOperator]] = {}

    def __reduce__(self) -> tuple:
        return ModelBlock, (self.bonds, self.shape)

    def require_vectors(self, count: int, job: str, advice: str) -> None:
        require_memory(8 * count * self.size, f"{job} of shape {format_shape(self.shape)}", advice)

    @cached_property
    def _space(self) -> SplitSpace:
        return SplitSpace(self.shape)

    def placed(self, permutation: Images) -> Images:
        positions = self.bonds.positions
        return compose(positions, compose(permutation, inverse(positions)))

    def operator(self, terms: Iterable[tuple[Images, float]]) -> SplitOperator:
        return SplitOperator(self._space, ((self.placed(p), weight) for p, weight in terms if weight))

    @cached_property
    def unit(self) -> float:
        """A power of 2 above the norm of H. Solvers work in this unit, so joules serve as well as J = 1."""
        norm = sum(abs(value) for value in self.bonds.hamiltonian.values())
        if norm and not 1e-290 < float(norm) < 1e290:
            raise ValueError("the couplings are beyond the range of floating point; give them in another unit")
        return 2.0 ** frexp(float(norm))[1]

    @cached_property
    def hamiltonian(self) -> SplitOperator:
        """H / unit."""
        return self.operator((p, float(value) / self.unit) for p, value in self.bonds.hamiltonian.pairs())

    def generator_operators(self, generators: tuple[Images, ...]) -> list[SplitOperator]:
        if generators not in self._generators:
            self._generators = {generators: [self.operator([(g, 1.0)]) for g in generators]}
        return self._generators[generators]

    def tree(self, generators: tuple[Images, ...], halved: bool = False) -> Tree:
        return _spanning_tree(self.bonds.degree, generators, tuple(map(self.placed, generators)), halved)

    def orbit(
        self, generators: tuple[Images, ...], vectors: np.ndarray, halved: bool = False
    ) -> Iterator[tuple[Images, np.ndarray]]:
        """Yield each element of the ``tree`` with its image of ``vectors``, at one generator apiece."""
        operators, tree = self.generator_operators(generators), self.tree(generators, halved)
        pending: list[tuple[Images, int | None, np.ndarray]] = [(tuple(range(self.bonds.degree)), None, vectors)]
        while pending:
            element, step, image = pending.pop()
            image = image if step is None else operators[step] @ image
            yield element, image
            pending += [(child, generator, image) for generator, child in tree[element]]

    def project(self, cut: Cut, vectors: np.ndarray) -> np.ndarray:
        if isinstance(cut, CharacterCut) and cut.order > WALKED_ORDER:
            return self._dense_projector(cut) @ vectors
        total = np.zeros(vectors.shape, vectors.dtype if cut.is_real else complex)
        for element, image in self.orbit(cut.group.generators, vectors):
            weight = cut.weight(element)
            total += (weight.real if cut.is_real else weight) * image
        return total

    @lru_cache(maxsize=1)  # noqa: B019 (one entry, and a solve asks for it again and again)
    def _dense_projector(self, cut: CharacterCut) -> np.ndarray:
        self.require_vectors(10 * self.size, "a sector of so large a group", "use a subgroup")
        classes = cut.character._classes
        weights = cut.class_weights * np.array(classes.sizes, float) / cut.order
        members = np.array([self.placed(p) for p in classes.representatives])
        transversals = [np.array([self.placed(p) for p in level.tolist()]) for level in cut.group.transversals]
        parts = [weights.real] if cut.is_real else [weights.real, weights.imag]
        sums = apply_sums(self.shape, members, np.stack(parts, axis=1), np.eye(self.size))
        averages = [sum_of_conjugates(self.shape, transversals, part) for part in sums]
        return averages[0] if cut.is_real else averages[0] + 1j * averages[1]


@lru_cache(maxsize=8)
def _spanning_tree(degree: int, generators: tuple[Images, ...], placed: tuple[Images, ...], halved: bool) -> Tree:
    """Reach every element with the least total length of generators, by Prim's algorithm.

    If ``halved``, an element whose inverse is reached is left out wherever nothing hangs from it.
    """
    lengths = [len(reduced_word(np.array(images, np.int32))) for images in placed]
    identity = tuple(range(degree))
    tree: Tree = {identity: []}
    edges = sorted((length, 0, step, identity) for step, length in enumerate(lengths))
    while edges:
        _, _, step, parent = heapq.heappop(edges)
        if (child := compose(generators[step], parent)) not in tree:
            tree[parent].append((step, child))
            tree[child] = []
            for onward, length in enumerate(lengths):
                heapq.heappush(edges, (length, len(tree), onward, child))
    for parent in reversed(list(tree)) if halved else ():
        for step, child in list(tree.get(parent, ())):
            if not tree[child] and inverse(child) != child and inverse(child) in tree:
                tree[parent].remove((step, child))
                del tree[child]
    return tree
