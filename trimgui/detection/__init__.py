"""From a movie to its spots, with no settings."""

from trimgui.detection.search import find_spots, preview_spots
from trimgui.detection.survey import Survey, survey_movie

__all__ = ["Survey", "find_spots", "preview_spots", "survey_movie"]
