"""Histograms: speeds, runs and pauses, shapes, accelerations."""

import math
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from trimgui.analysis.accelerations import Normality
from trimgui.analysis.shapes import SIZES, track_angles, track_sizes
from trimgui.analysis.steps import usual_elapsed
from trimgui.data.arrays import Flags, Floats
from trimgui.report.content import Analysis
from trimgui.report.figures.style import GREEN, GREY, PAUSE_COLOUR, RUN_COLOUR, ink, say
from trimgui.report.measures import movie_measures, number, time_label

LEAST_BINS, MOST_BINS, BINS_PER_ROOT = 5, 40, 1.5
"""Between those limits, the number of bins goes as the square root of the number of values."""
TAIL_PERCENTILE, TAIL_FACTOR = 99.5, 1.5
"""A histogram ends at this factor times this percentile, or at the largest value if that is less."""
DIRECTION_BINS = 24
ARC_POINTS = 9
PROBABILITY_POINTS = 300
PROBABILITY_TICKS = (0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999)


def draw_speeds(figure: FigureBase, analysis: Analysis) -> None:
    motion = analysis.motion
    unit = analysis.units.speed_label
    by_step, by_track = figure.subplots(1, 2, width_ratios=(3, 2))
    speed = motion.step_speed
    running = motion.steps.running
    if not len(speed):
        say(by_step, "No track has two points")
        return say(by_track, "")
    edges = bin_edges(speed)
    for chosen, colour, name in ((~running, PAUSE_COLOUR, "Pauses"), (running, RUN_COLOUR, "Runs")):
        draw_bars(by_step, speed[chosen], edges, color=colour, label=name, alpha=0.75)
    if running.any():
        run_speed = movie_measures(analysis)["run_speed"]
        by_step.axvline(run_speed.estimate.value, color=ink(), ls="--", lw=1, label=f"Run speed {run_speed.value_text}")
    by_step.legend(loc="upper right", frameon=True, edgecolor="none")
    label_bars(by_step, f"Speed ({unit})", "Steps", speed, edges)
    means = motion.extents.speed[motion.extents.duration > 0] * analysis.units.speed_scale
    draw_bars(by_track, means, edges := bin_edges(means), color=GREEN)
    return label_bars(by_track, f"Mean speed of a track ({unit})", "Tracks", means, edges)


def draw_runs(figure: FigureBase, analysis: Analysis) -> None:
    episodes = analysis.motion.episodes
    grid = figure.add_gridspec(2, 2)
    units = analysis.units
    run = episodes.running
    tick = usual_elapsed(analysis.motion.steps) * units.time_scale
    for cell, chosen, values, grain, label, noun in (
        (grid[0, 0], run, episodes.duration, tick, f"Run duration ({time_label(analysis)})", "Runs"),
        (grid[0, 1], run, episodes.length, 0, f"Run length ({units.length_label})", "Runs"),
        (grid[1, 0], ~run, episodes.duration, tick, f"Pause duration ({time_label(analysis)})", "Pauses"),
    ):
        _episode_bars(figure.add_subplot(cell), values[chosen], episodes.cut_short[chosen], grain, label, noun)
    direction = episodes.direction[run & np.isfinite(episodes.direction)]
    if len(direction):
        _rose(figure.add_subplot(grid[1, 1], projection="polar", theta_direction=-1), direction)


def _episode_bars(axes: Axes, values: Floats, cut_short: Flags, grain: float, label: str, noun: str) -> None:
    if not len(values):
        return say(axes, f"No {noun.lower()}")
    edges = bin_edges(values, grain)
    draw_bars(axes, values, edges, color=GREY, label="Cut short", alpha=0.6)
    draw_bars(axes, values[~cut_short], edges, color=RUN_COLOUR if noun == "Runs" else PAUSE_COLOUR, label="Whole")
    axes.legend(loc="upper right", frameon=True, edgecolor="none")
    return label_bars(axes, label, noun, values, edges)


def _rose(axes: Axes, direction: Floats) -> None:
    width = 360 / DIRECTION_BINS
    counts = np.bincount(np.rint(direction / width).astype(int) % DIRECTION_BINS, minlength=DIRECTION_BINS)
    # One polygon, since the arcs of matplotlib's polar bars become chords in a figure that another process made.
    angles = width * (np.arange(DIRECTION_BINS)[:, None] + np.linspace(-0.5, 0.5, ARC_POINTS))
    axes.fill(np.radians(angles.ravel()), counts.repeat(ARC_POINTS), color=RUN_COLOUR, lw=0)
    axes.set_xticks(np.radians([0, 90, 180, 270]))
    axes.set_yticks([])
    axes.set_ylim(0, counts.max())
    axes.set_xlabel(f"Run direction (°); the rim is {counts.max():,} runs")
    axes.tick_params(pad=2)
    axes.grid(color=GREY, alpha=0.4)


