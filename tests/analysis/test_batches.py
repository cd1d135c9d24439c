import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from penguin_sd import InputError, Scenario
from penguin_sd.analysis import batches
from penguin_sd.analysis.batches import THREADS, Batches, open_batches
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.analysis.goals import Effort, Goal
from penguin_sd.analysis.plans import advise
from penguin_sd.analysis.sensitivity.indices import sobol_indices
from penguin_sd.analysis.sensitivity.levels import five_levels
from penguin_sd.analysis.sensitivity.samples import uncertain_levers, unknowns_of
from penguin_sd.model.parameters import only_pressures
from penguin_sd.progress import Cancelled, quiet

SMALL = Scenario(
    changes={"run.years": 3, "run.runs": 32, **only_pressures("food", "chronic_oil", "land_predators")}
)
ONE_A_TASK = 10**9
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
IN_THIS_PROCESS = LOOPBACK | {"processes": False, "protocol": "tcp://"}
WORKER = [
    *(sys.executable, "-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads=1"),
    *("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"),
]

pytestmark = pytest.mark.usefixtures("few_resamples")


def test_outcomes_keep_their_order_and_progress_reaches_the_stages_end():
    heard = []
    batches = Batches(lambda share, activity: heard.append((share, activity))).stage(0.5, 0.75, "Counting")
    assert batches.map(str, range(50), ONE_A_TASK) == list(map(str, range(50)))
    assert heard == sorted(heard)
    assert heard[0][0] >= 0.5
    assert heard[-1] == (0.75, "Counting")


def test_a_cancelled_job_hands_out_no_more_work():
    done = []

    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        Batches(cancel, workers=2).map(done.append, range(1000), ONE_A_TASK)
    assert len(done) <= 4


def test_a_short_job_does_not_wait_for_the_end_of_a_long_one():
    started, short_is_done = threading.Event(), threading.Event()

    def long_case(case):
        started.set()
        return short_is_done.wait(0.01)

    with ThreadPoolExecutor(1) as visitor:
        long = visitor.submit(THREADS.map, long_case, range(2000), ONE_A_TASK)
        started.wait()
        THREADS.map(str, range(3), ONE_A_TASK)
        short_is_done.set()
        assert sum(long.result()) > 1000


def analyses(batches):
    unknowns = unknowns_of(SMALL)[:3]
    return [
        find_drivers(SMALL, batches).summary(),
        five_levels(SMALL, False, batches).summary(),
        sobol_indices(SMALL, unknowns, 32, 8, batches).summary(),
        uncertain_levers(SMALL, unknowns, 32, batches).summary(),
        advise(SMALL, Effort(), Goal(3200), step=1, batches=batches).summary(),
    ]


def test_a_cluster_that_loses_a_worker_mid_job_gives_what_threads_give():
    distributed = pytest.importorskip("distributed")
    expected = analyses(THREADS)
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **IN_THIS_PROCESS) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        subprocess.Popen([*WORKER, cluster.scheduler_address], stderr=subprocess.DEVNULL) as doomed,
    ):

        def kill_it_while_busy(share_done, activity):
            if doomed.poll() is None and 0 < share_done < 1 and client.processing().get(address):
                doomed.kill()

        try:
            client.wait_for_workers(2, timeout=120)
            (address,) = (at for at, process in client.run(os.getpid).items() if process != os.getpid())
            with open_batches(kill_it_while_busy, cluster.scheduler_address) as batches:
                # Small tasks, so that many are still to do when the worker dies.
                assert analyses(replace(batches, run_years_a_task=4000)) == expected
            assert list(client.run(os.getpid).values()) == [os.getpid()]
        finally:
            doomed.kill()


def test_an_address_with_no_scheduler_is_the_users_mistake(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(batches, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"), open_batches(quiet, address):
            pass


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "tpc://127.0.0.1:8786"])
def test_a_malformed_address_is_refused_before_any_connection(address, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", None)
    with pytest.raises(InputError, match="must be like tcp://HOST:8786"), open_batches(quiet, address):
        pass


def test_a_scheduler_that_stops_mid_job_ends_it_with_a_message():
    distributed = pytest.importorskip("distributed")
    with (
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"}),
        distributed.LocalCluster(n_workers=1, **IN_THIS_PROCESS) as cluster,
    ):

        def stop_the_scheduler(share_done, activity):
            cluster.sync(cluster.scheduler.close)

        with (
            pytest.raises(InputError, match="stopped before the job was done"),
            open_batches(stop_the_scheduler, cluster.scheduler_address) as batches,
        ):
            batches.map(str, range(1000), ONE_A_TASK)
