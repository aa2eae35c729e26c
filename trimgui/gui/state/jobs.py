"""What the state asks of whatever runs its long work."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress

T = TypeVar("T")


class Runner(Protocol):
    """One job at a time, off the main thread. `gui/worker.py` has the real one, and describes its signals."""

    @property
    def progressed(self) -> Any: ...

    @property
    def failed(self) -> Any: ...

    @property
    def busy_changed(self) -> Any: ...

    @property
    def busy(self) -> bool: ...

    def start(
        self,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_error: Callable[[TrimError], object] | None = None,
    ) -> None: ...

    def cancel(self) -> None: ...
