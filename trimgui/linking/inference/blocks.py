"""A large scene is solved in overlapping blocks of space and time, so that memory stays bounded."""

import math
import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Ints, is_among
from trimgui.data.errors import Cancelled
from trimgui.data.process import usable_cores
from trimgui.data.progress import Progress
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.inference.solver import ROUNDS, Adjust, Solver
from trimgui.linking.model.parameters import LinkModel, first_guess, pooled
from trimgui.linking.scene.scene import LONGEST_LINK, Scene
from trimgui.linking.scene.vectors import ball_volume

BLOCK_SPOTS = 48_000
_MARGIN_FRAMES = LONGEST_LINK + 1
_MARGIN_NEIGHBOURS = 20
_MOST_THREADS = 3
"""Each needs about 300 MB."""
_REPORT_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Block:
    """A block answers for the links that leave its `core`; `rows` adds the margin."""

    core: Ints
    rows: Ints


def split(scene: Scene) -> list[Block]:
    reach = (_MARGIN_NEIGHBOURS / (ball_volume(scene.dimensions) * np.median(scene.density))) ** (1 / scene.dimensions)
    # In margins, so that the longest side is the cheapest to cut.
    where = np.vstack([scene.frame / _MARGIN_FRAMES, scene.position / reach])

    def divided(core: Ints, near: Ints, count: int) -> list[Block]:
        inside = where.take(core, axis=1)
        around = where.take(near, axis=1)
        low = inside.min(axis=1, keepdims=True)
        high = inside.max(axis=1, keepdims=True)
        near = near[((around >= low - 1) & (around <= high + 1)).all(axis=0)]
        if count == 1:
            return [Block(core, near)]
        order = core[np.argsort(inside[np.argmax(high - low)], kind="stable")]
        first, second = np.split(order, [len(core) * (count // 2) // count])
        return divided(np.sort(first), near, count // 2) + divided(np.sort(second), near, count - count // 2)

    rows = np.arange(len(scene))
    return divided(rows, rows, math.ceil(len(scene) / BLOCK_SPOTS))


def solve_blocks(
    scene: Scene, constraints: Constraints, adjust: Adjust, progress: Progress, workers: int
) -> tuple[LinkPosterior, LinkModel]:
    """Each block learns its own model; the one returned is their mean."""
    blocks = split(scene)
    stop = threading.Event()
    rounds = [0] * len(blocks)

    def solve(index: int) -> tuple[LinkPosterior, LinkModel]:
        def tick(round_: int) -> None:
            rounds[index] = max(rounds[index], round_)
            if stop.is_set():
                raise Cancelled

        block = blocks[index]
        part = scene.take(block.rows)
        solver = Solver(part, adjust(first_guess(part)), constraints.among(block.rows, len(scene)), tick)
        links = solver.search(adjust).renumbered(block.rows)
        return links.take(is_among(links.source, block.core)), solver.model

    with ThreadPoolExecutor(min(workers or usable_cores(), _MOST_THREADS)) as pool:
        jobs = [pool.submit(solve, index) for index in range(len(blocks))]
        try:
            while True:
                done = sum(rounds) / len(blocks)
                progress(f"Linking, round {int(done) + 1} of {ROUNDS}", done / ROUNDS)
                finished, waiting = wait(jobs, _REPORT_SECONDS, FIRST_EXCEPTION)
                solved = [job.result() for job in jobs if job in finished]
                if not waiting:
                    break
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    weights = [len(block.core) for block in blocks]
    return LinkPosterior.concatenate([links for links, _ in solved]), pooled([model for _, model in solved], weights)
