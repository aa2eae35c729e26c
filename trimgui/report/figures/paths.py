"""Where the organelles went: tracks in the plane and in time, and the map of the flow."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from trimgui.analysis.steps import lengths, track_index
from trimgui.data.arrays import Flags, Floats
from trimgui.data.tracks import GAP, RUN, Tracks
from trimgui.report.content import Analysis
from trimgui.report.figures.style import (
    GREY,
    PAUSE_COLOUR,
    RUN_COLOUR,
    TRACK_COLOURS,
    as_image,
    ink,
    say,
    time_axis,
)

MAP_POINTS = 30_000
TIME_POINTS = 4_000
LEAST_TRACKS = 30
POINTS_PER_TRACK = 25  # a shorter track clutters a plot as much as one of this length
PIECE_POINTS = 2_000  # matplotlib holds up every other thread while it draws one line
REFERENCE_WIDTH = 2.6
FLOW_PERCENTILE = 98  # of the cells' speeds, at which the colour scale ends


@dataclass(frozen=True, eq=False)
class _Drawn:
    """As many tracks as a plot can show, with the reference's tracks that lie along them."""

    tracks: Tracks
    reference: Tracks | None
    note: str


def draw_tracks(figure: FigureBase, analysis: Analysis) -> None:
    axes = figure.add_subplot()
    drawn = _choose(analysis, MAP_POINTS)
    if not len(drawn.tracks):
        return say(axes, "No tracks")
    if drawn.reference:
        _plot(axes, _xyzt(drawn.reference, analysis)[:, :2], drawn.reference, None, GREY, REFERENCE_WIDTH, 0.4)
    xy = _xyzt(drawn.tracks, analysis)[:, :2]
    running = drawn.tracks.state == RUN
    _plot(axes, xy, drawn.tracks, running, RUN_COLOUR, 0.7)
    gap = drawn.tracks.state == GAP
    _plot(axes, xy, drawn.tracks, ~running & ~gap, PAUSE_COLOUR, 0.7)
    _plot(axes, xy, drawn.tracks, gap, GREY, 0.4)
    as_image(axes, analysis)
    kinds = [(RUN_COLOUR, "Run"), (PAUSE_COLOUR, "Pause"), *([(GREY, "Long gap")] if gap.any() else [])]
    return _legend(figure, drawn, *(Line2D([], [], c=colour, label=label) for colour, label in kinds))


def draw_positions(figure: FigureBase, analysis: Analysis) -> None:
    drawn = _choose(analysis, TIME_POINTS)
    if not len(drawn.tracks):
        return say(figure.add_subplot(), "No tracks")
    for axis, axes in enumerate(figure.subplots(1, analysis.tracks.dimensions)):
        _plot_by_track(axes, drawn, analysis, [-1, axis])
        axes.set(xlabel=time_axis(analysis), ylabel=f"{'xyz'[axis]} ({analysis.units.length_label})")
    return _legend(figure, drawn)


def draw_trajectories(figure: FigureBase, analysis: Analysis) -> None:
    drawn = _choose(analysis, TIME_POINTS)
    unit = analysis.units.length_label
    if not len(drawn.tracks):
        return say(figure.add_subplot(), "No tracks")
    axes = figure.add_subplot(projection="3d")
    _plot_by_track(axes, drawn, analysis, [0, 1, -1])
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})", zlabel=time_axis(analysis))
    axes.invert_yaxis()
    axes.set_box_aspect(None, zoom=0.92)  # or the labels fall outside the figure
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color(GREY, 0.08)
    axes.grid(False)
    axes.locator_params(nbins=5)
    return _legend(figure, drawn)


def draw_flow(figure: FigureBase, analysis: Analysis) -> None:
    axes = figure.add_subplot()
    flow = analysis.motion.flow
    unit = analysis.units.speed_label
    if flow is None:
        return say(axes, "No runs, so no flow")
    fastest = float(np.nanpercentile(flow.speed, FLOW_PERCENTILE)) or 1.0
    cells = axes.pcolormesh(flow.x_edges, flow.y_edges, flow.speed, cmap="viridis", vmin=0, vmax=fastest)
    row, column = np.nonzero(np.isfinite(flow.speed))
    side = flow.x_edges[1] - flow.x_edges[0]
    velocity = flow.velocity[row, column]
    arrows = side * velocity / np.maximum(lengths(velocity), fastest)[:, None]
    centres = flow.x_edges[column] + side / 2, flow.y_edges[row] + side / 2
    in_data_units = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "xy", "width": side / 9}
    axes.quiver(*centres, *arrows.T, pivot="middle", color="white", ec="black", lw=0.3, headwidth=3.5, **in_data_units)
    as_image(axes, analysis)
    bar = axes.inset_axes((1.04, 0, 0.04, 1))
    figure.colorbar(cells, bar, label=f"Run speed ({unit})", extend="max")
    return None