def draw_shapes(figure: FigureBase, analysis: Analysis) -> None:
    tracks = analysis.tracks
    units = analysis.units
    if not analysis.motion.sizes:
        return say(figure.add_subplot(), "These tracks have no shapes")
    *panels, by_angle = figure.subplots(2, 2).flat
    for axes, name in zip(panels, SIZES, strict=True):
        values = track_sizes(tracks, name, units)
        values = values[np.isfinite(values)]
        if not len(values):
            say(axes, f"No {name}")
            continue
        draw_bars(axes, values, edges := bin_edges(values), color=GREEN)
        label_bars(axes, f"{name.capitalize()} ({units.length_label}{'²' * (name == 'area')})", "Tracks", values, edges)
    angles = track_angles(tracks)
    edges = np.linspace(0, 180, DIRECTION_BINS // 2 + 1)
    draw_bars(by_angle, angles[np.isfinite(angles)], edges, color=GREEN)
    label_bars(by_angle, "Angle of the long axis (°)", "Tracks", angles, edges)
    by_angle.set(xticks=edges[::3], xlim=(0, 180))
    return None


def draw_accelerations(figure: FigureBase, analysis: Analysis) -> None:
    motion = analysis.motion
    unit = f"{analysis.units.speed_label}²"
    if not any(math.isfinite(normality.distance) for normality in motion.normality):
        return say(figure.add_subplot(), "Too few accelerations, or none that differ")
    panels = figure.subplots(2, len(motion.normality), sharex="col", height_ratios=(2, 3)).T
    for (top, bottom), name, values, normality in zip(
        panels, "xyz"[: len(panels)], motion.accelerations.T, motion.normality, strict=True
    ):
        top.set_title(f"Mean {number(normality.mean)}, SD {number(normality.sd)} {unit}\nn = {len(values):,}")
        bottom.set_xlabel(f"Acceleration in {name} ({unit})")
        if normality.sd:
            _against_normal(top, values, normality)
            _probability_plot(bottom, values, normality)
    return None


def _against_normal(axes: Axes, values: Floats, normality: Normality) -> None:
    edges = np.linspace(values.min(), values.max(), 2 * _bin_count(values))
    draw_bars(axes, values, edges, color=PAUSE_COLOUR)
    x = np.linspace(edges[0], edges[-1], 200)
    density = np.exp(-0.5 * ((x - normality.mean) / normality.sd) ** 2) / (normality.sd * math.sqrt(2 * math.pi))
    axes.plot(x, density * len(values) * (edges[1] - edges[0]), color=ink(), lw=1)
    axes.set_ylabel("Count")


def _probability_plot(axes: Axes, values: Floats, normality: Normality) -> None:
    # Not scipy's, whose import would take a helper longer than the figure.
    cdf = np.vectorize(NormalDist().cdf, [float])
    quantile = np.vectorize(NormalDist().inv_cdf, [float])
    count = len(values)
    ranks = np.arange(count)
    if count > PROBABILITY_POINTS:  # evenly along the line, which keeps every point of the tails
        reach = quantile(0.5 / count)
        ranks = np.unique((cdf(np.linspace(reach, -reach, PROBABILITY_POINTS)) * count).astype(int))
    scores = quantile((ranks + 0.5) / count)
    axes.plot(np.sort(values)[ranks], scores, "+", color=PAUSE_COLOUR, ms=4)
    axes.plot(normality.mean + normality.sd * scores[[0, -1]], scores[[0, -1]], color=ink(), lw=1)
    ticks = [p for p in PROBABILITY_TICKS if abs(quantile(p)) <= scores[-1]]
    axes.set_yticks(quantile(ticks), [f"{p:g}" for p in ticks])
    axes.set_ylabel("Normal probability")
    axes.set_title(f"KS {_p_text(normality.ks_p)}\nLilliefors {_p_text(normality.lilliefors_p)}")


def _p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _bin_count(values: Floats) -> int:
    return int(np.clip(BINS_PER_ROOT * len(values) ** 0.5, LEAST_BINS, MOST_BINS))


def bin_edges(values: Floats, grain: float = 0) -> Floats:
    """From zero, leaving out a thin far tail. For multiples of a `grain`, every bin holds as many of them."""
    top = float(min(values.max(), TAIL_FACTOR * np.percentile(values, TAIL_PERCENTILE)) or values.max() or 1)
    if not grain:
        return np.linspace(0, top, _bin_count(values) + 1)
    width = grain * math.ceil(top / grain / _bin_count(values))
    return grain / 2 + width * np.arange(math.ceil(top / width) + 1.0)


def draw_bars(axes: Axes, values: Floats, edges: Floats, *, color: str, label: str = "", alpha: float = 1) -> None:
    axes.stairs(np.histogram(values, edges)[0], edges, fill=True, color=color, label=label, alpha=alpha)


def label_bars(axes: Axes, label: str, noun: str, values: Floats, edges: Floats) -> None:
    beyond = int((values > edges[-1]).sum())
    axes.set(xlabel=f"{label}; {beyond:,} off the scale" if beyond else label, ylabel=noun, xlim=(0, None))
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=(1, 2, 5, 10)))
