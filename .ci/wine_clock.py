"""The sitecustomize of the Python under Wine: makes `time.time` tick in steps, as it does on Windows.

Wine's never reads the same twice, and Dask waits for ever for it to.
"""

import time
from functools import partial

_TICK = time.get_clock_info("time").resolution
time.time = partial(lambda exact: exact() // _TICK * _TICK, time.time)
