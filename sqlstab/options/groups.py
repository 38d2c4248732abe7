"""The options, in groups. A field here is a flag, a keyword argument and a config key."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Literal

from sqlstab.ceilings import MAX_BINS, MAX_CATEGORIES
from sqlstab.model.periods import Every
from sqlstab.options import parsers as read


def option(
    default: Any,
    parse: read.Parser,
    metavar: str | None,
    description: str,
    *aliases: str,
    many: bool = False,
) -> Any:
    """Declare an option. A `many` option may be repeated on the command line."""
    details = {"parse": parse, "metavar": metavar or parse.__doc__, "description": description}
    return field(default=default, metadata={**details, "aliases": aliases, "many": many})


class Group:
    title: ClassVar[str]
    per_column: ClassVar[bool] = False


@dataclass(frozen=True)
class Database(Group):
    title = "Database"
    db: Any = option(
        None,
        lambda value: value,
        "URL|FILE",
        "A SQLAlchemy URL, an sc:// URL or a DuckDB file. Also read from SQLSTAB_DB.",
    )
    connection: str | None = option(
        None, read.text, "NAME", "A Snowflake profile from connections.toml."
    )
    connect_args: dict[str, Any] | None = option(
        None,
        read.key_values,
        "KEY=VALUE",
        "An argument for the driver of --db.",
        "--connect-arg",
        many=True,
    )
    timeout: float | None = option(
        None, read.between(0, 604_800), "SECONDS", "Cancel any statement that runs longer."
    )
    memory_limit: str | None = option(
        None, read.memory, "SIZE", "Memory for embedded DuckDB, such as 4GB."
    )


@dataclass(frozen=True)
class BaseRows(Group):
    title = "Rows"
    base_where: str | None = option(None, read.text, "SQL", "A filter on the base.")


@dataclass(frozen=True)
class TargetRows(Group):
    title = "Rows"
    target_where: str | None = option(None, read.text, "SQL", "A filter on the target.")


@dataclass(frozen=True)
class SecondDatabase(Group):
    title = "Database"
    base_db: Any = option(
        None, lambda value: value, "URL|FILE", "The base's database, if it is not --db."
    )


@dataclass(frozen=True)
class Selection(Group):
    title = "Columns"
    columns: tuple[str, ...] = option(
        (), read.names, "COL,...", "Compare only these columns.", "-c", many=True
    )
    exclude: tuple[str, ...] = option((), read.names, "COL,...", "Leave these out.", many=True)


@dataclass(frozen=True)
class Kinds(Group):
    title = "Columns"
    numeric: tuple[str, ...] = option((), read.names, "COL,...", "Bin these by range.", many=True)
    categorical: tuple[str, ...] = option(
        (), read.names, "COL,...", "Bin these by value, even if they hold numbers.", many=True
    )


@dataclass(frozen=True)
class Binning(Group):
    title = "Bins (write COL=VALUE to set one column)"
    per_column = True
    bins: int = option(10, read.whole(2, MAX_BINS), "K", "Bins per numeric column.")
    binning: Literal["quantile", "interpolated", "width", "rank"] = option(
        "quantile",
        read.choice("quantile", "interpolated", "width", "rank"),
        None,
        "How cuts are found.",
    )
    cuts: tuple[Decimal, ...] = option((), read.cuts, "COL=A,B,...", "Your own cuts.")
    closed: Literal["right", "left"] = option(
        "right", read.choice("right", "left"), None, "Bins are (a, b] or [a, b)."
    )
    special: tuple[Decimal, ...] = option(
        (), read.codes, "COL=A,B,...", "Codes that get their own bins and stay out of the cuts."
    )
    min_bin_rows: int | None = option(
        None, read.whole(1), "R", "Use fewer bins if they would average under R base rows."
    )
    max_categories: int = option(
        100, read.whole(1, MAX_CATEGORIES), "N", "The most frequent values that get a bin."
    )
    missing: Literal["bin", "drop"] = option(
        "bin", read.choice("bin", "drop"), None, "Give missing rows a bin, or leave them out."
    )
    approximate: bool = option(
        False, read.flag, None, "Take cuts from a sample of the base. Counts stay exact."
    )


@dataclass(frozen=True)
class Segments(Group):
    title = "Periods and segments"
    by: tuple[str, ...] = option(
        (), read.names, "COL,...", "Compare each segment with the same one in the base.", many=True
    )


@dataclass(frozen=True)
class Periods(Group):
    title = "Periods and segments"
    time: str | None = option(None, read.text, "COL", "The target's date, timestamp or month key.")
    every: Every = option(
        "month",
        read.choice("day", "week", "month", "quarter", "year"),
        None,
        "The length of a period.",
    )
    timezone: str = option(
        "UTC", read.timezone, "ZONE", "The zone in which zoned timestamps are dated."
    )


@dataclass(frozen=True)
class Span(Group):
    title = "Periods and segments"
    since: date | None = option(
        None, read.first_day, "DATE", "The target's first day, month, quarter or year."
    )
    until: date | None = option(None, read.last_day, "DATE", "Its last, included whole.")


@dataclass(frozen=True)
class Against(Group):
    title = "Periods and segments"
    against: Literal["base", "previous"] = option(
        "base", read.choice("base", "previous"), None, "What each period is compared with."
    )


@dataclass(frozen=True)
class Describe(Group):
    title = "Columns"
    describe: bool = option(
        False, read.flag, None, "Add each numeric column's missing rate, mean and quartiles."
    )


@dataclass(frozen=True)
class Decision(Group):
    title = "Decisions (write COL=VALUE to set one column)"
    per_column = True
    thumb: tuple[float, float] = option(
        (0.1, 0.25), read.thumb, "AMBER,RED", "The PSI from which the thumb is amber, and red."
    )
    empty: str = option(
        "auto", read.empty_rule, "auto|skip|count:N|share:S", "The share an empty bin is given."
    )
    min_rows: int = option(20, read.whole(1), "N", "Give no lights with fewer rows on a side.")
    alpha: float = option(0.05, read.between(0, 1), "P", "The benchmark is amber below this p.")
    alpha_red: float = option(0.01, read.between(0, 1), "P", "It is red below this p.")
    p_value: Literal["auto", "chi2", "simulated"] = option(
        "auto",
        read.choice("auto", "chi2", "simulated"),
        None,
        "How the p-value is found; auto simulates it when bins are thin.",
    )
    reference: Literal["published", "sampled", "fixed"] = option(
        "published",
        read.choice("published", "sampled", "fixed"),
        None,
        "Whether the base is a sample or a known distribution.",
    )
    tolerance: float | None = option(
        None, read.between(0, 1), "SHARE", "The shift per bin that the PRS tolerates."
    )
    prs_c: float = option(0.7, read.between(0), "C", "Otherwise, that shift in standard errors.")
    prs_m: float = option(2.0, read.between(1), "M", "The multiple of it that is unacceptable.")
    prs_alpha1: float = option(
        0.05, read.between(0, 1), "P", "The chance of red at the tolerated shift."
    )
    prs_alpha2: float = option(
        0.10, read.between(0, 1), "P", "The chance of green at the unacceptable shift."
    )
    decide_by: Literal["combined", "thumb", "benchmark", "prs"] = option(
        "combined",
        read.choice("combined", "thumb", "benchmark", "prs"),
        None,
        "What the status follows; combined is the milder of thumb and benchmark.",
    )
    ks: bool = option(False, read.flag, None, "Simulate a p-value for the KS distance.")


@dataclass(frozen=True)
class Adjustment(Group):
    title = Decision.title
    adjust: Literal["none", "holm", "bh"] = option(
        "none",
        read.choice("none", "holm", "bh"),
        None,
        "Correct p-values across the columns of each period and segment.",
    )


@dataclass(frozen=True)
class FileFormat(Group):
    title = "Files (each is detected unless given)"
    encoding: str | None = option(None, read.encoding, "NAME", "Such as utf-8 or cp1250.")
    delimiter: str | None = option(None, read.delimiter, "CHAR", "One character, or tab.")
    header_row: int | None = option(None, read.whole(1), "N", "The line that names the columns.")
    decimal: str | None = option(None, read.choice(".", ","), None, "The decimal mark.")
    thousands: str | None = option(
        None, read.thousands, ",|.|'|space|none", "The thousands separator."
    )
    percent: Literal["fraction", "number"] | None = option(
        None, read.choice("fraction", "number"), None, "Read 12.5% as 0.125, or as 12.5."
    )
    date_format: str | None = option(None, read.text, "FORMAT", "Such as %d/%m/%Y.")
    na_values: tuple[str, ...] = option(
        (), read.words, "WORD,...", "More words that mean missing, in any column.", many=True
    )
    sheet: str | None = option(None, read.text, "NAME", "The sheet of a workbook.")


@dataclass(frozen=True)
class Script(Group):
    title = "Script"
    dialect: str | None = option(
        None, read.text, "NAME", "duckdb, postgres, snowflake, spark or databricks."
    )
    time_type: Literal["date", "timestamp", "timestamptz", "text", "integer"] | None = option(
        None,
        read.choice("date", "timestamp", "timestamptz", "text", "integer"),
        None,
        "The type of --time. Without --db, month keys need it.",
    )


@dataclass(frozen=True)
class Monitor(Group):
    title = "History"
    monitor: str | None = option(
        None, read.plain_name, "NAME", "The monitor's name in the history table."
    )


@dataclass(frozen=True)
class Deployment(Group):
    title = "History"
    into: str | None = option(None, read.text, "TABLE", "The history table.")
    cron: str | None = option(
        None, read.cron, "FIELDS", "When the load runs. By default, just after each period."
    )
    lookback: int = option(
        2, read.whole(1, 1000), "N", "Closed periods that each load counts, to catch late rows."
    )
    warehouse: str | None = option(
        None, read.text, "NAME", "The Snowflake task's warehouse. By default it is serverless."
    )
    backfill: bool = option(
        False, read.flag, None, "Print a one-off load of every closed period instead."
    )
    part: Literal["all", "tables", "load", "remove"] = option(
        "all", read.choice("all", "tables", "load", "remove"), None, "Print one part alone."
    )


@dataclass(frozen=True)
class CountFilter(Group):
    title = "History"
    baseline_id: str | None = option(
        None, read.text, "ID", "The baseline version, if the table holds several."
    )


@dataclass(frozen=True)
class Study(Group):
    title = "Simulation"
    base_rows: int | None = option(None, read.whole(1, 10**12), "N", "Rows in the base.")
    target_rows: int | None = option(None, read.whole(1, 10**12), "M", "Rows in the target.")
    shift: float | None = option(
        None, read.between(0, 5), "PSI", "Also simulate a population whose true PSI is this."
    )
    shift_share: float | None = option(
        None,
        read.between(0, 1),
        "SHARE",
        "Or one in which half the bins lose this share and half gain it.",
    )
    runs: int = option(1000, read.whole(10, 10**6), "N", "Simulated comparisons per case.")


@dataclass(frozen=True)
class Destination(Group):
    title = "Output"
    output: str | None = option(None, read.text, "FILE", "Write here, not to stdout.", "-o")
    show_sql: bool = option(False, read.flag, None, "Print each statement on stderr as it is sent.")


@dataclass(frozen=True)
class Format(Group):
    title = "Output"
    format: Literal["table", "json", "csv", "markdown"] | None = option(
        None,
        read.choice("table", "json", "csv", "markdown"),
        None,
        "By default a table, or what the ending of -o names.",
    )


@dataclass(frozen=True)
class Presentation(Group):
    title = "Output"
    details: bool = option(False, read.flag, None, "Add each column's bins.")
    html: str | None = option(None, read.text, "FILE", "Also write the HTML report.")
    fail_on: Literal["amber", "red"] | None = option(
        None, read.choice("amber", "red"), None, "Exit with 1 if a status is this or worse."
    )
