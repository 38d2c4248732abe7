"""What every engine provides. Each statement passes through `Engine.execute`."""

import logging
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlstab.dialects.base import Dialect
from sqlstab.engines.background import BackgroundCall
from sqlstab.errors import DatabaseError, InputError, SqlstabError
from sqlstab.model.columns import Column
from sqlstab.model.messages import Message
from sqlstab.redact import redact

log = logging.getLogger("sqlstab.sql")

APPLICATION = "sqlstab"
_CANCEL_WAIT_SECONDS = 5
_MESSAGE_LENGTH = 400


@dataclass
class RunContext:
    """What the engines of one run share."""

    timeout: float | None = None
    memory_limit: str | None = None
    statements: list[str] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    """What an engine has to say of the run, for its report."""
    secrets: set[str] = field(default_factory=set)
    cleanup: ExitStack = field(default_factory=ExitStack)


class Reply(NamedTuple):
    rows: list[Sequence[Any]]
    description: Sequence[Any]


class Engine(ABC):
    dialect: Dialect
    description: str
    """Which database this is, with no credentials."""
    packages: tuple[str, ...] = ()
    """The drivers whose versions `doctor` records."""
    driver_cancels = False
    """In the caller's thread, the driver itself ends a statement on Ctrl-C and at the timeout."""
    is_stuck = False
    """A statement outlived its cancellation, so the connection must not be waited on."""

    def __init__(self, run: RunContext) -> None:
        self.run = run

    def execute(self, statement: str, audited: bool = True) -> Reply:
        """Run one statement. Only the probing of a local file's cells goes unaudited."""
        if audited:
            self.audit(statement)
        try:
            reply = self._fetch(statement) if self.driver_cancels else self._wait_for(statement)
        except SqlstabError:
            raise
        except Exception as error:
            raise self._explain(error) from None
        log.info("%d rows fetched", len(reply.rows))
        return reply

    def audit(self, statement: str) -> None:
        self.run.statements.append(redact(statement))
        log.debug("%s", self.run.statements[-1])

    def siblings(self) -> Sequence["Engine"]:
        """Other connections that see the same rows, where running several at once is a gain."""
        return ()

    @abstractmethod
    def columns(self, statement: str) -> list[Column]:
        """The names and types that a statement returns."""

    def check_snapshot(self) -> None:  # noqa: B027
        """At the end of a run, raise if its snapshot is known to have hidden rows."""

    def view_of(self, frame: Any) -> str:
        """A table's name or a SELECT, good for this run, for a frame that lives in this engine."""
        raise InputError(f"{self.description} cannot read a {type(frame).__name__}. Name a table.")

    @abstractmethod
    def _fetch(self, statement: str) -> Reply: ...

    def _cancel(self) -> None:  # noqa: B027
        """Stop the running statement, unless `driver_cancels`. Called from another thread."""

    @abstractmethod
    def _explain(self, error: Exception) -> SqlstabError:
        """A driver's error as one of ours."""

    def _wait_for(self, statement: str) -> Reply:
        """Run in a thread, since some drivers do not return on Ctrl-C or by a deadline."""
        call = BackgroundCall(lambda: self._fetch(statement))
        try:
            call.start()
            in_time = call.finished.wait(self.run.timeout)
        except BaseException:
            self.stop(call.finished)
            raise
        if not in_time:
            self.stop(call.finished)
            raise self._timed_out()
        return call.result()

    def stop(self, finished: threading.Event) -> None:
        """Cancel the running statement, and wait a little for it to have `finished`."""

        def cancel() -> None:
            # Repeated, because a request that arrives before the statement does is ignored.
            for _ in range(2 * _CANCEL_WAIT_SECONDS):
                with suppress(Exception):
                    self._cancel()
                if finished.wait(0.5):
                    return

        canceller = threading.Thread(target=cancel, daemon=True)
        canceller.start()
        canceller.join(_CANCEL_WAIT_SECONDS)
        self.is_stuck = self.is_stuck or not finished.is_set()

    def _release(self, connection: Any) -> None:
        if not self.is_stuck:
            with suppress(Exception):
                connection.close()

    def _timed_out(self) -> DatabaseError:
        outcome = (
            "may still be running: it ignored the cancel" if self.is_stuck else "was cancelled"
        )
        return DatabaseError(
            f"A statement ran past --timeout ({self.run.timeout:g} s) and {outcome}. "
            "Raise the timeout, or compare fewer rows or columns."
        )

    def brief(self, message: object) -> str:
        """A driver's message on one line, without the SQL it quotes or any credential."""
        text = redact(str(message), self.run.secrets)
        for marker in ("\nLINE ", "\n[SQL", "\n(Background on", "\n== SQL", "\nJVM stacktrace"):
            text = text.partition(marker)[0]
        text = " ".join(text.split())
        text = text if len(text) <= _MESSAGE_LENGTH else text[:_MESSAGE_LENGTH] + "..."
        return text if text.endswith((".", "?", "!")) else f"{text}."

    def unreachable(self, message: object) -> DatabaseError:
        return DatabaseError(
            f"Cannot connect to {self.description}: {self.brief(message)} "
            "Check the address, the user and the credentials."
        )

    def rejected(self, message: object) -> InputError:
        return InputError(
            f"{self.description} rejected the query: {self.brief(message)} "
            "Check the source and its filter."
        )

    def denied(self, message: object) -> DatabaseError:
        return DatabaseError(
            f"{self.description} denied access: {self.brief(message)} "
            "Ask for SELECT on the table and USAGE on its schema."
        )

    def failed(
        self, message: object, remedy: str = "Check the database and try again."
    ) -> DatabaseError:
        return DatabaseError(f"{self.description} failed: {self.brief(message)} {remedy}")


class MissingTableError(InputError):
    """Carries the database's own words; the caller adds which source it was."""
