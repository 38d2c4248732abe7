"""Turns the counts of one period and segment into results with lights and a status."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sqlstab.decisions import scorecard
from sqlstab.decisions.benchmark import benchmark_light
from sqlstab.decisions.bin_figures import reported_bins, weighted_psi
from sqlstab.decisions.compared import Compared
from sqlstab.decisions.contributions import column_points
from sqlstab.decisions.interval import psi_interval
from sqlstab.decisions.ks import ks
from sqlstab.decisions.notes import bin_notes, prs_notes
from sqlstab.decisions.outcomes import outcome
from sqlstab.decisions.p_values import benchmarks_of
from sqlstab.decisions.prs import prs, prs_light
from sqlstab.decisions.withheld import weight_notes
from sqlstab.model.counts import ColumnCounts
from sqlstab.model.messages import Message
from sqlstab.model.results import (
    SEVERITY,
    Benchmark,
    ColumnResult,
    Description,
    Light,
    Lights,
    Prs,
    Status,
    WeightedPsi,
)
from sqlstab.options.groups.decisions import Decision

Family = Sequence[tuple[ColumnCounts, Decision]]
"""The columns whose p-values are adjusted together, each with its rules."""


def judge(columns: Family) -> list[ColumnResult]:
    return judge_families([columns])[0]


def judge_families(
    families: Sequence[Family], by: Sequence[str] = (), adjust: str = "none"
) -> list[list[ColumnResult]]:
    compared = [[Compared.of(counts, rules) for counts, rules in family] for family in families]
    return [
        [_result(column, test, by) for column, test in zip(columns, tests, strict=True)]
        for columns, tests in zip(compared, benchmarks_of(compared, adjust), strict=True)
    ]


def _result(column: Compared, test: Benchmark | None, by: Sequence[str]) -> ColumnResult:
    all_counts, counts, rules, bins, base, target, n, m, shares, psi = column
    ordered = np.array([b.kind == "range" or b.listing == "ordered" for b in bins], dtype=bool)
    terms = shares.terms.tolist() if shares else [None] * len(bins)
    has_points = any(entry.points is not None for entry in all_counts.bins)
    reported, weighted = reported_bins(bins, terms, has_points), weighted_psi(bins, rules)
    described = counts.base_summary or counts.target_summary
    result_with = partial(
        ColumnResult,
        column=counts.column,
        kind=counts.kind,
        period=counts.period,
        segment=dict(zip(by, counts.segment, strict=True)) or None,
        n_base=n,
        n_target=m,
        bins=reported,
        describe=Description(counts.base_summary, counts.target_summary) if described else None,
        concentration=scorecard.concentration(counts.bins),
        points=column_points(all_counts),
        outcome=outcome(reported, ordered, rules),
    )
    notes = [counts.note] if counts.note else []
    if shares is None or test is None:
        side = "target" if n else "base"
        notes.append(Message("empty_side", "The {side} has no rows to compare.", side=side))
        return result_with(notes=tuple(notes), weighted=weighted)

    statistic, prs_bins = prs(base, target, rules)
    p, q = base / n, target / m
    gone = tuple(b.label for b in bins if b.kind == "category" and not b.target)
    from_filled = math.fsum(b.psi or 0 for b in reported if not b.base or not b.target)
    notes += bin_notes(reported, counts.new_values, gone, from_filled, rules)
    notes += prs_notes(statistic, len(bins), prs_bins)
    notes += scorecard.ungraded_notes(bins)
    notes += weight_notes(bins)
    if column.has_enough_rows:
        sampled = prs(base, target, rules, as_sampled=True)[0]
        statistic = replace(statistic, light_sampled=_prs_light(sampled, len(bins)))
        tested = benchmark_light(test.p_value, rules)
        lights = Lights(_thumb(psi, rules), tested, _prs_light(statistic, len(bins)))
        if weighted and weighted.psi is not None:
            weighted = replace(weighted, thumb=_thumb(weighted.psi, rules))
    else:
        lights = Lights()
        notes.append(_few_rows_note(rules.min_rows))
    return result_with(
        notes=tuple(notes),
        status=_status(lights, weighted, rules),
        lights=lights,
        weighted=weighted,
        psi=psi,
        psi_interval=psi_interval(base, target, shares, psi, rules),
        overlap=min(math.fsum(np.minimum(p, q).tolist()), 1.0),
        benchmark=test,
        prs=statistic,
        kl_target_base=math.fsum((shares.target * shares.log_ratio).tolist()),
        kl_base_target=0.0 - math.fsum((shares.base * shares.log_ratio).tolist()),
        psi_from_filled=from_filled,
        ks=ks(base[ordered], target[ordered], rules.ks) if ordered.any() else None,
        max_relative_change=float((np.abs(q - p)[p > 0] / p[p > 0]).max()),
        new_values=counts.new_values,
        gone_categories=gone,
        pd=scorecard.implied_pd(counts.bins, statistic.delta),
    )


def _few_rows_note(min_rows: int) -> Message:
    return Message(
        "few_rows",
        "No lights: a side has fewer than {rows} rows (--min-rows).",
        plain="No lights: a side has fewer than {rows} rows.",
        rows=min_rows,
    )


def _status(lights: Lights, weighted: WeightedPsi | None, rules: Decision) -> Status:
    if not lights.thumb or not lights.benchmark:
        return "insufficient"
    by_rule = {
        "combined": min(lights.thumb, lights.benchmark, key=lambda light: SEVERITY[light]),
        "thumb": lights.thumb,
        "benchmark": lights.benchmark,
        "prs": lights.prs,
        "weighted": weighted.thumb if weighted else None,
    }
    return by_rule[rules.decide_by] or "insufficient"


def _thumb(value: float, rules: Decision) -> Light:
    amber, red = rules.thumb
    return "red" if value >= red else "amber" if value >= amber else "green"


def _prs_light(statistic: Prs, bins: int) -> Light | None:
    return prs_light(statistic) if bins > 1 else "green"
