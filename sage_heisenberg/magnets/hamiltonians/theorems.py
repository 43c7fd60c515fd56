"""What theorems say about the lowest levels of a model."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from math import prod

import numpy as np

from ...kernels.combinatorics.shapes import Shape
from .hamiltonian import BOND, PERMUTATION, Hamiltonian
from .sites import lowerings

_LARGEST_STAR = 256  # states of a site with its neighbours


def _bond_signs(model: Hamiltonian) -> list[tuple[int, int, int]] | None:
    """Return the bonds with the signs of their couplings, or ``None`` if there is any other term but a constant."""
    constant = tuple(range(model.degree))
    if (
        model.parameters
        or not model.is_isotropic
        or any(kind != BOND and (kind or place != constant) for kind, place, _ in model.terms)
    ):
        return None
    return [(i, j, 1 if complex(J).real > 0 else -1) for (i, j), J in model.of_kind(BOND)]


def _move_signs(model: Hamiltonian) -> list[tuple[int, int, int]] | None:
    """Return an anisotropic model's entries off the diagonal as signed bonds, or ``None`` if no signs can serve.

    An entry that changes only one site by an odd number of steps is a bond to a further site.
    """
    if model.parameters or not model.is_real or any(p != tuple(sorted(p)) for p, _ in model.of_kind(PERMUTATION)):
        return None
    bonds = set()
    for sites, matrix in model.local_matrices().items():
        for entry in np.argwhere(matrix).tolist():
            before, after, sign = entry[: len(sites)], entry[len(sites) :], int(np.sign(matrix[tuple(entry)]))
            if odd := [site for site, a, b in zip(sites, before, after) if (a - b) % 2]:
                bonds.add((odd[0], odd[1] if len(odd) > 1 else model.degree, sign))
            elif before != after and sign > 0:
                return None
    return sorted(bonds)


@lru_cache(maxsize=16)
def sublattices(model: Hamiltonian) -> tuple[int, ...] | None:
    """Return signs, opposite across each J > 0 and equal across each J < 0, if they are unique.

    With the sign of a site for each of its steps down, H then has no positive entry off the diagonal.
    """
    if (bonds := _bond_signs(model) if model.is_isotropic else _move_signs(model)) is None:
        return None
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(model.degree + 1)]
    for i, j, sign in bonds:
        neighbours[i].append((j, -sign))
        neighbours[j].append((i, -sign))
    signs, reached = [0] * (model.degree + 1), [model.degree if neighbours[-1] else 0]
    signs[reached[0]] = 1
    for site in reached:
        for other, relation in neighbours[site]:
            if not signs[other]:
                signs[other] = relation * signs[site]
                reached.append(other)
            elif signs[other] != relation * signs[site]:
                return None
    return tuple(signs[:-1]) if all(signs[:-1]) else None


def ground_shape(model: Hamiltonian) -> Shape | None:
    """Return the shape of a ground state, where a theorem gives it."""
    bonds, sites, signs = _bond_signs(model), model.sites, sublattices(model)
    if bonds is not None and all(sign < 0 for _, _, sign in bonds):
        return (sites.boxes,)  # every bond is at its minimum at once
    if model.letters == 2 and model.is_isotropic and signs is not None:
        # The Lieb–Mattis theorem: the spin is the difference of the sublattices' spins.
        return sites.shape_of_spin(abs(sum(sign * spin for sign, spin in zip(signs, sites.spins))))
    return None


def has_one_ground_multiplet(model: Hamiltonian) -> bool:
    return sublattices(model) is not None and ground_shape(model) is not None


def candidate_shapes(model: Hamiltonian, lowest: int | None) -> Iterator[Shape]:
    """Yield the shapes that can hold the ``lowest`` levels, from the highest spin down."""
    boxes, ground = model.sites.boxes, ground_shape(model)
    if ground is not None and lowest == 1:
        return iter([ground])
    if ground == (boxes,) and lowest == 2 and min(model.degree, model.letters) > 1:
        # A ferromagnet's gap is that of one magnon: Caputo, Liggett and Richthammer, J. AMS 23 (2010).
        # A higher spin is spins 1/2 that are bound by a ferromagnetic coupling as strong as one likes.
        return iter([ground, (boxes - 1, 1)])
    if ground is not None and lowest is not None and model.letters == 2:
        # Lieb and Mattis: from the ground state's spin upwards, the lowest level rises.
        return (shape for shape in model.sites.shapes() if shape[0] < ground[0] + lowest)
    return model.sites.shapes()


def obeys_marshall(model: Hamiltonian, shape: Shape) -> bool:
    """Return whether the lowest state with S_z = S has the spin S, is unique, and has Marshall's signs.

    Its sign on a word is -1 for each step down on one sublattice. This holds from the ground state's spin up.
    In an anisotropic model, Perron and Frobenius give each shape at least one such lowest state.
    """
    if not model.is_isotropic:
        return sublattices(model) is not None
    ground = ground_shape(model)
    return model.letters == 2 and sublattices(model) is not None and ground is not None and shape >= ground


def marshall_character(model: Hamiltonian, shape: Shape, elements: np.ndarray) -> np.ndarray:
    """Return the signs by which symmetries act on that state: each keeps the sublattices, or exchanges them."""
    signs = np.array(sublattices(model), float)
    return (signs[0] * signs[elements[:, 0]]) ** lowerings(shape)


def marshall_flip(model: Hamiltonian, shape: Shape) -> int:
    """Return which of the shape's ``flip_signs`` that state has."""
    options = model.sites.flip_signs(shape)
    return options[0] if len(options) == 1 else int(np.prod(np.array(sublattices(model)) ** model.sites.spins))


def energy_bounds(model: Hamiltonian) -> tuple[float, float]:
    """Return numbers below and above the whole spectrum: the sums of those of each site's share of the terms."""
    bounds, permutations = np.zeros(2), model.of_kind(PERMUTATION) if model.letters == 2 else model.permutation_terms
    for p, value in permutations:
        bounds += complex(value).real if p == tuple(sorted(p)) else abs(complex(value)) * np.array([-1, 1])
    stars = defaultdict(list)
    for sites, matrix in model.local_matrices().items() if model.letters == 2 else ():
        for centre in sites or (0,):
            stars[centre].append((sites, matrix / max(len(sites), 1)))
    for star in stars.values():
        is_small = (
            prod(model.sites.spins[site] + 1 for site in {s for sites, _ in star for s in sites}) <= _LARGEST_STAR
        )
        for terms in [star] if is_small else [[term] for term in star]:
            bounds += np.linalg.eigvalsh(_sum_on_sites(model.sites.spins, terms))[[0, -1]]
    return float(bounds[0]), float(bounds[1])


def _sum_on_sites(spins: tuple[int, ...], terms: list[tuple[tuple, np.ndarray]]) -> np.ndarray:
    members = sorted({site for sites, _ in terms for site in sites})
    dimensions = [spins[site] + 1 for site in members]
    identity = np.eye(prod(dimensions)).reshape(*dimensions, -1)
    total = np.zeros_like(identity)
    for sites, matrix in terms:
        axes = [members.index(site) for site in sites]
        image = np.tensordot(matrix, identity, (list(range(len(axes), 2 * len(axes))), axes))
        total = total + np.moveaxis(image, range(len(axes)), axes)
    return np.reshape(total, (prod(dimensions),) * 2)
