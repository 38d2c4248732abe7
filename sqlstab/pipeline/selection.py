"""Chooses the columns to compare, and says why the others are skipped."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlstab.errors import InputError
from sqlstab.model.bins import ColumnKind
from sqlstab.model.columns import TIMES, Column, Family, NameIndex
from sqlstab.model.results import Skipped
from sqlstab.options.groups import Kinds, Selection
from sqlstab.options.settings import Settings, find_name

DATE_REASON = "a date or time"
_RANGE_OPTIONS = ("bins", "binning", "cuts", "closed", "special", "min_bin_rows")
_REASONS_QUOTED = 5


@dataclass(frozen=True)
class Pair:
    base: Column
    target: Column
    kind: ColumnKind
    named: bool

    @property
    def name(self) -> str:
        return self.base.name


@dataclass(frozen=True)
class Choice:
    pairs: list[Pair]
    skipped: list[Skipped]
    settings: Settings
    """With per-column options filed under the base's names."""


def choose(
    base: Mapping[str, Column],
    target: Mapping[str, Column],
    index: NameIndex,
    settings: Settings,
    keys: Sequence[Column] = (),
    frozen_kinds: Mapping[str, ColumnKind] | None = None,
) -> Choice:
    """`index` covers both sides. `keys`, the time and segment columns, count only if named."""
    selection, kinds = settings.get(Selection), settings.get(Kinds)
    base_index, target_index = NameIndex(base), NameIndex(target)
    base_noun = "base" if frozen_kinds is None else "baseline"

    def resolve(names: Sequence[str]) -> list[str]:
        return [find_name(name, index) for name in names]

    asked: dict[str, ColumnKind] = dict.fromkeys(resolve(kinds.numeric), "numeric")
    for name in resolve(kinds.categorical):
        if asked.setdefault(name, "categorical") == "numeric":
            raise InputError(f"'{name}' is in both --numeric and --categorical. Choose one.")
    named = {*resolve(selection.columns), *asked}
    left_out = set(resolve(selection.exclude))
    left_out |= {name for key in keys for name in index.twin(key.name)} - named

    pairs, skipped = [], []
    for name in index.names:
        if name in left_out or (selection.columns and name not in named):
            continue
        twins = target_index.twin(name) if name in base else []
        kind = (frozen_kinds or {}).get(name) or asked.get(name)
        if kind and asked.get(name, kind) != kind:
            raise InputError(
                f"The baseline holds '{name}' as {kind}. Remove it from --{asked[name]}, "
                "or make a new baseline."
            )
        if name not in base:
            reason = f"not in the {base_noun}"
        elif len(twins) != 1 or base_index.twin(twins[0]) != [name]:
            reason = "not in the target" if len(twins) < 2 else "matches several target columns"
        else:
            kind = kind or _kind(base[name], target[twins[0]])
            by_request = name in asked or name in (frozen_kinds or {})
            obstacle = _obstacle(base[name], target[twins[0]], kind, by_request)
            obstacle = obstacle or _flag_conflict(base[name], target[twins[0]], name in asked)
            if obstacle is None:
                pairs.append(Pair(base[name], target[twins[0]], kind, name in named))
                continue
            reason = obstacle
        if name in named:
            raise InputError(f"Column '{name}' cannot be compared: {reason}.{_remedy(reason)}")
        skipped.append(Skipped(name, reason))

    settings = settings.resolved(index)
    for pair in pairs:
        own = settings.per_column.get(pair.name, {})
        if pair.kind == "categorical" and (wrong := [o for o in _RANGE_OPTIONS if o in own]):
            flag = wrong[0].replace("_", "-")
            raise InputError(f"--{flag} is for numeric columns, and '{pair.name}' is categorical.")
    if not pairs:
        raise nothing_to_compare(skipped)
    return Choice(pairs, skipped, settings)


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
    telling = [entry for entry in skipped if not entry.reason.startswith("not in")] or skipped
    reasons = "".join(f" {entry.column}: {entry.reason}." for entry in telling[:_REASONS_QUOTED])
    return InputError(f"No column is left to compare.{reasons} Check the sources and --exclude.")


def _kind(base: Column, target: Column) -> ColumnKind:
    typed = target if base.type.family is Family.EMPTY else base
    return "numeric" if typed.type.is_number else "categorical"


def _obstacle(base: Column, target: Column, kind: ColumnKind, by_request: bool) -> str | None:
    types = [c.type for c in (base, target) if c.type.family is not Family.EMPTY]
    by_value = by_request and kind == "categorical"
    if not by_value and any(entry.family in TIMES for entry in types):
        return DATE_REASON
    for entry in types:
        if entry.problem:
            return entry.problem
        if entry.family is Family.OTHER:
            return f"its type, {entry.name}, has no bins"
    if not by_value and any(entry.is_number != (kind == "numeric") for entry in types):
        if len({entry.is_number for entry in types}) == 1:
            return f"it is {types[0].name}, not a number"
        return _types_differ(base, target)
    if len({entry.percent for entry in types}) > 1:
        return (
            "percent signs need a scale. Give --percent number if 12.5% is 12.5 on the other "
            "side, or --percent fraction if it is 0.125"
        )
    return None


def _flag_conflict(base: Column, target: Column, as_asked: bool) -> str | None:
    """A boolean reads as true and false, which would match no 1 and few words."""
    families = {base.type.family, target.type.family} - {Family.EMPTY}
    if (
        Family.BOOLEAN in families
        and len(families) > 1
        and not (as_asked and Family.TEXT in families)
    ):
        return _types_differ(base, target)
    return None


def _types_differ(base: Column, target: Column) -> str:
    return f"types differ: {base.type.name} in the base, {target.type.name} in the target"


def _remedy(reason: str) -> str:
    if "--" in reason:
        return ""
    if reason.startswith("not in"):
        return " Leave it out."
    if "boolean" in reason.lower():
        return " Convert one side in a SELECT, or leave it out."
    return " Convert it in a SELECT, name it in --categorical, or leave it out."
