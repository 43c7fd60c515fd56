"""Runs each side of each job in a fresh process, and prints one table.

A case is a function that warms up on a small problem and returns the work to be timed. The work returns a
value, which must be the same on both sides of a job and match the published one where there is one.
"""

import argparse
import gc
import json
import math
import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

_TABLES = [import_module(f"benchmarks.{path.stem}") for path in sorted(Path(__file__).parent.glob("*_jobs.py"))]
JOBS = {name: job for table in _TABLES for name, job in table.JOBS.items()}
THREADS = "2"
SHORT = 1.0  # work faster than this many seconds is repeated, and the best time counts
LOOK = 0.5  # seconds between two looks at the workers' memory


def memory_mb(field, process="self"):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[1]) / 1000


def descendants(ancestor):
    parents = {}
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):  # the process has just ended
            parents[int(status.parent.name)] = int(re.search(r"PPid:\s+(\d+)", status.read_text())[1])
    family = [ancestor]
    for process in family:
        family += [child for child, parent in parents.items() if parent == process]
    return family[1:]


def measure(case):
    module, function, *arguments = case
    try:
        work = getattr(import_module(f"benchmarks.{module}"), function)(*arguments)
    except ModuleNotFoundError as error:
        return {"absent": error.name}
    gc.collect()  # or else a full collection, which takes 0.15 s under Sage, falls into some runs
    Path("/proc/self/clear_refs").write_text("5")  # the peak then counts from here
    times = []
    while not times or (max(times) < SHORT and len(times) < 5 and not getattr(work, "once", False)):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "peak": memory_mb("VmHWM"), "value": value}


def in_fresh_process(case):
    """Return what ``measure`` found, with the peaks of any workers added to its memory."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), THREADS)
    command, workers = [sys.executable, "-m", "benchmarks", "--case", json.dumps(case)], 0
    with subprocess.Popen(command, env=os.environ | threads, stdout=subprocess.PIPE, text=True) as process:
        while True:
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=LOOK)[0]
                break
            with suppress(OSError, TypeError):  # a worker has just ended
                workers = max(workers, sum(memory_mb("VmHWM", worker) for worker in descendants(process.pid)))
    if process.returncode:
        sys.exit(f"{case} failed")
    result = json.loads(output.splitlines()[-1])
    return result if "absent" in result else result | {"peak": result["peak"] + workers}


def describe(result):
    if "absent" in result:
        return f"skipped: {result['absent']} is not installed"
    return f"{result['seconds']:.3g} s, {result['peak']:.0f} MB"


def compiled_kernels():
    """Return when each file of Numba's cache was written."""
    return {path: path.stat().st_mtime for path in Path(__file__).parent.parent.glob("sage_heisenberg/**/*.nbc")}


def run(name, job):
    before, ours = compiled_kernels(), in_fresh_process(job.ours)
    if compiled_kernels() != before:  # users compile a kernel only once
        ours = in_fresh_process(job.ours)
    for case in [job.peer, *job.other_peers]:
        peer = in_fresh_process(case) if case and "value" in ours else {}
        for wanted in (job.expected, peer.get("value")) if "value" in ours else ():
            if wanted is not None and not math.isclose(ours["value"], wanted, rel_tol=job.tolerance):
                sys.exit(f"{name}: we found {ours['value']}, not {wanted}")
        beside = f"{'.'.join(case[:2])}: {describe(peer)}" if peer else ""
        ratio = f"{peer['seconds'] / ours['seconds']:.3g}" if "seconds" in peer else ""
        print(f"| {name} | {describe(ours)} | {beside} | {ratio} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"names or their beginnings (default: most): {', '.join(JOBS)}")
    parser.add_argument("--case", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.case:
        print(json.dumps(measure(json.loads(arguments.case))))
        return
    print("| job | ours | peer | peer's time / ours |\n|---|---|---|---|", flush=True)
    for name, job in JOBS.items():
        if name.startswith(tuple(arguments.jobs)) if arguments.jobs else job.by_default:
            run(name, job)


main()
