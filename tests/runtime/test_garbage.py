"""PARI's objects must never be collected on another thread than the main one."""

import gc
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from sage_heisenberg.kernels.jit import kernel
from sage_heisenberg.runtime.tasks import run_parts
from sage_heisenberg.runtime.threads import in_parallel


def test_no_collection_runs_on_a_thread_of_ours():
    threads, namespace = set(), {}
    exec("def triple(x): return 3 * x", namespace)  # has no file, and so is compiled now
    gc.callbacks.append(lambda phase, info: threads.add(threading.current_thread()))
    try:
        assert kernel(namespace["triple"])(2) == 6
        in_parallel(lambda part, parts: [[] for _ in range(10_000)], 10**9)
    finally:
        gc.callbacks.pop()
    assert threads == {threading.main_thread()} and gc.isenabled()


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("collects", [True, False])
def test_a_pool_that_forks_during_a_job_collects_as_the_user_chose(collects):
    (gc.enable if collects else gc.disable)()
    try:
        with ProcessPoolExecutor(1, get_context("fork")) as pool:
            assert run_parts(abs, [-1], "parts", pool) == [1]
            assert pool.submit(gc.isenabled).result() == gc.isenabled() == collects
    finally:
        gc.enable()
