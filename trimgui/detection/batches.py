"""Working through a movie's frames on all cores, in bounded memory."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.movie import Movie
from trimgui.data.process import usable_cores
from trimgui.data.progress import Progress
from trimgui.data.spots import Spots
from trimgui.detection.image.marks import Box
from trimgui.detection.repeats import changes, distinct_frames, thumbnails
from trimgui.detection.sample import read_stack

Search = Callable[[NDArray[Any], int, Event], Spots]
"""From successive frames and the first one's number to their spots. It may give up once the event is set."""

BATCH_PIXELS = 2_200_000
_STAGE = "Finding spots"
_BATCH_FRAMES = 512
_BATCH_BYTES = 20_000_000
_MEMORY_BYTES = 800e6  # for all the threads
_WORKING_BYTES = 160e6  # for one, besides its frames
_POLL_S = 0.1


def search_frames(
    movie: Movie, volumes: bool, search: Search, progress: Progress, workers: int, box: Box | None = None
) -> tuple[Spots, tuple[int, ...] | None]:
    """The spots of all frames, and the distinct frames if some are stored twice.

    `workers=0` is all cores. `box` is the part of a frame that is usually searched, if not all.
    """
    one = read_stack(movie, 0, volumes)
    searched = one if box is None else one[:, box[0] : box[1], box[2] : box[3]]
    batch = int(np.clip(min(BATCH_PIXELS // searched.size, _BATCH_BYTES // one.nbytes), 1, _BATCH_FRAMES))
    threads = max(1, min(workers or usable_cores(), int(_MEMORY_BYTES // (_WORKING_BYTES + 2 * one.nbytes))))
    # Equal batches, as many for each thread, so that no thread works on alone at the end.
    batch = -(-movie.frame_count // (threads * -(-movie.frame_count // (threads * batch))))
    stop = Event()

    def work(first: int) -> tuple[Spots, NDArray[Any]] | None:
        wanted = range(first, min(first + batch, movie.frame_count))
        read = [read_stack(movie, frame, volumes) for frame in wanted if not stop.is_set()]
        if stop.is_set():
            return None
        frames = np.stack(read) if len(read) > 1 else read[0][None]
        return search(frames, first, stop), thumbnails(frames)

    starts = deque(range(0, movie.frame_count, batch))
    total = len(starts)
    parts = list[Spots]()
    change = [np.zeros(0)]
    last = thumbnails(one[None])[:0]
    running = deque[Future[tuple[Spots, NDArray[Any]] | None]]()
    pool = ThreadPoolExecutor(threads, "spots")
    try:
        while starts or running:
            progress(_STAGE, len(parts) / total)
            while starts and len(running) < 2 * threads:
                running.append(pool.submit(work, starts.popleft()))
            if wait([running[0]], timeout=_POLL_S).done and (done := running.popleft().result()):
                parts.append(done[0])
                change.append(changes(np.concatenate([last, done[1]])))
                last = done[1][-1:]
    finally:
        stop.set()
        # A cancel need not wait for the batches in hand, which end by themselves.
        pool.shutdown(wait=False, cancel_futures=True)
    return Spots.concatenate(parts), distinct_frames(np.concatenate(change))
