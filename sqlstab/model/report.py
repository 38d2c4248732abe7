"""A whole comparison: its results, and what is needed to audit them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from sqlstab.errors import InputError, did_you_mean
from sqlstab.model.columns import NameIndex
from sqlstab.model.periods import Every
from sqlstab.model.results import SEVERITY, Gap, Origin, Result, Skipped, Status

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """Results come worst column first; within a column, by segment and then by period."""

    results: tuple[Result, ...]
    skipped: tuple[Skipped, ...] = ()
    notes: tuple[str, ...] = ()
    settings: dict[str, Any]
    base: Origin
    target: Origin
    baseline_id: str | None = None
    every: Every | None = None
    periods: tuple[date, ...] = ()
    """Every period from the first to the last, gaps included."""
    gaps: tuple[Gap, ...] = ()
    rows_without_time: int = 0
    sql: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        """The worst status that has lights; insufficient only if none has."""
        return worst_result(self.results).status

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(result.column for result in self.results))

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __contains__(self, column: object) -> bool:
        return isinstance(column, str) and len(NameIndex(self.columns).typed(column)) == 1

    def __getitem__(self, column: str) -> Result:
        """A column's only result. With periods or segments, use `select`."""
        found = self.select(column)
        if len(found) > 1:
            raise KeyError(
                f"'{column}' has {len(found)} results. Use report.select(column, period=..., "
                "segment=...)."
            )
        return found[0]

    def select(
        self,
        column: str | None = None,
        *,
        period: date | str | None = None,
        segment: Mapping[str, object] | None = None,
    ) -> tuple[Result, ...]:
        """The results that match. A period is its first day, or the start of that: '2025-03'."""
        if column is not None and column not in self:
            raise KeyError(f"No column '{column}'.{did_you_mean(column, self.columns)}")
        names = NameIndex(self.columns).typed(column) if column else self.columns
        return tuple(
            result
            for result in self.results
            if result.column in names
            and (period is None or str(result.period).startswith(str(period)[:10]))
            and _is_in(result, segment or {})
        )

    def unstable_columns(self, level: Literal["amber", "red"] = "amber") -> list[str]:
        """Columns that reach `level` in any period or segment, worst first."""
        return [c for c, s in self._statuses().items() if SEVERITY[s] >= _severity(level)]

    def stable_columns(self, level: Literal["amber", "red"] = "amber") -> list[str]:
        """Columns that never do. One with no lights at all is in neither list."""
        statuses = self._statuses().items()
        return [c for c, s in statuses if s != "insufficient" and SEVERITY[s] < _severity(level)]

    def _statuses(self) -> dict[str, Status]:
        return {column: worst_result(own).status for column, own in by_column(self).items()}

    def to_dict(self) -> dict[str, Any]:
        from sqlstab.reports.data import report_dict

        return report_dict(self)

    def to_json(self) -> str:
        from sqlstab.reports.data import json_text

        return json_text(self.to_dict())

    def to_csv(self, *, details: bool = False) -> str:
        """A row per result; with `details`, a row per bin."""
        from sqlstab.reports.data import csv_text, flat_rows

        return csv_text(flat_rows(self, details))

    def to_pandas(self, *, details: bool = False) -> "pandas.DataFrame":
        """A row per result; with `details`, a row per bin. Needs pandas."""
        import pandas

        from sqlstab.reports.data import flat_rows

        return pandas.DataFrame(flat_rows(self, details))

    def to_markdown(self, *, details: bool = False) -> str:
        from sqlstab.reports.markdown import markdown

        return markdown(self, details)

    def to_html(self) -> str:
        """One self-contained page."""
        from sqlstab.reports.html import page

        return page(self)

    def _repr_html_(self) -> str:
        from sqlstab.reports.html import framed

        return framed(self)

    def __repr__(self) -> str:
        from sqlstab.reports.layout import plain_text
        from sqlstab.reports.terminal import report_lines

        return plain_text(report_lines(self))


def worst_result(results: Iterable[Result]) -> Result:
    """The highest status, then the highest PSI. Any result with lights beats one without."""
    return max(results, key=lambda r: (r.status != "insufficient", SEVERITY[r.status], r.psi or 0))


def by_column(results: Iterable[Result]) -> dict[str, list[Result]]:
    grouped: dict[str, list[Result]] = {}
    for result in results:
        grouped.setdefault(result.column, []).append(result)
    return grouped


def _severity(level: Status) -> int:
    if level not in ("amber", "red"):
        raise InputError(f"level must be 'amber' or 'red', not '{level}'.")
    return SEVERITY[level]


def _is_in(result: Result, segment: Mapping[str, object]) -> bool:
    own = {name.casefold(): value for name, value in (result.segment or {}).items()}
    return all(
        own.get(name.casefold(), ...) == (None if value is None else str(value))
        for name, value in segment.items()
    )
