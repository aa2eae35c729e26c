"""One run of trackpy, as its user would script it.

It imports nothing of TRIM, so that its time as a command is trackpy's alone.
"""

import argparse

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("output")
    parser.add_argument("--reach", type=float, required=True)
    parser.add_argument("--predict", action="store_true")
    parser.add_argument("--diameter", type=int, nargs="+", help="for a movie; a z-stack's are along z, y and x")
    parser.add_argument("--mass", type=float)
    parser.add_argument("--z-scale", type=float, help="the distance between slices, in pixels")
    given = parser.parse_args()
    if given.diameter:
        import tifffile

        diameter = tuple(given.diameter) if given.z_scale else given.diameter[0]
        points = locate(tifffile.imread(given.source), diameter, given.mass)
        if given.z_scale:
            # In a volume trackpy also returns rows that have no position.
            points = points.dropna(subset="z")
            points["z"] *= given.z_scale
    else:
        points = pd.read_csv(given.source).rename(columns={"x_um": "x", "y_um": "y"})
    link(points, given.reach, given.predict).to_csv(given.output)


if __name__ == "__main__":
    main()
