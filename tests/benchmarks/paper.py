"""The paper's twelve organelles under each method, and how steady the CPHD and PHD filters' counts are."""

from itertools import product

import numpy as np

from tests.benchmarks.common import Setup, print_table, track_points
from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.cphd import run_filter, run_paper_filter
from trimgui.data.settings import METHODS
from trimgui.linking import link_movie
from trimgui.simulation.examples import paper_example

DRAWS = 6


def run(setup: Setup) -> None:
    examples = [paper_example(setup.seed + draw) for draw in range(1 if setup.quick else DRAWS)]
    print(f"Mean OSPA of order 1 and cutoff 30 µm, over {len(examples)} draws of the scene.\n")
    header = ("Method", "OSPA (µm)", "Position part", "Count part", "Frames with the right number")
    print_table(header, (_row(method, examples) for method in (*METHODS, None)))
    print("\nThe error of each filter's count over the same frames: its most probable number, and lastly its mean.\n")
    header = ("Constants", "Filter", "Bias", "Variance", "Variance while all twelve are there", "Variance of the mean")
    print_table(
        header, (_count_row(*choice, examples) for choice in product(("learned", "the paper's"), (True, False)))
    )


def _count_row(constants, cardinalized, examples) -> tuple[object, ...]:
    errors = []
    for each in examples:
        if constants == "learned":
            result = run_filter(each.spots, link_movie(each.spots).parameters, cardinalized=cardinalized)
        else:
            result = run_paper_filter(each.spots, each.calibration.units("um"), cardinalized=cardinalized)
        count = result.cardinality
        true = np.bincount(each.truth.frame)[count.frame]
        errors.append([count.estimate - true, count.mean - true, true == len(each.truth.ids)])
    estimate, mean, steady = np.hstack(errors)
    name = "CPHD" if cardinalized else "PHD"
    return constants, name, estimate.mean(), estimate.var(), estimate[steady > 0].var(), mean.var()


def _row(method, examples) -> tuple[object, ...]:
    curves = [
        ospa_curve(positions(track_points(each.spots, method)) if method else each.spots, positions(each.truth))
        for each in examples
    ]
    total, position, count = np.hstack([(curve.total, curve.position, curve.count) for curve in curves])
    name = f"`{method}`" if method else "the detections as they are"
    return name, total.mean(), position.mean(), count.mean(), f"{np.mean(count == 0):.0%}"
