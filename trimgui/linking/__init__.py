"""Spots to tracks, from the whole movie at once. docs/method.md explains the model."""

from trimgui.linking.whole_movie import call_states, link_movie

__all__ = ["call_states", "link_movie"]
