import pyarrow as pa
import pytest

import sqlstab
from tests.support.checks import cases, comparable, counts

CASES = {f"case_{place}": case for place, case in enumerate(cases("edge_cases"), 1)}


def values(case, side):
    numeric = case["kind"] == "numeric"
    spread = [value for value, rows in case[side] for _ in range(rows)]
    return [float(value) if numeric and isinstance(value, str) else value for value in spread]


def type_of(case):
    both = values(case, "base") + values(case, "target")
    if case["kind"] == "categorical":
        return pa.string()
    return pa.float64() if any(isinstance(value, float) for value in both) else pa.int64()


@pytest.fixture(scope="session")
def table(warehouse):
    """Each case is a column, and a segment in which only that column has values."""
    rows = [(n, s, v) for n, c in CASES.items() for s in ("base", "target") for v in values(c, s)]
    columns = {
        name: pa.array([value if own == name else None for own, _, value in rows], type_of(case))
        for name, case in CASES.items()
    }
    return warehouse.table({"story": [r[0] for r in rows], "side": [r[1] for r in rows], **columns})


def filters(name):
    return {f"{side}_where": f"story = '{name}' AND side = '{side}'" for side in ("base", "target")}


def check(result, case):
    in_order = sorted if case["kind"] == "categorical" else list
    assert result.kind == case["kind"]
    assert in_order(counts(result)) == in_order(case["counts"])
    assert result.psi == pytest.approx(case["psi"], rel=1e-12, abs=1e-15)


@pytest.mark.parametrize("name", CASES, ids=[case["case"] for case in CASES.values()])
def test_case_holds_live_and_in_both_scripts(warehouse, table, name):
    case, where = CASES[name], filters(name)
    frozen = sqlstab.baseline(
        table, columns=name, base_where=where["base_where"], **warehouse.options
    )
    live = sqlstab.compare(frozen, target_where=where["target_where"], **warehouse.options)
    check(live[name], case)

    scripts = [
        sqlstab.sql(frozen, table, dialect=warehouse.dialect, **where),
        sqlstab.sql(table, dialect=warehouse.dialect, **{case["kind"]: name}, **where),
    ]
    saved, found = (sqlstab.decide(warehouse.query(script)) for script in scripts)
    assert comparable(saved) == comparable(live)
    # Engines spell 1e300 in their own ways.
    assert comparable(found, labels=False) == comparable(live, labels=False)
