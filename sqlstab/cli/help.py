"""Plain help with the options in groups. Typer's boxed help takes twice as long to appear."""

from typing import Any

from typer.core import TyperCommand, TyperOption


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, TyperOption):
                title = parameter.rich_help_panel or "Other"
                flags = ", ".join(sorted(parameter.opts, key=lambda flag: flag.startswith("--")))
                term = flags if parameter.is_flag else f"{flags} {parameter.metavar}"
            else:
                title, term = "Arguments", str(parameter.name).upper()
            groups.setdefault(title, []).append((term, getattr(parameter, "help", None) or ""))
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records, col_max=24)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        # As written, since a wrapped command could not be pasted.
        formatter.write(f"\nExamples:\n  {(self.epilog or '').replace(chr(10), chr(10) + '  ')}\n")
