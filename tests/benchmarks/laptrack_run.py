"""A threshold and LapTrack, as their user would script them: `python laptrack_run.py INPUT OUTPUT THRESHOLD REACH`.

It imports nothing of TRIM, so that its time as a command is theirs alone.
"""

import sys

import numpy as np
import pandas as pd

GAP_FRAMES = 10


def centroids(frames: np.ndarray, threshold: float) -> pd.DataFrame:
    """Of the connected pieces above a threshold, after smoothing over one pixel."""
    from scipy import ndimage

    rows = []
    for frame, image in enumerate(ndimage.gaussian_filter(frames.astype(np.float32), (0, 1, 1))):
        labels, count = ndimage.label(image > threshold)
        rows += [(frame, x, y) for y, x in ndimage.center_of_mass(labels > 0, labels, range(1, count + 1))]
    return pd.DataFrame(rows, columns=["frame", "x", "y"])


def link(points: pd.DataFrame, reach: float, gap: int, branch_reach: float = 0) -> tuple[pd.DataFrame, ...]:
    """The tracks, the splits and the merges."""
    from laptrack import LapTrack

    # LapTrack's cutoffs are squared distances, and it counts a gap from one detection to the next.
    tracker = LapTrack(
        cutoff=reach**2,
        gap_closing_cutoff=reach**2,
        gap_closing_max_frame_count=gap + 1,
        splitting_cutoff=branch_reach**2 or False,
        merging_cutoff=branch_reach**2 or False,
    )
    return tracker.predict_dataframe(points, [axis for axis in "xyz" if axis in points], only_coordinate_cols=False)


def main(source: str, output: str, threshold: str, reach: str) -> None:
    import tifffile

    points = centroids(tifffile.imread(source), float(threshold))
    link(points, float(reach), GAP_FRAMES, float(reach))[0].to_csv(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
