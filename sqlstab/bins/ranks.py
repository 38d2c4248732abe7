"""Finds the values at given ranks of the base: by percentile, from a sample, or by narrowing.

Narrowing avoids sorting a large column. A sample plans a grid of cells, one scan counts the rows
in each cell, and so finds the cell that holds each rank, and a last scan ranks only those cells.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field, replace
from decimal import Decimal
from functools import partial
from itertools import chain

from sqlstab.bins.grid import STEPS, Grid, plan_grid
from sqlstab.bins.rank_queries import RankPosition, RankQuery, RankRequest
from sqlstab.bins.rules import Extent
from sqlstab.dialects import nodes as sql
from sqlstab.engines.batches import Query, Rows, announced, ask_each
from sqlstab.model.bins import Edge
from sqlstab.model.columns import ColumnType, Family
from sqlstab.model.numbers import Number, to_number
from sqlstab.queries.aggregate import Aggregates
from sqlstab.queries.rows import SourceRows, batches
from sqlstab.queries.values import TypedValue
from sqlstab.sources.checks import check_same
from sqlstab.sources.workspace import ConnectedSource

APPROXIMATE_ROWS = 100_000
_STEP = "Finding the bins"
_GRID_SAMPLE_ROWS = 16_000
_FEW_VALUES = 8_000
_CELL_TYPE = ColumnType(Family.EXACT, scale=0)


@dataclass
class RankSearch:
    """The ranks wanted of one column, and in the end their values."""

    alias: str
    value: TypedValue
    """NULL wherever the row takes no part in the cuts."""
    extent: Extent
    ranks: list[int]
    approximate: bool = False
    wants_counts: bool = False
    """Whether it is worth asking for more, so as to learn the rows through each value."""
    found: dict[int, Number] = field(default_factory=dict)
    rows_within: dict[Edge, int] = field(default_factory=dict)
    """The rows on the low side of an edge. If all cuts are here, the base needs no counting."""

    def settle(self, rank: int, place: RankPosition) -> None:
        assert not isinstance(place.value, str)
        self.found[rank] = place.value
        self.rows_within[Edge(place.value, False)] = place.before
        self.rows_within[Edge(place.value, True)] = place.through


def find_ranks(side: ConnectedSource, searches: Sequence[RankSearch]) -> None:
    """Fill in each search. One that was not sampled after all stops being `approximate`."""
    wanted = [search for search in searches if search.approximate and search.ranks]
    share = APPROXIMATE_ROWS / max((search.extent.size for search in wanted), default=1)
    for search in searches:
        # A small table needs no sample, and a sparse column would get too few rows from one.
        enough = search.extent.size * share >= APPROXIMATE_ROWS / 10
        search.approximate = search.approximate and bool(search.ranks) and share < 1 and enough
    _by_percentile(side, [search for search in searches if search.approximate], share)

    exact = [search for search in searches if search.ranks and not search.approximate]
    threshold = side.rows.dialect.narrows_from
    if threshold is not None and any(search.extent.size >= threshold for search in exact):
        for batch in announced(_STEP, _batches(side, exact)):
            _by_narrowing(side, batch)
    else:
        _by_percentile(side, exact, 1)


def settle_maxima(side: ConnectedSource, searches: Sequence[RankSearch]) -> None:
    """Where the maximum was not fetched, ask only whether it is the highest value found."""
    unknown = [search for search in searches if search.found and search.extent.high == math.inf]
    for batch in _batches(side, unknown):
        query = Aggregates(side.rows)
        for search in batch:
            value = query.read(search.alias, search.value)
            is_above = sql.negate(value.within(Edge(max(search.found.values()), True)))
            query.add(search.alias, [side.rows.dialect.count_where(is_above)])
        (row,) = side.engine.execute(query.statement()).rows
        rows_above = query.values(row)
        for search in batch:
            if not rows_above[search.alias][0]:
                search.extent = replace(search.extent, high=max(search.found.values()))


def _batches(side: ConnectedSource, searches: Sequence[RankSearch]) -> list[list[RankSearch]]:
    most = side.rows.dialect.batch_columns
    return [*batches(searches, most, weight=lambda search: len(search.ranks) + 1)]


def _percentiles(
    side: ConnectedSource,
    searches: Sequence[RankSearch],
    fractions_of: Callable[[RankSearch], Sequence[float]],
    share: float,
) -> Query[list[list[Number]]]:
    dialect, query = side.rows.dialect, Aggregates(side.rows)
    for search in searches:
        node = query.read(search.alias, search.value).node
        texts = [f"{fraction:.16f}".rstrip("0") for fraction in fractions_of(search)]
        query.add(search.alias, [sql.call("COUNT", node), *dialect.percentiles(node, texts)])
    is_large = max(search.extent.size for search in searches) >= (dialect.halves_from or math.inf)
    in_halves = is_large and share >= 1 and len(searches) > 1

    def read(rows: Rows) -> list[list[Number]]:
        cells = zip(*rows, strict=True)
        values = query.values([next((v for v in pair if v is not None), None) for pair in cells])
        for search in searches if share >= 1 else ():
            check_same(side, search.extent.size, values[search.alias][0])
        return [[to_number(v) for v in values[s.alias][1:] if v is not None] for s in searches]

    return Query(query.in_halves() if in_halves else query.statement(share=share), read)


def _by_percentile(side: ConnectedSource, searches: Sequence[RankSearch], share: float) -> None:
    query_for = partial(_percentiles, side, fractions_of=_fractions_to_ask, share=share)
    answers = ask_each(side.engine, _STEP, _batches(side, searches), query_for)
    for search, values in zip(searches, chain.from_iterable(answers), strict=True):
        if not values:
            check_same(side, search.extent.size, 0)
        value_at = dict(zip(_ranks_to_ask(search), values, strict=True))
        search.found = {rank: value_at[rank] for rank in search.ranks}
        for rank, value in search.found.items():
            # If the next value is greater, exactly `rank` rows are at or below this one.
            if not search.approximate and value < value_at.get(rank + 1, value):
                search.rows_within[Edge(value, True)] = rank


def _fractions_to_ask(search: RankSearch) -> list[float]:
    # Half a rank low, so that no engine's rounding of fraction * size can tip it over.
    return [(rank - 0.5) / search.extent.size for rank in _ranks_to_ask(search)]


def _ranks_to_ask(search: RankSearch) -> list[int]:
    """The wanted ranks, and the one after each where that is cheap and may spare a count."""
    is_cheap = search.value.dialect.has_percentile_arrays
    if not (search.wants_counts and is_cheap) or search.approximate or _has_few_values(search):
        return search.ranks
    following = [rank + 1 for rank in search.ranks if rank < search.extent.size]
    return sorted({*search.ranks, *following})


def _by_narrowing(side: ConnectedSource, searches: Sequence[RankSearch]) -> None:
    """Count rows per grid cell, then rank only the rows of the cells that hold a wanted rank."""
    grids = _plan(side, searches)
    requests = [
        RankRequest(s.alias, TypedValue(grid.cell, _CELL_TYPE, s.value.dialect), s.ranks)
        if (grid := grids.get(s.alias))
        else RankRequest(s.alias, s.value, s.ranks)
        for s in searches
    ]
    unsettled: list[tuple[RankSearch, dict[int, RankPosition]]] = []
    sizes = {search.alias: search.extent.size for search in searches}
    found = [
        places
        for batch in batches(requests, side.rows.dialect.grid_columns)
        for places in _places(side, side.rows, batch, [sizes[request.alias] for request in batch])
    ]
    for search, places in zip(searches, found, strict=True):
        cells = {}
        for rank, place in places.items():
            if search.alias not in grids:
                search.settle(rank, place)
            elif (known := grids[search.alias].values.get(int(place.value))) is not None:
                search.settle(rank, place._replace(value=known))
            else:
                cells[rank] = place
        if cells:
            unsettled.append((search, cells))
    if unsettled:
        _rank_within_cells(side, unsettled, grids)


def _plan(side: ConnectedSource, searches: Sequence[RankSearch]) -> dict[str, Grid]:
    """Grids for the columns that have too many distinct values to count them all."""
    varied = [search for search in searches if not _has_few_values(search)]
    share = _GRID_SAMPLE_ROWS / max(search.extent.size for search in searches)
    if not varied:
        return {}
    steps = [step / STEPS for step in range(1, STEPS)]
    samples = _percentiles(side, varied, lambda _: steps, share).ask(side.engine)
    grids = {}
    for search, sample in zip(varied, samples, strict=True):
        if sample:
            size, low, high = astuple(search.extent)
            is_bounded = high != math.inf
            ladder = [low, *sample, high] if is_bounded else [sample[0], *sample, sample[-1]]
            grids[search.alias] = plan_grid(search.value, ladder, search.ranks, size, is_bounded)
    return grids


def _has_few_values(search: RankSearch) -> bool:
    low, high, scale = search.extent.low, search.extent.high, search.value.type.scale
    if isinstance(low, Decimal) and isinstance(high, Decimal) and scale is not None:
        return (high - low).scaleb(scale) <= _FEW_VALUES
    return low == high


def _rank_within_cells(
    side: ConnectedSource,
    unsettled: Sequence[tuple[RankSearch, dict[int, RankPosition]]],
    grids: dict[str, Grid],
) -> None:
    requests, sizes, shifts, tests = [], [], [], []
    for search, cell_of_rank in unsettled:
        # How many rows below each cell the filter leaves out.
        kept, left_out = 0, {}
        for cell in sorted(set(cell_of_rank.values())):
            left_out[cell] = cell.before - kept
            kept += cell.through - cell.before
        in_cells = sql.one_of(
            grids[search.alias].cell, (sql.number(int(c.value)) for c in left_out)
        )
        value = TypedValue(
            sql.case([(in_cells, search.value.node)]), search.value.type, side.rows.dialect
        )
        shift = {rank - left_out[cell]: left_out[cell] for rank, cell in cell_of_rank.items()}
        requests.append(RankRequest(search.alias, value, sorted(shift)))
        sizes.append(kept)
        tests.append(in_cells)
        shifts.append(shift)
    found = _places(side, side.rows.narrowed(sql.any_of(tests)), requests, sizes)
    for (search, _), shift, places in zip(unsettled, shifts, found, strict=True):
        for rank, (number, before, through) in places.items():
            below = shift[rank]
            search.settle(rank + below, RankPosition(number, before + below, through + below))


def _places(
    side: ConnectedSource, rows: SourceRows, requests: Sequence[RankRequest], sizes: Sequence[int]
) -> list[dict[int, RankPosition]]:
    query = RankQuery(rows, requests)
    found = query.read(side.engine.execute(query.statement).rows)
    for expected, (size, _) in zip(sizes, found, strict=True):
        check_same(side, expected, size)
    return [places for _, places in found]
