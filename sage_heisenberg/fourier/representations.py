"""Young's three forms of the irreducible representations of `S_N`."""

from functools import cached_property
from typing import Any

import numpy as np
from sage.combinat.partition import Partition
from sage.combinat.tableau import StandardTableau
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject
from sage.structure.unique_representation import UniqueRepresentation

from ..exact import fields
from ..exact.matrices import FieldMatrix
from ..groups.permutations import read_permutation, read_shape, sage_partition
from ..kernels.combinatorics.shapes import Shape, dimension, format_shape
from ..kernels.fourier.rotations import apply_permutation
from ..runtime.arguments import read_choice
from . import seminormal
from .forms import read_block, read_form
from .matrices import coefficient_matrix, permutation_matrices, require_table
from .natural import natural_basis_change, natural_order, row_words
from .permutation_bases import PermutationBasis, permutation_basis
from .star_maps import right_quotient, star_map_by_fourier


class YoungRepresentation(UniqueRepresentation, SageObject):
    r"""
    The irreducible representation of `S_N` with a given shape, so that `D(p \circ q) = D(p) D(q)`.

    Call it on a permutation or on a symmetry operator to get a matrix.

    INPUT:

    - ``shape`` -- a partition of `N`
    - ``form`` -- ``"seminormal"`` (rational), ``"natural"`` (integer, as in the paper) or ``"orthogonal"``
    - ``exact`` -- whether orthogonal matrices are over ``AA`` rather than in floating point

    EXAMPLES::

        sage: D = YoungRepresentation([2, 1]); D
        Seminormal representation of shape [2, 1]
        sage: D((2, 3))
        [ 1/2  3/4]
        [   1 -1/2]
        sage: D((1, 2)) * D((2, 3)) == D([2, 3, 1])
        True
        sage: YoungRepresentation([2, 1], "orthogonal", exact=True)((2, 3))[0, 1]^2 == 3/4
        True
    """

    @staticmethod
    def __classcall__(cls: type, shape: Any, form: str = "seminormal", exact: bool = False) -> Any:
        exact = bool(exact) or read_form(form) != "orthogonal"
        return UniqueRepresentation.__classcall__(cls, read_shape(shape), read_form(form), exact)

    def __init__(self, shape: Shape, form: str, exact: bool) -> None:
        self._shape, self._form, self._exact = shape, form, exact

    def _repr_(self) -> str:
        return f"{self._form.capitalize()} representation of shape {list(self._shape)}"

    def _latex_(self) -> str:
        return f"D_{{{format_shape(self._shape)}}}"

    def __call__(self, element: Any) -> Matrix:
        if hasattr(element, "has_property_S"):
            return element.block(self._shape, self._form, self._exact)
        images = read_permutation(element, sum(self._shape))
        seminormal.require_block(self._shape)
        if not self._exact:
            array = apply_permutation(self._shape, images, np.eye(dimension(self._shape)))
            return FieldMatrix.from_numpy(array).to_sage()
        return self._shown(permutation_matrices(self._shape, [images], self._form)[0])

    def _shown(self, matrix: FieldMatrix) -> Matrix:
        return matrix.parts[0].change_ring(ZZ) if self._form == "natural" else matrix.to_sage()

    def shape(self) -> Partition:
        """
        Return the partition.

        EXAMPLES::

            sage: YoungRepresentation((3, 1)).shape()
            [3, 1]
        """
        return sage_partition(self._shape)

    def dimension(self) -> Integer:
        """
        Return the number of standard tableaux.

        EXAMPLES::

            sage: YoungRepresentation([4, 3, 2, 1]).dimension()
            768
        """
        return Integer(dimension(self._shape))

    def tableaux(self) -> list[StandardTableau]:
        """
        Return the standard tableaux in the order of the basis.

        EXAMPLES::

            sage: YoungRepresentation([2, 1]).tableaux()
            [[[1, 3], [2]], [[1, 2], [3]]]
            sage: YoungRepresentation([2, 1], "natural").tableaux()
            [[[1, 2], [3]], [[1, 3], [2]]]
        """
        seminormal.require_block(self._shape, 1)
        words = row_words(self._shape)[natural_order(self._shape) if self._form == "natural" else slice(None)]
        ends = np.cumsum(self._shape)[:-1]
        return [StandardTableau([row.tolist() for row in np.split(word + 1, ends)]) for word in words]

    @cached_property
    def _forms(self) -> tuple[FieldMatrix, FieldMatrix]:
        """The invariant form and its inverse."""
        seminormal.require_block(self._shape)
        if self._form == "orthogonal":
            return (FieldMatrix.identity(fields.AA if self._exact else fields.RDF, dimension(self._shape)),) * 2
        identity = FieldMatrix.identity(QQ, dimension(self._shape))
        change, back = natural_basis_change(self._shape) if self._form == "natural" else (identity, identity)
        return (
            back.transpose() @ back.rows_scaled(seminormal.invariant_weights(self._shape)),
            change @ change.transpose().rows_scaled(seminormal.inverse_weights(self._shape)),
        )

    def invariant_form(self) -> Matrix:
        """
        Return a positive definite `G` with `D(p)^T G D(p) = G`; it is unique up to a factor.

        EXAMPLES::

            sage: D = YoungRepresentation([3, 2], "natural")
            sage: G, M = D.invariant_form(), D((1, 2, 3, 4, 5))
            sage: M.transpose() * G * M == G
            True
        """
        return self._forms[0].to_sage()

    def _star(self, block: FieldMatrix) -> Matrix:
        if self._form == "seminormal":
            return seminormal.star(self._shape, block).to_sage()
        if self._form == "orthogonal":
            return block.transpose().to_sage()
        form, inverse = self._forms
        return (inverse.over(block.field) @ block.transpose() @ form.over(block.field)).to_sage()

    def star(self, matrix: Any) -> Matrix:
        """
        Return `D(a^*)` from ``matrix`` `= D(a)`, as `G^{-1} D(a)^T G`.

        EXAMPLES::

            sage: D = YoungRepresentation([3, 1], "natural")
            sage: D.star(D((1, 2, 3))) == D((3, 2, 1))
            True
        """
        return self._star(read_block(self._shape, matrix))

    def adjoint(self, matrix: Any) -> Matrix:
        r"""
        Return `D(\bar a^*)` from ``matrix`` `= D(a)`.

        EXAMPLES::

            sage: D, w = YoungRepresentation([3, 1]), CyclotomicField(3).gen()
            sage: D.adjoint(w * D((1, 2, 3))) == w^2 * D((3, 2, 1))
            True
        """
        return self._star(read_block(self._shape, matrix).conjugate())

    def permutation_basis(self, algorithm: str = "cosets", proof: bool = False) -> PermutationBasis:
        """
        Return :func:`permutation_basis` for this shape; the set is the same in every form.

        EXAMPLES::

            sage: len(YoungRepresentation([3, 1], "natural").permutation_basis("search"))
            9
        """
        form = "natural" if self._form == "natural" else "seminormal"
        return permutation_basis(self._shape, algorithm, form, proof)

    def _coefficient_matrix(self, inverted: bool) -> FieldMatrix:
        if self._form == "orthogonal":
            raise ValueError("the paper's algorithms need rational matrices; use the natural or seminormal form")
        require_table(self._shape)
        return coefficient_matrix(self._shape, self.permutation_basis()._images(), self._form, inverted)

    def phi(self) -> Matrix:
        r"""
        Return the paper's `\Phi`: its columns are `D(p)` for `p \in P_\lambda`, rows laid end to end.

        EXAMPLES::

            sage: YoungRepresentation([2, 1], "natural").phi().det()
            -3
        """
        return self._shown(self._coefficient_matrix(inverted=False))

    def psi(self) -> Matrix:
        r"""
        Return the paper's `\Psi`, which is :meth:`phi` with `D(p^{-1})` for `D(p)`.

        EXAMPLES::

            sage: D = YoungRepresentation([3, 1])
            sage: D.star_map() * D.phi() == D.psi()
            True
        """
        return self._shown(self._coefficient_matrix(inverted=True))

    def star_map(self, algorithm: str = "invariant_form") -> Matrix:
        r"""
        Return the `d^2 \times d^2` matrix that takes `D(a)` to `D(a^*)`, rows laid end to end.

        INPUT:

        - ``algorithm`` -- ``"invariant_form"``; ``"fourier"``, the paper's way through the group ring; or
          ``"permutation_basis"``, its `\Psi \Phi^{-1}`. The last two need a rational form.

        EXAMPLES::

            sage: D = YoungRepresentation([3, 2], "natural")
            sage: D.star_map() == D.star_map("fourier") == D.star_map("permutation_basis")
            True
        """
        read_choice(algorithm, "algorithm", ("invariant_form", "fourier", "permutation_basis"))
        require_table(self._shape)
        if algorithm == "fourier" and self._form != "orthogonal":
            return star_map_by_fourier(self._shape, self._form).to_sage()
        if algorithm != "invariant_form":
            return right_quotient(self._coefficient_matrix(True), self._coefficient_matrix(False)).to_sage()
        # Entry ((i, j), (k, l)) is inverse[i, l] · form[k, j]: an outer product, with its axes reordered.
        form, inverse = self._forms
        size = form.nrows()
        if self._form == "orthogonal":
            flips = np.identity(size**2, int)[np.arange(size**2).reshape(size, size).T.ravel()]
            return FieldMatrix.from_coordinates(form.field, flips[..., None]).to_sage()
        (left, first), (right, second) = inverse.coordinates(), form.coordinates()
        table = np.multiply.outer(left[..., 0], right[..., 0]).transpose(0, 3, 2, 1)
        return FieldMatrix.from_coordinates(QQ, table.reshape(size**2, size**2, 1), first * second).to_sage()
