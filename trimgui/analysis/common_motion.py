"""The part of their motion that different tracks share.

The plain mean step of a few organelles is mostly their own wandering. So the shared velocity is built up from the
whole movie down to single frames, and each time scale adds only as much as the tracks' agreement supports: a one-way
analysis of variance, with blocks of frames as the groups and tracks as the replicates.
"""

import numpy as np

from trimgui.analysis.steps import Steps, column_sums, squared
from trimgui.data.arrays import Floats, Ints, group_bounds, sums

SCALE_RATIO = 4
SIGNIFICANCE = 0.002


def common_motion(steps: Steps, precision: Floats, frames: Ints, elapsed: Floats) -> tuple[Floats, float]:
    """The shared shift between successive `frames`, and the share of the steps' own variance that it absorbs.

    Every step goes from one of the `frames` to the next, `elapsed` later.
    Its `precision` is in proportion to one over its variance.
    """
    intervals = np.arange(len(frames) - 1)
    interval = np.searchsorted(frames, steps.frame)
    velocity = np.zeros((len(intervals), steps.dimensions))
    own_share = 0.0
    for count in _block_counts(len(intervals)) if len(steps) else ():
        block = intervals * count // len(intervals)
        left = steps.shift - velocity[interval] * steps.elapsed[:, None]
        shared, weight = _shared_velocity(steps, precision, left, block[interval], count)
        velocity += shared[block]
        own_share += (1 - own_share) * float(weight.sum()) / len(steps)
    return velocity * elapsed[:, None], own_share


def _block_counts(intervals: int) -> list[int]:
    counts = [1]
    while counts[-1] < intervals:
        counts.append(min(counts[-1] * SCALE_RATIO, intervals))
    return counts


def _shared_velocity(steps: Steps, precision: Floats, shift: Floats, block: Ints, count: int) -> tuple[Floats, Floats]:
    """Each block's mean velocity (blocks, d) times its shrinkage weight, and that weight (blocks,).

    With the mean squares B between and W within blocks, and a block's weighted time T, the weight is

        s² / (s² + W / T)        s² = (B − W) / mean T

    It is zero unless the F test of B / W is significant.
    """
    from scipy.special import fdtrc

    starts = group_bounds(steps.track * count + block)[:-1]
    block = block[starts]
    time = np.add.reduceat(precision * steps.elapsed, starts)
    shift = np.add.reduceat(precision[:, None] * shift, starts)
    members = np.bincount(block, minlength=count)
    replicated = members > 1
    total_time = np.where(members > 0, sums(block, time, count), 1)
    mean = column_sums(block, shift, count) / total_time[:, None]
    nothing = np.zeros((count, steps.dimensions)), np.zeros(count)
    if not replicated.any():
        return nothing
    freedom = int((members - 1)[replicated].sum())
    within = float((time * squared(shift / time[:, None] - mean[block])).sum()) / freedom
    between = float((total_time * squared(mean))[replicated].mean())
    # Two degrees of freedom a vector, also with z, whose larger errors make three axes count for less than three.
    if between <= within or (within and fdtrc(2 * replicated.sum(), 2 * freedom, between / within) > SIGNIFICANCE):
        return nothing
    variance = (between - within) / total_time[replicated].mean()
    weight = replicated * variance / (variance + within / total_time)
    return mean * weight[:, None], weight
