"""From options to the text of a script: `sql` and `schedule`."""

import hashlib
import json
import re
import textwrap
from dataclasses import asdict
from datetime import timedelta
from typing import Any, NamedTuple

from sqlglot import exp

from sqlstab.ceilings import MAX_SCRIPT_COLUMNS
from sqlstab.errors import InputError
from sqlstab.model.baseline import Baseline
from sqlstab.model.bins import Bins, CategoryBins, RangeBins
from sqlstab.model.columns import Family
from sqlstab.model.cuts import find_edges
from sqlstab.model.periods import period_start
from sqlstab.model.results import Origin
from sqlstab.options.groups import Binning, Deployment, Monitor, Periods, Segments
from sqlstab.options.settings import Settings
from sqlstab.pipeline.frozen import by_segments, choose_frozen, named_sources
from sqlstab.pipeline.grouping import check_time_options, choose_live, group_side
from sqlstab.pipeline.script_sides import describe_sides
from sqlstab.pipeline.selection import Choice
from sqlstab.pipeline.sources import Source
from sqlstab.printable import printable
from sqlstab.queries.counting import BinnedColumn
from sqlstab.queries.templates import after, commented, render
from sqlstab.scripts.count_table import CountScript, ScriptColumn
from sqlstab.scripts.deployment import Deployer
from sqlstab.version import VERSION

_HEADER_WIDTH = 96
_LEAVES = (
    "a row per column, period, segment and bin: counts, cut values, category labels and segment "
    "values, and the three most frequent values that have no bin of their own."
)


class _Plan(NamedTuple):
    script: CountScript
    settings: Settings
    target: Origin
    facts: dict[str, str]
    """For the header."""


def run_sql(base: Any, target: Any, settings: Settings) -> str:
    script, _, _, facts = _plan(base, target, settings)
    *earlier, (_, query) = script.steps("")
    facts |= {
        "Returns": _LEAVES,
        "Writes": "nothing.",
        "Then": "export it, and run: sqlstab decide FILE",
    }
    query = after(earlier, query, script.reserved)
    statement = render(query, script.dialect)
    # Misread, a category would match nothing and its rows would go to the other bin.
    foreign = re.search(r"[^\x00-\x7f]", statement)
    if foreign and (check := script.dialect.encoding_check(foreign[0])):
        assert isinstance(query, exp.Select)
        statement = render(query.where(check), script.dialect)
    return f"{_header('count table', script, facts)}\n{statement};\n"


def run_schedule(base: Any, target: Any, settings: Settings) -> str:
    options, periods, span = settings.get(Deployment), settings.get(Periods), settings.span()
    if not options.into or not periods.time:
        raise InputError("schedule needs --into, the history table, and --time, the date column.")
    for day in filter(None, [span.since, span.until and span.until + timedelta(1)]):
        if period_start(day, periods.every) != day:
            raise InputError(
                f"--since and --until must take in whole {periods.every}s, or a part would "
                "replace the whole in the history. Move them to a period's edge."
            )
    script, settings, origin, facts = _plan(base, target, settings)
    # The same command must name the same monitor, and a different one must not replace its job.
    what = [
        origin.source,
        origin.where,
        asdict(periods),
        script.by,
        options.into,
        script.baseline_id,
    ]
    stem = re.sub(r"[^a-z0-9]+", "_", origin.source.rpartition(".")[2].lower()).strip("_0123456789")
    default = f"{stem[:24].strip('_') or 'monitor'}_{_digest([*what, facts['Columns']])[:6]}"
    monitor = settings.get(Monitor).monitor or default
    rules = {name: settings.decision(name) for name in [None, *sorted(settings.per_column)]}
    which = (
        "every closed period" if options.backfill else f"the last {options.lookback} closed periods"
    )
    facts |= {
        "Writes": f"{options.into}, as the monitor {monitor}: {_LEAVES}",
        "Load": f"replaces {which}, whole or not at all. It is safe to run again. The source "
        "must hold those periods whole: one that is half purged is recounted as it stands.",
        "Then": f"sqlstab decide {options.into} --monitor {monitor} --db ...",
    }
    sections = Deployer(script, options, monitor, rules).sections()
    if script.dialect.utf8_setting and not all(map(str.isascii, sections)):
        sections.insert(0, script.dialect.utf8_setting)
    return "\n\n".join([_header("monitor", script, facts), *sections]) + "\n"


