"""The options by name, and which of them each command takes."""

from dataclasses import dataclass, fields
from typing import Any

from sqlstab.options import groups
from sqlstab.options.parsers import Parser


@dataclass(frozen=True)
class Option:
    name: str
    group: type[groups.Group]
    default: Any
    parse: Parser
    metavar: str | None
    description: str
    aliases: tuple[str, ...]
    many: bool

    @property
    def flag(self) -> str:
        """The option as the command line spells it."""
        spelled = "--" + self.name.replace("_", "-")
        return next((alias for alias in self.aliases if alias.startswith("--")), spelled)


OPTIONS = {
    field.name: Option(field.name, group, field.default, **field.metadata)
    for group in groups.Group.__subclasses__()
    for field in fields(group)  # type: ignore[arg-type]
}


def _take(*parts: type[groups.Group] | str) -> tuple[str, ...]:
    return tuple(
        name for part in parts for name, option in OPTIONS.items() if part in (name, option.group)
    )


_COLUMNS = _take(groups.Selection, groups.Kinds)
_DECISIONS = _take(groups.Decision, "adjust")
_SCRIPT = (
    *_take(groups.Script, groups.Database, "base_where", "target_where"),
    *_COLUMNS,
    *_take(groups.Periods, groups.Span, "by", groups.Binning),
)

LIBRARY_OPTIONS = {
    "compare": (
        *_take(groups.Database, "base_db", "base_where", "target_where"),
        *_COLUMNS,
        *_take("describe", groups.Periods, groups.Span, "against", "by", groups.Binning),
        *_DECISIONS,
        *_take(groups.FileFormat),
    ),
    "baseline": (
        *_take(groups.Database, "base_where"),
        *_COLUMNS,
        *_take("describe", "by", groups.Binning, groups.FileFormat),
    ),
    "sql": _SCRIPT,
    "schedule": (*_take(groups.Deployment, "monitor"), *_SCRIPT, "thumb", "empty", "min_rows"),
    "decide": (
        *_take(groups.Database, "monitor", "baseline_id", groups.Selection),
        *_take(groups.Span, "against", "missing"),
        *_DECISIONS,
        *_take(groups.FileFormat),
    ),
    "limits": (*_take(groups.Study, "bins", groups.Selection, groups.Decision),),
    "from_counts": _take(groups.Decision),
    "demo": (*_take(groups.Selection, "describe", "by", "bins"), *_DECISIONS),
}

_REPORT = _take(groups.Format, groups.Destination, groups.Presentation)
OUTPUT_OPTIONS = {
    "compare": _REPORT,
    "baseline": _take(groups.Destination),
    "sql": ("output",),
    "schedule": ("output",),
    "decide": _REPORT,
    "limits": ("format", "output"),
    "demo": _REPORT,
}

RECORDED_OPTIONS = _take(
    groups.Binning, groups.Periods, groups.Span, "against", "by", groups.Decision, "adjust"
)
"""What a report keeps of its settings. Never the database's options, which may hold secrets."""
