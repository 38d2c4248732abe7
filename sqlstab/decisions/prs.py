"""The Population Resemblance Statistic (Potgieter, Van Zyl, Schutte and Lombard)."""

import heapq
import math
from functools import lru_cache

import numpy as np
import scipy

from sqlstab.decisions.psi import Floats
from sqlstab.model.results import Light, Prs
from sqlstab.options.groups.decisions import Decision

NORMAL_FROM = 1e9  # chndtrix loses accuracy beyond 1e10, where the law is normal anyway


def prs(
    base: Floats, target: Floats, rules: Decision, *, as_sampled: bool = False
) -> tuple[Prs, int]:
    """The statistic with its limits, and how many bins were left after merging."""
    n, m = float(base.sum()), float(target.sum())
    size = n * m / (n + m) if as_sampled or rules.reference == "sampled" else m
    base, target = _merge_thin_bins(base, target, n, size, rules)
    if len(base) < 2:
        return Prs(0.0), len(base)
    p, q = base / n, target / m
    shares = p.tolist()
    delta = _tolerance(min(shares), size, rules)
    weight = float((1 / p).sum()) - (1 / max(shares) if len(p) % 2 else 0)
    lambda_sup = size * delta**2 * weight
    df = len(p) - 1
    statistic = Prs(
        value=float(((q - p) ** 2 / p).sum()),
        delta=delta,
        lambda_sup=lambda_sup,
        tau1=_noncentral_quantile(rules.prs_alpha2, df, rules.prs_m**2 * lambda_sup) / size,
        tau2=_noncentral_quantile(1 - rules.prs_alpha1, df, lambda_sup) / size,
        tolerance_rows=m * delta,
    )
    return statistic, len(p)


def prs_light(statistic: Prs) -> Light | None:
    if statistic.tau1 is None or statistic.tau2 is None:
        return None
    lower, upper = sorted((statistic.tau1, statistic.tau2))
    return "green" if statistic.value <= lower else "amber" if statistic.value <= upper else "red"


def _tolerance(smallest_share: float, size: float, rules: Decision) -> float:
    # Of shares that add up to 1, the smallest also has the smallest p(1 - p).
    return rules.tolerance or rules.prs_c * math.sqrt(smallest_share * (1 - smallest_share) / size)


def _merge_thin_bins(
    base: Floats, target: Floats, n: float, size: float, rules: Decision
) -> tuple[Floats, Floats]:
    """Merge the smallest base share into the next until the paper's conditions hold."""
    bins = list(zip(base.tolist(), range(len(base)), target.tolist(), strict=True))
    heapq.heapify(bins)
    while len(bins) > 1:
        share = bins[0][0] / n
        if share > 0 and rules.prs_m * _tolerance(share, size, rules) <= share * (1 + 1e-12):
            break
        smallest, following = heapq.heappop(bins), heapq.heappop(bins)
        heapq.heappush(bins, (smallest[0] + following[0], following[1], smallest[2] + following[2]))
    if len(bins) == len(base):
        return base, target
    merged = np.array(sorted(bins, key=lambda entry: entry[1]))
    return merged[:, 0], merged[:, 2]


# Results that share a base mostly share these too.
@lru_cache(maxsize=4096)
def _noncentral_quantile(probability: float, df: int, noncentrality: float) -> float:
    if noncentrality < NORMAL_FROM:
        return float(scipy.special.chndtrix(probability, df, noncentrality))
    spread = math.sqrt(2 * (df + 2 * noncentrality))
    return df + noncentrality + float(scipy.special.ndtri(probability)) * spread
