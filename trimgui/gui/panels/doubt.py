"""One doubtful link, laid out for the user to judge."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.progress import Progress
from trimgui.editing import rivals
from trimgui.gui.canvas.painting import path_lines
from trimgui.gui.state.scene import DrawnScene
from trimgui.gui.widgets.closeup import Closeup, Mark, develop, half_side_for
from trimgui.gui.words import percent

MOST_RIVALS = 3
# A less likely one would read as 0%, and often lies so far off that the pictures would shrink for it.
LEAST_RIVAL = 0.01
CONTEXT_STEPS = 4
NO_RIVAL = "No other spot fits, but these may be two organelles, or one may be noise."
LINK_COLOUR = "#f0e442"
RIVAL_COLOUR = "#56b4e9"
PATH_COLOUR = "#c9ced4"


@dataclass(frozen=True)
class Link:
    source: int
    target: int
    probability: float


@dataclass(frozen=True, eq=False)
class Doubt:
    """`explanations` has a sentence for each rival. `summary` names them all, and says why a likelier one lost."""

    link: Link
    rivals: list[Link]
    explanations: list[str]
    summary: str
    before: Closeup
    after: Closeup


def lay_out_doubt(scene: DrawnScene, link: Link, progress: Progress) -> Doubt:
    """Both pictures show the same square. A rival origin is marked in the first, a rival destination in the second."""
    found = rivals(scene.project, link.source, link.target)
    xy = scene.spots.xy
    frame = scene.spots.frame
    rows = zip(found.source.tolist(), found.target.tolist(), found.probability.tolist(), strict=True)
    others = [Link(*values) for values in rows if values[2] >= LEAST_RIVAL][:MOST_RIVALS]
    ends = (link.source, link.target)
    points = xy[[spot for each in (link, *others) for spot in (each.source, each.target)]]
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    half_side = 0.8 * float(np.ptp(points, axis=0).max())
    marks = [[Mark(xy[spot], LINK_COLOUR)] for spot in ends]
    lines = [[(_context(scene, spot, side), PATH_COLOUR)] for side, spot in enumerate(ends)]
    explanations: list[str] = []
    ways: dict[str, list[str]] = {}
    for number, rival in enumerate(others, 1):
        side = int(rival.source == link.source)
        spot = (rival.source, rival.target)[side]
        detail = "" if frame[spot] == frame[ends[side]] else f": frame {frame[spot]}"
        marks[side].append(Mark(xy[spot], RIVAL_COLOUR, str(number), detail=detail))
        lines[side].append((path_lines(xy[[rival.source, rival.target]]), RIVAL_COLOUR))
        verb = "went to" if side else "came from"
        ways.setdefault("gone to" if side else "come from", []).append(str(number))
        sentence = f"It {verb} blue spot {number}, in frame {frame[spot]}, instead ({percent(rival.probability)})."
        explanations.append(f"{sentence} {_why_not(scene, link, rival, number)}".strip())
    instead = ", or ".join(f"{way} {' or '.join(numbers)}" for way, numbers in ways.items())
    summary = f"Rivals, in blue: it may instead have {instead}." if ways else NO_RIVAL
    if others and (reason := _why_not(scene, link, others[0], 1)):
        summary = reason
    closeups = [
        Closeup(
            int(frame[spot]),
            centre,
            half_side_for(scene, half_side),
            f"{word}: frame {frame[spot]}",
            marks[side],
            [*lines[side], (path_lines(xy[list(ends)]), LINK_COLOUR)],
        )
        for side, (word, spot) in enumerate(zip(("Before", "After"), ends, strict=True))
    ]
    return Doubt(link, others, explanations, summary, *develop(scene, closeups, progress))


def _why_not(scene: DrawnScene, link: Link, rival: Link, number: int) -> str:
    """For a rival that is likelier than the link. A spot has only one link each way, so its other end may be taken."""
    if rival.probability <= link.probability:
        return ""
    assert scene.project.result is not None
    tracks = scene.project.result.tracks
    start, end = tracks.links()
    taken = tracks.spot[end] == rival.target if rival.source == link.source else tracks.spot[start] == rival.source
    if taken.any():
        return f"Rival {number} is likelier, but would take its spot from track {tracks.track_id[end[taken][0]]}."
    return f"Rival {number} is likelier by itself, but this link fits better with the links round it."


def _context(scene: DrawnScene, spot: int, side: int) -> Floats:
    """The steps by which the track comes to the link, or by which it goes on."""
    row = int(scene.row_of_spot[spot])
    rows = scene.tracks.rows_of(int(scene.tracks.track_id[row]))
    first, last = (row, row + CONTEXT_STEPS) if side else (row - CONTEXT_STEPS, row)
    return path_lines(scene.tracks.xy[max(first, rows.start) : min(last + 1, rows.stop)])
