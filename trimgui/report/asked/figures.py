"""The figures of the answers."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import track_index, track_means, usual_elapsed
from trimgui.data.arrays import Floats
from trimgui.data.questions import INTENSITY_PREFIX, intensity_names
from trimgui.questions.comovement import NO_PARTNER
from trimgui.questions.kymograph import display_range, kymograph_strokes
from trimgui.questions.lines import corner_distances
from trimgui.report.asked.measures import answer_measures
from trimgui.report.catalogue import kymograph_names
from trimgui.report.content import Analysis
from trimgui.report.figures.distributions import bin_edges, draw_bars, label_bars
from trimgui.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, as_image, ink, say, time_axis
from trimgui.report.measures import Measure, movie_measures, time_label

Painter = Callable[[FigureBase, Analysis], None]

WAY_COLOURS = {1: ORANGE, -1: SKY, 0: PINK}
WAY_NAMES = {1: "Anterograde", -1: "Retrograde", 0: "Resting"}
_REGION_MEASURES = (
    *("comoving_share", "toward_share", "anterograde_share", "mean_partners"),
    *("mean_speed", "run_speed", "motile_share", "run_share", "run_length", "diffusion"),
)
_MOST_PANELS = 6
_MOST_REGIONS = 16
_LONGEST_NAME = 16
_MOST_DRAWN_ROWS = 30_000


def answer_painter(name: str, analysis: Analysis) -> Painter:
    kymographs = kymograph_names(analysis.project.settings.questions)
    if name in kymographs:
        return partial(draw_kymograph, path=kymographs.index(name))
    return {
        "regions": draw_regions,
        "channels": draw_channels,
        "landmark": draw_landmark,
        "contacts": draw_contacts,
        "comovement": draw_comovement,
    }[name]


def draw_kymograph(figure: FigureBase, analysis: Analysis, path: int) -> None:
    answers = analysis.answers
    units = analysis.units
    axes = figure.add_subplot()
    route = answers.paths[path]
    traffic = answers.traffic
    scale = np.array([units.length_scale, units.time_scale])
    assert traffic is not None
    if kymograph := analysis.kymograph(path):
        rows, columns = kymograph.image.shape
        low, high = display_range(kymograph)
        extent = np.array([-0.5, columns - 0.5, kymograph.start + rows - 0.5, kymograph.start - 0.5]) * scale.repeat(2)
        axes.imshow(kymograph.image, "gray", vmin=low, vmax=high, extent=tuple(extent), aspect="auto")
    for way, colour in WAY_COLOURS.items():
        strokes = kymograph_strokes(analysis.tracks, traffic, path, traffic.way == way).reshape(-1, 2, 2) * scale
        line = np.pad(strokes, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        axes.plot(*line.T, color=colour, lw=1.0, label=WAY_NAMES[way])
    if not kymograph:
        axes.set_xlim(0, corner_distances(route.corners)[-1] * units.length_scale)
        axes.invert_yaxis()
    axes.set(xlabel=f"Distance along {_short(route.name, 40)} ({units.length_label})", ylabel=time_axis(analysis))
    handles = [Line2D([], [], color=colour, label=WAY_NAMES[way]) for way, colour in WAY_COLOURS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)


def draw_regions(figure: FigureBase, analysis: Analysis) -> None:
    shown = list(analysis.regions.items())[:_MOST_REGIONS]
    measures = [movie_measures(part) | answer_measures(part) for _, part in shown]
    names = [name for name in _REGION_MEASURES if name in measures[0]][:_MOST_PANELS]
    for axes, name in zip(figure.subplots(2, _MOST_PANELS // 2, sharey=True).flat, names, strict=True):
        scale = 100 if measures[0][name].unit == "%" else 1
        for place, own in enumerate(measures):
            _bar(axes, place, own[name].estimate, scale, BLUE)
        axes.set_yticks(range(len(shown)), [_short(name, _LONGEST_NAME) for name, _ in shown])
        axes.set(xlabel=_axis(measures[0][name]), xlim=(0, None), ylim=(len(shown) - 0.4, -0.6))
    if len(shown) < len(analysis.regions):
        figure.suptitle(f"The first {len(shown)} of {len(analysis.regions):,} regions; regions.csv has all", size=8)


def draw_channels(figure: FigureBase, analysis: Analysis) -> None:
    tracks = analysis.tracks
    own = f"{INTENSITY_PREFIX}{analysis.project.channel or 1}"
    means = {name: track_means(tracks, tracks.features[name]) for name in intensity_names(tracks.features)}
    others = [name for name in means if name != own][:_MOST_PANELS]
    if own not in means or not others:
        return say(figure.add_subplot(), "No intensities were measured")
    panels = figure.subplots(1 + (len(others) > 3), min(len(others), 3), squeeze=False).flat
    for axes, name in zip(panels, others, strict=False):
        axes.axhline(0, color=GREY, lw=0.6)
        axes.plot(means[own], means[name], "o", color=GREEN, markersize=3.5, markeredgewidth=0, alpha=0.6)
        axes.set(xlabel=_channel(own, analysis), ylabel=_channel(name, analysis))
    return None


def draw_landmark(figure: FigureBase, analysis: Analysis) -> None:
    approach = analysis.answers.approach
    units = analysis.units
    measures = answer_measures(analysis)
    assert approach is not None
    by_place, by_speed = figure.subplots(1, 2)
    _histogram(
        by_place, approach.distance[analysis.tracks.seen], f"Distance to the landmark ({units.length_label})", "Points"
    )
    speed = analysis.motion.step_speed[approach.way != 0]
    if not len(speed):
        return say(by_speed, "No runs")
    edges = bin_edges(speed)
    for way, name, colour in ((-1, "toward", SKY), (1, "away", ORANGE)):
        text = f"{name.capitalize()}: {measures[f'{name}_share'].value_text}, {measures[f'{name}_speed'].value_text}"
        draw_bars(by_speed, analysis.motion.step_speed[approach.way == way], edges, color=colour, label=text, alpha=0.7)
    figure.legend(loc="outside lower center", ncols=2)
    return label_bars(by_speed, f"Speed ({units.speed_label})", "Running steps", speed, edges)


def draw_contacts(figure: FigureBase, analysis: Analysis) -> None:
    contacts = analysis.answers.contacts
    count = len(analysis.tracks.ids)
    assert contacts is not None
    if not len(contacts) or not count:
        return say(figure.add_subplot(), "No two organelles came this close")
    channels = {False: "Partners", True: "Partners in the second channel"}
    by_time, *by_partners = figure.subplots(1, 2 + (analysis.answers.context.second is not None))
    tick = usual_elapsed(analysis.motion.steps) * analysis.units.time_scale
    _histogram(by_time, contacts.duration, f"Duration ({time_label(analysis)})", "Contacts", tick)
    for axes, (in_second, name) in zip(by_partners, channels.items(), strict=False):
        _histogram(axes, contacts.partners(in_second)[:count].astype(float), name, "Tracks", 1)
        axes.locator_params("x", integer=True)
    return None


def draw_comovement(figure: FigureBase, analysis: Analysis) -> None:
    together = analysis.answers.comovement
    tracks = analysis.tracks
    measures = answer_measures(analysis)
    assert together is not None
    by_place, by_share = figure.subplots(1, 2, width_ratios=(5, 3))
    paired = (together.partner != NO_PARTNER)[track_index(tracks)]
    every = len(tracks) // _MOST_DRAWN_ROWS + 1
    for chosen, colour, name in ((~paired, GREY, "Alone"), (paired, GREEN, "With the second channel")):
        part = tracks.take(chosen).take(slice(None, None, every))
        line = np.insert(part.xy * analysis.units.length_scale, part.bounds[1:-1], np.nan, axis=0)
        by_place.plot(*line.T, color=colour, lw=0.8, label=name)
    as_image(by_place, analysis)
    for place, (name, colour) in enumerate((("comoving_share", GREEN), ("comoving_share_by_chance", GREY))):
        _bar(by_share, place, measures[name].estimate, 100, colour)
    by_share.set_yticks([0, 1], ["Found", "By chance"])
    by_share.set(xlabel="Travelling together (%)", xlim=(0, 100), ylim=(2.5, -1.5))
    figure.legend(loc="outside lower center", ncols=2)


def _histogram(axes: Axes, values: Floats, label: str, noun: str, grain: float = 0) -> None:
    """Multiples of a `grain` may be zero here, which gets a bar of its own."""
    if not len(values):
        return say(axes, f"No {noun.lower()}")
    edges = bin_edges(values + grain, grain) - grain
    draw_bars(axes, values, edges, color=GREEN)
    label_bars(axes, label, noun, values, edges)
    axes.set_xlim(edges[0], None)
    return None


def _bar(axes: Axes, place: int, estimate: Estimate, scale: float, colour: str) -> None:
    if np.isfinite(estimate.value):
        axes.barh(place, estimate.value * scale, 0.6, color=colour, alpha=0.8)
        axes.plot([estimate.low * scale, estimate.high * scale], [place] * 2, color=ink(), lw=1)


def _axis(measure: Measure) -> str:
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def _channel(feature: str, analysis: Analysis) -> str:
    number = int(feature.removeprefix(INTENSITY_PREFIX))
    movie = analysis.project.movie
    known = movie is not None and number <= len(movie.channel_names)
    return f"{_short(movie.channel_names[number - 1], 24) if movie and known else f'Channel {number}'} (counts)"


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most // 2 - 1) :]}"
