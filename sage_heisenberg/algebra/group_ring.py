r"""
The group ring of `S_N`, in which the product `p q` is `p \circ q`.

EXAMPLES::

    sage: A = SymmetryOperators(3)
    sage: A((1, 2)) * A((2, 3))
    [2, 3, 1]
    sage: sum(A.character_idempotents("cyclic")) == 1
    True
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from math import factorial
from operator import mul
from typing import Any

from sage.algebras.group_algebra import GroupAlgebra_class
from sage.categories.action import Action
from sage.categories.algebras import Algebras
from sage.categories.rings import Rings
from sage.combinat.symmetric_group_algebra import SymmetricGroupAlgebra_n
from sage.rings.abc import SymbolicRing
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..exact import fields
from ..exact.matrices import FieldMatrix
from ..fourier.forms import from_form, read_block, read_form
from ..fourier.terms import Terms, require_dense
from ..groups.characters import Character, irreducible_characters, read_character
from ..groups.finite_groups import read_group, translation
from ..groups.homomorphisms import Phases, phases_from_values
from ..groups.permutations import is_permutation_like, read_degree, read_permutation, read_shape
from ..kernels.combinatorics.permutations import transposition
from ..runtime.arguments import brief, counted, refuse_group_algebra
from .blocks import DenseBlock, ScalarBlock
from .commutation import CommutationSymmetry
from .holdings import BlockSum, CharacterSum, Holding, TermSum
from .operator import SymmetryOperator, check_same_degree
from .young import read_tableau, young_symmetrizer


class _SymbolicScaling(Action):
    def _act_(self, constant: Any, a: SymmetryOperator) -> SymmetryOperator:
        return a * fields.read_scalar(constant)


class SymmetryOperators(UniqueRepresentation, Parent):
    """
    The ring of symmetry operators on ``N`` sites.

    It converts to and from Sage's ``SymmetricGroupAlgebra``. Whatever needs a larger field than
    ``base_ring``, such as a complex character, gives an operator over that field.

    INPUT:

    - ``N`` -- the number of sites
    - ``base_ring`` -- ``QQ``, a cyclotomic or other CM or totally real field, ``AA``, ``QQbar``, ``RDF``
      or ``CDF``; or a polynomial ring over one of these, whose variables count as real

    A group ``G`` may be a Sage permutation group, a list or string of generators, or one of the names
    ``"cyclic"``, ``"dihedral"``, ``"alternating"``, ``"symmetric"`` and ``"trivial"``.

    EXAMPLES::

        sage: A = SymmetryOperators(4); A
        Symmetry operators on 4 sites over Rational Field
        sage: A([2, 1, 4, 3]) == A("(1,2)(3,4)") == A(A((1, 2)).to_sage()) * A((3, 4))
        True
    """

    Element = SymmetryOperator

    @staticmethod
    def __classcall__(cls: type, N: Any, base_ring: Any = QQ) -> Any:
        return UniqueRepresentation.__classcall__(cls, read_degree(N), fields.coefficient_field(base_ring))

    def __init__(self, N: int, base_ring: fields.Field = QQ) -> None:
        self._degree = N
        Parent.__init__(self, base=base_ring, category=Algebras(base_ring.category()))

    def _repr_(self) -> str:
        return f"Symmetry operators on {counted(self._degree, 'site')} over {self.base_ring()}"

    def _latex_(self) -> str:
        return rf"{self.base_ring()._latex_()}[\mathcal{{S}}_{{{self._degree}}}]"

    @staticmethod
    def _wrap(holding: Holding) -> SymmetryOperator:
        """Return the operator, in the ring that its holding belongs to."""
        parent = SymmetryOperators(holding.degree, holding.field)
        return parent.element_class(parent, holding)

    def _from_pairs(self, pairs: list[tuple[Any, Any]]) -> SymmetryOperator:
        return self.element_class(self, TermSum(Terms.from_pairs(self.base_ring(), self._degree, pairs)))

    def _element_constructor_(self, x: Any) -> SymmetryOperator:
        holding = self._read(x)._holding
        try:
            return self.element_class(self, holding.over(self.base_ring()))
        except (TypeError, ValueError):
            raise TypeError(
                f"the coefficients lie in {holding.field}, not in {self.base_ring()}; "
                "use change_ring() to get the operators over that field"
            ) from None

    def _read(self, x: Any) -> SymmetryOperator:
        """Convert to an operator on these sites, over the field that it comes with."""
        if isinstance(x, SymmetryOperator):
            check_same_degree(self._degree, x._holding.degree)
            return x
        if is_permutation_like(x):
            return self._from_pairs([(read_permutation(x, self._degree), 1)])
        if isinstance(x, Element) and isinstance(x.parent(), GroupAlgebra_class):
            if isinstance(x.parent(), SymmetricGroupAlgebra_n):
                check_same_degree(self._degree, x.parent().n)
            return self.change_ring(x.base_ring())._from_pairs([(read_permutation(p, self._degree), c) for p, c in x])
        scalar = fields.read_scalar(x)
        return self.change_ring(scalar.parent())._from_pairs([(tuple(range(self._degree)), scalar)])

    def _coerce_map_from_(self, source: Any) -> bool:
        if isinstance(source, SymmetryOperators):
            return source._degree == self._degree and self.base_ring().has_coerce_map_from(source.base_ring())
        return self.base_ring().has_coerce_map_from(source)

    def _coerce_map_from_base_ring(self) -> Any:
        return self._generic_coerce_map(self.base_ring())

    def _pushout_(self, other: Any) -> Any:
        if isinstance(other, SymmetryOperators):
            other = other.base_ring() if other._degree == self._degree else None
        if other not in Rings():
            return None
        refuse_group_algebra(other.one())  # or Sage would take operators for that algebra's coefficients
        return self.change_ring(fields.common_field(self.base_ring(), fields.coefficient_field(other)))

    def _get_action_(self, actors: Any, op: Any, self_on_left: bool) -> Any:
        # Constants such as sqrt(2) are symbolic, and nothing coerces from the symbolic ring.
        return (
            _SymbolicScaling(actors, self, not self_on_left, op)
            if op is mul and isinstance(actors, SymbolicRing)
            else None
        )

    def _an_element_(self) -> SymmetryOperator:
        return self._from_pairs([(tuple(range(self._degree)), 2), (translation(self._degree), 3)])

    def some_elements(self) -> list[SymmetryOperator]:
        """
        Return a few operators, for Sage's ``TestSuite``.

        EXAMPLES::

            sage: TestSuite(SymmetryOperators(3)).run()
        """
        swap = self._from_pairs([(transposition(self._degree, 0, self._degree - 1), 1)])
        blocks = [self.central_idempotent([self._degree])] if self._degree <= 6 else []
        return [self.an_element(), swap, self.one(), self.zero(), *blocks]

    def one(self) -> SymmetryOperator:
        """
        Return the identity.

        EXAMPLES::

            sage: SymmetryOperators(3).one()
            [1, 2, 3]
        """
        return self._element_constructor_(1)

    def degree(self) -> Integer:
        """
        Return the number of sites.

        EXAMPLES::

            sage: SymmetryOperators(60).degree()
            60
        """
        return Integer(self._degree)

    def dimension(self) -> Integer:
        """
        Return `N!`.

        EXAMPLES::

            sage: SymmetryOperators(4).dimension()
            24
        """
        return Integer(self._degree).factorial()

    def characteristic(self) -> Integer:
        """
        Return 0.

        EXAMPLES::

            sage: SymmetryOperators(3).characteristic()
            0
        """
        return Integer(0)

    def change_ring(self, base_ring: Any) -> "SymmetryOperators":
        """
        Return the operators on the same sites over another field.

        EXAMPLES::

            sage: SymmetryOperators(3).change_ring(RDF)
            Symmetry operators on 3 sites over Real Double Field
        """
        return SymmetryOperators(self._degree, base_ring)

    def from_vector(self, values: Iterable[Any]) -> SymmetryOperator:
        """
        Return the operator with these `N!` coefficients, for the permutations in lexicographic order.

        EXAMPLES::

            sage: SymmetryOperators(3).from_vector([1, 0, 0, 1/2, 0, 0])
            [1, 2, 3] + 1/2*[2, 3, 1]
        """
        require_dense(self._degree, self.base_ring())
        field, numbers = fields.read_scalars(values, self.base_ring())
        if len(numbers) != factorial(self._degree):
            raise ValueError(
                f"an operator on {self._degree} sites has {factorial(self._degree)} coefficients, not {len(numbers)}"
            )
        return self._wrap(TermSum(Terms.from_dense(field, self._degree, *fields.coordinates(field, numbers))))

    def from_blocks(self, blocks: Mapping[Any, Any], form: str = "seminormal") -> SymmetryOperator:
        """
        Return the operator with these matrices by partition, and zero for the other shapes.

        EXAMPLES::

            sage: SymmetryOperators(3).from_blocks({(2, 1): [[1, 0], [0, 1]]})
            2/3*[1, 2, 3] - 1/3*[2, 3, 1] - 1/3*[3, 1, 2]
        """
        read_form(form)
        if not isinstance(blocks, Mapping):
            raise TypeError(f"blocks must be a dictionary of matrices by partition, not {brief(blocks)}")
        shapes = [read_shape(shape, self._degree) for shape in blocks]
        matrices = [
            self._descended(from_form(shape, read_block(shape, matrix), form))
            for shape, matrix in zip(shapes, blocks.values())
        ]
        field = reduce(fields.common_field, (matrix.field for matrix in matrices), self.base_ring())
        return self._wrap(BlockSum(self._degree, field, map(DenseBlock, shapes, (m.over(field) for m in matrices))))

    def _descended(self, matrix: FieldMatrix) -> FieldMatrix:
        """Bring a block back to the base ring if the square roots of the orthogonal form have cancelled."""
        try:
            return matrix.over(self.base_ring()) if fields.is_algebraic(fields.constants(matrix.field)) else matrix
        except (TypeError, ValueError):
            return matrix

    def young_symmetrizer(self, tableau: Any) -> SymmetryOperator:
        r"""
        Return `\sum \mathrm{sign}(q) \, p \circ q` over the row and column groups of any tableau.

        EXAMPLES::

            sage: SymmetryOperators(3).young_symmetrizer([[1, 2], [3]])
            [1, 2, 3] + [2, 1, 3] - [3, 1, 2] - [3, 2, 1]
        """
        terms = young_symmetrizer(self._degree, read_tableau(tableau, self._degree))
        return self._wrap(TermSum(terms.over(self.base_ring())))

    def central_idempotent(self, shape: Any) -> SymmetryOperator:
        r"""
        Return `z_\lambda`, which generates the minimal two-sided ideal of a partition.

        EXAMPLES::

            sage: A = SymmetryOperators(5)
            sage: sum(A.central_idempotent(shape) for shape in Partitions(5)) == 1
            True
        """
        block = ScalarBlock(read_shape(shape, self._degree), self.base_ring().one())
        return self._wrap(BlockSum(self._degree, self.base_ring(), [block]))

    def characters(self, G: Any) -> list[Character]:
        """
        Return the irreducible characters of a subgroup, in the order of their labels.

        EXAMPLES::

            sage: [chi.label() for chi in SymmetryOperators(5).characters("(1,2),(2,4)")]
            ['1a', '1b', '2a']
        """
        return list(irreducible_characters(read_group(G, self._degree)))

    def _idempotent(self, character: Character) -> SymmetryOperator:
        return self._wrap(CharacterSum(character, fields.common_field(self.base_ring(), character._field)))

    def character_idempotent(self, G: Any, chi: Any) -> SymmetryOperator:
        r"""
        Return `\frac{\chi(1)}{|G|} \sum_p \chi(p) \, p`, the projection on the part of type `\bar\chi`.

        INPUT:

        - ``G`` -- a group
        - ``chi`` -- an irreducible character: Sage's, one from :meth:`characters`, or its label

        EXAMPLES::

            sage: G = CyclicPermutationGroup(3)
            sage: e = SymmetryOperators(3).character_idempotent(G, G.irreducible_characters()[1])
            sage: e.is_idempotent(), e.has_property_S(), e.base_ring()
            (True, True, Cyclotomic Field of order 3 and degree 2)
        """
        return self._idempotent(read_character(chi, read_group(G, self._degree)))

    def character_idempotents(self, G: Any) -> list[SymmetryOperator]:
        """
        Return the :meth:`character_idempotent` of each of the :meth:`characters` of a group.

        EXAMPLES::

            sage: SymmetryOperators(3).character_idempotents([(1, 3)])
            [1/2*[1, 2, 3] + 1/2*[3, 2, 1], 1/2*[1, 2, 3] - 1/2*[3, 2, 1]]
        """
        return [self._idempotent(character) for character in self.characters(G)]

    def commutation_symmetries(self, G: Any) -> list[CommutationSymmetry]:
        """
        Return the commutation symmetries of a group, one for each character of degree 1.

        EXAMPLES::

            sage: len(SymmetryOperators(6).commutation_symmetries("(1,2,3),(4,5,6)"))
            9
        """
        return [CommutationSymmetry(self, Phases.of(chi)) for chi in self.characters(G) if chi.degree() == 1]

    def commutation_symmetry(self, values: Mapping[Any, Any]) -> CommutationSymmetry:
        """
        Return the commutation symmetry with these values on generators of its group.

        EXAMPLES::

            sage: A = SymmetryOperators(3)
            sage: A.commutation_symmetry({(1, 2): -1, (2, 3): -1})((1, 2, 3))
            1
            sage: A.commutation_symmetry({(1, 2): -1, (2, 3): 1})
            Traceback (most recent call last):
            ...
            ValueError: the values define no homomorphism: they give (1,3) both the values ...
        """
        if not isinstance(values, Mapping):
            raise TypeError(f"give a dictionary of values by generator, such as {{(1, 2): -1}}, not {brief(values)}")
        pairs = [(read_permutation(g, self._degree), fields.read_scalar(value)) for g, value in values.items()]
        return CommutationSymmetry(self, phases_from_values(self._degree, pairs))
