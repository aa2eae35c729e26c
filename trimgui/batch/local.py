"""Jobs on this computer's cores.

The standard process pools will not do: one worker that dies breaks or hangs them all, and none stops running work.
"""

import multiprocessing
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from trimgui.batch.job import Answer, Job, run_job
from trimgui.data.errors import Cancelled
from trimgui.data.process import usable_cores

POLL_SECONDS = 0.1
_MOST_WORKERS = 60  # Windows waits on no more than 64 handles.
_STARTED = "started"
WORKER_DIED = (
    "The worker died, perhaps for want of memory; run the batch again, with fewer movies at a time if need be."
)

Report = Callable[[int, float], None]
"""Called several times a second with the number of jobs that have ended, and the work done in jobs' worth."""


class _Worker:
    """A process that says when it has started, then takes jobs one by one, and sends shares done and an answer.

    On Windows the parent holds the child's end of the pipe until the child has started. If it dies before that, the
    pipe never closes. So the process is watched too, and gets no job before then: sending a long one would block.
    """

    def __init__(self, threads: int, number: int, job: Job) -> None:
        # Spawned, never forked: the window's process has threads, and Windows and macOS spawn in any case.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, threads), daemon=True)
        self._process.start()
        theirs.close()
        self._first_job = job
        self.job_number = number
        self.share = 0.0
        self.alive = True

    def give(self, number: int, job: Job) -> None:
        self.job_number = number
        self.share = 0.0
        with suppress(OSError):  # If it is dead, the next read says so.
            self.pipe.send(job)

    def has_ended(self) -> bool:
        return not self._process.is_alive()

    def receive(self) -> Answer | None:
        """Call when the pipe is ready or the process has ended. What it sent before its end still counts."""
        message = None
        with suppress(EOFError, OSError):
            message = self.pipe.recv() if self.pipe.poll() else None
        if message is None:
            self.alive = False
            return Answer(reason=WORKER_DIED)
        if isinstance(message, Answer):
            return message
        if message == _STARTED:
            self.give(self.job_number, self._first_job)
        else:
            self.share = max(self.share, message)
        return None

    def stop(self) -> None:
        """At once. Every write is atomic, and a movie counts as finished only after its last one."""
        self._process.kill()
        self._process.join()
        self._process.close()
        self.pipe.close()


def run_locally(jobs: Sequence[Job], workers: int, report: Report) -> list[Answer]:
    cores = usable_cores()
    count = min(workers or cores, len(jobs), _MOST_WORKERS)
    waiting = deque(enumerate(jobs))
    answers = dict[int, Answer]()
    busy: list[_Worker] = []
    try:
        while len(answers) < len(jobs):
            report(len(answers), len(answers) + sum(worker.share for worker in busy))
            if waiting and len(busy) < count:
                busy.append(_Worker(max(1, cores // count), *waiting.popleft()))
                continue
            ready = wait([worker.pipe for worker in busy], POLL_SECONDS)
            for worker in [worker for worker in busy if worker.pipe in ready or worker.has_ended()]:
                if (answer := worker.receive()) is None:
                    continue
                answers[worker.job_number] = answer
                if waiting and worker.alive:
                    worker.give(*waiting.popleft())
                else:
                    busy.remove(worker)
                    worker.stop()
    finally:
        for worker in busy:
            worker.stop()
    return [answers[number] for number in range(len(jobs))]


def _serve(pipe: Connection, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process; the parent ends this one.
    sending = threading.Lock()
    sent_at = 0.0

    def progress(_stage: str, share: float) -> None:
        nonlocal sent_at
        with sending:
            if time.monotonic() - sent_at >= POLL_SECONDS:
                sent_at = time.monotonic()
                try:
                    pipe.send(float(share))
                except OSError as error:  # The parent is gone, and nobody waits for this movie.
                    raise Cancelled from error

    with suppress(EOFError, OSError, Cancelled):
        pipe.send(_STARTED)
        while True:
            pipe.send(run_job(pipe.recv(), threads, progress))
