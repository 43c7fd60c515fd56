"""Weighted bonds: reading them, and what their graph says about a Hamiltonian."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from numbers import Number
from typing import Any

import numpy as np
from sage.graphs.generic_graph import GenericGraph
from sage.graphs.graph import Graph
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..exact import fields
from ..exact.encoding import decode_field, decode_scalar, encode_field, encode_scalar
from ..exact.fields import Field, Scalar
from ..fourier.terms import Terms
from ..groups.finite_groups import FiniteGroup, finite_group, read_group, reflection, translation
from ..groups.permutations import read_degree
from ..kernels.combinatorics.permutations import Images, transposition
from ..kernels.combinatorics.shapes import Shape
from ..kernels.coupled.split import cut
from ..runtime.arguments import brief, read_integer, read_letters
from ..runtime.limits import require_memory


@dataclass(frozen=True)
class Bonds:
    """Non-zero couplings by pair of sites (i < j, counted from 0), and the number of letters."""

    degree: int
    letters: int
    field: Field
    couplings: tuple[tuple[tuple[int, int], Scalar], ...]

    @cached_property
    def hamiltonian(self) -> Terms:
        pairs = [(transposition(self.degree, i, j), J / 2) for (i, j), J in self.couplings]
        constant = -sum((J for _, J in self.couplings), self.field.zero()) / (2 * self.letters)
        return Terms.from_pairs(self.field, self.degree, [*pairs, (tuple(range(self.degree)), constant)])

    def are_kept_by(self, p: Images) -> bool:
        return {(min(p[i], p[j]), max(p[i], p[j])): J for (i, j), J in self.couplings} == dict(self.couplings)

    @cached_property
    def group(self) -> FiniteGroup:
        """The automorphisms of the weighted graph; translation and reflection lead if they belong."""
        colours = {J: number for number, J in enumerate(sorted({J for _, J in self.couplings}))}
        edges = [(i + 1, j + 1, colours[J]) for (i, j), J in self.couplings]
        graph = Graph([list(range(1, self.degree + 1)), edges], format="vertices_and_edges")
        found = read_group(graph.automorphism_group(edge_labels=len(colours) > 1, algorithm="sage"), self.degree)
        group = finite_group(
            self.degree, tuple(filter(self.are_kept_by, (translation(self.degree), reflection(self.degree))))
        )
        for generator in found.generators:
            if generator not in group:
                group = finite_group(self.degree, (*group.generators, generator))
        return group

    @cached_property
    def sublattices(self) -> list[int] | None:
        """Signs, opposite across each J > 0 and equal across each J < 0, if they are unique."""
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(self.degree)]
        for (i, j), J in self.couplings:
            neighbours[i].append((j, -1 if J > 0 else 1))
            neighbours[j].append((i, -1 if J > 0 else 1))
        signs, reached = [1] + [0] * (self.degree - 1), [0]
        for site in reached:
            for other, relation in neighbours[site]:
                if not signs[other]:
                    signs[other] = relation * signs[site]
                    reached.append(other)
                elif signs[other] != relation * signs[site]:
                    return None
        return signs if len(reached) == self.degree else None

    def proven_ground_shape(self) -> Shape | None:
        """Return the shape of a ground state, where a theorem gives it."""
        if all(J < 0 for _, J in self.couplings):
            return (self.degree,)  # every bond is at its minimum at once
        if self.letters == 2 and self.sublattices is not None:
            # The Lieb–Mattis theorem: the spin is half the sublattices' difference.
            return tuple(sorted((self.sublattices.count(1), self.sublattices.count(-1)), reverse=True))
        return None

    @cached_property
    def positions(self) -> Images:
        """Where each site stands in the tableaux of the numerical solvers, so that bonds are short."""
        given = np.arange(self.degree)
        ends = np.array([pair for pair, _ in self.couplings], int).reshape(-1, 2)
        # A line or a ring cannot be improved, and beyond 64 sites the search would cost more than it saves.
        if self.degree > 64 or (np.diff(ends) > 1).sum() <= 1:
            return tuple(given.tolist())
        graph = sparse.csr_matrix((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (self.degree,) * 2)
        banded = np.argsort(reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True))
        best = min((_descend(start, ends) for start in (given, banded)), key=lambda order: _cost(order, ends))
        return tuple((best if _cost(best, ends) < 0.9 * _cost(given, ends) else given).tolist())

    def encoded(self) -> dict:
        return {
            "sites": self.degree,
            "letters": self.letters,
            "field": encode_field(self.field),
            "bonds": [[i + 1, j + 1, encode_scalar(self.field, J)] for (i, j), J in self.couplings],
        }


def decode_bonds(data: Any) -> Bonds:
    field = decode_field(data["field"])
    bonds = [(i, j, decode_scalar(field, J)) for i, j, J in data["bonds"]]
    return read_bonds(bonds, read_letters(data["letters"]), data["sites"])


def _cost(positions: np.ndarray, ends: np.ndarray) -> int:
    """Count rotations, with the passes over memory that each left end of a bond across the cut brings."""
    low, high = positions[ends].min(axis=1), positions[ends].max(axis=1)
    shared = cut(len(positions)) - 1
    crossing = (low < shared) & (high > shared)
    left_ends = np.unique(low[crossing])
    return int(2 * (high - np.where(crossing, shared, low)).sum() + (2 * (shared - left_ends) + 12).sum())


def _descend(positions: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Exchange pairs of sites for as long as that lowers the cost."""
    cost, improved = _cost(positions, ends), True
    while improved:
        improved = False
        for i, j in combinations(range(len(positions)), 2):
            trial = positions[list(transposition(len(positions), i, j))]
            if (trial_cost := _cost(trial, ends)) < cost:
                positions, cost, improved = trial, trial_cost, True
    return positions


