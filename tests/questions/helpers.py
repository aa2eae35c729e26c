"""Imported tracks whose answers are known, and ImageJ's files of marks."""

import numpy as np
from roifile import ROI_TYPE, ImagejRoi, roiwrite

import trimgui

PIXEL_UM, INTERVAL_S = 0.2, 0.5


def write_tracks(path, tracks, noise=0.0):
    """Each track is an array of places in µm from frame 0 on, with NaN where it has no row."""
    random, lines = np.random.default_rng(0), []
    for number, places in enumerate(tracks, 1):
        for frame, place in enumerate(places + random.normal(0, noise, np.shape(places))):
            if np.isfinite(place).all():
                lines.append(",".join(map(str, [number, frame, *place.tolist()])))
    titles = ["track_id", "frame", "x_um", "y_um", "z_um"][: 2 + np.shape(tracks[0])[1]]
    path.write_text("\n".join([",".join(titles), *lines, ""]))
    return path


def imported(folder, tracks, noise=0.0):
    return trimgui.load(write_tracks(folder / "in.csv", tracks, noise), pixel_size=PIXEL_UM, interval=INTERVAL_S)


def write_marks(path, kind, marks, pixel=PIXEL_UM):
    """From corners in µm. ImageJ puts an area's whole numbers on the pixels' corners, and a line's on their centres."""
    shift = 0.5 if kind == ROI_TYPE.POLYGON else 0.0
    rois = [ImagejRoi.frompoints(np.divide(corners, pixel) + shift, name=name) for name, corners in marks.items()]
    for roi in rois:
        roi.roitype = kind
    roiwrite(path, rois, mode="w")
    return path


def box(left, top, right, bottom):
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def walk(start, *legs):
    """Each leg is a number of steps and the shift of one."""
    steps = [np.tile(np.array(shift, float), (count, 1)) for count, shift in legs]
    return np.cumsum(np.vstack([start, *steps]), axis=0)


def wandering(seed, count, frames, side, dimensions, step=0.3):
    random = np.random.default_rng(seed)
    steps = random.normal(0, step, (count, frames, dimensions))
    return random.uniform(0, side, (count, 1, dimensions)) + np.cumsum(steps, axis=1)
