"""The methods paragraph, for a paper: what was done to this movie, and nothing that was not."""

from pathlib import Path

from trimgui.analysis.msd import POWER_LAGS
from trimgui.analysis.resampling import RESAMPLES
from trimgui.analysis.steps import lengths
from trimgui.data.project import Project
from trimgui.data.tracks import GAP, NO_STATE
from trimgui.io.atomic import atomic_path
from trimgui.report.asked.methods import answer_methods
from trimgui.report.content import Analysis
from trimgui.report.measures import number, time_label
from trimgui.report.references import references_of
from trimgui.report.summary import filter_ranges
from trimgui.report.tracking_methods import STATES, tracking_sentences


def methods_paragraph(analysis: Analysis) -> str:
    project = analysis.project
    sentences = [_calibration(project), *tracking_sentences(project), *_selection(analysis), *_measuring(analysis)]
    return " ".join(sentences)


def write_methods(path: Path, analysis: Analysis) -> None:
    """As plain text, since what is copied from a PDF comes with its line breaks."""
    methods = f"{methods_paragraph(analysis)} {answer_methods(analysis)}".strip()
    text = "\n\n".join([methods, *references_of(methods)]) + "\n"
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")  # A file's name may be no Unicode.


def _calibration(project: Project) -> str:
    size = project.calibration.pixel_size_um
    interval = project.calibration.interval_s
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


def _selection(analysis: Analysis) -> list[str]:
    project = analysis.project
    units = analysis.units
    sentences = []
    limits = []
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
        sentences.append(STATES)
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
    motion = analysis.motion
    sentences = []
    if motion.steps.running.any():
        sentences.append("Run speed is the distance run, corrected for position error, over the time spent running.")
    if (analysis.tracks.state == GAP).any():
        sentences.append("Long gaps in a track count toward no speed, run or pause.")
    if motion.sizes and (search := analysis.project.spot_search):
        edge = "the edge of its mask" if search.objects == "masks" else "half its height"
        depth = ", in projection" * (analysis.tracks.dimensions == 3)
        sentences.append(
            f"An object's sizes are those at {edge}{depth}, with no correction for blur: its area, its length along "
            "the middle line, and its width as that of a round-ended rod of this length and area"
            + ("." if search.objects != "spots" else "; for a Gaussian spot, length and width are its ellipse's axes.")
        )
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
        f"Intervals are 95% percentile bootstrap intervals from {RESAMPLES} resamples of whole tracks.",
    ]
