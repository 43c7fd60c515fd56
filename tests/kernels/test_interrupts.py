"""Ctrl-C must arrive as KeyboardInterrupt, wherever in a kernel's life it comes."""

import os
import signal
import threading

import pytest
from llvmlite.binding import ExecutionEngine

from sage_heisenberg.kernels.combinatorics.tableaux import skew_tableaux
from sage_heisenberg.kernels.jit import kernel


@pytest.fixture
def interrupt():
    # A signal of its own, since Sage's handler for SIGINT cannot be put back from Python.
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    yield lambda: os.kill(os.getpid(), signal.SIGUSR1)
    signal.signal(signal.SIGUSR1, previous)


def test_during_a_kernel_that_returns_several_arrays(interrupt):
    skew_tableaux((2, 1))
    for _ in range(5):
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.02, interrupt).start()
            while True:
                skew_tableaux((12, 12))


def test_while_llvm_calls_back_into_python(interrupt, monkeypatch):
    find_module = ExecutionEngine._find_module_ptr

    def interrupted(*arguments):
        monkeypatch.undo()
        interrupt()
        return find_module(*arguments)

    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # has no file, and so is never cached
    double = kernel(namespace["double"])
    monkeypatch.setattr(ExecutionEngine, "_find_module_ptr", interrupted)
    with pytest.raises(KeyboardInterrupt):
        double(1)
    assert double(21) == 42
