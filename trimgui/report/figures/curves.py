"""Curves against time: the MSD, the number of organelles, the drift."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from trimgui.analysis.msd import POWER_LAGS, Msd
from trimgui.analysis.ospa import OSPA_CUTOFF
from trimgui.report.content import Analysis, Columns
from trimgui.report.figures.style import (
    GREEN,
    ORANGE,
    PAUSE_COLOUR,
    PINK,
    RED,
    SKY,
    ink,
    legend_above,
    log_log,
    say,
    time_axis,
)
from trimgui.report.frames import frame_columns
from trimgui.report.measures import movie_measures, time_label

MOST_FRAMES_DRAWN = 1500


def draw_msd(figure: FigureBase, analysis: Analysis) -> None:
    motion = analysis.motion
    measures = movie_measures(analysis)
    if not motion.msd.value.any():
        return say(figure.add_subplot(), "Nothing moves" if len(motion.msd.lag) else "No track has two points")
    whole, early = figure.subplots(1, 2)
    for axes in (whole, early):
        axes.set(xlabel=f"Time lag ({time_label(analysis)})", ylabel=f"MSD ({analysis.units.length_label}²)")
    if motion.steps.running.any():
        _msd_curve(whole, motion.msd, GREEN, f"Whole tracks, exponent {measures['msd_exponent'].value_text}")
    if motion.pause_msd.value.any():
        exponent = measures["pause_msd_exponent"].value_text
        _msd_curve(whole, motion.pause_msd, PAUSE_COLOUR, f"Within pauses, exponent {exponent}")
    log_log(whole)
    legend_above(whole, ncols=1)
    fit = motion.diffusion
    if not math.isfinite(fit.coefficient.value):
        return say(early, "No pause is long enough\nto measure diffusion")
    _msd_curve(early, motion.pause_msd, PAUSE_COLOUR, "Within pauses", POWER_LAGS)
    lag = np.array([0, motion.pause_msd.lag[:POWER_LAGS][-1]])
    label = f"D = {measures['diffusion'].value_text}"
    early.plot(
        lag,
        fit.offset + 2 * motion.msd.dimensions * fit.coefficient.value * lag,
        color=ink(),
        ls="--",
        lw=1,
        label=label,
    )
    early.set(xlim=(0, None), ylim=(0, None))
    return legend_above(early, ncols=1)


def _msd_curve(axes: Axes, msd: Msd, colour: str, label: str, lags: int | None = None) -> None:
    low, high = msd.band()
    axes.fill_between(msd.lag[:lags], low[:lags], high[:lags], color=colour, alpha=0.25, lw=0)
    axes.plot(msd.lag[:lags], msd.value[:lags], "o-", color=colour, ms=3, label=label)


def draw_count(figure: FigureBase, analysis: Analysis) -> None:
    columns = _thinned(frame_columns(analysis))
    units = analysis.units
    time = units.time_of(columns["frame"])
    if not len(time):
        return say(figure.add_subplot(), "No tracks")
    panels = figure.subplots(2 if analysis.comparison else 1, sharex=True, squeeze=False)[:, 0]
    count = panels[0]
    if (known := np.isfinite(columns["count_low"])).any():
        low = columns["count_low"][known]
        high = columns["count_high"][known]
        count.fill_between(time[known], low, high, color=SKY, alpha=0.3, lw=0)
        count.plot(time[known], columns["count"][known], color=SKY, label="CPHD count, 95% band")
    count.plot(time, columns["tracks"], color=ink(), lw=1, label="Tracks")
    count.plot(time, columns["running"], color=ORANGE, label="Running")
    count.set(ylabel="Number of organelles", ylim=(0, None))
    count.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=(1, 2, 5, 10)))
    legend_above(count)
    panels[-1].set_xlabel(time_axis(analysis))
    if analysis.comparison:
        error = panels[1]
        unit = units.length_label
        for part, colour, label in (("", SKY, "Total"), ("_position", ink(), "Position"), ("_count", RED, "Count")):
            error.plot(time, columns[f"ospa{part}_{units.length}"], color=colour, lw=0.8 if part else 2.4, label=label)
        error.set(ylabel=f"OSPA error ({unit})", ylim=(0, None))
        error.set_title(f"Against the {analysis.comparison.against}, cutoff {OSPA_CUTOFF} {unit}")
        legend_above(error)
    return None


def draw_drift(figure: FigureBase, analysis: Analysis) -> None:
    axes = figure.add_subplot()
    units = analysis.units
    if not analysis.drift.offset.any():
        return say(axes, "No drift was found")
    drift = _thinned({"time": units.time_of(analysis.drift.frame), "offset": analysis.drift.offset})
    for values, colour, dashes, name in zip(
        drift["offset"].T, (GREEN, PINK, SKY), ("-", "--", ":"), "xyz", strict=False
    ):
        axes.plot(drift["time"], values * units.length_scale, color=colour, ls=dashes, label=name)
    axes.set(xlabel=time_axis(analysis), ylabel=f"Drift ({units.length_label})")
    axes.set_title("Subtracted" if analysis.project.settings.subtract_drift else "Not subtracted")
    return legend_above(axes)


def _thinned(columns: Columns) -> Columns:
    """No more points than a plot has room for."""
    return {name: values[:: len(values) // MOST_FRAMES_DRAWN + 1] for name, values in columns.items()}
