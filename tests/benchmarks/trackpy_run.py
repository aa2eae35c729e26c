"""One run of trackpy, as its user would script it: `python trackpy_run.py INPUT OUTPUT REACH [DIAMETER MASS]`.

It imports nothing of TRIM, so that its time as a command is trackpy's alone.
"""

import sys

import pandas as pd
import trackpy

GAP_FRAMES = 2


def locate(frames, diameter: int | tuple[int, ...], least_mass: float, processes: int | str = "auto") -> pd.DataFrame:
    trackpy.quiet()
    separation = tuple(each - 2 for each in diameter) if isinstance(diameter, tuple) else diameter - 2
    return trackpy.batch(
        frames, diameter, minmass=least_mass, separation=separation, percentile=50, processes=processes
    )


def link(points: pd.DataFrame, reach: float, predicting: bool, gap: int = GAP_FRAMES) -> pd.DataFrame:
    trackpy.quiet()
    linker = trackpy.predict.NearestVelocityPredict().link_df if predicting else trackpy.link
    # Where a crowd is too large to solve, trackpy shortens its reach rather than give up.
    axes = [axis for axis in "xyz" if axis in points]
    return linker(points, reach, pos_columns=axes, memory=gap, adaptive_stop=reach / 20, adaptive_step=0.9)


def main(source: str, output: str, reach: str, *spots: str) -> None:
    if spots:
        import tifffile

        points = locate(tifffile.imread(source), int(spots[0]), float(spots[1]))
    else:
        points = pd.read_csv(source).rename(columns={"x_um": "x", "y_um": "y"})
    link(points, float(reach), predicting=True).to_csv(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
