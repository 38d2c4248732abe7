"""Small helpers that many tests share."""

import json
import logging
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
ROOT = DATA.parent.parent


def cases(name):
    return json.loads((DATA / f"{name}.json").read_text())


def counts(result):
    return [[entry.base, entry.target] for entry in result.bins]


def comparable(report, labels=True):
    """Everything in the results, without regard to the case in which an engine keeps names."""
    found = {}
    for result in report:
        segment = tuple((result.segment or {}).values())
        bins = result.bins if labels else tuple(replace(entry, label="") for entry in result.bins)
        key = result.column.lower(), result.period, segment
        found[key] = replace(result, column=key[0], segment=segment, bins=bins)
    return found


@contextmanager
def fetched_rows():
    """Collects the number of rows that each statement returns."""
    sizes = []
    handler = logging.Handler(logging.INFO)
    handler.emit = lambda record: sizes.append(record.args[0])
    logger = logging.getLogger("sqlstab.sql")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield sizes
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
