"""The commands. Each converts its arguments, makes one call, and hands over the result.

Their imports wait until they run, so that --help does not load DuckDB and SciPy.
"""

import inspect
import shlex
import threading
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any, get_args

import typer

from sqlstab.cli.help import command_class
from sqlstab.cli.parameters import as_options, option_names, parameters
from sqlstab.options.settings import Settings
from sqlstab.version import VERSION

_COMMANDS: dict[Callable[..., None], Sequence[str]] = {}

Base = Annotated[
    str | None, typer.Argument(help="A table, a SELECT, a file or pattern, or a saved baseline.")
]
Target = Annotated[
    str | None, typer.Argument(help="A table, a SELECT or a file. By default, the base's source.")
]


def command(*examples: str) -> Callable[[Callable[..., None]], None]:
    """Marks a function of settings and sources as a command."""
    return lambda function: _COMMANDS.update({function: examples})


def dispatch(arguments: list[str]) -> int | None:
    """Only the command that will run gets its options, which Typer is slow to build."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 80},
        epilog="\b\nExamples:\n  sqlstab demo\n  sqlstab compare dev.parquet prod.csv\n"
        "  sqlstab compare risk.dev risk.prod --db postgresql://ana@host/bank",
    )
    chosen = [function for function in _COMMANDS if function.__name__ in arguments[:1]]
    wants_help = bool(chosen) and arguments[1:] in (["--help"], ["-h"])
    if not chosen:
        app.callback(invoke_without_command=True)(root)
    for function in chosen or _COMMANDS:
        _, *sources = inspect.signature(function).parameters.values()
        described = {source.name: get_args(source.annotation)[1].help for source in sources}
        own_class = command_class(described, _COMMANDS[function])
        register = app.command(function.__name__, cls=own_class, help=function.__doc__)
        register(_with_options(function, sources) if chosen and not wants_help else lambda: None)
    # An application of one command is that command.
    name = " ".join(["sqlstab", *arguments[: len(chosen)]])
    code: int | None = app(arguments[len(chosen) :], prog_name=name, standalone_mode=False)
    return code


def _with_options(
    function: Callable[..., None], sources: Sequence[inspect.Parameter]
) -> Callable[..., None]:
    name = function.__name__

    def run(**typed: Any) -> None:
        from sqlstab.cli.output import prepared

        arguments = [typed.pop(source.name) for source in sources]
        with prepared(name, as_options(typed), option_names(name), arguments) as settings:
            function(settings, *arguments)

    run.__signature__ = inspect.Signature([*sources, *parameters(name)])  # type: ignore[attr-defined]
    run.__annotations__ = {}
    return run


def root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Does the population a model scores still resemble the one it was built on?

    sqlstab bins and counts inside your database, then decides from the counts alone.
    Exit codes: 0 done, 1 --fail-on was reached, 2 bad usage or input, 3 database failure.
    """
    if version or context.invoked_subcommand is None:
        print(f"sqlstab {VERSION}" if version else context.get_help())
        raise typer.Exit(0 if version else 2)


@command("sqlstab demo", "sqlstab demo --details --html report.html")
def demo(settings: Settings) -> None:
    """Compare two generated loan books; needs no set-up."""
    from sqlstab.cli.output import deliver_report
    from sqlstab.pipeline.demo import run_demo

    report = run_demo(settings)
    files = [
        source if source.startswith("~") else shlex.quote(source)
        for source in (report.base.source, report.target.source)
    ]
    advice = (
        "Score, channel and months_employed were made to shift. To see when, try:\n"
        f"sqlstab compare {' '.join(files)} --time applied_on"
    )
    deliver_report(report, settings, advice)


@command(
    "sqlstab compare dev.parquet prod.csv",
    "sqlstab compare risk.dev risk.prod --db postgresql://ana@host/bank -c score",
    'sqlstab compare loans --db bank.duckdb --base-where "year = 2023" \\',
    '    --target-where "year = 2025"',
    "sqlstab compare scorecard.json prod.csv --time applied_on --by channel",
)
def compare(settings: Settings, base: Base = None, target: Target = None) -> None:
    """Compare a target population with a base."""
    from sqlstab.cli.output import deliver_report
    from sqlstab.pipeline.compare import run_compare

    # Loads while the database works.
    threading.Thread(target=import_module, args=["scipy.special"]).start()
    deliver_report(run_compare(base, target, settings), settings)


@command(
    "sqlstab baseline dev.parquet -o scorecard.json",
    "sqlstab baseline risk.dev --db bank.duckdb --by channel -o scorecard.json",
)
def baseline(
    settings: Settings,
    base: Annotated[str | None, typer.Argument(help="A table, a SELECT or a file.")] = None,
) -> None:
    """Save a base's bins and counts, to compare with later."""
    from sqlstab.cli.output import deliver_baseline
    from sqlstab.pipeline.compare import run_baseline

    deliver_baseline(run_baseline(base, settings), settings)


@command(
    "sqlstab sql scorecard.json risk.prod --dialect snowflake",
    "sqlstab sql risk.dev risk.prod --dialect postgres --numeric score \\",
    "    --categorical grade",
)
def sql(settings: Settings, base: Base = None, target: Target = None) -> None:
    """Print one SELECT that returns the count table."""
    from sqlstab.cli.output import deliver
    from sqlstab.pipeline.scripts import run_sql

    deliver(run_sql(base, target, settings), settings)


@command(
    "sqlstab schedule scorecard.json risk.prod --dialect postgres \\",
    '    --time applied_on --into risk.stability_counts --cron "17 5 1 * *"',
)
def schedule(settings: Settings, base: Base = None, target: Target = None) -> None:
    """Print a script that keeps a history of counts."""
    from sqlstab.cli.output import deliver
    from sqlstab.pipeline.scripts import run_schedule

    deliver(run_schedule(base, target, settings), settings)


@command(
    "sqlstab decide counts.csv --html report.html",
    "sqlstab decide risk.stability_counts --db bank.duckdb --monitor scorecard",
)
def decide(
    settings: Settings,
    counts: Annotated[str, typer.Argument(help="The count table: a file, a table or a SELECT.")],
) -> None:
    """Make the report from a count table."""
    from sqlstab.cli.output import deliver_report
    from sqlstab.pipeline.decide import run_decide

    deliver_report(run_decide(counts, settings), settings)


@command(
    "sqlstab limits --base-rows 5000 --target-rows 800 --bins 10",
    "sqlstab limits scorecard.json --target-rows 800 --shift 0.1 -c score",
)
def limits(
    settings: Settings,
    baseline: Annotated[
        str | None, typer.Argument(help="A saved baseline. By default, equal bins.")
    ] = None,
) -> None:
    """Show the limits and error rates for given sample sizes."""
    from sqlstab.cli.output import deliver_limits
    from sqlstab.pipeline.limits import run_limits

    deliver_limits(run_limits(baseline, settings), settings)
