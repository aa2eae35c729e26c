"""Scenes of straight rods, seen as a detector would: rods that touch are one spot with one outline."""

import numpy as np
from contourpy import contour_generator
from scipy import ndimage
from scipy.spatial.distance import pdist

from trimgui.data.calibration import Calibration
from trimgui.data.outlines import Outlines
from trimgui.data.project import Project
from trimgui.data.settings import Settings
from trimgui.data.spots import Spots
from trimgui.pipeline.tracking import track

FRAMES, SIDE, WIDTH = 36, 100, 4.0
_PIXELS = np.add.outer(1j * np.arange(SIDE), np.arange(SIDE))


def rod(start, length, angle=0.0, moves=(), frames=range(FRAMES)):
    """Its centre, length and direction in each frame. `moves` are (first frame, last frame, step along itself)."""
    direction = np.exp(1j * np.radians(angle))
    travel = sum(step * (np.clip(np.arange(FRAMES), first, last) - first) for first, last, step in moves)
    centres = start + direction * (np.zeros(FRAMES) + travel)
    return {frame: (centres[frame], length, direction) for frame in frames}


BYSTANDERS = [
    rod(12 + 18 * k + 90j, 6 + 2 * k, 10 * k, [(5 * k, 5 * k + 3, 1.5), (22, 25 + k // 2, -1.5)]) for k in range(5)
]


def seen(rods, seed=0):
    chance, rows, outlines = np.random.default_rng(seed), [], []
    for frame in range(FRAMES):
        poses = [each[frame] for each in (*rods, *BYSTANDERS) if frame in each]
        light = sum(_cover(centre + 0.1 * complex(*chance.normal(size=2)), *rest) for centre, *rest in poses)
        labels, count = ndimage.label(light > 0)
        for label in range(1, count + 1):
            own = np.where(labels == label, light, 0)
            outline = max(contour_generator(z=(own > 0) * 1.0).lines(0.5), key=len)[:-1]
            length = pdist(outline).max()
            mass = own.sum() * chance.normal(1, 0.02)
            rows.append((frame, *ndimage.center_of_mass(own)[::-1], mass, length, own.clip(0, 1).sum() / length))
            outlines.append(outline)
    table = np.array(rows)
    features = dict(zip(("intensity", "length", "width"), table[:, 3:].T, strict=True))
    return Spots(table[:, 0].astype(np.int64), table[:, 1:3], "px", features, None, Outlines.of(outlines))


def _cover(centre, length, direction):
    place = (_PIXELS - centre) / direction
    return np.clip(length / 2 + 0.5 - abs(place.real), 0, 1) * np.clip(WIDTH / 2 + 0.5 - abs(place.imag), 0, 1)


def tracked(spots, branching=True, method="whole-movie"):
    settings = Settings(method, branching=branching)
    return track(Project(calibration=Calibration(interval_s=1.0), settings=settings, spots=spots), count=False)


def track_of(tracks, each):
    """The track that is nearest to a rod in its first frame, and its distance from the rod in each of its own."""
    first = min(each)
    rows = np.flatnonzero(tracks.frame == first)
    number = tracks.track_id[rows[np.argmin(abs(tracks.xy[rows] @ [1, 1j] - each[first][0]))]]
    own = tracks.take(tracks.rows_of(number))
    return number, {
        frame: abs(complex(*xy) - each[frame][0])
        for frame, xy in zip(own.frame.tolist(), own.xy, strict=True)
        if frame in each
    }
