"""The paper's twelve organelles under each method."""

import numpy as np

from tests.benchmarks.common import Setup, print_table, track_points
from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.data.settings import METHODS
from trimgui.simulation.examples import paper_example

DRAWS = 6


def run(setup: Setup) -> None:
    examples = [paper_example(setup.seed + draw) for draw in range(1 if setup.quick else DRAWS)]
    print(f"Mean OSPA of order 1 and cutoff 30 µm, over {len(examples)} draws of the scene.\n")
    header = ("Method", "OSPA (µm)", "Position part", "Count part", "Frames with the right number")
    print_table(header, (_row(method, examples) for method in (*METHODS, None)))


def _row(method, examples) -> tuple[object, ...]:
    curves = [
        ospa_curve(positions(track_points(each.spots, method)) if method else each.spots, positions(each.truth))
        for each in examples
    ]
    total, position, count = np.hstack([(curve.total, curve.position, curve.count) for curve in curves])
    name = f"`{method}`" if method else "the detections as they are"
    return name, total.mean(), position.mean(), count.mean(), f"{np.mean(count == 0):.0%}"
