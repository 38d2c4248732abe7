"""Population stability, computed inside your warehouse. docs/python.md describes this API.

Only the names in `__all__` are public. They load on first use, which keeps `--help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sqlstab.errors import DatabaseError, InputError, SqlstabError
from sqlstab.version import VERSION

if TYPE_CHECKING:
    from sqlstab.api import baseline, compare, decide, demo, from_counts, limits, schedule, sql
    from sqlstab.model.baseline import Baseline
    from sqlstab.model.limits import Limits
    from sqlstab.model.report import Report
    from sqlstab.model.results import Result

__version__ = VERSION
__all__ = [
    "Baseline",
    "DatabaseError",
    "InputError",
    "Limits",
    "Report",
    "Result",
    "SqlstabError",
    "baseline",
    "compare",
    "decide",
    "demo",
    "from_counts",
    "limits",
    "schedule",
    "sql",
]

_CLASS_MODULES = {
    "Baseline": "model.baseline",
    "Limits": "model.limits",
    "Report": "model.report",
    "Result": "model.results",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'sqlstab' has no attribute '{name}'")
    return getattr(import_module(f"sqlstab.{_CLASS_MODULES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
