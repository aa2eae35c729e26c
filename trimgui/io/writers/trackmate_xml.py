"""TrackMate's tracks XML, as its "Export tracks to XML file" writes it and its importers read it."""

from collections.abc import Iterator

import numpy as np

from trimgui.data.calibration import Units
from trimgui.data.tracks import Tracks
from trimgui.data.version import VERSION
from trimgui.io.writers.rows import BLOCK_ROWS, Piece, blocks, exact_format, format_rows


def trackmate_xml(tracks: Tracks, loose: Tracks, units: Units) -> Iterator[Piece]:
    """The file's text. As in TrackMate, it holds the detections, and a bridged frame is left out.

    Each row of `loose` is a particle of one detection, which TrackMate loads as a spot without links.
    TrackMate ignores the attributes `id` and `linked`, with which TRIM reads the file back unchanged.
    """
    tracks = tracks.take(tracks.seen)
    space = "micron" if units.length == "um" else "pixel"
    time = "sec" if units.time == "s" else "frame"
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Tracks nTracks="{len(tracks.ids) + len(loose)}" spaceUnits="{space}" '
        f'frameInterval="{float(units.time_scale)!r}" timeUnits="{time}" from="TRIM {VERSION}">\n',
        0,
    )
    exact = exact_format(units)
    z = exact if tracks.dimensions == 3 else "0.0"
    detection = f'    <detection t="%d" x="{exact}" y="{exact}" z="{z}" />\n'
    yield from _particles(tracks, detection, units.length_scale)
    for block in blocks(loose):
        particle = f'  <particle nSpots="1" linked="false">\n{detection}  </particle>\n'
        yield format_rows(particle, [block.frame, *(block.measured * units.length_scale + 0.0).T]), len(block)
    yield "</Tracks>\n", 0


def _particles(tracks: Tracks, detection: str, scale: float) -> Iterator[Piece]:
    starts = tracks.bounds[:-1]
    counts = np.diff(tracks.bounds)
    opening = np.full(len(tracks), "", object)
    closing = np.full(len(tracks), "", object)
    opening[starts] = [f'  <particle nSpots="{n}" id="{label}">\n' for n, label in zip(counts, tracks.ids, strict=True)]
    closing[starts + counts - 1] = "  </particle>\n"
    columns = [opening, tracks.frame, *(tracks.measured * scale + 0.0).T, closing]
    for start in range(0, len(tracks), BLOCK_ROWS):
        block = [column[start : start + BLOCK_ROWS] for column in columns]
        yield format_rows(f"%s{detection}%s", block), len(block[0])
