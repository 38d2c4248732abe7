"""Periods and segments, on servers whose own zone is Auckland's."""

import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest

import sqlstab
from tests.support import reference
from tests.support.checks import comparable, counts

_source = random.Random(0)
START = datetime(2024, 12, 20, tzinfo=UTC)
# No rows in February, and many close to midnight at the ends of months.
INSTANTS = [
    *(START + timedelta(hours=_source.randrange(40 * 24)) for _ in range(120)),
    *(datetime(2025, 3, 31, 14, tzinfo=UTC) + timedelta(hours=h) for h in range(24)),
    *[None] * 3,
]
SCORES = [_source.randrange(100) for _ in INSTANTS]
CHANNELS = [_source.choice(["web", "Web", 'a "b"\\\n', "", None]) for _ in INSTANTS]


def spelled(write, kind=None):
    return pa.array([instant and write(instant) for instant in INSTANTS], kind)


TIMES = {
    "zoned": spelled(lambda t: t, pa.timestamp("us", "UTC")),
    "naive": spelled(lambda t: t.replace(tzinfo=None), pa.timestamp("us")),
    "dated": spelled(datetime.date),
    "month_text": spelled(lambda t: f"{t:%Y-%m}"),
    "day_text": spelled(lambda t: f"{t:%Y-%m-%d}"),
    "month_key": spelled(lambda t: int(f"{t:%Y%m}")),
    "day_key": spelled(lambda t: int(f"{t:%Y%m%d}")),
}


@pytest.fixture(scope="session")
def table(warehouse):
    return warehouse.table({"score": SCORES, "channel": CHANNELS, **TIMES})


@pytest.fixture(scope="session")
def frozen():
    channels = [channel if channel != "Web" else "gone" for channel in CHANNELS]
    return sqlstab.baseline(pa.table({"score": SCORES, "channel": channels}), by="channel", bins=3)


def sizes(every, zone="UTC"):
    days = (instant.astimezone(ZoneInfo(zone)).date() for instant in INSTANTS if instant)
    return Counter(reference.period_of(day, every) for day in days)


@pytest.mark.parametrize(
    ("time", "every", "zone"),
    [
        *((time, "month", "UTC") for time in TIMES),
        *(("zoned", every, "America/Los_Angeles") for every in ("day", "week", "quarter")),
        ("naive", "year", "UTC"),
        ("day_key", "week", "UTC"),
    ],
)
def test_rows_fall_in_their_periods(warehouse, table, frozen, time, every, zone):
    options = {"time": time, "every": every, "timezone": zone}
    live = sqlstab.compare(frozen, table, **options, **warehouse.options)
    assert {result.period: result.n_target for result in live} == sizes(every, zone)
    assert live.rows_without_time == 3

    stated = {"text": "text", "key": "integer"}.get(time.rpartition("_")[2])
    if getattr(warehouse, "emulated", False) and not stated:
        # The emulator's TYPEOF cannot tell a zoned time from a plain one.
        stated = {"zoned": "timestamptz"}.get(time)
    script = sqlstab.sql(frozen, table, dialect=warehouse.dialect, time_type=stated, **options)
    scripted = sqlstab.decide(warehouse.query(script))
    assert comparable(scripted) == comparable(live)
    assert (scripted.gaps, scripted.rows_without_time) == (live.gaps, 3)


@pytest.mark.parametrize("time", ["zoned", "dated", "month_text", "month_key", "day_key"])
def test_since_and_until_include_their_ends(warehouse, table, frozen, time):
    report = sqlstab.compare(
        frozen, table, time=time, since="2025-01", until="2025-03", **warehouse.options
    )
    january, february, march = (date(2025, month, 1) for month in (1, 2, 3))
    assert {r.period: r.n_target for r in report} == {
        m: sizes("month")[m] for m in (january, march)
    }
    assert [gap.period for gap in report.gaps] == [february]


def test_keys_that_are_no_dates_are_reported(warehouse, frozen):
    keys = ["2025-03", "202503", " 2025/03/31", "2025-13", "2025-02-30", "soon", "", None]
    table = warehouse.table({"score": [1] * len(keys), "month": keys})
    report = sqlstab.compare(frozen, table, time="month", **warehouse.options)
    assert [(result.period, result.n_target) for result in report] == [(date(2025, 3, 1), 3)]
    assert report.rows_without_time == 5


def test_an_untyped_script_does_not_guess_at_a_spelled_date(warehouse, frozen):
    if getattr(warehouse, "emulated", False):
        pytest.skip("the emulator does not report this error")
    table = warehouse.table({"score": [1], "day": ["03/02/2025"]})
    script = sqlstab.sql(frozen, table, time="day", dialect=warehouse.dialect)
    with pytest.raises(Exception, match=r"(?i)date|interval"):
        warehouse.query(script)


def test_segments_meet_their_own_base(warehouse, table, frozen):
    live = sqlstab.compare(frozen, table, by="channel", **warehouse.options)
    bin_of = reference.numeric_binner(SCORES, bins=3)
    assert {result.segment["channel"] for result in live} == set(CHANNELS)
    for result in live:
        own = [s for s, c in zip(SCORES, CHANNELS, strict=True) if c == result.segment["channel"]]
        assert result.new_segment == (result.segment["channel"] == "Web")
        assert counts(result) == reference.tally(bin_of, [] if result.new_segment else own, own)
    assert [gap.segment for gap in live.gaps] == [{"channel": "gone"}]

    script = sqlstab.sql(frozen, table, by="channel", dialect=warehouse.dialect)
    scripted = sqlstab.decide(warehouse.query(script))
    assert (comparable(scripted), scripted.gaps) == (comparable(live), live.gaps)


def test_two_segment_columns_with_periods_against_the_previous(warehouse, table):
    options = {"columns": "score", "by": ["channel", "month_key"], "time": "dated", "every": "week"}
    live = sqlstab.compare(table, against="previous", bins=3, **options, **warehouse.options)
    bin_of, groups = reference.numeric_binner(SCORES, bins=3), {}
    for instant, score, channel in zip(INSTANTS, SCORES, CHANNELS, strict=True):
        if instant:
            key = reference.period_of(instant.date(), "week"), (channel, f"{instant:%Y%m}")
            groups.setdefault(key, []).append(score)
    assert len(live) == sum(week > date(2024, 12, 16) for week, _ in groups)
    for (_, week, segment), result in comparable(live).items():
        before = groups.get((week - timedelta(7), segment), [])
        assert counts(result) == reference.tally(bin_of, before, groups[week, segment])
    rows = warehouse.query(sqlstab.sql(table, bins=3, **options, **warehouse.options))
    assert comparable(sqlstab.decide(rows, against="previous")) == comparable(live)
