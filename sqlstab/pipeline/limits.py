"""Works out limits and the chance of each light, for equal bins or a baseline's own."""

import logging
from dataclasses import fields
from typing import Any

import numpy as np

from sqlstab.errors import InputError
from sqlstab.model.columns import NameIndex
from sqlstab.model.limits import BenchmarkLimits, ColumnLimits, Limits, PrsLimits
from sqlstab.options.groups import Binning, Decision, Study
from sqlstab.options.settings import Settings
from sqlstab.pipeline.frozen import as_baseline, by_segments
from sqlstab.pipeline.selection import selected_names
from sqlstab.stats import benchmark, power
from sqlstab.stats.prs import prs
from sqlstab.stats.psi import Floats

progress = logging.getLogger("sqlstab.progress")


def run_limits(source: Any, settings: Settings) -> Limits:
    study = settings.get(Study)
    if not study.target_rows or (source is None and not study.base_rows):
        raise InputError(
            "Give the sample sizes: --base-rows and --target-rows, or a baseline and --target-rows."
        )
    if source is None:
        bins = settings.get(Binning).bins
        results = [_limits(None, np.ones(bins), study, settings.decision())]
    else:
        counts = _base_counts(source, settings)
        index = NameIndex(counts)
        settings = settings.resolved(index)
        results = [
            _limits(name, counts[name], study, settings.decision(name))
            for name in selected_names(index, settings)
            if len(counts[name])
        ]
    recorded = [field.name for group in (Study, Decision) for field in fields(group)]
    return Limits(tuple(results), settings.record(recorded))


def _base_counts(source: Any, settings: Settings) -> dict[str, Floats]:
    frozen = as_baseline(source)
    if frozen is None:
        raise InputError("limits takes a baseline file, not data. Make one with: sqlstab baseline")
    if settings.given.get("bins", frozen._rules.bins) != frozen._rules.bins:
        raise InputError("--bins contradicts the baseline, which has its own bins. Remove it.")
    found = {}
    for column in by_segments(frozen, ())._columns:
        counts = column.counts[()][: -1 if column.rules.missing == "drop" else None]
        found[column.name] = np.array([count for count in counts if count], dtype=float)
    return found


def _limits(column: str | None, counts: Floats, study: Study, rules: Decision) -> ColumnLimits:
    progress.info("Simulating %s", column or "equal bins")
    p, df = counts / counts.sum(), len(counts) - 1
    n, m = study.base_rows or int(counts.sum()), study.target_rows or 0
    populations = {"no shift": p}
    if study.shift and df:
        populations[f"PSI of {study.shift:g}"] = power.tilted(p, study.shift)
    if study.shift_share and df:
        populations[f"{study.shift_share:g} per bin"] = power.traded(p, study.shift_share)

    scale = benchmark.noise_scale(n, m, rules)
    statistic, prs_bins = prs(p * n, p * m, rules)
    return ColumnLimits(
        column,
        n,
        m,
        len(p),
        rules.thumb,
        BenchmarkLimits(
            df,
            benchmark.critical_value(scale, df, rules.alpha),
            benchmark.normal_critical_value(scale, df, rules.alpha),
            benchmark.critical_value(scale, df, rules.alpha_red),
            "simulated" if benchmark.is_simulated(p * n, p * m, rules) else "chi2",
        ),
        PrsLimits(prs_bins, statistic.delta, statistic.lambda_sup, statistic.tau1, statistic.tau2),
        tuple(
            power.scenario(
                name, power.true_psi(p, q), power.sampled_results(p, q, (n, m), rules, study.runs)
            )
            for name, q in populations.items()
        ),
    )
