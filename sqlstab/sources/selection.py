"""Chooses the columns to compare, and says why the others are skipped."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from sqlstab.errors import InputError
from sqlstab.model.bins import ColumnKind
from sqlstab.model.columns import Column, NameIndex
from sqlstab.model.messages import Message
from sqlstab.model.results import Problem, Skipped
from sqlstab.options.groups.columns import Kinds, Selection
from sqlstab.options.settings import Settings, find_name
from sqlstab.sources.card_matching import card_columns_in, kind_under_card, read_as_listed
from sqlstab.sources.compatibility import (
    ColumnPair,
    flag_conflict,
    is_mere_skip,
    kind_of_pair,
    obstacle_to,
    remedy_for,
)

_RANGE_OPTIONS = ("bins", "binning", "cuts", "closed", "special", "min_bin_rows")
_REASONS_QUOTED = 5


@dataclass(frozen=True)
class ChosenColumns:
    pairs: list[ColumnPair]
    skipped: list[Skipped]
    settings: Settings
    """With per-column options filed under the base's names."""
    problems: tuple[Problem, ...] = ()


def choose(
    base: Mapping[str, Column],
    target: Mapping[str, Column],
    index: NameIndex,
    settings: Settings,
    keys: Sequence[Column] = (),
    baseline_kinds: Mapping[str, ColumnKind] | None = None,
    always: Collection[str] = (),
    excused: Collection[str] = (),
) -> ChosenColumns:
    """`index` covers both sides. `keys` serve other ends, and count only if named or `always`.

    To name a column that cannot be compared is an error, unless it is `excused`.
    """
    selection, kinds = settings.get(Selection), settings.get(Kinds)
    base_index, target_index, excused_index = map(NameIndex, (base, target, excused))
    base_noun = "base" if baseline_kinds is None else "baseline"

    def resolve(names: Sequence[str]) -> list[str]:
        return [find_name(name, index) for name in names]

    asked: dict[str, ColumnKind] = dict.fromkeys(resolve(kinds.numeric), "numeric")
    for name in resolve(kinds.categorical):
        if asked.setdefault(name, "categorical") == "numeric":
            raise InputError(f"'{name}' is in both --numeric and --categorical. Choose one.")
    named = {*resolve(selection.columns), *asked}
    left_out = set(resolve(selection.exclude))
    left_out |= {name for key in keys for name in index.twin(key.name)} - {*named, *always}

    cards = dict(card_columns_in(index, settings))
    pairs, skipped, problems = [], [], []
    for name in index.names:
        if name in left_out or (selection.columns and name not in named):
            continue
        twins = target_index.twin(name) if name in base else []
        kind = (baseline_kinds or {}).get(name) or asked.get(name)
        if kind and asked.get(name, kind) != kind:
            raise InputError(
                f"The baseline holds '{name}' as {kind}. Remove it from --{asked[name]}, "
                "or make a new baseline."
            )
        if name not in base:
            reason = Message("on_one_side", "not in the {side}", side=base_noun)
        elif len(twins) > 1:
            reason = Message("several_twins", "matches several target columns")
        elif not twins or base_index.twin(twins[0]) != [name]:
            reason = Message("on_one_side", "not in the {side}", side="target")
        else:
            sides = base[name], target[twins[0]]
            kind = kind or kind_of_pair(*sides)
            if card := cards.get(name):
                kind = kind_under_card(base[name], card, kind)
            if card or name in always:
                sides = read_as_listed(*sides, kind, card)
            by_request = name in asked or name in (baseline_kinds or {})
            obstacle = obstacle_to(*sides, kind, by_request)
            obstacle = obstacle or flag_conflict(*sides, name in asked)
            if obstacle is None:
                pairs.append(ColumnPair(*sides, kind, name in named))
                continue
            reason = obstacle
        if name in named and not excused_index.twin(name):
            remedy = remedy_for(reason, may_be_categorical=asked.get(name) != "numeric")
            raise InputError(f"Column '{name}' cannot be compared: {reason}.{remedy}")
        skipped.append(Skipped(name, reason))
        if name in base and not twins and baseline_kinds is not None:
            message = Message(
                "lost_column",
                "'{name}' is in the baseline but not in the target.",
                flag_advice="Restore it, pair it with --rename, or leave it out with --exclude.",
                name=name,
            )
            problems.append(Problem("lost_column", name, None, None, message))
        elif twins and (len(twins) > 1 or not is_mere_skip(base[name], target[twins[0]])):
            message = Message(
                "unreadable_column",
                "'{name}' was not compared: {reason}.",
                name=name,
                reason=reason,
            )
            problems.append(Problem("unreadable_column", name, None, None, message))

    settings = settings.resolved(index)
    for pair in pairs:
        options = settings.per_column.get(pair.name, {})
        if pair.kind == "categorical" and (wrong := [o for o in _RANGE_OPTIONS if o in options]):
            flag = wrong[0].replace("_", "-")
            raise InputError(f"--{flag} is for numeric columns, and '{pair.name}' is categorical.")
    if not pairs:
        raise nothing_to_compare(skipped)
    return ChosenColumns(pairs, skipped, settings, tuple(problems))


def selected_names(index: NameIndex, settings: Settings) -> list[str]:
    """The names that --columns and --exclude leave, where there are no types to consider."""
    selection = settings.get(Selection)
    wanted = {find_name(name, index) for name in selection.columns} or set(index.names)
    wanted -= {find_name(name, index) for name in selection.exclude}
    if not wanted:
        raise nothing_to_compare([])
    return [name for name in index.names if name in wanted]


def all_names(base: Mapping[str, Column], target: Mapping[str, Column]) -> list[str]:
    """The base's names, then those that only the target has."""
    base_index, target_index = NameIndex(base), NameIndex(target)
    paired = {
        twins[0]
        for name in base
        if len(twins := target_index.twin(name)) == 1 and base_index.twin(twins[0]) == [name]
    }
    return [*base, *(name for name in target if name not in paired)]


def nothing_to_compare(skipped: Sequence[Skipped]) -> InputError:
    telling = [entry for entry in skipped if entry.reason.kind != "on_one_side"] or skipped
    reasons = "".join(f" {entry.column}: {entry.reason}." for entry in telling[:_REASONS_QUOTED])
    return InputError(f"No column is left to compare.{reasons} Check the sources and --exclude.")
