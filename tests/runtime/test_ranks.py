"""Real ranks of MPI on this machine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sage_heisenberg import load_result

pytest.importorskip("mpi4py")
LAUNCHER = shutil.which("mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
pytestmark = pytest.mark.skipif(LAUNCHER is None, reason="mpiexec is not installed")
START = """
import json, sys
from mpi4py import MPI
from sage_heisenberg import *
set_communicator(MPI.COMM_WORLD)
rank = MPI.COMM_WORLD.rank
"""
ANSWERS = """
def answers(folder):
    model = HeisenbergRing(20, J2=0.3)
    g, xxz = model.ground_state(algorithm="orbits"), HeisenbergRing(20).anisotropic(delta=0.5)
    tower = HeisenbergRing(18).tower(0, checkpoint=folder)
    (state,) = xxz.evolve([0.5] * 10 + [-0.5] * 10, [1])
    save_result(g, f"{folder}/ground")
    sampled = HeisenbergRing(14).anisotropic(terms=[(1, "x", 1)]).thermodynamics(samples=2)
    energies = [g.energy, load_result(f"{folder}/ground").energy, *(level.energy for level in tower)]
    return [*energies, g.correlation(1, 2, "xx"), *state.local_moments(), sampled.energy(1)]
"""


def launch(ranks, *words):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [LAUNCHER, "-n", str(ranks), sys.executable, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, env=environment, stdin=subprocess.DEVNULL
    )


def test_ranks_answer_as_one_process_does_and_only_one_prints(tmp_path):
    names = {}
    exec("from sage_heisenberg import *" + ANSWERS, names)
    alone = names["answers"](tmp_path / "alone")
    run = launch(2, "-c", START + ANSWERS + "print(json.dumps(answers(sys.argv[1])))", tmp_path / "shared")
    assert (run.returncode, run.stderr) == (0, "")
    assert np.array(json.loads(run.stdout)) == pytest.approx(alone, abs=1e-8)
    assert load_result(tmp_path / "shared" / "ground") == load_result(tmp_path / "alone" / "ground")


def test_four_ranks_store_a_table_that_one_cannot():
    script = """
from sage_heisenberg.magnets.bases import orbit_spaces
from sage_heisenberg.runtime.machine import usable_memory
assert memory_limit() <= usable_memory() / 4
def solve():
    set_memory_limit("185MB")
    energy = HeisenbergLattice("square", (4, 6), periodic=False).ground_state(1e-2, algorithm="orbits").energy
    table = next(reversed(orbit_spaces._spaces.values())).hamiltonian
    return energy, table.is_stored
shared = MPI.COMM_WORLD.allgather(solve())
set_communicator(None)
if rank == 0:
    print(json.dumps([shared, solve()]))
"""
    run = launch(4, "-c", START + script)
    assert run.returncode == 0, run.stderr
    shared, (energy, is_stored) = json.loads(run.stdout)
    assert not is_stored and shared == [[pytest.approx(energy, abs=1e-9), True]] * 4


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        ("if rank == 1: set_memory_limit('200KB')", "the limit is 200.0 KB"),
        ("if rank == 1: sys.exit()", "have gone different ways"),
        ("HeisenbergRing(1)", "must be at least 2"),
    ],
)
def test_a_failure_ends_all_ranks_with_one_message(mishap, message):
    run = launch(2, "-c", f"{START}{mishap}\nprint(HeisenbergRing(22).ground_state(algorithm='orbits'))")
    assert run.returncode and run.stderr.count(message) == 1 and "Eigenstate" not in run.stdout
