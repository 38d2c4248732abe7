"""Baselines that keep a scorecard, sums or --min-count."""

import json

import pyarrow as pa
import pyarrow.parquet
import pytest

import sqlstab
from tests.support.checks import DATA, close_to, comparable

ROWS = pa.table(
    {
        "age": [20, 30, 45, 60, None] * 20,
        "rating": ["AAA", "A", "AA", "B"] * 24 + ["rare"] * 4,
        "owed": [0.1 * n for n in range(100)],
        "bad": [0, 1, 0, None] * 25,
        "shop": ["north"] * 97 + ["tiny"] * 3,
    }
)
CARD = [
    {"column": "age", "bin": "(-inf, 40)", "points": 10, "label": "young"},
    {"column": "age", "bin": "[40, inf)", "points": 25.5, "label": None},
]
OPTIONS = {"scorecard": CARD, "order": "rating=AAA,AA,A,B", "weight": "owed", "outcome": "bad"}


@pytest.fixture
def path(tmp_path):
    sqlstab.baseline(ROWS, by="shop", **OPTIONS).save(tmp_path / "base.json")
    return tmp_path / "base.json"


def test_a_version_2_file_opens_whole():
    """This file must never be rewritten: it stands for the ones that users hold."""
    report = sqlstab.compare(DATA / "baseline_v2.json", ROWS)
    assert [(b.label, b.base, b.points, b.base_bad) for b in report["age"].bins] == [
        ("young", 40, 10, 10),
        ("[40, inf)", 40, 25.5, 10),
        ("(missing)", 20, 0, 5),
    ]
    assert [b.label for b in report["rating"].bins] == ["AAA", "AA", "A", "B", "(other)"]
    assert sum(b.base_weight for b in report["age"].bins) == pytest.approx(495)


def test_a_round_trip_changes_nothing(path):
    assert sqlstab.Baseline.load(path).to_json() == path.read_text()
    direct = close_to(comparable(sqlstab.compare(ROWS, by="shop", **OPTIONS)))
    assert comparable(sqlstab.compare(path, ROWS, by="shop")) == direct
    assert comparable(sqlstab.compare(path, ROWS, by="shop", **OPTIONS)) == direct


def test_only_what_is_new_makes_version_2(path):
    texts = [sqlstab.baseline(ROWS, **own).to_json() for own in ({}, {"min_count": 5})]
    assert [json.loads(text)["format_version"] for text in [*texts, path.read_text()]] == [1, 2, 2]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"points": 10.0', '"points": 11.0'),
        ('"known"', '"knwon"'),
        ('"min_count": null', '"min_count": 9'),
    ],
)
def test_changed_points_or_sums_are_damage(path, old, new):
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(sqlstab.InputError, match="damaged"):
        sqlstab.Baseline.load(path)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"weight": "age"}, "--weight contradicts"),
        ({"order": "rating=B,A"}, "other bins for 'rating'"),
    ],
)
def test_contradictions_are_refused(path, options, complaint):
    with pytest.raises(sqlstab.InputError, match=complaint):
        sqlstab.compare(path, ROWS, **options)


def test_rare_labels_get_a_warning_that_names_the_option(cli):
    pa.parquet.write_table(ROWS, "dev.parquet")
    made = cli("baseline", "dev.parquet", "-c", "rating", "--by", "shop", "-o", "base.json")
    printed = cli("sql", "base.json", "prod", "--by", "shop")
    for outcome in (made, printed):
        assert "in rating, shop. --min-count 5" in outcome.err
    quiet = cli("sql", "base.json", "prod", "--by", "shop", "--min-count", "5")
    assert (quiet.err, "'rare'" in quiet.out, "tiny" in quiet.out) == ("", False, False)


def test_an_order_on_the_command_line(cli):
    pa.parquet.write_table(ROWS, "dev.parquet")
    out = cli("compare", "dev.parquet", "--order", "rating=AAA,AA,A,B", "--format", "json").out
    (rating,) = (r for r in json.loads(out)["results"] if r["column"] == "rating")
    assert [b["label"] for b in rating["bins"]] == ["AAA", "AA", "A", "B", "(other)"]
    assert (rating["ks"]["distance"], json.loads(out)["problems"]) == (0, [])
