"""Small inputs with z, time stamps or masks."""

import numpy as np
import tifffile

LANES = 4
PIXEL_UM, Z_STEP_UM, INTERVAL_S = 0.2, 0.5, 0.5


def climbing(frames=10):
    """(frame, organelle, axis) in pixels and slices: lanes of organelles that run along x and climb in z."""
    start = np.column_stack([np.full(LANES, 8.0), 8.0 + 12 * np.arange(LANES), np.full(LANES, 2.0)])
    return start + np.arange(frames)[:, None, None] * np.array([2, 0, 0.4])


def light(slices):
    z, y, x = np.mgrid[:slices, :52, :36]
    return np.array(
        [sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) / 4.5 - (z - c) ** 2 / 2) for a, b, c in f) for f in climbing()]
    )


def save_stack(path, slices=9, z_step=Z_STEP_UM):
    volumes = np.random.default_rng(0).poisson(20 + 300 * light(slices)).astype(np.uint16)
    metadata = {"axes": "TZYX", "unit": "um", "finterval": INTERVAL_S} | ({"spacing": z_step} if z_step else {})
    tifffile.imwrite(path, volumes, imagej=True, resolution=(1 / PIXEL_UM,) * 2, metadata=metadata)
    return path


def save_masks(path, frames=10):
    """Of the stack's projection, without its last lane."""
    masks = (light(9).max(axis=1) > 0.2).astype(np.uint8)[:frames]
    masks[:, 38:] = 0
    path.parent.mkdir(exist_ok=True)
    tifffile.imwrite(path, masks, imagej=True, metadata={"axes": "TYX"})
    return path


def save_table(path, position, times, unit="um"):
    """From (frame, organelle, axis)."""
    titles = ",".join(f"{axis}_{unit}" for axis in "xyz"[: position.shape[2]])
    rows = (
        f"{track + 1},{frame},{times[frame]},{','.join(map(str, position[frame, track]))}\n"
        for frame, track in np.ndindex(position.shape[:2])
    )
    path.write_text(f"track_id,frame,time_s,{titles}\n" + "".join(rows), encoding="utf-8")
    return path
