"""TRIM tracks fast organelles in microscope movies.

The names in `__all__` are the whole public interface; docs/api.md describes them. They load on first use, so that
the command line and the window start without them.
"""

from typing import TYPE_CHECKING, Any

from trimgui.data.version import VERSION as __version__

if TYPE_CHECKING:
    from trimgui.api import Dataset, TrimError, ask, load, measure, save, score, track

__all__ = ["Dataset", "TrimError", "__version__", "ask", "load", "measure", "save", "score", "track"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'trimgui' has no attribute {name!r}")
    import trimgui.api

    return getattr(trimgui.api, name)
