import os
import subprocess
import sys

import pytest

from sage_heisenberg import HeisenbergRing, TooLargeError, memory_limit, set_memory_limit

UNDER_A_CAP = """
import resource, sys
from sage_heisenberg import *
SymmetryOperators(3).characters("cyclic")  # GAP reserves address space when it starts
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 10**9, used + 10**9))
for job in sys.argv[1:]:
    try:
        eval(job)
    except TooLargeError as error:
        print(error)
"""


def test_large_jobs_are_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "far.csv").write_text("1,2\n2,1000000000\n")
    jobs = [
        "SymmetryOperators(15)((1, 2)).fourier()",
        "SymmetryOperators(15).central_idempotent([14, 1]).to_vector()",
        "SymmetryOperators(15).one().decompose()",
        "SymmetryOperators(20).young_symmetrizer([range(1, 21)])",
        "ifft({(15,): [[1.0]]})",
        "permutation_basis([5, 4, 3, 2, 1])",
        "YoungRepresentation([4, 3, 2, 1]).star_map()",
        "YoungRepresentation([30, 30])((1, 2))",
        "SpinSpace(60).matrix((1, 2))",
        "HeisenbergRing(60).ground_state()",
        "HeisenbergRing(61).ground_state()",
        "HeisenbergRing(34).ground_state()",
        "HeisenbergRing(60).spectrum()",
        "HeisenbergRing(24).spectrum()",
        "HeisenbergRing(24).spectrum(exact=True)",
        "HeisenbergRing(60).sector(spin=0, momentum=1).matrix()",
        "HeisenbergRing(60, J=-1).ground_state().to_numpy()",
        "HeisenbergRing(10**9)",
        f"HeisenbergModel.from_file({str(tmp_path / 'far.csv')!r})",
    ]
    environment = {name: value for name, value in os.environ.items() if name != "SAGE_HEISENBERG_MEMORY"}
    result = subprocess.run([sys.executable, "-c", UNDER_A_CAP, *jobs], capture_output=True, text=True, env=environment)
    refusals = [line for line in result.stdout.splitlines() if "needs about" in line and "raise the limit" in line]
    assert len(refusals) == len(jobs), result.stdout + result.stderr


def test_the_user_sets_the_limit(monkeypatch):
    monkeypatch.setenv("SAGE_HEISENBERG_MEMORY", "200kB")
    with pytest.raises(TooLargeError, match="limit is 200.0 KB"):
        HeisenbergRing(20).ground_state()
    try:
        set_memory_limit("1 GiB")
        assert memory_limit() == 2**30 and HeisenbergRing(20).ground_state().spin == 0
        with pytest.raises(ValueError, match="positive size"):
            set_memory_limit("lots")
    finally:
        set_memory_limit(None)
