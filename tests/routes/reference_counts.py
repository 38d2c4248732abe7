"""A case's rows, put in their periods, segments and bins as docs/method.md says.

The reference shares no code with sqlstab.
"""

from collections import Counter

from tests.routes.cases import CARD_CUTS, NUMERIC
from tests.routes.tables import SPECIAL_CODE
from tests.support import reference
from tests.support.reference import is_missing, period_of

MISSING, OTHER = ("missing", None), ("other", None)
POOLED = "(other)"


def trimmed(value):
    return value.strip(" ") if isinstance(value, str) else value


class Population:
    """Each row gains its `period` and `segment`, and its bin of each column under `bins`."""

    def __init__(self, case, since=None, until=None):
        """The dates matter only where they cut a period, whose other rows are not read."""
        self.case, self.since, self.until = case, since, until
        self.columns = [name for name in case.compared if name not in (case.lost, case.retyped)]
        self.base, self.target = self._kept(case.tables.base), self._kept(case.tables.target)
        self.all_rare = list(filter(self._is_all_rare, self.columns))
        self.columns = [name for name in self.columns if name not in self.all_rare]
        binners = {name: self._binner(name) for name in self.columns}
        for row in self.base + self.target:
            row["bins"] = {name: bin_of(row[name]) for name, bin_of in binners.items()}
            row["segment"] = tuple(_as_text(row[name]) for name in case.option("by", []))
            is_dated = case.option("time") and row["day"]
            row["period"] = period_of(row["day"], case.tables.every) if is_dated else None
        self._pool_small_segments()
        self.undated = [row for row in self.target if case.option("time") and not row["day"]]
        self.target = [row for row in self.target if row["day"] or not case.option("time")]

    def _kept(self, rows):
        return [{k: trimmed(v) for k, v in row.items()} for row in rows if row["origin"] == "real"]

    def _pool_small_segments(self):
        min_count = self.case.option("min_count", 0)
        # A whole base has no segments, and so cannot vouch for one of the target's.
        segmented_base = [] if self.case.option("against") == "whole" else self.base
        in_base = Counter(row["segment"] for row in segmented_base)
        for rows in (self.base, *grouped(self.target, self._read_with).values()):
            on_side = Counter(row["segment"] for row in rows)
            for row in rows:
                if max(on_side[row["segment"]], in_base[row["segment"]]) < min_count:
                    row["segment"] = (POOLED,) * len(row["segment"])

    def _read_with(self, row):
        day = row["period"] and row["day"]
        return row["period"], day and (self.since or day) <= day <= (self.until or day)

    def is_numeric(self, name):
        return name in NUMERIC and name not in self.case.option("categorical", [])

    def _is_all_rare(self, name):
        values = [row[name] for row in self.base if not is_missing(row[name])]
        return not self.is_numeric(name) and values and not self._kept_categories(name, values)

    def card_of(self, name):
        """The scorecard's points, by the name of the bin."""
        rows = self.case.option("scorecard", [])
        return {row["bin"]: row["points"] for row in rows if row["column"] == name}

    def _binner(self, name):
        values = [row[name] for row in self.base]
        if not self.is_numeric(name):
            kept = self._kept_categories(name, values)
            # A scorecard's row for missing values also takes the words for them.
            missing = (None, "", "NULL") if self.card_of(name) else (None,)
            return lambda v: MISSING if v in missing else ("category", v) if v in kept else OTHER
        place_of = reference.numeric_binner(values, **self.numeric_rules(name))

        def bin_of(value):
            kind, place = place_of(value)
            return [("range", place), ("special", place), MISSING][kind]

        return bin_of

    def numeric_rules(self, name):
        if self.card_of(name):
            return {"cuts": CARD_CUTS, "closed": "left", "special": [SPECIAL_CODE]}
        names = ("bins", "binning", "closed", "special", "cuts")
        rules = {rule: self.case.option(rule, column=name) for rule in names}
        sizes = [self.case.option("min_bin_rows", 0), self.case.option("min_count", 0)]
        return {rule: value for rule, value in rules.items() if value} | {
            "min_bin_rows": max(sizes)
        }

    def _kept_categories(self, name, values):
        if listed := self.card_of(name) or self.case.option("order", {}).get(name):
            return set(listed)
        seen = Counter(value for value in values if not is_missing(value))
        frequent = sorted(seen, key=lambda value: (-seen[value], value))
        frequent = frequent[: self.case.option("max_categories", 100)]
        return {value for value in frequent if seen[value] >= self.case.option("min_count", 0)}

    def compared(self, rows, column):
        if self.case.option("missing") != "drop":
            return rows
        return [row for row in rows if row["bins"][column] != MISSING]


def _as_text(value):
    return None if value is None else str(value)


def grouped(rows, key):
    groups = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups
