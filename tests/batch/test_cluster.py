import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.batch.helpers import batch, contents, save_movie, save_points
from trimgui.data.errors import TrimError

distributed = pytest.importorskip("distributed")

ROOT = Path(__file__).resolve().parents[2]
LOOPBACK = "127.0.0.1"
# The scheduler and each worker are processes of their own, which listen on this computer only.
NODE = f"""
import asyncio, sys
from distributed import Scheduler, Worker

async def serve(address=None):
    local = dict(host="{LOOPBACK}", dashboard=False, dashboard_address="{LOOPBACK}:0")
    async with Worker(address, nthreads=1, **local) if address else Scheduler(port=0, **local) as node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


@pytest.fixture
def start_node(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path / "dask"))
    started = []

    def start(*address, first=""):
        command = [sys.executable, "-c", first + NODE, *address]
        started.append(subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True))
        return started[-1].stdout.readline().strip(), started[-1]

    yield start
    for process in started:
        with process:
            if process.poll() is None:
                process.kill()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path, start_node):
    inputs = [
        save_movie(tmp_path / "wt" / "cell.tif"),
        *(save_points(tmp_path / "wt" / f"{k}.csv", k) for k in (1, 2, 3)),
    ]
    address, _ = start_node()
    workers, killed = dict(start_node(address) for _ in range(2)), []

    with distributed.Client(address, set_as_default=False) as observer:

        def kill_a_busy_worker(stage, share):
            busy = [worker for worker, tasks in observer.processing().items() if tasks]
            if busy and not killed:
                workers[busy[0]].kill()
                killed.append(busy[0])

        outcome = batch(inputs, tmp_path / "remote", scheduler=address, progress=kill_a_busy_worker)
        assert set(observer.nthreads()) == set(workers) - set(killed) and len(killed) == 1

    assert (outcome.done, outcome.failures) == (4, ())
    batch(inputs, tmp_path / "local")
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")


def test_a_scheduler_that_dies_fails_the_movies_with_a_reason(tmp_path, start_node, monkeypatch):
    monkeypatch.setattr("trimgui.batch.cluster.CONNECT_SECONDS", 2)
    address, scheduler = start_node()

    def kill_the_scheduler(stage, share):
        if stage.startswith("Tracking") and scheduler.poll() is None:
            scheduler.kill()

    outcome = batch([save_points(tmp_path / "a.csv")], tmp_path / "out", scheduler=address, progress=kill_the_scheduler)
    assert "check that its scheduler runs" in outcome.failures[0][1]


def test_a_scheduler_without_trim_fails_the_movies_and_is_named(tmp_path, start_node):
    address, _ = start_node(first="import sys; sys.modules['trimgui'] = None")
    outcome = batch([save_points(tmp_path / "a.csv")], tmp_path / "out", scheduler=address)
    assert "the scheduler and the workers all have TRIM" in outcome.failures[0][1]


def test_no_scheduler_and_no_dask_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("trimgui.batch.cluster.CONNECT_SECONDS", 0.3)
    inputs = [save_points(tmp_path / "a.csv")]
    with socket.socket() as reserved:  # Ours, and not listening.
        reserved.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{reserved.getsockname()[1]}"
        with pytest.raises(TrimError, match="No Dask scheduler answers"):
            batch(inputs, tmp_path / "out", scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(TrimError, match="not installed"):
            batch(inputs, tmp_path / "out", scheduler=address)
