"""The methods paragraph, which states the values that were used."""

from dataclasses import asdict

from trimgui.analysis.msd import POWER_LAGS
from trimgui.analysis.resampling import RESAMPLES
from trimgui.analysis.steps import lengths
from trimgui.data.parameters import QUANTITIES
from trimgui.data.project import Project
from trimgui.data.result import SpotSearch
from trimgui.data.tracks import GAP, NO_STATE
from trimgui.data.version import VERSION
from trimgui.report.content import Analysis
from trimgui.report.measures import number, time_label
from trimgui.report.summary import filter_ranges

_PAPER = "Maroulas and Nebenführ 2015, Annals of Applied Statistics 9(2), doi:10.1214/15-AOAS819"
_METHODS = {
    "whole-movie": "by weighing all possible links over the whole movie, under a model of runs and pauses",
    "filter": f"frame by frame, with a Gaussian-mixture CPHD filter that allows for false detections (after {_PAPER})",
    "phd": f"frame by frame, with a Gaussian-mixture PHD filter that allows for false detections (after {_PAPER})",
    "paper": f"frame by frame, with the published Gaussian-mixture CPHD filter and its constants ({_PAPER})",
}
_MEASURED_AGAIN = ("position_error", "diffusion", "run_speed")
"""The results give these from the finished tracks, so the linker's own working values are not stated beside them."""


def methods_paragraph(analysis: Analysis) -> str:
    project = analysis.project
    sentences = [_calibration(project), *_tracking(project), *_selection(analysis), *_measuring(analysis)]
    return " ".join(sentences)


def _calibration(project: Project) -> str:
    size, interval = project.calibration.pixel_size_um, project.calibration.interval_s
    if project.unit == "um":
        space = "Positions were given in µm"
    else:
        space = f"The pixel size was {size:g} µm" if size else "The pixel size was unknown, so lengths are in pixels"
    time = f"frames were {interval:g} s apart" if interval else "the frame interval was unknown, so time is in frames"
    if not project.clock.is_steady:
        time = "frames were unevenly spaced, and each frame's own time was used"
    if project.z_scale and project.calibration.z_step_um:
        space += f"; slices were {project.calibration.z_step_um:g} µm apart"
    return f"{space}; {time}."


def _tracking(project: Project) -> list[str]:
    result, sentences = project.result, []
    if result is None:
        return [f"The tracks that came with the file were analysed in TRIM {VERSION}."]
    if result.method in ("by-hand", "imported"):
        made = "were made by hand" if result.method == "by-hand" else "that came with the file were corrected by hand"
        return [f"The tracks {made} in TRIM {VERSION}."]
    if project.spot_search:
        sentences.append(_detection(project, project.spot_search))
    inside = " inside a chosen region" if project.settings.region else ""
    space = " in three dimensions" if result.tracks.dimensions == 3 else ""
    sentences.append(f"Positions{inside} were linked{space} in TRIM {VERSION} {_METHODS[result.method]}.")
    if project.settings.branching:
        sentences.append("Organelles were allowed to divide and fuse.")
    if result.parameters and result.method != "paper":
        values, units, stated = asdict(result.parameters), project.units, []
        for quantity in QUANTITIES:
            value = f"{number(values[quantity.name] * quantity.scale(units))} {quantity.unit_label(units)}".strip()
            by_hand = " (set by hand)" if project.settings.fixed.keys() & quantity.keys() else ""
            if by_hand or quantity.name not in _MEASURED_AGAIN:
                stated.append(f"{quantity.name.replace('_', ' ')} {value}{by_hand}")
        sentences.append(f"The model's values, learned from the data, included: {', '.join(stated)}.")
    if project.edits:
        sentences.append(f"Corrections made by hand: {len(project.edits)}.")
    return sentences


def _detection(project: Project, search: SpotSearch) -> str:
    if project.source.masks_path:
        return f"Objects were taken from the masks in {project.source.masks_path.name}."
    if search.objects == "masks":
        return "Objects were taken from the movie's labels."
    channel = f" in channel {project.channel}" if project.channel else ""
    kind = (
        f"spots of radius {number(search.radius_px)} px" if search.objects == "spots" else "objects, by their outlines,"
    )
    level = f"above {number(search.threshold)} times the local noise"
    return f"{search.polarity.capitalize()} {kind} were detected{channel}, {level}."


def _selection(analysis: Analysis) -> list[str]:
    project, units, sentences, limits = analysis.project, analysis.units, [], []
    labels = (("duration", time_label(analysis)), ("displacement", units.length_label), ("speed", units.speed_label))
    for (name, unit), pair in zip(labels, filter_ranges(project).values(), strict=True):
        for word, limit in zip(("least", "most"), pair, strict=True):
            if limit is not None:
                limits.append(f"a {name} of at {word} {number(limit)} {unit}")
    if project.filter.checked_only:
        limits.append("a mark of having been checked")
    if limits:
        sentences.append(f"Only tracks with {' and '.join(limits)} were kept, which left out {analysis.left_out:,}.")
    own = project.result.tracks if project.result else project.reference
    if own and (own.state == NO_STATE).all():
        sentences.append("Runs and pauses were told apart by a model of motion fitted to the tracks.")
    if not project.settings.subtract_drift:
        return [*sentences, "No stage drift was subtracted."]
    if not analysis.drift.offset.any():
        return [*sentences, "Organelles that were not running showed no stage drift to subtract."]
    drift = f"{number(float(lengths(analysis.drift.offset).max()) * units.length_scale)} {units.length_label}"
    return [
        *sentences,
        f"Stage drift of up to {drift}, estimated from organelles that were not running, was subtracted.",
        "Runs and pauses were then called again.",
    ]


def _measuring(analysis: Analysis) -> list[str]:
    motion, sentences = analysis.motion, []
    if motion.steps.running.any():
        sentences.append("Run speed is the distance run, corrected for position error, over the time spent running.")
    if (analysis.tracks.state == GAP).any():
        sentences.append("Long gaps in a track count toward no speed, run or pause.")
    if lags := motion.diffusion.lags:
        span = f"{number(lags[0])} to {number(lags[-1])} {time_label(analysis)}"
        sentences.append(
            f"The diffusion coefficient D is from a weighted fit of MSD = {2 * motion.msd.dimensions}Dτ + b to the "
            "mean squared displacement "
            f"within pauses, at {len(lags)} lags τ from {span}; b absorbs position error."
        )
    return [
        *sentences,
        f"Exponents are the α of MSD = Kτ^α + b, with b ≥ 0, over up to {POWER_LAGS} lags.",
        "The MSD and accelerations use measured positions only, never smoothed or interpolated ones.",
        f"Intervals are 95% percentile intervals from {RESAMPLES} resamples of whole tracks.",
    ]
