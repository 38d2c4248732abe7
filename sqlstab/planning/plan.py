"""From sources and settings to a plan: which columns of which sides, with which sums.

It takes two steps, because the caller opens the sides: on a database, or for a printed script
from the options alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from sqlstab.baselines.contents import BaselineContents
from sqlstab.bins.from_baseline import (
    as_baseline,
    choose_from_baseline,
    fitted_to_run,
    named_sources,
    without_rare_columns,
)
from sqlstab.bins.identifiers import uncast_problems
from sqlstab.bins.listed import ListedBins
from sqlstab.errors import InputError
from sqlstab.model.counts import About
from sqlstab.model.messages import Message
from sqlstab.options.groups.periods import Against
from sqlstab.options.groups.scorecard import Maturity
from sqlstab.options.settings import Settings
from sqlstab.planning.importance import importance_of
from sqlstab.sources.contributions import attach_contributions
from sqlstab.sources.keys import check_time_options, choose_live
from sqlstab.sources.roles import attach_outcome_codes, attach_roles, outcome_codes, role_names
from sqlstab.sources.selection import ChosenColumns
from sqlstab.sources.source import Source

Side = TypeVar("Side", bound=Source)


@dataclass(frozen=True)
class Request:
    """What is known before any source is opened."""

    sources: Mapping[str, Any]
    """Those to open, by role. A saved baseline is not among them."""
    saved_baseline: BaselineContents | None
    settings: Settings
    listed: ListedBins
    roles: Mapping[str, str]


@dataclass(frozen=True)
class Plan(Generic[Side]):
    base: Side | None
    """None if the base is a saved baseline."""
    target: Side
    """When a baseline is being made, the base again."""
    saved_baseline: BaselineContents | None
    """As this run's segments and --min-count need it."""
    saved_id: str | None
    choice: ChosenColumns
    listed: ListedBins
    about: About

    @property
    def settings(self) -> Settings:
        """With per-column options filed under the columns' real names."""
        return self.choice.settings


def comparison_request(base: Any, target: Any, settings: Settings) -> Request:
    check_time_options(settings)
    base, saved_baseline, target = named_sources(base, target, settings)
    sources = {"target": target} if saved_baseline else {"base": base, "target": target}
    return _request(sources, saved_baseline, settings)


def baseline_request(base: Any, settings: Settings) -> Request:
    base = settings.sources.get("base") if base is None else base
    if base is None or as_baseline(base):
        raise InputError("A baseline is made from data. Name a table, a SELECT or a data file.")
    return _request({"base": base}, None, settings)


def _request(
    sources: Mapping[str, Any], saved_baseline: BaselineContents | None, settings: Settings
) -> Request:
    listed, roles = ListedBins.read(settings), role_names(settings, saved_baseline)
    if saved_baseline:
        listed.check_against(saved_baseline)
        settings = _with_kept_options(settings, saved_baseline)
        saved_baseline = without_rare_columns(saved_baseline, settings)
    else:
        settings = listed.choosing_columns(settings)
    if settings.get(Maturity).outcome_after and "outcome" not in roles:
        raise InputError("--outcome-after says when an outcome is known. Add --outcome COL.")
    return Request(sources, saved_baseline, settings, listed, roles)


def _with_kept_options(settings: Settings, baseline: BaselineContents) -> Settings:
    kept = {"outcome_after": baseline.outcome_after, "contributions": baseline.contributions}
    return replace(
        settings, given={n: value for n, value in kept.items() if value} | settings.given
    )


def make_plan(request: Request, sides: Sequence[Side]) -> Plan[Side]:
    """`sides` are the request's sources, opened. They are given their periods, keys and sums."""
    settings, saved = request.settings, request.saved_baseline
    base, target = (None if saved else sides[0]), sides[-1]
    fitted, saved_id = fitted_to_run(saved, settings) if saved else (None, None)
    notes: list[Message] = [*(saved.notes if saved else request.listed.notes)]
    notes += attach_roles(sides, request.roles, saved)
    notes += attach_outcome_codes(sides, outcome_codes(settings, saved))
    notes += attach_contributions(sides, settings, saved)
    if saved:
        choice = choose_from_baseline(saved, target, settings)
    else:
        choice = choose_live(sides, settings)
    if fitted:
        target.rows = replace(target.rows, stored_segments=tuple(fitted.columns[0].counts))
    problems = (*choice.problems, *uncast_problems(choice.skipped))
    is_base_whole = settings.get(Against).against == "whole"
    compared = [pair.name for pair in choice.pairs]
    known = [
        *compared,
        *(saved.importance if saved else ()),
        *(n for s in sides for n in s.columns),
    ]
    importance = importance_of(settings, known) or (saved.importance if saved else {})
    about = About(
        request.roles,
        is_base_whole,
        tuple(notes),
        problems,
        settings.get(Maturity).outcome_after,
        importance,
    )
    return Plan(base, target, fitted, saved_id, choice, request.listed, about)
