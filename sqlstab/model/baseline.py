"""A baseline: the bins found on the base, and the base's counts in them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from sqlstab.model.bins import Bins
from sqlstab.model.columns import Column, ColumnType
from sqlstab.model.counts import Segment
from sqlstab.model.results import Origin, Skipped, Summary
from sqlstab.options.groups import Binning


@dataclass(frozen=True)
class BaselineColumn:
    name: str
    type: ColumnType
    rules: Binning
    bins: Bins
    counts: Mapping[Segment, tuple[int, ...]]
    """Rows per bin, missing included, for each of the baseline's segments."""
    summaries: Mapping[Segment, Summary] = field(default_factory=dict)
    """By segment; the empty segment stands for the whole base."""
    approximate: bool = False

    @property
    def note(self) -> str | None:
        """What every result of this column must say about its bins."""
        if self.approximate:
            return "The cuts come from a sample of the base; the counts are exact."
        return None


@dataclass(frozen=True, repr=False)
class Baseline:
    """Frozen bins and base counts. Make one with `sqlstab.baseline` or `Baseline.load`."""

    _columns: tuple[BaselineColumn, ...]
    _rules: Binning
    _dialect: str
    source: Origin
    created: str
    _segment_columns: tuple[Column, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(column.name for column in self._columns)

    @property
    def by(self) -> tuple[str, ...]:
        return tuple(column.name for column in self._segment_columns)

    @cached_property
    def id(self) -> str:
        """A digest of the bins and counts: equal ids give equal results."""
        from sqlstab.stored.baseline_file import identity

        return identity(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the baseline as JSON. The file is replaced whole or not at all."""
        from sqlstab.stored.atomic import write_whole

        write_whole(path, self.to_json())

    def to_json(self) -> str:
        from sqlstab.stored.baseline_file import dump

        return dump(self)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Baseline":
        from sqlstab.stored.baseline_file import load

        return load(path)

    def __repr__(self) -> str:
        return (
            f"<Baseline {self.id}: {len(self._columns)} columns, "
            f"{self.source.rows:,} rows of {self.source.source}>"
        )
