"""Periods, and the view of a history."""

from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import sqlstab
from tests.release.corrections import corrected


def three_months():
    start = date.today().replace(day=1)
    days = [(start - timedelta(28 * back - 8)).replace(day=1) for back in (1, 2, 3)]
    return pd.DataFrame({"day": pd.to_datetime(days * 40), "x": range(120)}), sorted(days)


def view_of(baseline, rows, **options):
    script = {"time": "day", "into": "history", "monitor": "m", "dialect": "duckdb", **options}
    with duckdb.connect() as bank:
        bank.from_df(rows).create("prod")
        bank.execute(sqlstab.schedule(baseline, "prod", lookback=3, **script))
        return bank.sql("SELECT n_base FROM sqlstab_m_psi ORDER BY period").fetchall()


@corrected(["b715440"], was=["2025-01-01"], now=["2025-02-01"])
def offsets_in_text():
    """A time with an offset is an instant, in a frame as in a CSV file."""
    frame = pd.DataFrame({"x": range(30), "at": "2025-01-31T20:00:00Z"})
    return sqlstab.compare(frame, time="at", timezone="Australia/Sydney").to_dict()["periods"]


@corrected(["b715440"], was=1, now=2)
def the_period_before_since():
    """--since says which periods are judged, not which they may be judged against."""
    rows, days = three_months()
    report = sqlstab.compare(rows, time="day", against="previous", since=days[1])
    return sum(result.psi is not None for result in report)


@corrected(["b715440"], was=[120], now=[40])
def the_view_against_previous():
    """The view must compare what decide does."""
    rows, _ = three_months()
    Path("previous.toml").write_text('against = "previous"')
    return view_of(sqlstab.baseline(rows, columns="x"), rows, config="previous.toml")[-1]


@corrected(["b715440"], was=0, now=3)
def the_view_of_a_dropped_column():
    """A column whose rows are all missing must not vanish from a dashboard."""
    rows, _ = three_months()
    rows["x"] = np.nan
    return len(view_of(sqlstab.baseline(rows, columns="x", missing="drop"), rows))


@corrected(["00c6daf"], was=["kiosk", "web"], now=["(other)", "web"])
def a_segment_that_is_small_in_every_period():
    """Its name must not depend on how many periods are read, or a run and a load would differ."""
    rows, _ = three_months()
    rows["channel"] = ["kiosk"] * 9 + ["web"] * 111
    report = sqlstab.compare(rows[9:], rows, time="day", by="channel", min_count=5)
    return sorted({result.segment["channel"] for result in report})
