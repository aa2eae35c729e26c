"""A user's corrections. Each is recorded as a constraint, and its neighbourhood is solved again around it."""

from trimgui.editing.actions import add_spot, cut_link, delete_track, join_tracks, keep_link, move_spot, remove_spot
from trimgui.editing.review import doubtful_links, rivals

__all__ = [
    "add_spot",
    "cut_link",
    "delete_track",
    "doubtful_links",
    "join_tracks",
    "keep_link",
    "move_spot",
    "remove_spot",
    "rivals",
]
