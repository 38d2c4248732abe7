"""The library calls. Each takes its command's options as keywords, with _ in place of -.

Each also takes `config`, a TOML file. An option that can be set per column takes a dict, as in
`bins={"score": 20}`, or goes in `per_column={"score": {"bins": 20}}`.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from sqlstab.model.baseline import Baseline
from sqlstab.model.limits import Limits
from sqlstab.model.report import Report
from sqlstab.model.results import Result
from sqlstab.options.catalog import LIBRARY_OPTIONS, OPTIONS
from sqlstab.options.config import gather
from sqlstab.pipeline.compare import run_baseline, run_compare
from sqlstab.pipeline.decide import run_decide, run_from_counts
from sqlstab.pipeline.demo import run_demo
from sqlstab.pipeline.limits import run_limits
from sqlstab.pipeline.scripts import run_schedule, run_sql

F = TypeVar("F", bound=Callable[..., Any])


def _with_options(function: F) -> F:
    """Spell out **options in the signature, for help() and for completion in notebooks."""
    signature = inspect.signature(function)
    *sources, _ = signature.parameters.values()
    defaults = {name: OPTIONS[name].default for name in LIBRARY_OPTIONS[function.__name__]}
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in {**defaults, "per_column": None, "config": None}.items()
    ]
    function.__signature__ = signature.replace(parameters=[*sources, *keywords])  # type: ignore[attr-defined]
    return function


@_with_options
def compare(base: Any = None, target: Any = None, **options: Any) -> Report:
    """Compare a target population with a base, inside the database `db`.

    A source is a table, a SELECT, a file, a pattern of files or a data frame. The base may also
    be a Baseline or its file. With no target, the target is the base's source.
    """
    return run_compare(base, target, gather(options, LIBRARY_OPTIONS["compare"]))


@_with_options
def baseline(base: Any = None, **options: Any) -> Baseline:
    """Find a base's bins and counts, to compare with later."""
    return run_baseline(base, gather(options, LIBRARY_OPTIONS["baseline"]))


@_with_options
def sql(base: Any = None, target: Any = None, **options: Any) -> str:
    """One SELECT that returns the count table. Connects only if `db` is given."""
    return run_sql(base, target, gather(options, LIBRARY_OPTIONS["sql"]))


@_with_options
def schedule(base: Any = None, target: Any = None, **options: Any) -> str:
    """A script that keeps a history of counts inside the warehouse. It is never run."""
    return run_schedule(base, target, gather(options, LIBRARY_OPTIONS["schedule"]))


@_with_options
def decide(counts: Any, **options: Any) -> Report:
    """The report for a count table: a file, a table, a SELECT, a data frame or a list of dicts."""
    return run_decide(counts, gather(options, LIBRARY_OPTIONS["decide"]))


@_with_options
def from_counts(
    base: Iterable[int] | Mapping[Any, int],
    target: Iterable[int] | Mapping[Any, int],
    **options: Any,
) -> Result:
    """The result for one column. Lists are bins from low to high; dicts are categories."""
    return run_from_counts(base, target, gather(options, LIBRARY_OPTIONS["from_counts"]))


@_with_options
def limits(baseline: Any = None, **options: Any) -> Limits:
    """The limits that suit given sample sizes, and how often each light would show."""
    return run_limits(baseline, gather(options, LIBRARY_OPTIONS["limits"]))


@_with_options
def demo(**options: Any) -> Report:
    """Compare two generated loan books, which are left in the user's cache folder."""
    return run_demo(gather(options, LIBRARY_OPTIONS["demo"]))
