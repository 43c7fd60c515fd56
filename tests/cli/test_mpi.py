"""The command on real ranks of MPI."""

import json
import subprocess
import sys

import pytest
from runtime.test_ranks import LAUNCHER, launch

from sage_heisenberg import load_result

pytestmark = pytest.mark.skipif(LAUNCHER is None, reason="mpiexec is not installed")
COMMAND = ["-m", "sage_heisenberg", "spectrum", "--mpi", "--sites", "20"]


def test_the_first_rank_prints_and_writes(tmp_path):
    more = ["--spin", "0", "--lowest", "1", "--algorithm", "orbits", "--json", "--output", tmp_path / "levels"]
    done = launch(2, *COMMAND, *more)
    assert done.returncode == 0, done.stderr
    (level,) = json.loads(done.stdout)["levels"]
    assert level["energy"] == load_result(tmp_path / "levels")[0].energy == pytest.approx(-8.904386529876442)


@pytest.mark.long
def test_a_refusal_on_the_first_rank_ends_all(tmp_path):
    done = launch(2, *COMMAND, "--spin", "0", "--lowest", "1", "--output", tmp_path / "missing" / "levels")
    assert (done.returncode, done.stdout, done.stderr.count("folder does not exist")) == (2, "", 1)


@pytest.mark.long
def test_ranks_that_do_not_see_each_other_are_refused(monkeypatch):
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "2")
    done = subprocess.run([sys.executable, *COMMAND, "--lowest", "1"], capture_output=True, text=True)
    assert done.returncode == 2 and "sees only one" in done.stderr
