"""The hidden state: an organelle that leaves the focal plane or goes dark stays away for a while.

An organelle is next seen after u missed frames with the chance

    G(u) = pS pD (pS (1 − pD))^u                for u < 3, as from frame to frame
    G(u) = hide · (1 − back)^(u − 3) · back     from there on

A frame in which another spot covers it is no miss, and costs only the chance κ that the two are not resolved.
"""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.gaps.image import DECOY_SHARES
from trimgui.linking.model.factors import seen_again
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import LONGEST_LINK, Scene

PRIOR_HIDDEN_SHARE = 0.3
"""Of the organelles that are lost from frame to frame."""
PRIOR_BACK = 0.2
PRIOR_UNRESOLVED = 0.8


@dataclass(frozen=True, eq=False)
class GapModel:
    """Chances per organelle and frame.

    hide         that it hides for three frames or more, and comes back
    back         that a hidden one does so in the next frame
    death        that it is gone for good
    birth        new organelles, as a share of the spots
    false        the factor on the share of false spots that was learned from frame to frame
    unresolved   κ
    image        the share of true links in each rank of `image_ranks`
    covariance   of the appearance on the two sides of a gap
    """

    hide: float
    back: float
    death: float
    birth: float
    false: float
    unresolved: float
    image: Floats
    covariance: Floats


def first_gap_model(scene: Scene, model: LinkModel) -> GapModel:
    lost = 1 - float(seen_again(model.detection, model.survival)[scene.strength].mean())
    return GapModel(
        hide=PRIOR_HIDDEN_SHARE * lost,
        back=PRIOR_BACK,
        death=(1 - PRIOR_HIDDEN_SHARE) * lost,
        birth=(1 - PRIOR_HIDDEN_SHARE) * float(model.birth[scene.strength].mean()),
        false=1.0,
        unresolved=PRIOR_UNRESOLVED,
        image=DECOY_SHARES,
        covariance=model.covariance,
    )


def next_seen_after(missed: Ints, detection: float, survival: float, model: GapModel) -> Floats:
    """G(u)."""
    briefly = survival * detection * (survival * (1 - detection)) ** missed
    return np.where(missed < LONGEST_LINK, briefly, model.back * still_hidden(missed, model))


def still_hidden(frames: Ints, model: GapModel) -> Floats:
    """The chance of hiding for that many frames or more."""
    return np.asarray(model.hide * (1 - model.back) ** np.maximum(frames - LONGEST_LINK, 0))