def _choose(analysis: Analysis, most_points: int) -> _Drawn:
    tracks = analysis.tracks
    reference = analysis.reference
    chosen = _sample(tracks, most_points)
    note = f"A random {len(chosen.ids):,} of {len(tracks.ids):,} tracks" if len(chosen) < len(tracks) else ""
    if reference:
        reference = _thinned(_along(reference, chosen, most_points if note else 2 * most_points))
    return _Drawn(_thinned(chosen), reference, note)


def _sample(tracks: Tracks, most_points: int) -> Tracks:
    order = np.random.default_rng(0).permutation(len(tracks.ids))
    count = int(
        np.searchsorted(np.cumsum(np.maximum(np.diff(tracks.bounds), POINTS_PER_TRACK)[order]), most_points, "right")
    )
    return tracks.take(np.isin(track_index(tracks), order[: max(count, LEAST_TRACKS)]))


def _thinned(tracks: Tracks) -> Tracks:
    """Every n-th row of tracks so long that their single steps could not be seen."""
    return tracks.take(slice(None, None, len(tracks) // (2 * MAP_POINTS) + 1))


def _along(reference: Tracks, tracks: Tracks, most_points: int) -> Tracks:
    """A small reference whole; of a large one, the track nearest to the middle of each of the `tracks`."""
    if len(reference) <= most_points or not len(tracks):
        return reference
    from scipy.spatial import KDTree

    middle = (tracks.bounds[:-1] + tracks.bounds[1:]) // 2
    apart = float(np.ptp(reference.xy)) + 1  # further than any two points of one frame
    tree = KDTree(np.column_stack([reference.xy, reference.frame * apart]), balanced_tree=False)
    nearest = tree.query(np.column_stack([tracks.xy[middle], tracks.frame[middle] * apart]))[1]
    return reference.take(np.isin(reference.track_id, reference.track_id[nearest]))


def _xyzt(tracks: Tracks, analysis: Analysis) -> Floats:
    """x, y, z and time. A z that the tracks lack is NaN, which draws nothing."""
    position = np.pad(tracks.position, ((0, 0), (0, 3 - tracks.dimensions)), constant_values=np.nan)
    return np.column_stack([position * analysis.units.length_scale, analysis.units.time_of(tracks.frame)])


def _plot_by_track(axes: Axes, drawn: _Drawn, analysis: Analysis, columns: list[int]) -> None:
    if drawn.reference:
        _plot(axes, _xyzt(drawn.reference, analysis)[:, columns], drawn.reference, None, GREY, REFERENCE_WIDTH, 0.4)
    points = _xyzt(drawn.tracks, analysis)[:, columns]
    shade = track_index(drawn.tracks) % len(TRACK_COLOURS)
    for index, colour in enumerate(TRACK_COLOURS):
        _plot(axes, points, drawn.tracks, shade == index, colour, 0.9)


def _plot(
    axes: Axes, points: Floats, tracks: Tracks, arriving: Flags | None, colour: str, width: float, alpha: float = 1
) -> None:
    """Draw the steps that arrive at the flagged rows, or all steps, as a few lines that NaN breaks up."""
    drawn = np.diff(tracks.track_id, prepend=tracks.track_id[:1] - 1) == 0
    if arriving is not None:
        drawn &= arriving
    rows = np.flatnonzero(drawn | np.roll(drawn, -1))
    line = np.insert(points[rows], np.flatnonzero(~drawn[rows]), np.nan, axis=0)
    for start in range(0, len(line), PIECE_POINTS):
        axes.plot(
            *line[start : start + PIECE_POINTS + 1].T, color=colour, lw=width, alpha=alpha, solid_capstyle="round"
        )


def _legend(figure: FigureBase, drawn: _Drawn, *handles: Line2D) -> None:
    entries = list(handles)
    if drawn.reference:
        entries = entries or [Line2D([], [], color=ink(), lw=0.9, label="Tracks")]
        entries.append(Line2D([], [], color=GREY, lw=REFERENCE_WIDTH, alpha=0.4, label="Reference"))
    if drawn.note:
        figure.suptitle(drawn.note, size=8)
    if entries:
        figure.legend(handles=entries, loc="outside lower center", ncols=4)
