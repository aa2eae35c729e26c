"""The movie-wide measures, named once for the window, summary.json and the PDF."""

import math
from dataclasses import dataclass

from trimgui.analysis.resampling import Estimate
from trimgui.data.links import FISSION, FUSION
from trimgui.report.content import Analysis

NOT_KNOWN = "–"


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
    units, motion, means = analysis.units, analysis.motion, analysis.motion.means
    plain, share = ("", ""), ("", "%")
    length, time = (f"_{units.length}", units.length_label), (f"_{units.time}", time_label(analysis))
    speed = f"_{units.length}_{units.time}", units.speed_label
    spread = f"_{units.length}2_{units.time}", f"{units.length_label}²/{units.time}"
    rows = [
        ("run_speed", "Run speed", speed, means.run_speed, "Distance run over time spent running."),
        ("mid_run_speed", "Mid-run speed", speed, means.mid_run_speed, "The same without each run's two end steps."),
        ("run_share", "Time running", share, means.run_share, "The share of all tracked time spent in runs."),
        ("run_length", "Run length", length, means.run_length, "The mean, allowing for runs cut short."),
        ("run_duration", "Run duration", time, means.run_duration, "The mean, allowing for runs cut short."),
        ("pause_duration", "Pause duration", time, means.pause_duration, "The mean, allowing for pauses cut short."),
        ("diffusion", "Diffusion", spread, motion.diffusion.coefficient, "The coefficient D within pauses."),
        (
            "position_error",
            "Position error",
            length,
            motion.diffusion.position_error,
            "The MSD's intercept; blur lowers it.",
        ),
        ("msd_exponent", "MSD exponent", plain, motion.exponent, "Whole tracks: 1 is diffusion, 2 steady travel."),
        ("pause_msd_exponent", "Pause exponent", plain, motion.pause_exponent, "Within pauses; below 1 is confined."),
    ]
    if sizes := motion.sizes:
        area = f"_{units.length}2", f"{units.length_label}²"
        rows += [
            (
                "mean_length",
                "Organelle length",
                length,
                sizes["length"],
                "Along the middle line; the mean of all seen.",
            ),
            ("mean_width", "Organelle width", length, sizes["width"], "Across the middle line."),
            ("mean_area", "Organelle area", area, sizes["area"], "In x and y."),
        ]
    if rates := motion.event_rates:
        rate = ("_per_min", "/min") if units.time == "s" else ("_per_frame", "/frame")
        rows += [
            (
                "fission_rate",
                "Fission rate",
                rate,
                rates[FISSION],
                "Fissions for each organelle, over all tracked time.",
            ),
            ("fusion_rate", "Fusion rate", rate, rates[FUSION], "Fusions for each organelle, over all tracked time."),
        ]
    return {
        name: Measure(name, name + suffix, label, unit, estimate, explanation)
        for name, label, (suffix, unit), estimate, explanation in rows
    }


def time_label(analysis: Analysis) -> str:
    return "s" if analysis.units.time == "s" else "frames"