def require_sites(degree: int, bonds: int, advice: str = "number the sites from 1, without gaps") -> None:
    require_memory((60 * bonds + 1000) * degree, f"a model on {degree} sites", advice)


def read_bonds(source: Any, letters: int, sites: Any = None) -> Bonds:
    """Accept (i, j) and (i, j, J) tuples, or a Sage or NetworkX graph. Repeated bonds add up."""
    if isinstance(source, GenericGraph) or hasattr(source, "adj"):
        count, source = _graph_bonds(source)
        sites = count if sites is None else sites
    if isinstance(source, str | dict) or not isinstance(source, Iterable):
        raise TypeError(
            f"bonds must be a list of (i, j) or (i, j, J), or a graph, not {brief(source)}; "
            "for a file, use HeisenbergModel.from_file"
        )
    triples = [_read_bond(bond) for bond in source]
    highest = max((j + 1 for _, j, _ in triples), default=0)
    if sites is None and not triples:
        raise ValueError("there are no bonds; give at least one, or the number of sites")
    degree = highest if sites is None else read_degree(sites)
    if degree < highest:
        raise ValueError(f"a bond reaches site {highest}, but there are only {degree} sites")
    require_sites(degree, len(triples))
    field, values = fields.read_scalars(J for _, _, J in triples)
    totals: dict[tuple[int, int], Scalar] = {}
    for (i, j, _), J in zip(triples, values):
        totals[i, j] = totals.get((i, j), 0) + J
    return Bonds(degree, letters, field, tuple((pair, J) for pair, J in sorted(totals.items()) if J))


def _read_bond(bond: Any) -> tuple[int, int, Scalar]:
    bond = tuple(bond) if isinstance(bond, Iterable) and not isinstance(bond, str) else bond
    if not isinstance(bond, tuple) or len(bond) not in (2, 3):
        raise ValueError(f"a bond is (i, j) or (i, j, J), not {brief(bond)}")
    ends = [
        int(site) if isinstance(site, float | np.floating) and float(site).is_integer() else site for site in bond[:2]
    ]
    i, j = sorted(read_integer(site, f"each site of the bond {brief(bond)}") for site in ends)
    if i < 1:
        raise ValueError(f"the bond {brief(bond)} has the site {i}, but sites count from 1")
    if i == j:
        raise ValueError(f"the bond {brief(bond)} joins site {i} to itself; a bond needs two different sites")
    return (
        i - 1,
        j - 1,
        read_coupling(bond[2] if len(bond) == 3 else 1, f"the coupling of the bond ({i}, {j})"),
    )


def read_coupling(value: Any, name: str) -> Scalar:
    try:
        J = fields.read_scalar(value)
        if J.conjugate() != J:
            raise ValueError
        if J.parent() is fields.QQ or fields.is_floating(J.parent()):
            return J if J.parent() is fields.QQ else fields.RDF(J.real())
        return fields.QQ(J) if J in fields.QQ else fields.AA(fields.QQbar(J))
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be a finite real number, not {brief(value)}") from None


def _graph_bonds(graph: Any) -> tuple[int, list[tuple[int, int, Any]]]:
    """Number the vertices from 1 in sorted order, or in the graph's own if they cannot be sorted."""
    if graph.is_directed():
        raise ValueError("bonds have no direction; pass an undirected graph")
    numerals = all(isinstance(vertex, str) and vertex.isdecimal() for vertex in graph)  # as NetworkX reads files
    try:
        vertices = sorted(graph, key=lambda vertex: int(vertex) if numerals else vertex)
    except TypeError:
        vertices = list(graph)
    number = {vertex: position + 1 for position, vertex in enumerate(vertices)}
    edges = graph.edge_iterator() if isinstance(graph, GenericGraph) else graph.edges(data=True)
    return len(vertices), [(number[u], number[v], _edge_coupling(label)) for u, v, label in edges]


def _edge_coupling(label: Any) -> Any:
    if isinstance(label, dict):
        if known := [label[name] for name in ("J", "coupling", "weight") if name in label]:
            return known[0]
        if unknown := [name for name, value in label.items() if isinstance(value, Number)]:
            raise ValueError(f"the edge attribute {unknown[0]!r} may be the coupling; call that 'J' or 'weight'")
        return 1
    return 1 if label is None else label
