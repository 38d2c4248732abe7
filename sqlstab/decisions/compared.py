"""One column's counts as arrays, with the PSI that every other figure starts from."""

import math
from typing import NamedTuple

import numpy as np

from sqlstab.decisions.psi import Floats, Shares, shares_of
from sqlstab.model.counts import BinCount, ColumnCounts
from sqlstab.options.groups.decisions import Decision


class Compared(NamedTuple):
    all_counts: ColumnCounts
    counts: ColumnCounts
    """Without the missing rows, if the rules drop them."""
    rules: Decision
    bins: list[BinCount]
    """Those with rows on either side, which `base` and `target` count."""
    base: Floats
    target: Floats
    n: int
    m: int
    shares: Shares | None
    """None if a side has no rows."""
    psi: float

    @classmethod
    def of(cls, all_counts: ColumnCounts, rules: Decision) -> "Compared":
        counts = all_counts.as_compared()
        bins = [entry for entry in counts.bins if entry.base or entry.target]
        base_rows, target_rows = [entry.base for entry in bins], [entry.target for entry in bins]
        base, target = np.array(base_rows, dtype=float), np.array(target_rows, dtype=float)
        n, m = sum(base_rows), sum(target_rows)
        shares = shares_of(base, target, n, m, rules.empty) if n and m else None
        psi = math.fsum(shares.terms.tolist()) if shares else 0.0
        return cls(all_counts, counts, rules, bins, base, target, n, m, shares, psi)

    @property
    def has_enough_rows(self) -> bool:
        return min(self.n, self.m) >= self.rules.min_rows
