"""The movie-wide measures, named once for the window, summary.json and the PDF."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from trimgui.analysis.resampling import Estimate
from trimgui.data.links import FISSION, FUSION
from trimgui.report.content import Analysis

NOT_KNOWN = "–"
EVENT_NAMES = {FISSION: "fission", FUSION: "fusion"}

Definition = tuple[str, str, str]
"""A measure's label, its dimension and its meaning."""

_MOVIE_MEASURES = {
    "run_speed": ("Run speed", "speed", "Distance run over time spent running."),
    "mid_run_speed": ("Mid-run speed", "speed", "The same without each run's two end steps."),
    "run_share": ("Time running", "share", "The share of all tracked time spent in runs."),
    "run_length": ("Run length", "length", "The mean, allowing for runs cut short."),
    "run_duration": ("Run duration", "time", "The mean, allowing for runs cut short."),
    "pause_duration": ("Pause duration", "time", "The mean, allowing for pauses cut short."),
    "diffusion": ("Diffusion", "diffusion", "The coefficient D within pauses."),
    "position_error": ("Position error", "length", "The MSD's intercept; blur lowers it."),
    "msd_exponent": ("MSD exponent", "plain", "Whole tracks: 1 is diffusion, 2 steady travel."),
    "pause_msd_exponent": ("Pause exponent", "plain", "Within pauses; below 1 is confined."),
    "mean_length": ("Organelle length", "length", "Along the middle line; the mean of all seen."),
    "mean_width": ("Organelle width", "length", "Across the middle line."),
    "mean_area": ("Organelle area", "area", "In x and y."),
    "fission_rate": ("Fission rate", "rate", "Fissions for each organelle, over all tracked time."),
    "fusion_rate": ("Fusion rate", "rate", "Fusions for each organelle, over all tracked time."),
}


@dataclass(frozen=True)
class Measure:
    """`key` is `name` with its unit, as the CSV's columns have it. A share's `unit` is "%", but its value 0 to 1."""

    name: str
    key: str
    label: str
    unit: str
    estimate: Estimate
    explanation: str

    @property
    def value_text(self) -> str:
        if not math.isfinite(self.estimate.value):
            return NOT_KNOWN
        return f"{self._text(self.estimate.value)} {self.unit}".strip().replace(" %", "%")

    @property
    def interval_text(self) -> str:
        if not math.isfinite(self.estimate.low):
            return ""
        return f"{self._text(self.estimate.low)} to {self._text(self.estimate.high)}"

    def _text(self, value: float) -> str:
        return {"%": f"{100 * value:.1f}", "": f"{value:.2f}"}.get(self.unit) or number(value)


def number(value: float) -> str:
    """Three significant digits."""
    if not math.isfinite(value):
        return NOT_KNOWN
    return f"{value:.0f}" if 99.95 <= abs(value) < 1e7 or not value else f"{value:#.3g}"


def movie_measures(analysis: Analysis) -> dict[str, Measure]:
    motion = analysis.motion
    estimates = {
        **vars(motion.means),
        "diffusion": motion.diffusion.coefficient,
        "position_error": motion.diffusion.position_error,
        "msd_exponent": motion.exponent,
        "pause_msd_exponent": motion.pause_exponent,
        **{f"mean_{name}": size for name, size in motion.sizes.items()},
        **{f"{EVENT_NAMES[kind]}_rate": rate for kind, rate in motion.event_rates.items()},
    }
    return named_measures(analysis, _MOVIE_MEASURES, estimates)


def named_measures(
    analysis: Analysis, definitions: Mapping[str, Definition], estimates: Mapping[str, Estimate]
) -> dict[str, Measure]:
    """Those of the `definitions` that have an estimate, in the definitions' order."""
    units = analysis.units
    suffixes_and_units = {
        "plain": ("", ""),
        "share": ("", "%"),
        "counts": ("", "counts"),
        "length": (f"_{units.length}", units.length_label),
        "area": (f"_{units.length}2", f"{units.length_label}²"),
        "time": (f"_{units.time}", time_label(analysis)),
        "speed": (f"_{units.length}_{units.time}", units.speed_label),
        "diffusion": (f"_{units.length}2_{units.time}", f"{units.length_label}²/{units.time}"),
        "rate": ("_per_min", "/min") if units.time == "s" else ("_per_frame", "/frame"),
    }
    measures = {}
    for name, (label, dimension, explanation) in definitions.items():
        if name in estimates:
            suffix, unit = suffixes_and_units[dimension]
            measures[name] = Measure(name, name + suffix, label, unit, estimates[name], explanation)
    return measures


def time_label(analysis: Analysis) -> str:
    return "s" if analysis.units.time == "s" else "frames"
