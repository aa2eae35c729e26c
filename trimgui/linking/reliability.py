"""Saying so when a movie cannot be tracked reliably."""

import numpy as np

from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import Scene

DOUBTFUL_BELOW = 0.8
_MOST_DOUBTFUL = 0.25
_LEAST_LINKED = 0.5
_ENOUGH_SPOTS = 30
_ADVICE = "so these tracks may be unreliable; record with a shorter frame interval, or label fewer organelles."


def reliability_warnings(scene: Scene, links: LinkPosterior) -> tuple[str, ...]:
    # Weak spots are expected to stay alone, so only the stronger half is asked.
    expected = scene.is_observed(1) & (scene.strength >= np.median(scene.strength))
    if expected.sum() < _ENOUGH_SPOTS or not len(links):
        return ()
    doubtful = float((links.probability < DOUBTFUL_BELOW).mean())
    linked = float(expected[links.source].sum() / expected.sum())
    if doubtful > _MOST_DOUBTFUL:
        cause = f"Steps are about as long as the spacing of neighbours and {doubtful:.0%} of the links are doubtful"
        return (f"{cause}, {_ADVICE}",)
    if linked < _LEAST_LINKED:
        return (f"Only {linked:.0%} of the stronger spots could be followed into a later frame, {_ADVICE}",)
    return ()