def _plan(base: Any, target: Any, settings: Settings) -> _Plan:
    check_time_options(settings)
    base, saved, target = named_sources(base, target, settings)
    given = {"target": target} if saved else {"base": base, "target": target}
    sides, are_typed = describe_sides(given, saved, settings)
    side = sides[-1]
    if saved:
        script, choice = _from_baseline(saved, side, settings)
        facts = {
            "Base": f"baseline {saved.id}, written into this script: {_described(saved.source)}"
        }
        facts["Reads"] = _described(side.origin)
    else:
        choice = choose_live(sides[0], side, settings)
        script = _from_sources(sides[0], side, choice)
        facts = {
            "Base": _described(sides[0].origin),
            "Reads": f"the base, and {_described(side.origin)}",
        }
        facts["Sorts"] = "the base's distinct numbers. For a large base, use a saved baseline."
    facts["Columns"] = ", ".join(pair.target.name for pair in choice.pairs)
    if clock := side.rows.clock:
        facts["Periods"] = (
            f"by {clock.every} of {settings.get(Periods).time}, in {clock.zone} if zoned"
        )
    if script.by:
        facts["Segments"] = ", ".join(script.by)
    if choice.skipped and are_typed:
        facts["Skipped"] = "; ".join(f"{entry.column} ({entry.reason})" for entry in choice.skipped)
    if not are_typed:
        facts["Assumes"] = (
            "that the columns have the baseline's types."
            if saved
            else "that categorical columns have one type on both sides and hold no NaN, and that "
            "no column with --cuts or --special is a 32-bit float. --db reads the real types."
        )
    return _Plan(script, choice.settings, side.origin, facts)


def _from_baseline(saved: Baseline, side: Source, settings: Settings) -> tuple[CountScript, Choice]:
    by = settings.get(Segments).by
    frozen = by_segments(saved, by)
    keys = group_side(side, by, settings)
    choice = choose_frozen(saved, side.columns, side.rows.dialect.fold, settings, keys)
    known = {column.name: column for column in frozen._columns}
    columns = []
    for number, pair in enumerate(choice.pairs, 1):
        own = known[pair.name]
        binned = BinnedColumn(number, pair.name, side.rows.value(pair.target), own.bins)
        columns.append(ScriptColumn(binned, own.rules, note=own.note))
    return CountScript(frozen, side.rows, columns, frozen.by, saved.id), choice


def _from_sources(base: Source, target: Source, choice: Choice) -> CountScript:
    if len(choice.pairs) > MAX_SCRIPT_COLUMNS:
        raise InputError(
            f"One statement can find the bins of at most {MAX_SCRIPT_COLUMNS} columns. Name fewer "
            "--columns, or save a baseline and print the script from that."
        )
    columns = []
    for number, pair in enumerate(choice.pairs, 1):
        rules = choice.settings.get(Binning, pair.name)
        bins: Bins = CategoryBins(())
        if pair.kind == "numeric":
            bins = RangeBins(find_edges(rules, None, {}), rules.special)
        columns.append(
            ScriptColumn(
                BinnedColumn(number, pair.name, target.rows.value(pair.target), bins),
                rules,
                BinnedColumn(number, pair.name, base.rows.value(pair.base), bins),
                may_be_identifier=pair.base.type.family is Family.TEXT and not pair.named,
            )
        )
    by = [column.name for column in base.rows.segment_columns]
    recipe = [base.origin.source, base.origin.where]
    recipe += [repr((c.target.name, c.target.bins.kind, asdict(c.rules))) for c in columns]
    return CountScript(base.rows, target.rows, columns, by, f"sql-{_digest(recipe)[:12]}")


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _described(origin: Origin) -> str:
    return origin.source + (f" where {origin.where}" if origin.where else "")


def _header(noun: str, script: CountScript, facts: dict[str, str]) -> str:
    lines = [
        f"Population stability {noun} for {script.dialect.name}, written by sqlstab {VERSION}."
    ]
    for lead, fact in facts.items():
        flat = printable(" ".join(fact.split()))
        lines += textwrap.wrap(
            flat, _HEADER_WIDTH, initial_indent=f"{lead + ':':<10}", subsequent_indent=" " * 10
        )
    return commented("\n".join(lines))
