"""The length of an object along its middle line.

The object is cut into pieces, about as long as it is wide, by distance within it from one end. The middle line runs
through the pieces' centres, and straight on to the outline at both ends.
"""

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Floats, Ints, group_bounds, sums

_SHORTEST_PIECE = 4.0  # pixels; the centres of shorter ones zigzag


def middle_line_length(number: Ints, places: Floats, angle: Floats) -> Floats:
    """From pixels (x, y, z) sorted by object, row and column. `angle` is that of each object's long axis."""
    if not len(number):
        return np.zeros(0)
    first = group_bounds(number)[:-1]
    along_axis = places[:, 0] * np.cos(angle)[number] + places[:, 1] * np.sin(angle)[number]
    straight = np.maximum.reduceat(along_axis, first) - np.minimum.reduceat(along_axis, first)

    distance = _distance_from_an_end(number, places, first)
    longest = np.maximum.reduceat(distance, first) + 1
    width = np.bincount(number) / longest
    pieces = np.maximum(longest // np.maximum(width, _SHORTEST_PIECE), 1).astype(np.int64)
    piece = (np.cumsum(pieces) - pieces)[number] + (distance * (pieces / longest)[number]).astype(np.int64)
    used, piece = np.unique(piece, return_inverse=True)
    owner = np.repeat(np.arange(len(pieces)), pieces)[used]
    centre = np.column_stack([sums(piece, along, len(used)) for along in places.T]) / np.bincount(piece)[:, None]
    steps = np.linalg.norm(np.diff(centre, axis=0), axis=1) * (owner[1:] == owner[:-1])
    bent = sums(owner[1:], steps, len(pieces))
    bounds = group_bounds(owner)
    head = bounds[:-1]
    tail = bounds[1:] - 1
    for end, inner in ((head, np.minimum(head + 1, tail)), (tail, np.maximum(tail - 1, head))):
        outward = centre[end] - centre[inner]
        outward /= np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), LEAST_DIVISOR)
        beyond = ((places - centre[piece]) * outward[number]).sum(axis=1)
        bent += np.maximum.reduceat(beyond * (piece == end[number]), first)
    # The outline lies half a pixel beyond the last pixel's centre along a row, and less at a slant.
    return np.asarray(np.maximum(straight, bent) + 1 - abs(np.sin(2 * angle)) / 2)


def _distance_from_an_end(number: Ints, places: Floats, first: Ints) -> Floats:
    """The shortest way within its object to each pixel from an end, which is the pixel furthest from any other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    column, row = places.T[:2].astype(np.int64)
    across = column.max() + 2
    key = (number * (row.max() + 2) + row) * across + column
    offsets = np.array([1, across - 1, across, across + 1])
    beside = np.minimum(np.searchsorted(key, key[:, None] + offsets), len(key) - 1)
    source, which = np.nonzero(key[beside] == key[:, None] + offsets)
    target = beside[source, which]
    graph = csr_array((np.hypot(*(places[source] - places[target]).T[:2]), (source, target)), shape=(len(key),) * 2)
    start = first
    for _ in range(2):
        distance = dijkstra(graph, directed=False, indices=start, min_only=True)
        # A label from another program may come in several parts.
        distance = np.where(np.isfinite(distance), distance, np.linalg.norm(places - places[start][number], axis=1))
        start = np.lexsort((-distance, number))[first]
    return np.asarray(distance)
