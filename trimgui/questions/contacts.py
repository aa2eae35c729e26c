"""Who meets whom, and for how long."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.analysis.quotients import quotients
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import lengths, track_index
from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.axes import Axes
from trimgui.data.calibration import Units
from trimgui.data.tracks import Tracks
from trimgui.questions.neighbours import close_pairs, located

MOST_MISSED = 2
"""A contact lasts through this many frames in which one of the two has no position, as in an imported track."""


@dataclass(frozen=True, eq=False)
class Contacts:
    """One row per unbroken contact, in the order of time.

    `track` is (n, 2): places in `ids`, which lists the first channel's tracks and then those that are `in_second`.
    `position` is (n, d), stored, between the two at the start. `duration` and `closest` are in the shown units.
    """

    ids: Ints
    in_second: Flags
    track: Ints
    first_frame: Ints
    last_frame: Ints
    frames: Ints
    duration: Floats
    closest: Floats
    position: Floats

    def __len__(self) -> int:
        return len(self.track)

    @property
    def pairs(self) -> Ints:
        """Each pair of tracks that ever met, once."""
        return np.column_stack(np.divmod(np.unique(self.track @ [len(self.ids), 1]), max(len(self.ids), 1)))

    def partners(self, in_second: bool) -> Ints:
        """For each of the `ids`, how many different tracks of one channel it met."""
        own, other = np.concatenate([self.pairs, self.pairs[:, ::-1]]).T
        return np.bincount(own[self.in_second[other] == in_second], minlength=len(self.ids))


def find_contacts(tracks: Tracks, second: Tracks | None, distance: float, units: Units, axes: Axes) -> Contacts:
    """Centres at most `distance` apart, in the shown unit. With `second`: within each channel and between the two."""
    both = _numbered(tracks, 0)
    ids = tracks.ids if second is None else np.concatenate([tracks.ids, second.ids])
    both = located(both if second is None else both.merged_with(_numbered(second, len(tracks.ids))))
    one, other = close_pairs(both.frame, both.position, both.frame, both.position, distance / units.length_scale)
    kept = both.track_id[one] < both.track_id[other]
    one = one[kept]
    other = other[kept]
    order = np.lexsort((both.frame[one], both.track_id[other], both.track_id[one]))
    one = one[order]
    other = other[order]
    track = np.column_stack([both.track_id[one], both.track_id[other]])
    frame = both.frame[one]
    passed = np.diff(axes.index_of(frame))
    unseen = (np.minimum(np.diff(one), np.diff(other)) <= 1) & (passed <= MOST_MISSED + 1)
    begins = np.ones(len(one), bool)
    begins[1:] = np.diff(track, axis=0).any(axis=1) | ~((passed <= 1) | unseen)
    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(one))[: len(first)] - 1
    fresh = begins | (np.diff(frame, prepend=frame[:1]) != 0)
    apart = lengths(both.position[one] - both.position[other])
    by_time = np.argsort(frame[first], kind="stable")
    frames = np.add.reduceat(fresh.astype(np.int64), first)
    closest = np.minimum.reduceat(apart, first)
    first = first[by_time]
    last = last[by_time]
    return Contacts(
        ids=ids,
        in_second=np.arange(len(ids)) >= len(tracks.ids),
        track=track[first],
        first_frame=frame[first],
        last_frame=frame[last],
        frames=frames[by_time],
        duration=tracks.clock.between(frame[first], frame[last]) * units.time_scale,
        closest=closest[by_time] * units.length_scale,
        position=(both.position[one[first]] + both.position[other[first]]) / 2,
    )


def measure_contacts(contacts: Contacts, has_second: bool) -> dict[str, Estimate]:
    """Partners are counted for the first channel's tracks."""
    own = ~contacts.in_second
    partners = {"mean_partners": (contacts.partners(False) * own, own)}
    partners |= {"mean_second_channel_partners": (contacts.partners(True) * own, own)} if has_second else {}
    durations = {"mean_contact_duration": (np.repeat(contacts.duration, 2), np.ones(2 * len(contacts)))}
    measures = quotients(np.arange(len(own)), partners) | quotients(contacts.track.ravel(), durations)
    return measures | {name: _widened(measures[name]) for name in ("mean_partners", "mean_contact_duration")}


def _widened(value: Estimate) -> Estimate:
    """Resampling tracks counts each contact as two independent ones, which halves the variance."""
    low, high = (float(value.value + np.sqrt(2) * (end - value.value)) for end in (value.low, value.high))
    return Estimate(value.value, float(np.maximum(low, 0)), high)


def _numbered(tracks: Tracks, first: int) -> Tracks:
    return replace(tracks, track_id=first + track_index(tracks), features={})
