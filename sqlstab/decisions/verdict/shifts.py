"""Each column's light over all segments and in each one, allowing for how many are judged."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sqlstab.decisions import regrouping
from sqlstab.decisions.arranging import Arrangement
from sqlstab.decisions.judge import judge
from sqlstab.decisions.psi import psi
from sqlstab.decisions.verdict.context import place, score_column, segment_values, share_text
from sqlstab.model.counts import ColumnCounts, Segment
from sqlstab.model.messages import Message
from sqlstab.model.results import Bin, ColumnResult, Lights
from sqlstab.model.verdict import Area, Finding
from sqlstab.options.groups.decisions import Decision
from sqlstab.options.settings import Settings


@dataclass(frozen=True)
class Shift:
    """One column in one segment, or over all of them."""

    area: Area
    segment: Segment
    counts: ColumnCounts
    rules: Decision
    result: ColumnResult
    is_of_shares: bool
    """Whether it compares the segments' own shares."""


def judged_shifts(arranged: Arrangement, period: date | None, settings: Settings) -> list[Shift]:
    by, score = arranged.table.by, score_column(arranged.table)
    subjects: list[tuple[Segment, ColumnCounts]] = [
        ((), c) for c in arranged.totals[period].values()
    ]
    if by:
        subjects += [
            (segment, counts)
            for segment, group in arranged.paired[period].items()
            if regrouping.target_rows(group)
            for counts in group.values()
        ]
    shares = None
    if period in arranged.split:
        shares = arranged.segment_shares(period)
        subjects.append(((), shares))

    shifts = []
    for segment, counts in subjects:
        is_of_shares = counts is shares
        is_score = counts.column == score and not is_of_shares
        rules = replace(settings.decision(None if is_of_shares else counts.column), ks=False)
        if segment or not is_score:
            # Before any p-value is simulated, since a simulation stops once it is clear of these.
            rules = replace(
                rules, alpha=rules.alpha / len(subjects), alpha_red=rules.alpha_red / len(subjects)
            )
        result = replace(
            result_of(counts, rules), period=period, segment=segment_values(arranged, segment)
        )
        shifts.append(
            Shift("score" if is_score else "inputs", segment, counts, rules, result, is_of_shares)
        )
    return shifts


def result_of(counts: ColumnCounts, rules: Decision) -> ColumnResult:
    """Its status is the one that `compare` gives, but a green may lack the other figures."""
    counts = replace(counts, segment=())
    bins = [entry for entry in counts.as_compared().bins if entry.base or entry.target]
    n, m = sum(entry.base for entry in bins), sum(entry.target for entry in bins)
    if rules.decide_by == "combined" and min(n, m) >= rules.min_rows:
        sides = np.array([(entry.base, entry.target) for entry in bins], dtype=float).T
        value, (amber, red) = float(psi(sides[0], sides[1], rules.empty)), rules.thumb
        if value < amber:
            # The status is the milder light, so no p-value could change it.
            return ColumnResult(
                column=counts.column,
                kind=counts.kind,
                period=counts.period,
                segment=None,
                n_base=n,
                n_target=m,
                psi=value,
                status="green",
                lights=Lights(thumb="green"),
                bins=(),
            )
        if value < red:
            rules = replace(rules, alpha_red=rules.alpha)
    return judge([(counts, rules)])[0]


def shift_findings(arranged: Arrangement, shift: Shift) -> Iterator[Finding]:
    result = shift.result
    if result.status == "green" or result.status == "insufficient":
        return

    def change(entry: Bin) -> int:
        return abs(entry.target * result.n_base - entry.base * result.n_target)

    moved = max(result.bins, key=lambda entry: (change(entry), entry.psi or 0))
    is_weighted = shift.rules.decide_by == "weighted" and result.weighted
    message = Message(
        "shift",
        "{subject} shifted{place}: the {measure} is {psi:.3f} against {reference}, and the share "
        "of {bin} went from {before} to {after}.",
        subject=f"The mix of {result.column}" if shift.is_of_shares else f"'{result.column}'",
        place=place(arranged, result.period, shift.segment),
        measure="PSI by exposure" if is_weighted else "PSI",
        psi=result.weighted.psi if is_weighted and result.weighted else result.psi,
        reference=arranged.reference.noun,
        bin=f"'{moved.label}'" if moved.kind == "category" else moved.label,
        before=share_text(moved.base, result.n_base),
        after=share_text(moved.target, result.n_target),
    )
    yield Finding(
        shift.area, "shift", result.status, result.column, result.period, result.segment, message
    )
