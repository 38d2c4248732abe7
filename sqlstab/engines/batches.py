"""Runs one step's statements, a batch of columns each: in turn, or side by side."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any, Generic, TypeVar

from sqlstab.collector import collector_paused
from sqlstab.engines.background import BackgroundCall
from sqlstab.engines.base import Engine, Reply

Batch = TypeVar("Batch")
Answer = TypeVar("Answer")
Rows = Sequence[Sequence[Any]]

progress = logging.getLogger("sqlstab.progress")

# A slower statement has rows enough to use every core itself, and may need all the memory.
_QUICK_SECONDS = 0.25


@dataclass(frozen=True)
class Query(Generic[Answer]):
    """A statement, and what to make of its rows."""

    statement: str
    read: Callable[[Rows], Answer]

    def ask(self, engine: Engine) -> Answer:
        return self.read(engine.execute(self.statement).rows)


def announced(step: str, batches: Sequence[Batch]) -> Iterator[Batch]:
    for done, batch in enumerate(batches):
        extra = {"done": done, "total": len(batches)}
        progress.info(f"{step} (%d of %d)", done + 1, len(batches), extra=extra)
        yield batch


def ask_each(
    engine: Engine, step: str, batches: Sequence[Batch], query_for: Callable[[Batch], Query[Answer]]
) -> list[Answer]:
    """Each batch's answer, in order. A query is built only when its turn comes."""
    if not batches:
        return []
    queries = map(collector_paused()(query_for), announced(step, batches))
    first, start = next(queries), time.monotonic()
    answers = [first.ask(engine)]
    is_quick = time.monotonic() - start < _QUICK_SECONDS
    if is_quick and len(batches) > 2 and (siblings := engine.siblings()):
        return answers + _side_by_side(siblings, queries)
    return answers + [query.ask(engine) for query in queries]


def _side_by_side(engines: Sequence[Engine], queries: Iterator[Query[Answer]]) -> list[Answer]:
    """The engines take the queries in turn. Building and reading stay in the caller's thread."""
    running: deque[tuple[Engine, Query[Answer], BackgroundCall[Reply]]] = deque()
    answers = []

    def read_oldest() -> None:
        _, query, call = running[0]
        answers.append(query.read(call.result().rows))
        running.popleft()

    try:
        for query, engine in zip(queries, cycle(engines)):
            if len(running) == len(engines):
                read_oldest()
            # Here and not in the thread, so that the report lists the statements in one order.
            engine.audit(query.statement)
            call = BackgroundCall(partial(engine.execute, query.statement, audited=False))
            running.append((engine, query, call))
            call.start()
        while running:
            read_oldest()
    finally:
        for engine, _, call in running:
            engine.stop(call.finished)
    return answers
