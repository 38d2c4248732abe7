"""Which columns, candidates and days `explain` reads, by flags, configs and saved baselines."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow.parquet
import pytest

import sqlstab
from tests.explaining.books import book, frame, with_monthly_incomes

START = date(2025, 4, 1)
BASE = book(1)
TARGET = with_monthly_incomes(book(2, rows=9000, days=120), since=START)
FILTER = "broker = 'B3' AND day >= DATE '2025-04-01'"


def explain(base=BASE, target=TARGET, **options):
    sides = [frame(side) if isinstance(side, dict) else side for side in (base, target)]
    return sqlstab.explain(*sides, **options)


@pytest.fixture
def files(cli):
    for name, columns in (("dev", BASE), ("prod", TARGET)):
        pyarrow.parquet.write_table(frame(columns), f"{name}.parquet")
    return "dev.parquet", "prod.parquet"


@pytest.mark.parametrize(
    ("options", "window"),
    [
        ({}, ("day", "2025-01-31", "2025-04-30")),
        ({"until": "2025-04-20"}, ("day", "2025-01-21", "2025-04-20")),
        ({"until": "2030"}, ("day", "2025-01-31", "2025-04-30")),
        ({"since": "2025-03"}, ("day", "2025-03-01", "2025-04-30")),
        ({"every": "week"}, ("week", "2025-01-01", "2025-04-30")),
        ({"as_of": "2025-04-21"}, ("day", "2025-01-21", "2025-04-20")),
        ({"as_of": "2025-05-09", "last": 1}, ("day", "2025-01-31", "2025-04-30")),
        ({"as_of": "2025-05-09", "last": 4}, ("day", "2025-01-01", "2025-04-30")),
    ],
)
def test_the_days_that_are_read(options, window):
    found = explain(columns="debt", time="day", **options)
    assert (found.every, str(found.first_day), str(found.last_day)) == window
    assert found.target.rows == 75 * ((found.last_day - found.first_day).days + 1)


@pytest.mark.long
def test_a_stray_date_and_undated_rows_are_left_out_and_named():
    days = TARGET["day"].copy()
    days[:3] = date(9999, 12, 31), None, None
    found = explain(target=TARGET | {"day": days}, columns="income", time="day")
    assert found["income"].where.filter == FILTER + " AND day < DATE '2025-05-01'"
    assert [(note.kind, note.facts["n"]) for note in found.notes] == [
        ("undated_rows", 2),
        ("future_rows", 1),
    ]


@pytest.mark.long
@pytest.mark.parametrize("spell", [lambda day: day, lambda day: f"{day:%Y-%m}"])
def test_one_date_a_month_is_read_by_month(spell):
    months = np.array([date(2024, 1 + n % 12, 1) for n in range(9000)])
    target = with_monthly_incomes(book(2, 9000) | {"day": months}, since=date(2024, 8, 1))
    found = explain(target=target | {"day": list(map(spell, months))}, time="day")
    (column,) = found
    assert (found.every, column.since.start) == ("month", date(2024, 8, 1))
    assert column.where.levels == ("B3",)


@pytest.mark.long
def test_a_span_of_too_many_days_is_read_by_week_or_refused():
    target = book(2, days=1500, first_day=date(2020, 1, 1))
    options = {"target": target, "columns": "debt", "time": "day", "since": "2020"}
    assert explain(**options).every == "week"
    with pytest.raises(sqlstab.InputError, match=r"1,500 days.*longer --every"):
        explain(**options, every="day")


@pytest.mark.long
def test_one_source_is_set_against_its_earliest_rows():
    rows = frame(TARGET)
    found = sqlstab.explain(rows, columns="income", time="day")
    assert (found["income"].where.filter, found.base.rows) == (FILTER, 75 * 48)


@pytest.mark.long
def test_a_spikes_filter_ends_with_it():
    is_later = TARGET["day"] >= START + timedelta(10)
    mended = TARGET | {"income": np.where(is_later, book(2, 9000)["income"], TARGET["income"])}
    (column,) = explain(target=mended, time="day", target_where="debt < 58 OR debt > 59")
    assert (column.since.shape, column.since.end) == ("spike", date(2025, 4, 10))
    assert column.where.filter == (
        f"{FILTER} AND day < DATE '2025-04-11' AND (debt < 58 OR debt > 59)"
    )


def test_a_saved_baseline_finds_a_column_that_it_does_not_hold():
    saved = sqlstab.baseline(frame(BASE), columns=["income", "debt"], by="channel")
    (column,) = explain(saved, time="day")
    assert (column.where.filter, column.earlier_until) == (FILTER, date(2025, 3, 31))
    assert column.psi == explain(time="day")["income"].psi


@pytest.mark.long
def test_with_no_date_a_saved_baseline_asks_for_the_bases_rows():
    saved, target = sqlstab.baseline(frame(BASE)), with_monthly_incomes(book(2))
    for options in ({}, {"time": "day"}):
        found = explain(saved, target, columns="income", **options)
        where = found["income"].where
        assert (where.verdict, where.obstacle, where.filter) == ("unknown", "no_base_rows", None)
        assert "needs the base's rows" in repr(found)


@pytest.mark.long
def test_without_c_the_five_that_moved_most_are_explained_and_grouped():
    base, target = book(1), book(2)
    for place, name in enumerate("abcdefg"):
        noise = np.random.default_rng(place).normal(size=(2, 3000))
        base[name], target[name] = noise[0], noise[1] + 0.2 * place
    for name in "de":
        target[name] = np.where(target["broker"] == "B3", np.nan, base[name][::-1])
    found = explain(base, target)
    assert {column.column for column in found} == set("cdefg")
    assert (found.groups, found.also_moved) == ((("d", "e"),), ("b",))
    assert found["g"].where.verdict == "everywhere"


def test_unchanged_data_gets_no_account_and_no_date():
    found = explain(target=book(2), time="day")
    assert (found.columns, found.candidates) == ((), ())
    assert "Nothing moved in 4 columns." in repr(found)
    (column,) = explain(target=book(2), time="day", columns="income")
    assert (column.where.verdict, column.since.start) == ("nothing", None)


def with_outputs(columns):
    """Each of these would account for the shift as well as the broker does."""
    is_b3 = columns["broker"] == "B3"
    names = ("score", "pd", "bad", "shap_income")
    return columns | dict.fromkeys(names, is_b3 * 1) | {"rating": np.where(is_b3, "A", "B")}


OUTPUTS = {"score": "score", "predicted": "pd", "outcome": "bad", "order": "rating=A,B"}


def test_the_models_outputs_are_never_candidates():
    base, target = with_outputs(BASE), with_outputs(TARGET)
    saved = sqlstab.baseline(frame(base), **OUTPUTS, contributions="shap_*")
    for found in (
        explain(base, target, columns="income", time="day", **OUTPUTS, contributions="shap_*"),
        explain(saved, target, columns="income", time="day"),
    ):
        assert found.candidates == ("debt", "channel", "broker")
    with pytest.raises(sqlstab.InputError, match="'rating' is an output of the model"):
        explain(base, target, among="rating", **OUTPUTS)


@pytest.mark.long
def test_a_scorecard_keeps_its_bins_but_does_not_limit_the_candidates():
    card = [
        {"column": "income", "bin": "(-inf, 20000)", "points": 1},
        {"column": "income", "bin": "[20000, inf)", "points": 2},
        {"column": "rating", "bin": "A", "pd": 0.1},
        {"column": "rating", "bin": "B", "pd": 0.2},
    ]
    is_b3 = [side["broker"] == "B3" for side in (BASE, TARGET)]
    sides = [
        s | {"rating": np.where(b, "A", "B")} for s, b in zip((BASE, TARGET), is_b3, strict=True)
    ]
    found = explain(*sides, scorecard=card, columns="income", time="day")
    assert (found["income"].where.filter, "rating" in found.candidates) == (FILTER, False)
    assert [entry.label for entry in found["income"].what.bins] == ["(-inf, 20000)", "[20000, inf)"]


@pytest.mark.parametrize(
    ("options", "candidates", "verdict"),
    [
        ({"among": "channel,debt"}, ("debt", "channel"), "everywhere"),
        ({"exclude": "debt"}, ("channel", "broker"), "slice"),
        ({"among": "income"}, (), "unknown"),
    ],
)
@pytest.mark.long
def test_choosing_candidates(options, candidates, verdict):
    found = explain(columns="income", time="day", **options)
    assert (found.candidates, found["income"].where.verdict) == (candidates, verdict)


@pytest.mark.long
def test_the_psi_is_the_one_that_compare_gives():
    base = BASE | {"income": np.where(BASE["debt"] < 3, np.nan, BASE["income"])}
    target = with_monthly_incomes(book(2))
    for options in ({"bins": 4}, {"missing": "drop"}, {"empty": "count:0.5"}):
        compared = sqlstab.compare(frame(base), frame(target), columns="income", **options)
        column = explain(base, target, columns="income", **options)["income"]
        assert column.psi == pytest.approx(compared["income"].psi)
        assert column.n_base == compared["income"].n_base


@pytest.mark.long
def test_a_renamed_candidate_has_the_targets_name_in_the_filter():
    target = {name.replace("broker", "agent"): values for name, values in TARGET.items()}
    where = explain(target=target, time="day", rename={"broker": "agent"})["income"].where
    assert (where.by, where.filter) == ("broker", FILTER.replace("broker", "agent"))


@pytest.mark.long
@pytest.mark.parametrize(("odd", "label"), [(-999, "(-inf"), (0, "(-inf"), (9e9, "inf)")])
def test_a_few_absurd_values_are_explained_though_the_bins_hide_them(odd, label):
    target = book(2, rows=9000, days=120)
    is_odd = (target["broker"] == "B3") & (target["day"] >= START) & (target["debt"] % 1 < 0.15)
    target["income"] = np.where(is_odd, odd, target["income"])
    for base in (BASE, sqlstab.baseline(frame(BASE))):
        (column,) = explain(base, target, time="day")
        assert (column.psi < 0.03 < column.watched_psi, column.where.levels) == (True, ("B3",))
        assert column.since.range[0] <= START <= column.since.range[1]
        assert label in column.what.moved_most.label


def test_zeros_are_watched_where_they_lie_between_the_fences():
    base, target = (book(seed) for seed in (1, 2))
    for side in (base, target):
        side["balance"] = np.round(side["debt"] - 30.05, 2)
    is_zero = (target["broker"] == "B3") & (target["income"] % 100 == 0)
    target["balance"] = np.where(is_zero, 0, target["balance"])
    (column,) = explain(base, target)
    assert (column.what.moved_most.label, column.where.levels) == ("0", ("B3",))
    assert column.what.moved_most.target == is_zero.sum() / (target["broker"] == "B3").sum()


def test_too_few_rows_are_not_called_unchanged():
    found = explain(target=book(2, rows=10))
    assert {column.where.obstacle for column in found} == {"too_few_rows"}


def test_a_monitors_config_serves_and_its_report_is_left_alone(cli, files):
    cli("baseline", files[0], "-c", "income,debt", "--by", "channel", "-o", "saved.json")
    Path("monitor.toml").write_text(
        'base = "saved.json"\ntarget = "prod.parquet"\ntime = "day"\nevery = "month"\nlast = 1\n'
        'as_of = 2025-05-02\ncolumns = ["income", "debt"]\nby = ["channel"]\nagainst = "previous"\n'
        'thumb = [0.05, 0.1]\nfail_on = "red"\nstrict = true\nhtml = "pack.html"\n'
        'output = "pack.json"\n'
    )
    code, out, _ = cli("explain", "--config", "monitor.toml", "--format", "json")
    (column,) = json.loads(out)["columns"]
    assert (code, column["where"]["filter"]) == (0, FILTER + " AND day < DATE '2025-05-01'")
    assert ("against previous" in out, list(Path().glob("pack.*"))) == (True, [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--by channel", "takes no --by"),
        ("--time day --against previous", "takes no --against previous"),
        ("--fail-on red", "--fail-on"),
        ("--weight debt", "--weight"),
        ("--since 2025", "--since needs --time"),
        ("--as-of 2025-03-01", "--as-of needs --time"),
        ("--among brokr", "Did you mean 'broker'?"),
        ("--among day", "cannot be compared"),
        ("--time day --since 2026", "no dated rows from 2026-01-01"),
        ("--time day --since 2025-03-01 --as-of 2025-03-01", "reads the days before --as-of"),
        ("--target-where debt<0", "The target is empty"),
        ("-o found.xlsx", "writes no workbook"),
    ],
)
def test_what_cannot_be_honoured_is_refused(cli, files, arguments, message):
    code, out, err = cli("explain", *files, *arguments.split())
    assert (code, out, message in err) == (2, "", True)


def test_a_shift_too_small_for_the_whole_column_is_found_by_following_the_advice():
    base, target = book(1, rows=20_000), book(2, rows=20_000)
    is_moved = target["broker"] == "B3"
    target["income"] = np.where(is_moved, target["income"] * 1.15, target["income"])
    assert "--base-where and --target-where" in " ".join(
        repr(explain(base, target, columns="income")).split()
    )
    segment = {"base_where": "broker = 'B3'", "target_where": "broker = 'B3'"}
    (column,) = explain(base, target, columns="income", **segment)
    assert column.where.verdict == "everywhere"
