"""How TRIM's own programs set up their process. The Python interface leaves its host's process alone."""

import atexit
import ctypes
import gc
import os
import sys

_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3


def tune_process() -> None:
    """Call before numpy is imported."""
    # TRIM spreads its own work over the cores; a second pool of threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and figures make many objects that last, and Python would search them for cycles after every 700.
    gc.set_threshold(50_000)
    # Python's last search for cycles, through all of scipy, would add a fifth of a second to every command.
    atexit.register(gc.freeze)
    # glibc hands every freed array back to the system, and faulting the next one in costs a tenth of a run.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)


def usable_cores() -> int:
    """A cluster or a container may grant fewer cores than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
