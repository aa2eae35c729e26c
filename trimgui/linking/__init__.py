"""Spots to tracks, from the whole movie at once. docs/method.md explains the model."""

from trimgui.linking.calling import call_states
from trimgui.linking.whole_movie import link_movie

__all__ = ["call_states", "link_movie"]
