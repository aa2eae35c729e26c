"""Jobs on a Dask cluster, whose scheduler and workers have TRIM, and whose workers see our files at the same paths."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from trimgui.batch.job import Answer, Job, run_job
from trimgui.batch.local import POLL_SECONDS, WORKER_DIED, Report
from trimgui.data.errors import TrimError

CONNECT_SECONDS = 10


def run_on_cluster(jobs: Sequence[Job], address: str, report: Report) -> list[Answer]:
    """The scheduler hands the job of a worker that dies to another; a job that kills several is given up."""
    with _connect(address) as client:
        futures = [client.submit(run_job, job, pure=False) for job in jobs]
        while (ended := sum(future.done() for future in futures)) < len(futures):
            report(ended, ended)
            time.sleep(POLL_SECONDS)
        return [_answer(future) for future in futures]


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise TrimError(
            "A scheduler needs Dask, which is not installed; install TRIM with pip and its cluster extra."
        ) from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TrimError(
            f"No Dask scheduler answers at {address}; check the address, and that it is running."
        ) from error


def _answer(future: Any) -> Answer:
    from distributed import KilledWorker

    try:
        answer: Answer = future.result(timeout=CONNECT_SECONDS)
    except KilledWorker:
        return Answer(reason=WORKER_DIED)
    except Exception as error:
        return Answer(
            reason=f"The cluster gave no result ({type(error).__name__}); check that its scheduler runs, and that "
            "the scheduler and the workers all have TRIM installed, then run the batch again."
        )
    return answer
