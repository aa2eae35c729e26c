"""The Gaussian-mixture CPHD filter: how many organelles there are, and where, from the frames so far."""

from trimgui.cphd.learned import run_filter
from trimgui.cphd.paper import run_paper_filter

__all__ = ["run_filter", "run_paper_filter"]
