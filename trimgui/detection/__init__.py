"""From a movie to its objects, with no settings."""

from trimgui.detection.channels import choose_channel
from trimgui.detection.examples import learn_from_examples
from trimgui.detection.masks import is_mask, spots_of_masks
from trimgui.detection.search import find_spots, preview_spots
from trimgui.detection.survey import Survey, survey_movie

__all__ = [
    "Survey",
    "choose_channel",
    "find_spots",
    "is_mask",
    "learn_from_examples",
    "preview_spots",
    "spots_of_masks",
    "survey_movie",
]
