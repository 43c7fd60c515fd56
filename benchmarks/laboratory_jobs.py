"""The jobs on laboratory curves and fits."""

from .jobs import Job

JOBS = {
    "chi-t-five-spins": Job(("measurements", "five_spins"), ("measurements", "five_spins_by_scipy")),
    "fit-six-spins": Job(("measurements", "six_spin_fit"), expected=2),
}
