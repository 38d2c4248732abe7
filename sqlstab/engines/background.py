"""A call that runs in a thread of its own, so that its caller can stop waiting for it."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class BackgroundCall(Generic[T]):
    """The thread is a daemon, since a driver that ignores a cancel must not hold up the exit."""

    _value: T

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._error: BaseException | None = None
        self.finished = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, daemon=True).start()

    def result(self) -> T:
        self.finished.wait()
        if self._error:
            raise self._error
        return self._value

    def _run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._error = error
        self.finished.set()
