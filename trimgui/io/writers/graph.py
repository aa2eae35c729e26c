"""Tracks as the graph that TrackMate and GEFF hold: a node for each detection, and an edge for each link."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.branches import branches_of
from trimgui.data.links import Links
from trimgui.data.outlines import Outlines
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

NO_TRACK = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """`nodes` are rows with a detection, sorted by track; those of `NO_TRACK` are linked to none.

    `links` index them, and so do the `outlines`, which lie about each node's own position.
    """

    nodes: Tracks
    links: Links
    outlines: Outlines | None = None

    def components(self, links: Links | None = None) -> Ints:
        """For each node the number, from 0, of what it is joined to by these links, or by any."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        links = self.links if links is None else links
        joined = coo_array((np.ones(len(links)), (links.source, links.target)), (len(self.nodes),) * 2)
        return np.asarray(connected_components(joined, directed=False)[1], np.int64)


def graph_of(tracks: Tracks, spots: Spots | None = None, with_loose_points: bool = False) -> Graph:
    """`tracks.spot` indexes `spots`. An imported track's points within one frame stay unlinked."""
    nodes = tracks.take(tracks.seen)
    if spots is not None and with_loose_points:
        loose = loose_points(spots.flat() if nodes.dimensions == 2 else spots, nodes)
        nodes = nodes.merged_with(replace(loose, track_id=np.full(len(loose), NO_TRACK)))
    numbered = replace(nodes, spot=np.arange(len(nodes)))
    links = Links.concatenate([Links.steps_of(numbered), branches_of(numbered)])
    links = links.take(np.sort(np.unique(links.source * len(nodes) + links.target, return_index=True)[1]))
    links = links.take((nodes.frame[links.source] < nodes.frame[links.target]) & (nodes.track_id[links.source] >= 0))
    if spots is None or spots.outlines is None or (nodes.spot == NO_SPOT).any():
        return Graph(nodes, links)
    return Graph(nodes, links, spots.outlines.take(nodes.spot).shifted(-spots.xy[nodes.spot]))


def loose_points(spots: Spots, tracks: Tracks) -> Tracks:
    """The spots outside every track, as rows in frame order."""
    label = np.zeros(len(spots), np.int64)
    label[tracks.spot[tracks.spot != NO_SPOT]] = -1
    rows = Tracks.from_spots(spots, label)
    return replace(rows, velocity=np.full_like(rows.position, np.nan))
