"""The sample-size-aware benchmark of the PSI (Yurdakul and Naranjo 2020)."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from sqlstab.decisions.psi import Floats, psi, shares_of
from sqlstab.decisions.simulation import Effort, simulated_p_value
from sqlstab.model.results import Benchmark, Light
from sqlstab.options.groups.decisions import Decision

THIN_BIN_ROWS = 20
_HYPERGEOMETRIC_LIMIT = 10**9  # NumPy's sampler stops here
_TABLE_ROWS = 500
# Dealing row by row beats drawing bin by bin, up to about these sizes.
_ROWS_PER_BIN_DEALT = 9
_LARGEST_DECK = 50_000


def noise_scale(n: float, m: float, rules: Decision) -> float:
    return 1 / m if rules.reference == "fixed" else 1 / n + 1 / m


def critical_value(scale: float, df: int, alpha: float) -> float:
    return scale * float(scipy.special.chdtri(df, alpha)) if df else 0.0


def normal_critical_value(scale: float, df: int, alpha: float) -> float:
    return scale * (df - float(scipy.special.ndtri(alpha)) * math.sqrt(2 * df))


def is_simulated(base: Floats, target: Floats, rules: Decision) -> bool:
    if rules.p_value != "auto":
        return rules.p_value == "simulated"
    return bool(expected_rows(base, target, rules).min() < THIN_BIN_ROWS)


def expected_rows(base: Floats, target: Floats, rules: Decision) -> Floats:
    """Each bin's rows on the smaller of the sides that are samples, had nothing shifted."""
    n, m = float(base.sum()), float(target.sum())
    return base * m / n if rules.reference == "fixed" else (base + target) * min(n, m) / (n + m)


def benchmark(
    base: Floats, target: Floats, observed: float, rules: Decision, effort: Effort
) -> Benchmark:
    df = len(base) - 1
    scale = noise_scale(float(base.sum()), float(target.sum()), rules)
    simulated = df > 0 and is_simulated(base, target, rules)
    if simulated:
        p_value = _simulate(base, target, observed, rules, effort)
    else:
        p_value = float(scipy.special.chdtrc(df, observed / scale)) if df else 1.0
    return Benchmark(
        df=df,
        critical=float(critical_value(scale, df, rules.alpha)),
        critical_normal=float(normal_critical_value(scale, df, rules.alpha)),
        p_value=p_value,
        method="simulated" if simulated else "chi2",
        p_value_unadjusted=p_value,
    )


def benchmark_light(p_value: float, rules: Decision) -> Light:
    return "red" if p_value < rules.alpha_red else "amber" if p_value < rules.alpha else "green"


def adjusted(p_values: Sequence[float], method: str) -> list[float]:
    """Holm's or Benjamini and Hochberg's correction, in the order given."""
    order = np.argsort(p_values, kind="stable")
    rising = np.asarray(p_values, dtype=float)[order]
    ranks = np.arange(1, len(rising) + 1)
    if method == "holm":
        corrected = np.maximum.accumulate(rising * ranks[::-1])
    else:
        corrected = np.minimum.accumulate((rising * len(rising) / ranks)[::-1])[::-1]
    return [float(p_value) for p_value in np.minimum(corrected, 1)[np.argsort(order)]]


def _simulate(
    base: Floats, target: Floats, observed: float, rules: Decision, effort: Effort
) -> float:
    # In a fixed order, so that the same counts give the same p however the bins are listed.
    order = np.lexsort((base, base + target))
    base, target = base[order], target[order]
    n, m = int(base.sum()), int(target.sum())
    pooled, fewer = base + target, min(n, m)
    is_fixed = rules.reference == "fixed"

    def terms(drawn: Floats) -> Floats:
        """`drawn` is the target if the base is fixed, and else the smaller side."""
        if is_fixed:
            return shares_of(base, drawn, n, m, rules.empty).terms
        return shares_of(
            np.maximum(pooled - drawn, 0), drawn, n + m - fewer, fewer, rules.empty
        ).terms

    # A bin's term depends on its own count alone, so with few rows it is cheaper to look it up.
    most = m if is_fixed else min(fewer, int(pooled.max()))
    table = terms(np.arange(most + 1.0)[:, None]) if most < _TABLE_ROWS else None
    places, deck = np.arange(len(base)), pooled.astype(np.int64)

    def draw(generator: np.random.Generator, size: int) -> Floats:
        if is_fixed:
            drawn = generator.multinomial(m, base / n, size)
        elif n + m >= _HYPERGEOMETRIC_LIMIT:
            sides = [generator.multinomial(rows, pooled / (n + m), size) for rows in (n, m)]
            return psi(sides[0].astype(float), sides[1].astype(float), rules.empty)
        elif fewer < _ROWS_PER_BIN_DEALT * len(base) and n + m < _LARGEST_DECK:
            drawn = generator.multivariate_hypergeometric(deck, fewer, size, method="count")
        else:
            drawn = generator.multivariate_hypergeometric(deck, fewer, size)
        if table is None:
            return np.asarray(terms(drawn.astype(float)).sum(axis=1))
        # Twice as quick as table[drawn, places].sum(axis=1).
        return np.asarray(np.einsum("ij->i", table.take(drawn * len(base) + places)))

    return simulated_p_value(observed, draw, effort)
