"""What `limits` found: thresholds for given sample sizes, and how often each light shows."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Chances:
    """Shares of the simulated comparisons. The rest had no light."""

    green: float
    amber: float
    red: float


@dataclass(frozen=True)
class Scenario:
    name: str
    true_psi: float
    thumb: Chances
    benchmark: Chances
    prs: Chances
    status: Chances


@dataclass(frozen=True)
class BenchmarkLimits:
    df: int
    critical: float
    critical_normal: float
    critical_red: float
    method: str


@dataclass(frozen=True)
class PrsLimits:
    bins: int
    """What is left after merging thin bins."""
    delta: float | None
    lambda_sup: float | None
    tau1: float | None
    tau2: float | None


@dataclass(frozen=True)
class ColumnLimits:
    column: str | None
    n_base: int
    n_target: int
    bins: int
    thumb: tuple[float, float]
    benchmark: BenchmarkLimits
    prs: PrsLimits
    scenarios: tuple[Scenario, ...]


@dataclass(frozen=True, repr=False)
class Limits:
    """One entry in `results` for each column of a baseline, or one for equal bins."""

    results: tuple[ColumnLimits, ...]
    settings: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": 1, **asdict(self)}

    def to_json(self) -> str:
        from sqlstab.reports.data import json_text

        return json_text(self.to_dict())

    def __repr__(self) -> str:
        from sqlstab.reports.layout import plain_text
        from sqlstab.reports.limits import limits_lines

        return plain_text(limits_lines(self))
