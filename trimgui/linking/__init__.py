"""Spots to tracks, from the whole movie at once. docs/method.md explains the model, and maps it to these folders."""

from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.corrections import build_tracks, weigh_proposals
from trimgui.linking.gaps.image import Look
from trimgui.linking.reliability import DOUBTFUL_BELOW
from trimgui.linking.states.calling import call_states
from trimgui.linking.whole_movie import link_movie

__all__ = [
    "DOUBTFUL_BELOW",
    "Constraints",
    "Look",
    "build_tracks",
    "call_states",
    "link_movie",
    "weigh_proposals",
]
