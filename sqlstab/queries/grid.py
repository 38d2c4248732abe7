"""A grid of cells over a column, fine where the wanted ranks are likely to lie.

The grid is planned from a sample and only decides how fast cuts are found. Its cell number
never falls as the value rises, so whatever the sample was, the cuts are exact.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import Edge
from sqlstab.model.numbers import EXACT, Number
from sqlstab.queries.values import Value

STEPS = 128
"""The sample is read at this many equal steps of rank."""

_STEP_MARGIN = 2  # four standard errors of a sample of 20,000
_HEAVY_STEPS = 4
_MOST_STRETCH = 400  # a piece's span, in widths of its densest step
_FEWEST_CELLS, _MOST_CELLS, _ROWS_PER_CELL = 2048, 2**20, 2500


@dataclass
class Grid:
    cell: Node
    values: dict[int, Number] = field(default_factory=dict)
    """The cells that hold a single value, known in advance."""


def cell_count(size: int) -> int:
    return min(max(size // _ROWS_PER_CELL, _FEWEST_CELLS), _MOST_CELLS)


def plan_grid(value: Value, ladder: Sequence[Number], ranks: Sequence[int], size: int) -> Grid:
    """`ladder` runs from the column's minimum, through the sample's steps, to its maximum."""
    cells = cell_count(size)
    near = {
        step
        for rank in ranks
        for step in range(
            rank * STEPS // size - _STEP_MARGIN, rank * STEPS // size + _STEP_MARGIN + 1
        )
        if 0 <= step < STEPS
    }
    spans = [(ladder[step], ladder[step + 1]) for step in sorted(near)]
    heavy = {number for number, steps in Counter(ladder).items() if steps > _HEAVY_STEPS}
    whole = ladder[0], ladder[-1]
    narrowest = min((_width(*span) for span in spans if span[0] != span[1]), default=0.0)
    if not heavy & {low for low, _ in spans} and _width(*whole) <= _MOST_STRETCH * narrowest:
        return Grid(
            _linear(value, *whole, cells)
            or sql.case([(sql.is_not_null(value.node), sql.number(0))])
        )

    branches: list[tuple[Node, Node]] = []
    known: dict[int, Number] = {}
    start = 0
    for low, high in _pieces(spans, heavy):
        branches.append((value.within(Edge(low, False)), sql.number(start)))
        inside = None if low == high else _linear(value, low, high, cells)
        first = sql.number(start + 1)
        upper = value.within(Edge(high, low == high or high not in heavy))
        branches.append((upper, sql.binary(exp.Add, inside, first) if inside else first))
        if low == high:
            known[start + 1] = low
        start += cells + 5 if inside else 2
    branches.append((sql.is_not_null(value.node), sql.number(start)))
    return Grid(sql.case(branches), known)


def _pieces(spans: list[tuple[Number, Number]], heavy: set[Number]) -> list[tuple[Number, Number]]:
    """Join neighbouring steps while equal cells still resolve the densest of them."""
    pieces: list[tuple[Number, Number]] = []
    narrowest = 0.0
    for low, high in spans:
        if low in heavy and (low, low) not in pieces[-1:]:
            pieces.append((low, low))
            narrowest = 0.0
        if low == high:
            continue
        width = _width(low, high)
        if pieces and _width(pieces[-1][0], high) <= _MOST_STRETCH * min(narrowest, width):
            pieces[-1], narrowest = (pieces[-1][0], high), min(narrowest, width)
        else:
            pieces.append((low, high))
            narrowest = width
    return pieces


def _width(low: Number, high: Number) -> float:
    if isinstance(low, float) or isinstance(high, float):
        return float(high) - float(low)
    return float(EXACT.subtract(high, low))


def _linear(value: Value, low: Number, high: Number, cells: int) -> Node | None:
    """Equal cells from `low` to `high`, numbered from 0 to `cells + 2`."""
    dialect, span = value.dialect, _width(low, high)
    if not 1e-290 < span < 1e290 or not math.isfinite(float(low)):
        return None
    if not isinstance(low, float) and span < abs(float(low)) * 1e-9:
        # Doubles could not tell these values apart, so subtract first.
        offset = dialect.as_double(sql.binary(exp.Sub, value.node, value.literal(low)))
    else:
        # Starting a cell early keeps the product from underflowing, an error in PostgreSQL.
        origin = dialect.double(float(low) - span / cells)
        floating = value.node if isinstance(low, float) else dialect.as_double(value.node)
        offset = sql.paren(sql.binary(exp.Sub, floating, origin))
    return dialect.grid_cell(sql.binary(exp.Mul, offset, dialect.double(cells / span)))
