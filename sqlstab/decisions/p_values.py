"""Tests many columns against the benchmark, and adjusts the p-values of each family."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from sqlstab.decisions.benchmark import adjusted, benchmark, is_simulated
from sqlstab.decisions.compared import Compared
from sqlstab.decisions.simulation import Effort
from sqlstab.model.results import Benchmark
from sqlstab.options.groups.decisions import Decision

_MOST_DRAWS = 2_000_000
# NumPy lets another thread run while it draws. Each p-value has a generator of its own.
_THREADS = 2
_FEWEST_FOR_THREADS = 20


def benchmarks_of(
    families: Sequence[Sequence[Compared]], adjust: str
) -> list[list[Benchmark | None]]:
    """For each column of each family. One with an empty side has none."""
    columns = [column for family in families for column in family]
    sizes = [1 if adjust == "none" else len(family) for family in families for _ in family]
    if _are_mostly_simulated(columns):
        with ThreadPoolExecutor(_THREADS) as pool:
            tests = iter(list(pool.map(_test, columns, sizes)))
    else:
        tests = map(_test, columns, sizes)
    return [_adjusted(family, [next(tests) for _ in family], adjust) for family in families]


def _are_mostly_simulated(columns: Sequence[Compared]) -> bool:
    if len(columns) < _FEWEST_FOR_THREADS:
        return False
    simulated = sum(is_simulated(c.base, c.target, c.rules) for c in columns if c.shares)
    return 2 * simulated > len(columns)


def _test(column: Compared, family_size: int) -> Benchmark | None:
    if not column.shares:
        return None
    effort = _effort(column.rules, family_size)
    return benchmark(column.base, column.target, column.psi, column.rules, effort)


def _effort(rules: Decision, family_size: int) -> Effort:
    # Enough draws for the smallest possible p to be red even after the adjustment.
    smallest = rules.alpha_red / family_size
    most = min(max(Effort.most, math.ceil(4 / smallest)), _MOST_DRAWS)
    if family_size > 1:
        # The adjustment can carry any p from here to alpha across a limit.
        return Effort(((smallest, rules.alpha),), most=most)
    return Effort(((rules.alpha_red, rules.alpha_red), (rules.alpha, rules.alpha)), most=most)


def _adjusted(
    family: Sequence[Compared], tests: list[Benchmark | None], method: str
) -> list[Benchmark | None]:
    if method == "none":
        return tests
    counted = {
        place: test
        for place, test in enumerate(tests)
        if test and test.df and family[place].has_enough_rows
    }
    p_values = adjusted([test.p_value for test in counted.values()], method)
    corrected = list(tests)
    for (place, test), p_value in zip(counted.items(), p_values, strict=True):
        corrected[place] = replace(test, p_value=p_value)
    return corrected
