"""Fission and fusion, told apart from touching and crossing. docs/branching.md gives the method."""

from trimgui.branching.resolving import resolve_junctions

__all__ = ["resolve_junctions"]
