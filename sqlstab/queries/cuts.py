"""Statements that find values at given ranks, and the most frequent categories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.base import Dialect
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import Category
from sqlstab.model.columns import Family
from sqlstab.queries.grouping import TOTAL, by_column, group_values
from sqlstab.queries.rows import SOURCE, Rows, names
from sqlstab.queries.templates import fill, select
from sqlstab.queries.values import Value


class RankRequest(NamedTuple):
    alias: str
    value: Value
    ranks: Sequence[int]


class Place(NamedTuple):
    """Where one distinct value stands among the column's values."""

    value: Category
    before: int
    through: int


class CategoryRequest(NamedTuple):
    alias: str
    value: Value
    most: int
    must_cover: int
    """If the kept categories hold fewer rows than this, no label leaves the database."""


@dataclass(frozen=True)
class Carrier:
    """Brings values of many types back exactly: doubles as doubles, everything else as text."""

    values: Mapping[int, Value]
    dialect: Dialect

    def outputs(self) -> list[Node]:
        floats = [v.node for v in self.values.values() if v.type.family is Family.FLOAT]
        texts = [
            self.dialect.as_text(value.node)
            for value in self.values.values()
            if value.type.family is not Family.FLOAT
        ]
        return [
            sql.named(sql.coalesce(floats, self.dialect.as_double(exp.Null())), "as_float"),
            sql.named(sql.coalesce(texts, self.dialect.as_text(exp.Null())), "as_text"),
        ]

    def read(self, number: int, as_float: float | None, as_text: str | None) -> Category | None:
        if as_text is None:
            return None if as_float is None else as_float + 0.0
        return Decimal(as_text) if self.values[number].type.is_number else as_text


def _carrier(requests: Sequence[RankRequest | CategoryRequest], dialect: Dialect) -> Carrier:
    values = {n: request.value.called(request.alias) for n, request in enumerate(requests, 1)}
    return Carrier(values, dialect)


class RankQuery:
    """For each expression, the distinct values that hold the wanted ranks. NULLs take no rank."""

    def __init__(self, rows: Rows, requests: Sequence[RankRequest], sparse: bool) -> None:
        """`sparse` says that most rows are NULL in every expression."""
        self._carrier = _carrier(requests, rows.dialect)
        aliases = {number: request.alias for number, request in enumerate(requests, 1)}
        present = sql.any_of(sql.is_not_null(name) for name in names(aliases.values()))
        candidates = select([], SOURCE, present if sparse else None)
        query = fill(
            "values_at_ranks",
            columns=names(aliases.values()),
            carried=self._carrier.outputs(),
            is_present=present,
            wanted=[
                sql.row([sql.number(number), sql.number(rank)])
                for number, request in enumerate(requests, 1)
                for rank in request.ranks
            ],
        )
        self.statement = rows.statement(
            {request.alias: request.value.node for request in requests},
            query,
            ("candidates", candidates),
            ("value_counts", group_values("candidates", aliases, total=False)),
        )

    def read(self, result: Sequence[Sequence[Any]]) -> list[tuple[int, dict[int, Place]]]:
        """Per request: how many values it had, and the place at each rank."""
        sizes = dict.fromkeys(self._carrier.values, 0)
        places: dict[int, dict[int, Place]] = {number: {} for number in sizes}
        for number, rank, as_float, as_text, row_count, through, size in result:
            value = self._carrier.read(number, as_float, as_text)
            assert value is not None
            sizes[number] = int(size)
            places[number][int(rank)] = Place(value, int(through) - int(row_count), int(through))
        return [(sizes[number], places[number]) for number in sizes]


class CategoryQuery:
    def __init__(self, rows: Rows, requests: Sequence[CategoryRequest]) -> None:
        self._carrier = _carrier(requests, rows.dialect)
        numbered = dict(enumerate(requests, 1))
        aliases = {number: request.alias for number, request in numbered.items()}
        present = sql.any_of(sql.is_not_null(name) for name in names(aliases.values()))
        query = fill(
            "top_categories",
            columns=names(aliases.values()),
            carried=self._carrier.outputs(),
            is_category=sql.case([(present, sql.number(1))], sql.number(0)),
            most_of_all=sql.number(max(request.most for request in requests)),
            most=by_column({n: sql.number(r.most) for n, r in numbered.items()}, sql.number(1)),
            must_cover=by_column({n: sql.number(r.must_cover) for n, r in numbered.items()}),
        )
        self.statement = rows.statement(
            {request.alias: request.value.node for request in requests},
            query,
            ("value_counts", group_values(SOURCE, aliases)),
        )

    def read(self, result: Sequence[Sequence[Any]]) -> tuple[int, list[dict[Category | None, int]]]:
        """The side's rows; and per request, the rows of each kept category and of None."""
        total = 0
        found: dict[int, dict[Category | None, int]] = {n: {} for n in self._carrier.values}
        for number, as_float, as_text, row_count in result:
            if number == TOTAL:
                total = int(row_count)
            else:
                found[number][self._carrier.read(number, as_float, as_text)] = int(row_count)
        return total, list(found.values())
