"""The jobs on actions of groups."""

from .jobs import Job

# A matrix's blocks must give the trace of its square: each cyclic order of m sites has m neighbours.
JOBS = {
    "adapted-basis-24": Job(("actions", "exact_basis", 5), ("actions", "exact_basis_by_repndecomp", 5), 24),
    "adapted-basis-720": Job(("actions", "exact_basis", 7), expected=720),
    "action-blocks-720": Job(("actions", "blocks", 7), expected=7 * 720),
    "action-blocks-720-exact": Job(("actions", "blocks", 7, True), expected=7 * 720),
    "action-blocks-40320": Job(("actions", "blocks", 9), expected=9 * 40_320),
    "action-blocks-cube-6": Job(("actions", "cube", 6), expected=6 * 64),
}
