"""Chooses the days of the target that `explain` reads, and the length of a period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlglot import exp

from sqlstab.decisions.explain.dating import MIN_PERIODS
from sqlstab.dialects import nodes as sql
from sqlstab.errors import InputError
from sqlstab.model.messages import Message
from sqlstab.model.periods import Every, period_before, period_start, periods_between
from sqlstab.options.groups.periods import Recent
from sqlstab.options.settings import Settings
from sqlstab.options.window import DateWindow, date_window
from sqlstab.queries.rows import SOURCE, names
from sqlstab.queries.templates import fill
from sqlstab.queries.time import PeriodClock
from sqlstab.sources.source import ConnectedSource

LOOK_BACK = 90
"""Periods."""
# Three years of days. Fitting every start and end takes memory by the square.
MAX_PERIODS_FITTED = 1_100
_SHORTEST_FIRST: tuple[Every, ...] = ("day", "week", "month", "quarter", "year")


@dataclass(frozen=True)
class Days:
    """From `first` to `last`, both included."""

    first: date
    last: date

    def of(self, side: ConnectedSource, clock: PeriodClock) -> ConnectedSource:
        """The side's rows on these days."""
        day = side.rows.dialect.day
        is_inside = clock.in_range(day(self.first), day(self.last + timedelta(1)), False)
        return replace(side, rows=side.rows.narrowed(is_inside))


@dataclass(frozen=True)
class Window:
    clock: PeriodClock
    days: Days
    periods: list[date]
    reaches_newest: bool
    """Whether the target is known to have no later rows."""
    notes: list[Message]

    @property
    def cycle(self) -> int:
        """After how many periods the pattern of weekdays repeats."""
        return 7 if self.clock.every == "day" else 1

    def days_of(self, first_place: int, last_place: int) -> Days:
        """Of a run of periods, which are given by their places."""
        later = self.periods[last_place + 1 :]
        last = later[0] - timedelta(1) if later else self.days.last
        return Days(max(self.periods[first_place], self.days.first), last)


def choose_window(target: ConnectedSource, clock: PeriodClock, settings: Settings) -> Window:
    asked = _asked_dates(settings, clock)
    rows_by_day = _rows_by_day(target, clock, asked)
    notes = []
    if undated := rows_by_day.pop(None, 0):
        notes.append(Message("undated_rows", "Rows with no time are left out: {n:,}.", n=undated))
    dates = sorted(day for day in rows_by_day if day)
    if not dates:
        raise _no_dated_rows(asked)
    past = [day for day in dates if day <= (asked.until or asked.today)]
    # One stray date, such as 9999-12-31, would otherwise take the whole window with it.
    has_strays = 0 < len(past) < len(dates)
    if has_strays:
        notes.append(_future_note(sum(rows_by_day[day] for day in dates[len(past) :])))
        dates = past

    every = _period_length(dates, clock, settings)
    first = asked.since or _looked_back(dates[-1], clock, every, settings)
    days = Days(next(day for day in dates if day >= first), dates[-1])
    periods = periods_between(days.first, days.last, every)
    if len(periods) > MAX_PERIODS_FITTED:
        raise InputError(
            f"From {days.first} to {days.last} are {len(periods):,} {every}s, and explain reads "
            f"at most {MAX_PERIODS_FITTED:,} periods. Give a later --since, or a longer --every."
        )
    reaches_newest = not asked.until and not has_strays
    return Window(replace(clock, every=every), days, periods, reaches_newest, notes)


def _asked_dates(settings: Settings, clock: PeriodClock) -> DateWindow:
    """--last and --as-of end the window. Only --since fixes its start."""
    window, recent = date_window(settings, clock.every), settings.get(Recent)
    since, until = settings.span().since, window.until
    if recent.as_of and not until:
        until = recent.as_of - timedelta(1)
        if since and since > until:
            raise InputError(
                f"explain reads the days before --as-of ({recent.as_of}), and --since ({since}) is "
                "not among them. Give an earlier --since, or name the last day with --until."
            )
    return DateWindow(since, until, window.today)


def _rows_by_day(
    target: ConnectedSource, clock: PeriodClock, asked: DateWindow
) -> dict[date | None, int]:
    rows = target.rows
    if asked.since or asked.until:
        first = rows.dialect.day(asked.since) if asked.since else None
        end = rows.dialect.day(asked.until + timedelta(1)) if asked.until else None
        rows = rows.narrowed(clock.in_range(first, end, keep_undated=True))
    query = fill(
        "aggregate",
        keys=names(["row_day"]),
        groups=names(["row_day"]),
        aggregates=[sql.named(sql.call("COUNT", exp.Star()), "row_count")],
        rows=sql.table(SOURCE),
        condition=None,
        most=None,
    )
    reply = target.engine.execute(rows.statement({"row_day": clock.day()}, query))
    return {day: int(count) for day, count in reply.rows}


def _period_length(dates: Sequence[date], clock: PeriodClock, settings: Settings) -> Every:
    """As given, or else as short as the dates allow."""
    if "every" in settings.given:
        # A monitor's months, of which there are still too few, must not stop it from being dated.
        is_enough = len({period_start(day, clock.every) for day in dates}) >= MIN_PERIODS
        if is_enough or "every" not in settings.from_config:
            return clock.every
    if len(dates) < 3:
        return clock.every
    # Month-end snapshots and month keys have one date a month, and so cannot be read by day.
    recent = dates[-LOOK_BACK:]
    grain = next(
        every
        for every in reversed(_SHORTEST_FIRST)
        if len({period_start(day, every) for day in recent}) == len(recent)
    )
    if not settings.span().since:
        return grain
    span = (dates[-1] - dates[0]).days + 1
    fitting: Every = "day"
    if span > MAX_PERIODS_FITTED:
        fitting = "week" if span < 7 * (MAX_PERIODS_FITTED - 1) else "month"
    return max(grain, fitting, key=_SHORTEST_FIRST.index)


def _looked_back(newest: date, clock: PeriodClock, every: Every, settings: Settings) -> date:
    if not settings.get(Recent).last:
        return period_before(period_start(newest, every), every, LOOK_BACK - 1)
    # A change is dated against the days before it, so one flagged month is not enough.
    since = date_window(settings, clock.every).since
    assert since
    return min(since, period_start(period_before(newest, "day", LOOK_BACK - 1), every))


def _future_note(rows: int) -> Message:
    return Message(
        "future_rows",
        "Rows dated after today are left out: {n:,}.",
        flag_advice="Give --until to read them.",
        n=rows,
    )


def _no_dated_rows(asked: DateWindow) -> InputError:
    if not asked.since and not asked.until:
        return InputError(
            "The target has no row with a time that can be read. Check that it has rows, and "
            "that --time names its date; month keys give no weeks or days."
        )
    start = f" from {asked.since}" if asked.since else ""
    end = f" up to {asked.until}" if asked.until else ""
    return InputError(
        f"The target has no dated rows{start}{end}. Check --since, --until, --last and --as-of."
    )
