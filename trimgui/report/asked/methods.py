"""The sentences that say how the answers were measured."""

import numpy as np

from trimgui.data.questions import intensity_names
from trimgui.data.wording import counted
from trimgui.questions.comovement import LEAST_FRAMES
from trimgui.report.content import Analysis
from trimgui.report.measures import number


def answer_methods(analysis: Analysis) -> str:
    """Empty where nothing was asked."""
    answers = analysis.answers
    questions = analysis.project.settings.questions
    sentences = []

    def length(stored: float) -> str:
        return f"{number(stored * analysis.units.length_scale)} {analysis.units.length_label}"

    if intensity_names(analysis.tracks.features):
        sentences.append("Each channel was summed over each object, less the median of the pixels around it.")
    if analysis.regions:
        regions = counted(len(analysis.regions), "region")
        sentences.append(f"Each of {regions} was measured on the parts of tracks inside it; see regions.csv.")
    if answers.approach:
        sentences.append("Distances were to the nearest edge or point of a landmark, in x and y.")
    if answers.paths:
        reaches = sorted({length((path.width or np.nan) / 2) for path in answers.paths})
        sentences.append(
            f"Organelles within {reaches[0] if len(reaches) == 1 else 'half the width'} of a path were projected "
            "onto it. Straight pieces of the kymograph counted as travel if they were runs or outran diffusion, "
            "were longer than an organelle's radius and six position errors, and had a tenth of the usual speed. "
            "Speeds leave out doubtful links. "
            "Flux is the distance run each way, over the paths' length and the movie's duration."
        )
    if questions.contact:
        distance = f"{questions.contact:g} {analysis.units.length_label}"
        sentences.append(f"Organelles whose centres were at most {distance} apart in one frame were in contact.")
    if together := answers.comovement:
        sentences.append(
            f"After an offset of {length(float(np.linalg.norm(together.offset)))} between the channels was taken off, "
            f"a track travelled with the second channel if it stayed within {length(together.reach)} of tracks of it, "
            f"each for {LEAST_FRAMES} frames or more, for at least half of its frames."
        )
    return " ".join(sentences)
