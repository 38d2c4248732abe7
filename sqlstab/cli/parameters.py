"""Makes Typer parameters of the declared options, and turns what was typed back into options."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import typer

from sqlstab.options import parsers
from sqlstab.options.catalog import LIBRARY_OPTIONS, OPTIONS, OUTPUT_OPTIONS, Option
from sqlstab.options.settings import plain

_EXTRA_FLAGS = {("baseline", "base_where"): ["--where"]}


def option_names(command: str) -> tuple[str, ...]:
    return (*LIBRARY_OPTIONS[command], *OUTPUT_OPTIONS[command])


def parameters(command: str) -> Iterable[inspect.Parameter]:
    """Every value stays text here; the options' own parsers check it, as they do for Python."""
    for name in option_names(command):
        option = OPTIONS[name]
        flags = [*option.aliases, option.flag, *_EXTRA_FLAGS.get((command, name), ())]
        kind: Any = list[str] if option.many or option.group.per_column else str
        if option.parse is parsers.flag:
            kind, flags = bool, [f"{option.flag}/--no-{option.flag[2:]}"]
        yield _parameter(name, kind, flags, option.metavar, _help(option), option.group.title)
    yield _parameter(
        "config", str, ["--config"], "FILE", "Read options from TOML; flags win.", "Other"
    )


def _parameter(
    name: str, kind: Any, flags: list[str], metavar: str | None, description: str, panel: str
) -> inspect.Parameter:
    details = typer.Option(
        *dict.fromkeys(flags),
        metavar=None if kind is bool else metavar,
        help=description,
        rich_help_panel=panel,
        show_default=False,
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, details],
    )


def _help(option: Option) -> str:
    default = plain(option.default)
    if default in (None, False, []):
        return option.description
    shown = ",".join(map(str, default)) if isinstance(default, list) else default
    return f"{option.description} Default: {shown}."


def as_options(typed: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that the same call from Python would have."""
    options: dict[str, Any] = {}
    per_column: dict[str, dict[str, str]] = {}
    for name, value in typed.items():
        if not isinstance(value, list | tuple):
            options[name] = value
        elif OPTIONS[name].group.per_column:
            for entry in value:
                column, _, setting = entry.rpartition("=")
                (per_column.setdefault(column, {}) if column else options)[name] = setting
        elif value:
            is_pairs = OPTIONS[name].parse is parsers.key_values
            options[name] = (
                value if is_pairs else [i for entry in value for i in parsers.items(entry)]
            )
    return {**options, "per_column": per_column}
