"""Plain help with the options in groups, made from the catalog so that it appears at once."""

from collections.abc import Sequence
from typing import Any

from typer.core import TyperCommand

from sqlstab.cli.parameters import flags_of


def command_class(arguments: dict[str, str], examples: Sequence[str]) -> type[TyperCommand]:
    """`arguments` gives each positional argument's description."""

    class GroupedCommand(TyperCommand):
        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            return [*map(str.upper, arguments), "[OPTIONS]"]

        def format_options(self, ctx: Any, formatter: Any) -> None:
            groups = {"Arguments": [(name.upper(), text) for name, text in arguments.items()]}
            for flag in flags_of(str(self.name)):
                term = " ".join(filter(None, [", ".join(flag.spellings), flag.metavar]))
                groups.setdefault(flag.group, []).append((term, flag.description))
            for title, records in groups.items():
                if records:
                    with formatter.section(title):
                        formatter.write_dl(records, col_max=24)

        def format_epilog(self, ctx: Any, formatter: Any) -> None:
            # As written, since a wrapped command could not be pasted.
            formatter.write("\nExamples:\n" + "".join(f"  {line}\n" for line in examples))

    return GroupedCommand
