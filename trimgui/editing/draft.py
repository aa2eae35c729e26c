"""A result's graph under correction. Only tracks whose spots or links change are laid out again."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among, link_keys, sums
from trimgui.data.axes import Axes
from trimgui.data.errors import TrimError
from trimgui.data.links import FISSION, FUSION, STEP, Links
from trimgui.data.result import Candidates, Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.editing.marks import checked_ids
from trimgui.editing.places import NO_ROW
from trimgui.editing.splicing import spliced
from trimgui.linking import build_tracks

NO_TRACK = -1


class Draft:
    """Every array has a value for each of the edited `spots`.

    `following` and `preceding` are a spot's neighbours in its track, or `NO_ROW`, and `probability` is that of the link
    that arrives. `staying` spots remain in a track even with no link. `sealed` ones belong to a checked track.
    """

    def __init__(self, result: Result, axes: Axes, spots: Spots | None = None, new_row: Ints | None = None) -> None:
        """`new_row` gives each of the result's spots its row in `spots`, or `NO_ROW` if it is gone."""
        self.result = result
        self.axes = axes
        self.spots = result.spots if spots is None else spots
        count = len(self.spots)
        tracks = result.tracks
        rivals = result.candidates
        self.events = result.links.branches
        self.candidates = _steps(rivals.source, rivals.target, rivals.probability)
        steps = Links.steps_of(tracks)
        self._shortened = np.zeros(0, np.int64)
        if new_row is not None and (new_row == NO_ROW).any():
            # The extra element takes `NO_SPOT` to itself.
            spot = np.append(new_row, NO_SPOT)[tracks.spot]
            self._shortened = np.unique(tracks.track_id[(spot == NO_SPOT) & (tracks.spot != NO_SPOT)])
            tracks = replace(tracks, spot=spot)
            steps, self.events, self.candidates = (
                _renumbered(links, new_row) for links in (steps, self.events, self.candidates)
            )
        self._tracks = tracks
        # The extra element takes the rows that have no spot.
        track_id = np.full(count + 1, NO_TRACK)
        track_id[tracks.spot] = tracks.track_id
        self.track_id = track_id[:-1]
        self.sealed = is_among(self.track_id, checked_ids(tracks))
        self.staying = np.zeros(count, bool)
        self.touched = np.zeros(count, bool)
        self.following = np.full(count, NO_ROW)
        self.preceding = np.full(count, NO_ROW)
        self.following[steps.source], self.preceding[steps.target] = steps.target, steps.source
        self.probability = np.full(count, np.nan)
        self.probability[steps.target] = steps.probability

    def link(self, source: int, target: int, probability: float) -> None:
        """In place of any other link that leaves `source` or reaches `target`."""
        if self.following[source] != target:
            self.unlink(source)
            self.unlink(int(self.preceding[target]))
            self.touch(source, target)
            self.following[source], self.preceding[target] = target, source
        self.probability[target] = probability

    def unlink(self, source: int) -> None:
        if source != NO_ROW and (target := int(self.following[source])) != NO_ROW:
            self.touch(source, target)
            self.following[source] = self.preceding[target] = NO_ROW
            self.probability[target] = np.nan

    def stay(self, *spots: int) -> None:
        for spot in spots:
            self.staying[spot] = True
            self.touched[spot] |= self.track_id[spot] == NO_TRACK

    def touch(self, *spots: int) -> None:
        """Every change to a track passes here, so this is what keeps a checked one as it is."""
        self.refuse_sealed(*spots)
        self.touched[list(spots)] = True

    def refuse_sealed(self, *spots: int) -> None:
        for spot in spots:
            if self.sealed[spot]:
                raise TrimError(f"Track {self.track_id[spot]} is marked as checked; take the mark off to change it.")

    def add_event(self, source: int, target: int, kind: int) -> None:
        events = self.events
        self.unlink(int(self.preceding[target]) if kind == FISSION else source)
        replaced = (events.kind == kind) & (events.target == target if kind == FISSION else events.source == source)
        event = Links(np.array([source]), np.array([target]), np.ones(1), np.array([kind]))
        self.events = Links.concatenate([events.take(~replaced), event])
        self.stay(source, target)

    def open_ends(self) -> tuple[Flags, Flags]:
        """The spots that a new link may leave, and those that one may reach."""
        leaving, arriving = (~self.sealed & (side == NO_ROW) for side in (self.following, self.preceding))
        leaving[self.events.source[self.events.kind == FUSION]] = False
        arriving[self.events.target[self.events.kind == FISSION]] = False
        return leaving, arriving

    def rule_out(self, impossible: Flags) -> None:
        """Drop candidates. A link that excluded one of them grows surer: P(link | no rival) = P(link) / P(no rival)."""
        if not impossible.any():
            return
        gone = self.candidates.take(impossible)
        self.candidates = self.candidates.take(~impossible)
        count = len(self.spots)
        leaving, arriving = (sums(end, gone.probability, count) for end in (gone.source, gone.target))
        target = np.setdiff1d(np.append(self.following[gone.source], gone.target), [NO_ROW])
        target = target[(self.preceding[target] != NO_ROW) & ~self.sealed[target]]
        # The two rivals of a swap are one alternative, so their chances are not added.
        excluded = np.maximum(leaving[self.preceding[target]], arriving[target])
        target = target[excluded > 0]
        excluded = excluded[excluded > 0]
        known = self.probability[target]
        self.probability[target] = known / np.maximum(1 - excluded, known + np.finfo(float).tiny)

    def offer(self, source: Ints, target: Ints, probability: Floats) -> None:
        """Take links among the candidates, at these probabilities."""
        old = self.candidates
        renewed = is_among(link_keys(old.source, old.target), link_keys(source, target))
        self.candidates = Links.concatenate(
            [old.take(~renewed) if renewed.any() else old, _steps(source, target, probability)]
        )

    def steps(self, leaving: Flags | None = None) -> Links:
        """All, or those that leave these spots."""
        linked = self.following != NO_ROW
        source = np.flatnonzero(linked if leaving is None else linked & leaving)
        target = self.following[source]
        return _steps(source, target, self.probability[target])

    def finish(self, last_id: int) -> Result:
        """New tracks are numbered on from `last_id`."""
        stale = np.setdiff1d(np.append(self.track_id[self.touched], self._shortened), [NO_TRACK])
        redone = self.touched | is_among(self.track_id, stale)
        track_of_spot = self._numbered(self._chains(redone), last_id)
        tracks = replace(self._tracks, link_probability=np.append(self.probability, np.nan)[self._tracks.spot])
        new = self._laid_out(track_of_spot) if (track_of_spot != NO_TRACK).any() else tracks.take(slice(0))
        tracks = spliced(tracks, stale, new)
        steps = self.steps()
        events = self._possible_events(np.where(redone, track_of_spot, self.track_id))
        links = Links.concatenate([steps, events]) if len(events) else steps
        return replace(self.result, spots=self.spots, tracks=tracks, links=links, candidates=self._with_rivals(steps))

    def thinned(self) -> tuple[Result, Spots]:
        """The result and the edited spots in the frames that the linker sees."""
        return replace(self.result, tracks=self.axes.thin_tracks(self._tracks)), self.axes.thin_spots(self.spots)

    def _chains(self, redone: Flags) -> list[list[int]]:
        chains = []
        for head in np.flatnonzero(redone & (self.preceding == NO_ROW)).tolist():
            chain = [head]
            while self.following[chain[-1]] != NO_ROW:
                chain.append(int(self.following[chain[-1]]))
            if len(chain) > 1 or self.staying[head]:
                chains.append(chain)
        return chains

    def _numbered(self, chains: list[list[int]], last_id: int) -> Ints:
        """A number stays with the earliest part of its track. A chain that gets none takes a new one."""
        members = [(self.spots.frame[spot], index, spot) for index, chain in enumerate(chains) for spot in chain]
        id_of: dict[int, int] = {}
        offered = {NO_TRACK}
        for _, index, spot in sorted(members):
            if (old := int(self.track_id[spot])) not in offered:
                offered.add(old)
                id_of.setdefault(index, old)
        track_of_spot = np.full(len(self.spots), NO_TRACK)
        for index, chain in enumerate(chains):
            last_id += index not in id_of
            track_of_spot[chain] = id_of.get(index, last_id)
        return track_of_spot

    def _laid_out(self, track_of_spot: Ints) -> Tracks:
        """With no learned model, tracks are their points as they are."""
        if not self.result.model:
            tracks = Tracks.from_spots(self.spots, track_of_spot, self.axes.clock)
            return replace(tracks, link_probability=self.probability[tracks.spot])
        steps = self.steps(track_of_spot != NO_TRACK)
        return self.axes.restore_tracks(
            build_tracks(*self.thinned(), steps.source, steps.target, steps.probability, track_of_spot, self.axes.times)
        )

    def _possible_events(self, track_of_spot: Ints) -> Links:
        events = self.events
        first = track_of_spot[events.source]
        second = track_of_spot[events.target]
        loose_end = np.where(events.kind == FISSION, self.preceding[events.target], self.following[events.source])
        return events.take((first != NO_TRACK) & (second != NO_TRACK) & (first != second) & (loose_end == NO_ROW))

    def _with_rivals(self, steps: Links) -> Candidates:
        """A rival gets no more than what the accepted links at its ends leave over."""
        rivals = self.candidates.take(self.following[self.candidates.source] != self.candidates.target)
        taken = np.append(self.probability, 0.0)
        left_over = 1 - np.nan_to_num(np.fmax(taken[self.following[rivals.source]], taken[rivals.target]))
        unrated = np.isnan(steps.probability)
        rated = steps.take(~unrated) if unrated.any() else steps
        return Candidates(
            np.concatenate([rated.source, rivals.source]),
            np.concatenate([rated.target, rivals.target]),
            np.concatenate([rated.probability, np.minimum(rivals.probability, left_over)]),
        )


def _steps(source: Ints, target: Ints, probability: Floats) -> Links:
    """Their kind takes no memory: each edit's result is kept for undo, and fresh memory is most of an edit's time."""
    return Links(source, target, probability, np.broadcast_to(np.int64(STEP), len(source)))


def _renumbered(links: Links, new_row: Ints) -> Links:
    links = replace(links, source=new_row[links.source], target=new_row[links.target])
    return links.take((links.source != NO_ROW) & (links.target != NO_ROW))
