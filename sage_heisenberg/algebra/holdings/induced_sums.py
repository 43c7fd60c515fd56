"""The idempotents of outer products and plethysms of ideals, held as those of the ideals that they are made of.

The sums of an idempotent's coefficients over the classes are the coefficients of its ideal's Frobenius
characteristic in power sums. There both operations are short, and all ranks follow with no term and no block.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, reduce
from math import factorial, lcm, prod
from operator import mul

import numpy as np
from sage.rings.rational_field import QQ

from ...exact import fields
from ...exact.fields import Field, Scalar
from ...exact.matrices import FieldMatrix
from ...fourier.terms import Terms
from ...groups.permutations import list_shapes
from ...groups.symmetric_characters import all_traces, centraliser_order, symmetric_character
from ...kernels.combinatorics.permutation_rows import Images
from ...kernels.combinatorics.shapes import Shape, dimension
from . import arithmetic
from .blocks import ProjectionBlock
from .holding import BlockSum, Holding, TermSum, scalar_sum

ClassSums = dict[tuple[int, ...], Scalar]
_LISTED_TERMS = 200_000  # listing so many takes under a second, and the blocks on 12 sites are out of reach


class InducedSum(TermSum):
    """Idempotents with (S) on consecutive runs of sites; or 1 minus that, if it is the ``complement``.

    With a ``shape``, one idempotent stands on as many runs as that has boxes, and the primitive idempotent of the
    tableau that is filled row by row exchanges the runs.
    """

    is_projection = True

    def __init__(self, parts: Sequence[Holding], shape: Shape | None = None, complement: bool = False) -> None:
        self.parts, self.shape, self.complement = parts, shape, complement
        self._runs = list(parts) * sum(shape or [1])
        Holding.__init__(self, sum(run.degree for run in self._runs), parts[0].field)
        list_shapes(self.degree)  # refuses a hopeless size

    def repeats(self, other: Holding) -> bool:
        if not isinstance(other, InducedSum) or (self.shape, self.complement) != (other.shape, other.complement):
            return False
        same_sites = [part.degree for part in self.parts] == [part.degree for part in other.parts]
        return same_sites and all(map(arithmetic.equal, self.parts, other.parts))

    def factors(self) -> list[Holding]:
        if self.complement:
            return []
        starts = np.cumsum([0, *(run.degree for run in self._runs)])
        found = [run.placed(start + np.arange(run.degree), self.degree) for start, run in zip(starts, self._runs)]
        return [*found, self._exchange(self.shape)] if self.shape else found

    def _exchange(self, shape: Shape) -> Holding:
        last = FieldMatrix.from_entries(QQ, 1, dimension(shape), [QQ(0)] * (dimension(shape) - 1) + [QQ(1)])
        terms, length = BlockSum(sum(shape), QQ, [ProjectionBlock(shape, last)]).terms, self.parts[0].degree
        images = (length * terms.images[:, :, None].astype(int) + np.arange(length)).reshape(-1, self.degree)
        return TermSum(Terms(QQ, images, terms.numerators, terms.denominator).over(self.field))

    @cached_property
    def terms(self) -> Terms:
        product = reduce(mul, (factor.terms for factor in InducedSum(self.parts, self.shape).factors()))
        return scalar_sum(self.degree, self.field, 1).terms + product.times(-1) if self.complement else product

    def is_listed(self) -> bool:
        lengths = (run.length() if run.is_listed() else factorial(run.degree) for run in self._runs)
        return prod(lengths) * factorial(sum(self.shape or ())) <= _LISTED_TERMS

    @cached_property
    def _class_sums(self) -> ClassSums:
        found = [_characteristic(part.degree, arithmetic.ranks(part)) for part in self.parts]
        total = _plethysm(self.shape, found[0]) if self.shape else _product(found)
        if self.complement:
            total = _sum([(1, {(1,) * self.degree: QQ(1)}), (-1, total)])
        return total

    @cached_property
    def _ranks(self) -> dict[Shape, int]:
        scale = lcm(*(int(total.denominator()) for total in self._class_sums.values()))
        traces = all_traces(self.degree, {c: int(total * scale) for c, total in self._class_sums.items()})
        return {shape: trace // scale for shape, trace in traces.items()}

    def trace(self, shape: Shape) -> Scalar:
        return self.field(self._ranks.get(shape, 0))

    def support(self, rows: int | None = None) -> list[Shape]:
        return [shape for shape in self._ranks if rows is None or len(shape) <= rows]

    def norm_squared(self) -> Scalar:
        return self.field(self._class_sums.get((1,) * self.degree, 0))

    def coefficient(self, permutation: Images) -> Scalar:
        return self.norm_squared() if permutation == tuple(range(self.degree)) else super().coefficient(permutation)

    def scalar(self) -> Scalar | None:
        return self.norm_squared() if self.norm_squared() in (0, 1) else None

    def _with_parts(self, parts: Iterable[Holding]) -> Holding:
        return InducedSum(list(parts), self.shape, self.complement)

    def over(self, field: Field) -> Holding:
        if field is self.field or fields.is_floating(field) or fields.is_polynomial(field):
            return super().over(field)
        return self._with_parts(part.over(field) for part in self.parts)

    def conjugate(self) -> Holding:
        return self if self.field is QQ else self._with_parts(part.conjugate() for part in self.parts)

    def star(self) -> Holding:
        return self.conjugate()

    def adjoint(self) -> Holding:
        return self


def complement(e: Holding) -> Holding:
    """Return 1 - e."""
    if isinstance(e, InducedSum):
        return InducedSum(e.parts, e.shape, not e.complement)
    return arithmetic.subtract(scalar_sum(e.degree, e.field, 1), e)


def _characteristic(degree: int, ranks: Mapping[Shape, int]) -> ClassSums:
    values = {
        c: sum(rank * symmetric_character(shape, c) for shape, rank in ranks.items()) for c in list_shapes(degree)
    }
    return {c: QQ(value) / centraliser_order(c) for c, value in values.items() if value}


def _sum(multiples: Iterable[tuple[Scalar, ClassSums]]) -> ClassSums:
    total: Counter = Counter()
    for weight, class_sums in multiples:
        total.update({c: weight * value for c, value in class_sums.items()})
    return {c: value for c, value in total.items() if value}


def _product(factors: Iterable[ClassSums]) -> ClassSums:
    total: ClassSums = {(): QQ(1)}
    for factor in factors:
        joined = [(w, {tuple(sorted(c + d, reverse=True)): v for d, v in total.items()}) for c, w in factor.items()]
        total = _sum(joined)
    return total


def _plethysm(shape: Shape, inner: ClassSums) -> ClassSums:
    """A cycle of k runs makes each cycle inside them k times as long."""

    def stretched(k: int) -> ClassSums:
        return {tuple(k * length for length in c): value for c, value in inner.items()}

    outer = _characteristic(sum(shape), {shape: 1})
    return _sum((weight, _product(map(stretched, c))) for c, weight in outer.items())
