"""Compiled twins of the hottest numpy functions, which remain the reference and the fallback."""

from trimgui.kernels.library import compiled, without_kernels

__all__ = ["compiled", "without_kernels"]
