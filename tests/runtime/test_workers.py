import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import distributed
import pytest

from sage_heisenberg import HeisenbergRing, SymmetryOperators, subgroup_survey
from sage_heisenberg.cli.main import main

COMMAND = [sys.executable, "-m", "sage_heisenberg"]


class Counting(Executor):
    """Runs each part at once, and counts them."""

    count = 0

    def submit(self, function, /, *arguments):
        self.count += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


def all_three(**options):
    e = SymmetryOperators(6).character_idempotent("dihedral", "2a")
    return HeisenbergRing(9).spectrum(**options), e.decompose(**options), subgroup_survey(5, 2, **options)


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(2, get_context("spawn"))])
def test_executors_give_the_serial_result(pool):
    with pool() as executor:
        assert all_three(executor=executor) == all_three()
        with pytest.raises(ValueError, match="exact couplings"):
            HeisenbergRing(4, J=0.3).spectrum(exact=True, executor=executor)


def test_checkpoints_are_reused_only_for_the_same_job(tmp_path):
    first, again, repaired, other = (Counting() for _ in range(4))
    assert all_three(executor=first, checkpoint=tmp_path) == all_three(executor=again, checkpoint=tmp_path)
    assert again.count == 0 and first.count == len(files := sorted(tmp_path.iterdir()))
    files[0].write_text(files[0].read_text()[:-9])
    files[1].write_text(files[2].read_text())
    assert all_three(executor=repaired, checkpoint=tmp_path) == all_three() and repaired.count == 2
    model = HeisenbergRing(9, J=2)
    assert model.spectrum(executor=other, checkpoint=tmp_path) == model.spectrum() and other.count == 5


@pytest.mark.parametrize("momentum", [None, 2])
def test_workers_label_only_the_shapes_that_can_hold_the_lowest_levels(momentum, tmp_path):
    model, counting = HeisenbergRing(10, J2=0.3), Counting()
    serial = model.spectrum(lowest=2, momentum=momentum)
    assert model.spectrum(lowest=2, momentum=momentum, executor=counting) == serial
    assert model.spectrum(lowest=2, momentum=momentum, checkpoint=tmp_path) == serial
    assert counting.count == 6 + (6 if momentum else 2) and len(list(tmp_path.iterdir())) < 12


def test_towers_and_lowest_levels_share_their_sectors(tmp_path):
    model, first, again = HeisenbergRing(8, J2=0.3, site_spin=[1, 0.5] * 4), Counting(), Counting()
    tower = model.tower(2, executor=first, checkpoint=tmp_path)
    assert model.tower(2, executor=again, checkpoint=tmp_path) == tower == model.tower(2)
    assert (first.count, again.count) == (len(tower), 0)
    for counting in (first, again):
        found = model.spectrum(lowest=4, algorithm="orbits", executor=counting, checkpoint=tmp_path)
        assert found == model.spectrum(lowest=4, algorithm="young")
    assert first.count > len(tower) and again.count == 0


def test_a_killed_command_resumes(tmp_path, capfd):
    words = ["decompose", "--sites", "8", "--group", "cyclic", "--json"]
    with subprocess.Popen(
        [*COMMAND, *words, "--jobs", "2", "--checkpoint", tmp_path], stdout=subprocess.DEVNULL
    ) as process:
        wait_for(lambda: len(list(tmp_path.glob("*.json"))) >= 5)
        process.kill()
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.json")}
    assert main([*words, "--checkpoint", str(tmp_path)]) == 0
    data = json.loads(capfd.readouterr().out)
    assert data["parts"] == 764 and len(finished) < len(data["blocks"])
    assert all(path.stat().st_mtime_ns == written for path, written in finished.items())


def test_a_dask_cluster_that_loses_a_worker(tmp_path, capfd):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        victim, done_when_killed = next(iter(client.run(os.getpid).values())), []

        def kill_midway():
            wait_for(lambda: list(tmp_path.glob("*.json")))
            os.kill(victim, signal.SIGKILL)
            done_when_killed.append(len(list(tmp_path.glob("*.json"))))

        killer = threading.Thread(target=kill_midway, daemon=True)
        killer.start()
        spectrum = HeisenbergRing(15).spectrum(executor=client.get_executor(), checkpoint=tmp_path)
        killer.join()
        assert done_when_killed[0] < 8 and spectrum == HeisenbergRing(15).spectrum()
        assert all_three(executor=client.get_executor()) == all_three()
        capfd.readouterr()
        assert main(["subgroups", "--sites", "4", "--json", "--scheduler", cluster.scheduler_address]) == 0
        assert json.loads(capfd.readouterr().out)["totals"]["subgroups"] == 30
