"""The answers, named once for the window, summary.json and the PDF."""

from collections.abc import Mapping
from typing import NamedTuple

from trimgui.analysis.resampling import Estimate
from trimgui.data.questions import INTENSITY_PREFIX
from trimgui.report.content import Analysis
from trimgui.report.measures import Measure, named_measures

ACTIVITY = ("mean_speed", "motile_share")
"""These need no question."""

_MEASURES = {
    "mean_speed": ("Mean speed", "speed", "Over all tracked time, pauses included."),
    "motile_share": ("Motile tracks", "share", "The share of tracks that run at all."),
    "mean_landmark_distance": ("Distance to landmark", "length", "To the nearest edge; the mean of all seen."),
    "toward_share": ("Running toward", "share", "The share of running time spent getting nearer."),
    "away_share": ("Running away", "share", "The share of running time spent getting farther."),
    "toward_speed": ("Speed toward", "speed", "Run speed while getting nearer."),
    "away_speed": ("Speed away", "speed", "Run speed while getting farther."),
    "anterograde_share": ("Anterograde", "share", "Of the time on a path: running toward its end."),
    "retrograde_share": ("Retrograde", "share", "Of the time on a path: running toward its start."),
    "resting_share": ("Resting", "share", "Of the time on a path: not running."),
    "anterograde_speed": ("Anterograde speed", "speed", "Run speed along the path, toward its end."),
    "retrograde_speed": ("Retrograde speed", "speed", "Run speed along the path, toward its start."),
    "anterograde_flux": ("Anterograde flux", "rate", "Organelles that pass a place on the way out."),
    "retrograde_flux": ("Retrograde flux", "rate", "Organelles that pass a place on the way back."),
    "reversal_rate": ("Reversal rate", "rate", "Changes of direction for each organelle."),
    "mean_partners": ("Partners", "plain", "How many others of its channel a track met."),
    "mean_second_channel_partners": ("Second-channel partners", "plain", "How many of the second channel it met."),
    "mean_contact_duration": ("Contact duration", "time", "The mean, from first frame to last."),
    "comoving_share": ("Travelling together", "share", "Points whose track travels with a second-channel one."),
    "comoving_share_by_chance": ("Together by chance", "share", "The same with the second channel moved aside."),
}
_COUNTS = {
    "tracks_on_paths": ("Tracks on the lines", "Tracks with a step that lies within a path's width."),
    "reversals": ("Reversals", "Runs that go the other way than the track's last run did."),
    "contacts": ("Contacts", "Unbroken stretches in which two tracks are within the contact distance."),
    "pairs_met": ("Pairs that met", "Pairs of tracks that were ever in contact."),
    "pairs_met_between_channels": ("Pairs between channels", "Those of them with one track from each channel."),
    "second_channel_tracks": ("Second-channel tracks", "The track filters do not apply to them."),
}


class Count(NamedTuple):
    label: str
    value: int
    explanation: str

    @property
    def value_text(self) -> str:
        return f"{self.value:,}"


def answer_measures(analysis: Analysis, estimates: Mapping[str, Estimate] | None = None) -> dict[str, Measure]:
    """Those of the whole analysis, or else these `estimates` of it."""
    estimates = analysis.answers.measures if estimates is None else estimates
    described = _MEASURES | {
        name: (f"Intensity, channel {number}", "counts", "Summed over the object, less the local background.")
        for name in estimates
        if (number := name.removeprefix(f"mean_{INTENSITY_PREFIX}")) != name
    }
    return named_measures(analysis, described, estimates)


def answer_counts(analysis: Analysis) -> dict[str, Count]:
    return {name: Count(_COUNTS[name][0], value, _COUNTS[name][1]) for name, value in analysis.answers.counts.items()}
