"""The load and the view of `schedule`, run on each engine."""

import json
import random
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pytest

import sqlstab
from tests.support.checks import comparable

HOSTILE = "it's $$ 100% :x \\ /* -- ;\n$sqlstab$"


def months_back(count):
    day = datetime.now(UTC).date().replace(day=1)
    for _ in range(count):
        day = (day - timedelta(1)).replace(day=1)
    return day


def applications(seed, *ages, rows=60, grades=("A", "B", HOSTILE)):
    source = random.Random(seed)
    days = [months_back(age) + timedelta(source.randrange(28)) for age in ages for _ in range(rows)]
    return {
        "applied_on": days,
        "month_key": [int(f"{day:%Y%m}") for day in days],
        "score": [source.choice([None, *[source.randrange(90 + 9 * seed)] * 9]) for _ in days],
        "grade": [source.choice(grades) for _ in days],
        "channel": [source.choice(["web", "WEB", HOSTILE]) for _ in days],
    }


@pytest.fixture(scope="session")
def frozen():
    rows = pa.table(applications(0, 30, rows=300))
    return sqlstab.baseline(
        rows, columns="score,grade", by="channel", bins=4, missing={"score": "drop"}
    )


class Monitor:
    def __init__(self, warehouse, base, table, into=None, **options):
        self.warehouse, self.sources = warehouse, (base, table)
        self.history = into or warehouse.new_name()
        self.options = {"time": "applied_on", "monitor": self.history[-40:], **options}

    def run(self, **options):
        options |= {"dialect": self.warehouse.dialect, "into": self.history, **self.options}
        self.warehouse.script(sqlstab.schedule(*self.sources, **options))

    def report(self, **options):
        named = {"monitor": self.options["monitor"], **options}
        return sqlstab.decide(self.history, **named, **self.warehouse.options)

    def live(self, oldest):
        options = {k: v for k, v in self.options.items() if k not in ("monitor", "time_type")}
        span = {"since": months_back(oldest), "until": months_back(0) - timedelta(1)}
        return sqlstab.compare(*self.sources, **options, **span, **self.warehouse.options)


def test_loads_can_be_repeated_and_catch_late_rows(warehouse, frozen):
    table = warehouse.table(applications(1, 0, 1, 2, 3, 4))
    monitor = Monitor(warehouse, frozen, table, by="channel")
    monitor.run(part="tables")
    monitor.run(part="load")
    assert monitor.report().periods == (months_back(2), months_back(1))

    warehouse.append(table, applications(2, 1, grades=["new"]))
    monitor.run(part="load")
    monitor.run(backfill=True)
    assert comparable(monitor.report()) == comparable(monitor.live(4))


def test_corrected_rows_leave_no_stale_bins_and_purged_ones_keep_their_history(warehouse, frozen):
    first = warehouse.table(applications(1, 1, 2, grades=["A", "wrong"]))
    monitor = Monitor(warehouse, frozen, first, time="month_key", time_type="integer")
    monitor.run(backfill=True)
    before = comparable(monitor.report())

    corrected = warehouse.table(applications(1, 1, grades=["A", "B"]))
    monitor.sources = frozen, corrected
    monitor.run(part="load")
    kept = {key: result for key, result in before.items() if key[1] == months_back(2)}
    assert comparable(monitor.report()) == kept | comparable(monitor.live(1))


def test_monitors_and_baseline_versions_share_a_table(warehouse, frozen):
    table = warehouse.table(applications(1, 1, 2))
    one = Monitor(warehouse, frozen, table)
    own_bins = {"numeric": "score", "bins": 3, "monitor": f"{one.history[-38:]}_2"}
    other = Monitor(warehouse, warehouse.table(applications(3, 9)), table, one.history, **own_bins)
    one.run(backfill=True)
    other.run(backfill=True)
    other.options["columns"] = "score"
    assert comparable(other.report()) == comparable(other.live(2))
    with pytest.raises(sqlstab.InputError, match="--monitor"):
        sqlstab.decide(one.history, **warehouse.options)

    newer = sqlstab.baseline(pa.table(applications(5, 20)), columns="score")
    Monitor(warehouse, newer, table, one.history).run(part="load")
    with pytest.raises(sqlstab.InputError, match="--baseline-id"):
        one.report()
    assert comparable(one.report(baseline_id=frozen.id)) == comparable(one.live(2))


def test_the_view_agrees_with_python(warehouse, frozen):
    table = warehouse.table(applications(4, 1, 2, rows=70, grades=["A", "B", "C"]))
    warehouse.append(table, applications(4, 1, rows=30) | {"channel": ["new"] * 30})
    monitor = Monitor(warehouse, frozen, table, by="channel")
    monitor.run(backfill=True)
    for empty in ("auto", {"grade": "count:0.5", "score": "skip"}, "share:0.0001"):
        rules = {"empty": empty, "thumb": {"score": [0.05, 0.2]}}
        monitor.run(part="tables", **rules)
        rows = warehouse.query(f"SELECT * FROM sqlstab_{monitor.options['monitor']}_psi")
        view = {(r["column_name"], r["period"], r["segment"]): r for r in rows}
        report = monitor.report(**rules)
        assert len(view) == len(report)
        for result in report:
            row = view[result.column, result.period, json.dumps(result.segment)]
            assert (row["n_base"], row["n_target"]) == (result.n_base, result.n_target)
            assert (row["psi"], row["thumb"]) == (pytest.approx(result.psi), result.lights.thumb)
