from argparse import Namespace

from sage_heisenberg import SymmetryOperators
from sage_heisenberg.algebra.idempotents.young import decompose_in_group_ring, to_group_algebra
from sage_heisenberg.algebra.subgroups.surveys import VerifiedDecompositions
from sage_heisenberg.cli.options import workers
from sage_heisenberg.groups.finite_groups import named_group

from .inputs import once, small_integers


def by_sage(a, b):
    x, y = to_group_algebra(a), to_group_algebra(b)
    return SymmetryOperators(a.degree, a.field)(x.parent().left_action_product(x, y))._holding.terms


def split(degree, on_sage):
    """Keep all parts: ours, or those of ``algorithm="young"`` with Sage's products for its own."""

    def work(degree=degree, group="dihedral"):
        idempotents = SymmetryOperators(degree).character_idempotents(group)
        if on_sage:
            return sum(len(decompose_in_group_ring(e._holding.terms, None, by_sage)) for e in idempotents)
        return len([part for e in idempotents for part in e.decompose()])

    work(3, "cyclic")  # has complex characters, so Sage imports its number fields now
    return once(work)


def verified_split(degree, group, letters, jobs=None):
    """What the command ``decompose`` does: it verifies each block, and keeps only the count.

    The time includes starting the workers.
    """

    def work(degree=degree):
        job = VerifiedDecompositions(named_group(group, degree), letters, keep=False)
        with workers(Namespace(jobs=jobs, scheduler=None), job.pays_for_workers()) as executor:
            return sum(result["count"] for result in job.run(executor).values())

    work(5)
    return once(work)


def dense_product(on_sage):
    A = SymmetryOperators(6)
    a, b = small_integers(6, 1), small_integers(6, 2)
    x, y = A.from_vector(a).to_sage(), A.from_vector(b).to_sage()

    def ours():  # from coefficients to coefficients, so that no block is reused
        return int(sum(abs(c) for c in (A.from_vector(a) * A.from_vector(b)).to_vector()))

    ours()
    return (lambda: int(sum(abs(c) for _, c in x.parent().left_action_product(x, y)))) if on_sage else ours
