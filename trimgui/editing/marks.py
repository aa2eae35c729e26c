"""The marks that a user's work leaves on whole tracks, kept among their features."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among
from trimgui.data.tracks import Tracks

CHECKED = "checked"
BY_HAND = "by_hand"


def checked_rows(tracks: Tracks) -> Flags:
    return tracks.features[CHECKED] == 1 if CHECKED in tracks.features else np.zeros(len(tracks), bool)


def checked_ids(tracks: Tracks) -> Ints:
    return np.unique(tracks.track_id[checked_rows(tracks)])


def with_checked(tracks: Tracks, ids: Ints) -> Tracks:
    """Those tracks are checked, and no others."""
    features = {name: values for name, values in tracks.features.items() if name != CHECKED}
    if len(ids):
        features[CHECKED] = is_among(tracks.track_id, ids).astype(float)
    return replace(tracks, features=features)


def made_by_hand(tracks: Tracks | None) -> bool:
    return tracks is not None and BY_HAND in tracks.features
