"""The Hamiltonian as data: its sites and its terms."""

import dataclasses
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import frexp
from typing import Any

from ...exact import fields
from ...exact.fields import Exponents, Field, Scalar
from ...fourier.terms import Terms
from ...groups.finite_groups import FiniteGroup
from ...kernels.combinatorics.permutation_rows import Images, transposition
from .couplings import names_in, substituted
from .geometry import Geometry
from .sites import Sites
from .symmetry import ColouredTerms
from .vertices import Vertices

Pair = tuple[int, int]  # i < j, counted from 0
BOND, BIQUADRATIC, PERMUTATION = 1, 2, 0  # the first two are the powers of S·S
Term = tuple[int, tuple[int, ...], Scalar]  # one of these kinds, a pair or the images, and a coefficient
_CANCELLED = 1e-14  # a sum of floats this small beside its parts is rounding error


@dataclass(frozen=True)
class Hamiltonian:
    """Σ J S_i·S_j + Σ B (S_i·S_j)² + Σ c p, with coefficients in ``field``. Build it with ``collect``."""

    sites: Sites
    field: Field
    terms: tuple[Term, ...]
    geometry: Geometry | None = dataclasses.field(default=None, compare=False)
    vertices: tuple[Hashable, ...] = dataclasses.field(default=(), compare=False)  # of the graph that it came from

    @staticmethod
    def collect(sites: Sites, terms: Iterable[Term], geometry: Geometry | None = None) -> "Hamiltonian":
        """Add up the terms on the same sites, and drop those that vanish."""
        terms = list(terms)
        field, values = fields.read_scalars(value for _, _, value in terms)
        parts = defaultdict(list)
        for (kind, place, _), value in zip(terms, values):
            parts[kind, place].append(value)
        totals = [(kind, place, _total(field, parts[kind, place])) for kind, place in sorted(parts)]
        kept = tuple(term for term in totals if term[2])
        if fields.is_polynomial(field) and not names_in(field, (value for _, _, value in kept)):
            numbers = [(kind, place, value.constant_coefficient()) for kind, place, value in kept]
            return Hamiltonian.collect(sites, numbers, geometry)
        return Hamiltonian(sites, field, kept, geometry)

    @property
    def degree(self) -> int:
        return self.sites.degree

    @property
    def letters(self) -> int:
        return self.sites.letters

    def of_kind(self, kind: int) -> list[tuple[tuple[int, ...], Scalar]]:
        return [(place, value) for own, place, value in self.terms if own == kind]

    @cached_property
    def parameters(self) -> list[str]:
        return names_in(self.field, (value for _, _, value in self.terms))

    def require_numbers(self) -> None:
        if names := self.parameters:
            lack = f"the couplings {', '.join(names)} have" if len(names) > 1 else f"the coupling {names[0]} has"
            raise ValueError(f"{lack} no value; set it first, with subs({names[0]}=1) or --set {names[0]}=1")

    def substituted(self, given: Mapping[str, Scalar]) -> "Hamiltonian":
        values = substituted(self.field, [value for _, _, value in self.terms], given)
        terms = [(kind, place, value) for (kind, place, _), value in zip(self.terms, values)]
        return dataclasses.replace(Hamiltonian.collect(self.sites, terms, self.geometry), vertices=self.vertices)

    def by_monomial(self) -> dict[Exponents, "Hamiltonian"]:
        """For a model with parameters, return the Hamiltonian that each monomial in them multiplies."""
        parts = defaultdict(list)
        for kind, place, value in self.terms:
            for monomial, coefficient in fields.monomials(value).items():
                parts[monomial].append((kind, place, coefficient))
        return {monomial: Hamiltonian.collect(self.sites, terms) for monomial, terms in parts.items()}

    @cached_property
    def is_exact(self) -> bool:
        return not fields.is_rounded(self.field)

    @cached_property
    def is_real(self) -> bool:
        return all(value == fields.conjugate(value) for _, value in self.of_kind(PERMUTATION))

    @cached_property
    def permutation_terms(self) -> list[tuple[Images, Scalar]]:
        """H as a sum of permutations, by S_i·S_j = ((i j) - 1/K) / 2."""
        if self.sites.higher_spins:
            raise ValueError("with spins above 1/2, the Hamiltonian is no sum of permutations; use bonds() or sectors")
        inverse = fields.QQ((1, self.letters))
        expansions = {BOND: (fields.QQ((1, 2)), -inverse / 2), BIQUADRATIC: (-inverse / 2, (1 + inverse**2) / 4)}
        totals: dict[Images, Scalar] = defaultdict(self.field.zero, self.of_kind(PERMUTATION))
        for kind, (exchange, constant) in expansions.items():
            for pair, value in self.of_kind(kind):
                totals[transposition(self.degree, *pair)] += exchange * value
                totals[tuple(range(self.degree))] += constant * value
        return [(p, value) for p, value in sorted(totals.items()) if value]

    def floating_terms(self, unit: float) -> list[tuple[Images, complex]]:
        values = [(p, complex(value) / unit) for p, value in self.permutation_terms]
        return [(p, value.real) for p, value in values] if self.is_real else values

    @cached_property
    def operator(self) -> Terms:
        return Terms.from_pairs(self.field, self.degree, self.permutation_terms)

    @cached_property
    def unit(self) -> float:
        """A power of 2 above the norm of H. Solvers work in this unit, so joules serve as well as J = 1."""
        self.require_numbers()
        if spins := self.sites.higher_spins:
            bounds = {
                (i, j): min(spins[i], spins[j]) * (max(spins[i], spins[j]) + 2) / 4 for _, (i, j), _ in self.terms
            }
            sizes = [abs(complex(value)) * bounds[i, j] ** power for power, (i, j), value in self.terms]
        else:
            sizes = [abs(complex(value)) for _, value in self.permutation_terms]
        if sizes and not 1e-290 < sum(sizes) < 1e290:
            raise ValueError("the couplings are beyond the range of floating point; give them in another unit")
        return 2.0 ** frexp(sum(sizes))[1]

    @cached_property
    def _coloured(self) -> ColouredTerms:
        bonds, squares, permutations = map(self.of_kind, (BOND, BIQUADRATIC, PERMUTATION))
        return ColouredTerms(self.sites, [bonds, squares], permutations, fields.is_floating(self.field))

    def require_geometry(self) -> Geometry:
        if self.geometry is None:
            raise ValueError(
                "the model has no coordinates, which wave vectors need; use HeisenbergRing or HeisenbergLattice, "
                "or give coordinates="
            )
        return self.geometry

    def on_sites(self, value: Any) -> Any:
        """Renumber a group, an element or a class function that is given on the vertices of the model's graph."""
        return Vertices(self.vertices, self.degree).renumbered(value)

    def is_kept_by(self, p: Images) -> bool:
        return self._coloured.are_kept_by(p)

    @cached_property
    def group(self) -> FiniteGroup:
        """The permutations that keep the spins and the terms."""
        return self._coloured.automorphisms()


def _total(field: Field, values: list[Scalar]) -> Scalar:
    total = sum(values[1:], values[0])
    cancelled = fields.is_floating(field) and abs(total) < _CANCELLED * max(map(abs, values))
    return field.zero() if cancelled else total
