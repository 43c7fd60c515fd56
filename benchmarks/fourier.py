import numpy as np

from sage_heisenberg import SymmetryOperators, YoungRepresentation, fft, ifft, permutation_basis
from sage_heisenberg.kernels.combinatorics.shapes import shapes_of

from .inputs import floats, once, small_integers


def bases(shapes):
    permutation_basis([4, 2, 1])
    if isinstance(shapes, int):
        # Transposed shapes side by side: the second of a pair is then the first one's set.
        shapes = sorted(shapes_of(shapes), key=lambda shape: YoungRepresentation(shape).dimension())
    return once(lambda: sum(len(permutation_basis(shape)) for shape in shapes))


def large_block(operation):
    A, D = SymmetryOperators(10), YoungRepresentation([4, 3, 2, 1])
    generator = np.random.default_rng(0)
    a, b = (D(sum(A(generator.permutation(10) + 1) for _ in range(20))) for _ in range(2))

    def work():
        D.star(a) if operation == "star" else a * b

    return work


def star_map(shape, algorithm):
    YoungRepresentation([3, 2], "natural").star_map(algorithm)
    return once(lambda: int(YoungRepresentation(shape, "natural").star_map(algorithm).trace()))


def floating(degree, inverse):
    argument = fft(floats(degree)) if inverse else floats(degree)

    def work():
        (ifft if inverse else fft)(argument)

    work()
    return work


def exact(degree):
    A = SymmetryOperators(degree)
    # The peer is given its values ready too; a new operator each time has no blocks to reuse.
    operators = iter([A.from_vector(small_integers(degree)) for _ in range(6)])

    def work():
        return int(next(operators).fourier()[YoungRepresentation([degree]).shape()][0, 0]) % 2_147_483_647

    work()
    return work
