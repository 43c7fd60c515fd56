"""One sector on several ranks of MPI, each with one thread."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from .inputs import once


def sector(name, spin, ranks):
    """The ranks start and warm up outside the time, and then wait for a line."""
    import_module("mpi4py")
    if not (launcher := shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")):
        raise ModuleNotFoundError(name="mpiexec")
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    command = [launcher, "-n", str(ranks), sys.executable, "-m", __name__, name, str(spin)]
    job = subprocess.Popen(command, env=os.environ | threads, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    job.stdout.readline()

    def work():
        print(file=job.stdin, flush=True)
        return float(job.stdout.readline())

    return once(work)


if __name__ == "__main__":
    world = import_module("mpi4py.MPI").COMM_WORLD
    import_module("sage_heisenberg").set_communicator(world)
    solve = import_module("benchmarks.spins").sector(sys.argv[1], float(sys.argv[2]))
    print("ready", flush=True)
    world.bcast(sys.stdin.readline() if world.rank == 0 else None)
    print(solve(), flush=True)
