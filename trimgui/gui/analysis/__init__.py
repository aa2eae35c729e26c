"""The Analysis tab."""

from trimgui.gui.analysis.tab import AnalysisTab

__all__ = ["AnalysisTab"]
