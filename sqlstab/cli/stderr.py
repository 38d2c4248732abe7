"""What goes to stderr: errors, remarks, statements, and progress once work turns out long."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sqlstab.printable import printable

_PATIENCE_SECONDS = 2
_LOG_EVERY_SECONDS = 10
_ERASE_LINE = "\r\x1b[K"


def say(message: str) -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    with suppress(OSError, ValueError):
        print(_ERASE_LINE * sys.stderr.isatty() + lines, file=sys.stderr, flush=True)


class _Statements(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        say(f"{message};" if record.levelno == logging.DEBUG else f"-- {message}\n")


class _Progress(logging.Handler):
    """Shows the latest step from its own thread, since one statement can take minutes."""

    def __init__(self) -> None:
        super().__init__()
        self._step = ""
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        self._step = printable(record.getMessage())

    def close(self) -> None:
        self._done.set()
        self._thread.join()

    def _show(self) -> None:
        start, is_terminal = time.monotonic(), sys.stderr.isatty()
        wait: float = _PATIENCE_SECONDS
        with suppress(OSError, ValueError):
            while not self._done.wait(wait):
                line = f"{self._step[:68] or 'Working'}... {time.monotonic() - start:.0f} s"
                sys.stderr.write(_ERASE_LINE + line if is_terminal else line + "\n")
                sys.stderr.flush()
                wait = 0.5 if is_terminal else _LOG_EVERY_SECONDS
            sys.stderr.write(_ERASE_LINE * is_terminal)
            sys.stderr.flush()


_progress: list[_Progress] = []


def end_progress() -> None:
    """Clear the progress line, before a result is printed in its place."""
    while _progress:
        _progress.pop().close()


@contextmanager
def reporting(show_sql: bool) -> Iterator[None]:
    _progress.append(_Progress())
    handlers: dict[str, logging.Handler] = {"sqlstab.progress": _progress[-1]}
    if show_sql:
        handlers["sqlstab.sql"] = _Statements()
    for name, handler in handlers.items():
        logging.getLogger(name).addHandler(handler)
        logging.getLogger(name).setLevel(logging.DEBUG)
    try:
        yield
    finally:
        end_progress()
        for name, handler in handlers.items():
            logging.getLogger(name).removeHandler(handler)
