from sage_heisenberg import SymmetryOperators, subgroup_classes, subgroup_lattice, subgroups  # isort: skip (starts Sage)
from sage.combinat.partition import Partitions
from sage.groups.perm_gps.permgroup_named import AlternatingGroup, SymmetricGroup

from .inputs import once


def classes(degree):
    """Both sides include the start of GAP, and ours the loading of its tables."""
    return once(lambda: len(subgroup_classes(degree)))


def classes_by_sage(degree):
    return lambda: len(SymmetricGroup(degree).conjugacy_classes_subgroups())


def characters(degree):
    def work():
        found = (chi for c in subgroup_classes(degree) for chi in c.characters())
        return len([[chi.multiplicity(shape) for shape in Partitions(degree)] for chi in found])

    return work


def poset_of_classes(degree):
    return once(lambda: int(subgroup_lattice(degree).cardinality()))


def first_subgroup(degree):
    return once(lambda: int(next(subgroups(degree)).order()))


def large_idempotent(alternating):
    """All blocks for the character of largest degree. The value is 1 if their traces fit its coefficient of 1."""

    def work(degree=10):
        A, G = SymmetryOperators(degree), (AlternatingGroup if alternating else SymmetricGroup)(degree - 1)
        chi = A.characters(G)[-1]
        blocks = A.character_idempotent(G, chi).fourier().values()
        return float(sum(block.nrows() * block.trace() for block in blocks) * G.order() / chi.degree() ** 2) / int(
            SymmetricGroup(degree).order()
        )

    work(8)
    return work
