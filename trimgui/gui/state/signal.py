"""How the state tells the panels that it has changed."""

import sys
from collections.abc import Callable
from typing import Generic, ParamSpec

Arguments = ParamSpec("Arguments")


class Signal(Generic[Arguments]):
    """Calls its listeners at once, in the order in which they were connected. For the main thread only."""

    def __init__(self) -> None:
        self._listeners: list[Callable[Arguments, object]] = []

    def connect(self, listener: Callable[Arguments, object]) -> None:
        self._listeners.append(listener)

    def emit(self, *values: Arguments.args, **named: Arguments.kwargs) -> None:
        for listener in tuple(self._listeners):
            try:
                listener(*values, **named)
            except Exception:
                # One panel's fault must not leave the others showing an old state.
                sys.excepthook(*sys.exc_info())
