import multiprocessing
from multiprocessing import connection

from tests.batch.helpers import save_points
from trimgui.batch.job import Job, Recipe
from trimgui.batch.local import WORKER_DIED, run_locally
from trimgui.data.calibration import Calibration
from trimgui.data.settings import ReadOptions, Settings


def test_a_worker_that_dies_while_starting_is_noticed_though_its_pipe_stays_open(tmp_path, monkeypatch):
    """As on Windows, the parent keeps the child's end. The jobs are longer than any pipe's buffer."""
    make_pipe, kept, killed = connection.Pipe, [], []

    def pipe_that_stays_open(*arguments):
        ours, theirs = make_pipe(*arguments)
        kept.append(theirs.close)
        theirs.close = lambda: None
        return ours, theirs

    def kill_the_first_worker(ended, work):
        for worker in [] if killed else multiprocessing.active_children():
            worker.kill()
            killed.append(worker)

    monkeypatch.setattr(connection, "Pipe", pipe_that_stays_open)
    recipe = Recipe(Settings(), Calibration(), ReadOptions())
    jobs = [Job(save_points(tmp_path / f"{name}.csv"), tmp_path / name, recipe, "0" * 2**20) for name in "ab"]
    first, second = run_locally(jobs, 1, kill_the_first_worker)
    for close in kept:
        close()
    assert len(kept) == 2
    assert first.reason == WORKER_DIED and second.summary["tracks"] == 4
