"""The time and memory of a whole command, from its start to its exit."""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
SAMPLE_EVERY_S = 0.05


@dataclass(frozen=True)
class Cost:
    """`peak_mb` is the most that the command and its workers held together, sampled twenty times a second."""

    seconds: float
    peak_mb: float


def run_python(*arguments: object) -> Cost:
    samples, finished = [0], threading.Event()
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, stdout=output, stderr=output)
        watcher = threading.Thread(target=_watch, args=(psutil.Process(process.pid), samples, finished), daemon=True)
        watcher.start()
        status = process.wait()
        seconds = time.perf_counter() - start
        finished.set()
        watcher.join()
        if status:
            output.seek(0)
            sys.stderr.write(output.read().decode(errors="replace"))
            raise subprocess.CalledProcessError(status, process.args)
    return Cost(seconds, max(samples) / 1e6)


def run_track(source: Path, *options: str) -> Cost:
    return run_python("main.py", "track", source, "-o", source.with_name("tracks.csv"), *options)


def _watch(process: psutil.Process, samples: list[int], finished: threading.Event) -> None:
    while not finished.wait(SAMPLE_EVERY_S):
        with suppress(psutil.Error):
            samples.append(sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
