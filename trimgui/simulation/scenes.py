"""True tracks in µm, one kind of motion to a function. `Tracks.state` holds the true run or pause of each step."""

from dataclasses import replace

import numpy as np

from trimgui.data.spots import Spots
from trimgui.data.tracks import RUN, Tracks
from trimgui.simulation.cables import CableMotion
from trimgui.simulation.free_motion import FlowMotion, RoamingMotion
from trimgui.simulation.population import Field, Gait, follow
from trimgui.simulation.randomness import random_stream

STEEPEST_CLIMB = 0.5
"""The most that z changes per length run in the plane."""
PAPER_BIRTH_VARIANCE = 10
PAPER_ACCELERATION_UM_S2 = 2.33


def stop_and_go(seed: int, field: Field, gait: Gait) -> Tracks:
    """Runs along cables, broken by pauses."""
    rng = random_stream("cables", seed)
    return follow(CableMotion(field, gait, rng), field, rng)


def switching(seed: int, field: Field, gait: Gait) -> Tracks:
    """Diffusion, broken by runs in any direction."""
    rng = random_stream("switching", seed)
    return follow(RoamingMotion(field, gait, rng), field, rng)


def diffusion(seed: int, field: Field, step: float) -> Tracks:
    """Brownian motion, whose steps have the standard deviation `step` along each axis."""
    return switching(seed, field, Gait(speed=0, jiggle=step, start=0, stop=1))


def flow(seed: int, field: Field, speed: float) -> Tracks:
    """Cytoplasmic streaming: all organelles run all the time, and neighbours run the same way."""
    rng = random_stream("flow", seed)
    gait = Gait(speed=speed, start=1, stop=0, unsteadiness=0.05)
    return follow(FlowMotion(field, gait, rng), field, rng)


def in_depth(seed: int, flat: Tracks, lowest: float, highest: float, jiggle: float) -> Tracks:
    """The scene with a z. Each organelle climbs and dives along a wave of its own as it runs, and jiggles always."""
    rng = random_stream("depth", seed)
    lengths = np.diff(flat.bounds)
    step = np.linalg.norm(np.diff(flat.xy, axis=0, prepend=flat.xy[:1]), axis=1)
    travelled = np.cumsum(np.where(flat.state == RUN, step, 0) + rng.normal(0, jiggle, len(flat)))
    phase = np.repeat(rng.uniform(0, 2 * np.pi, len(lengths)), lengths)
    amplitude = (highest - lowest) / 2
    z = lowest + amplitude * (1 + np.sin(phase + STEEPEST_CLIMB * travelled / amplitude))
    spots = Spots(flat.frame, np.column_stack([flat.xy, z]), flat.unit)
    return replace(Tracks.from_spots(spots, flat.track_id), state=flat.state)


def paper_scene(seed: int) -> Tracks:
    """Section 3.1 of Maroulas and Nebenführ (2015): twelve organelles under random forces, for 100 seconds.

    One is there throughout. The others appear in the first thirty frames and vanish in the last twenty.
    """
    rng = random_stream("paper", seed)
    count = 12
    frames = 100
    sites = np.tile([[3.0, 5.0], [4.0, -6.0], [-3.0, -2.0], [-4.0, 8.0]], (3, 1))
    start, first_velocity = rng.normal(0, np.sqrt(PAPER_BIRTH_VARIANCE), (2, count, 1, 2))
    acceleration = rng.normal(0, PAPER_ACCELERATION_UM_S2, (count, frames, 2))
    steps = first_velocity + np.cumsum(acceleration, axis=1) - acceleration / 2
    xy = sites[:, None] + start + np.cumsum(steps, axis=1) - steps
    born, gone = rng.randint([[1], [80]], [[30], [frames]], (2, count), dtype=np.int64)
    born[0] = 0
    gone[0] = frames
    organelle, age = np.nonzero(np.arange(frames) < (gone - born)[:, None])
    return Tracks.from_spots(Spots(born[organelle] + age, xy[organelle, age], "um"), organelle + 1)
