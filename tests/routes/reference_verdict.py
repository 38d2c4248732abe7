"""What `check` should find, worked out row by row from its documented rules.

A finding is keyed by its kind, column and segment. It comes with the lights that it may have,
which are several only where a p-value is simulated. Green stands for no finding.
"""

import math
from collections import Counter
from datetime import timedelta
from itertools import product

from scipy.stats import beta, fisher_exact

from tests.routes.agreement import MILDEST_FIRST, place_of
from tests.routes.periods import last_day, moved
from tests.routes.reference_counts import MISSING, OTHER, POOLED, grouped
from tests.routes.reference_report import Comparison, light_of, milder, reference_rows, total_weight
from tests.support.reference import is_missing

KINDS = (
    "empty_period", "low_volume", "high_volume", "repeated_period", "doubled_rows", "undated_rows",
    "lost_segment", "odd_values", "shift", "bad_rate_high", "bad_rate_low", "lost_column",
    "unreadable_column",
)  # fmt: skip
_LIGHTS = ("green", "amber", "red")


def worst(lights):
    return max(lights, key=MILDEST_FIRST.index, default="green")


class ExpectedVerdict:
    def __init__(self, population):
        self.population, self.case = population, population.case
        self.period, self.every = self.case.checked_period, self.case.tables.every
        self.counted = grouped(population.target, lambda row: row["period"])
        self.rows = self.counted.get(self.period, [])
        self.base = reference_rows(population, self.counted, self.period)

    def is_refused(self):
        """An accepted period that has no rows cannot be the new normal."""
        normal = self.case.accepted and self.case.accepted_period
        return bool(normal and self.rows and normal <= self.period and normal not in self.counted)

    def faults_in(self, monitor, from_baseline):
        found = {}
        for finding in monitor["findings"]:
            if finding["kind"] in KINDS:
                key = finding["kind"], finding["column"], place_of(finding)[2]
                found[key] = worst([finding["light"], found.get(key, "green")])
        expected = {
            key: lights
            for key, lights in self._findings(from_baseline)
            if key[0] in KINDS and key[0] not in self.case.option("ignore", [])
        }
        for key in {*found, *expected}:
            light, allowed = found.get(key, "green"), expected.get(key, {"green"})
            if light not in allowed:
                yield f"{key} is {light}, and not {' or '.join(allowed)}"
        yield from self._summary_faults(monitor)

    def _summary_faults(self, monitor):
        for area, light in monitor["areas"].items():
            lights = [f["light"] for f in monitor["findings"] if f["area"] == area]
            if (light or "green") != worst(lights):
                yield f"the area {area} is {light}, with the findings {lights}"
        verdict = worst(filter(None, monitor["areas"].values()))
        failing = ("amber", "red") if self.case.option("fail_on") == "amber" else ("red",)
        wanted = verdict, int(verdict in failing), len(self.rows), self.period and str(self.period)
        if (
            found := tuple(monitor[n] for n in ("verdict", "exit_code", "rows", "period"))
        ) != wanted:
            yield f"the verdict, exit code, rows and period are {found}, and not {wanted}"

    def _findings(self, from_baseline):
        if self.case.lost and from_baseline:
            yield ("lost_column", self.case.lost, ()), {"red"}
        if self.case.retyped:
            yield ("unreadable_column", self.case.retyped, ()), {"red"}
        if not self.rows or not self.base:
            yield ("too_few_rows" if self.rows else "empty_period", None, ()), {"red"}
            return
        for kind, light in self._volume() if self.period else ():
            yield (kind, None, ()), {light}
        yield from self._lost_segments()
        for column in self.population.columns:
            yield from self._odd_values(column)
        yield from self._shifts()
        yield from self._bad_rate()

    def _normals(self, *columns):
        """The base, and the rows of a period that has been accepted as the new normal."""
        yield self.base
        for entry in self.case.accepted:
            if entry["column"] in columns and self.case.accepted_period <= self.period:
                yield self.counted[self.case.accepted_period]

    def _volume(self):
        before = self.counted.get(moved(self.period, self.every, -1), [])
        rows, counts, counts_before = len(self.rows), _counts(self.rows), _counts(before)
        divisor = math.gcd(*counts.values())
        if rows >= 200 and counts == counts_before:
            yield "repeated_period", "red"
        elif before and rows >= 1.5 * len(before) and math.gcd(*counts_before.values()) % divisor:
            yield "doubled_rows", "red"
        elif self.every != "day" and len(before) >= 200 and rows >= 1.8 * len(before):
            yield "high_volume", "amber"
        elif self.every != "day" and rows < len(before) / 2:
            yield "low_volume", "red"
        undated = len(self.population.undated)
        if undated >= max(20, 0.01 * rows):
            yield "undated_rows", "red" if undated >= 0.25 * rows else "amber"

    def _lost_segments(self):
        usual, *accepted = self._normals(*self.case.option("by", []))
        if self.case.option("against") == "whole":
            # The whole base has no segments, so the period before must show which to expect.
            usual = self.counted.get(moved(self.period, self.every, -1), []) if self.period else []
        present = {row["segment"] for row in self.rows}
        for segment in {row["segment"] for row in usual} - present:
            shares = [len(_in_segment(rows, segment)) / len(rows) for rows in (usual, *accepted)]
            is_pooled = 2 * self._repooled_rows(segment, usual) >= shares[0] * len(self.rows)
            if min(shares) * len(self.rows) >= 20 and not is_pooled:
                yield ("lost_segment", None, segment), {"red"}

    def _repooled_rows(self, segment, usual):
        pooled = (POOLED,) * len(segment)
        if self.case.option("against", "base") == "base":
            return 0
        if segment == pooled:
            known = {row["segment"] for row in usual}
            return sum(row["segment"] not in known for row in self.rows)
        return len(_in_segment(self.rows, pooled)) - len(_in_segment(usual, pooled))

    def _odd_values(self, column):
        """A cell that is odd over all segments is not named again in each one."""
        by_segment = self.case.option("by") and self.case.option("against") != "whole"
        segments = {row["segment"] for row in self.rows} if by_segment else ()
        lights = {}
        for light, is_in_cell in self._watched_cells(column):
            is_odd_overall = _is_odd(is_in_cell, self.base, self.rows)
            for segment in [None] if is_odd_overall else segments:
                rows = _in_segment(self.rows, segment)
                normals = [_in_segment(normal, segment) for normal in self._normals(column)]
                if normals[0] and all(_is_odd(is_in_cell, n, rows) for n in normals if n):
                    lights.setdefault(segment or (), []).append(light)
        for segment, found in lights.items():
            yield ("odd_values", column, segment), {worst(found)}

    def _watched_cells(self, column):
        yield "red", lambda row: row["bins"][column] == MISSING
        if not self.population.is_numeric(column):
            yield "amber", lambda row: row["bins"][column] == OTHER
            return
        special = self.population.numeric_rules(column).get("special", [])

        def is_ordinary(row):
            return not is_missing(row[column]) and row[column] not in special

        values = [row[column] for row in self.population.base if is_ordinary(row)]
        values = sorted(filter(math.isfinite, values))
        margin = self.case.option("min_count", 0) + 1
        low, middle, high = values[margin - 1], values[(len(values) - 1) // 2], values[-margin]
        lowest = low / 2 if low >= 0 else 2 * low - middle
        yield "red", lambda row: is_ordinary(row) and row[column] < lowest
        yield "red", lambda row: is_ordinary(row) and row[column] > 2 * high - middle
        yield "amber", lambda row: is_ordinary(row) and row[column] == 0

    def _shifts(self):
        by = self.case.option("by", [])
        places = [(column, None) for column in self.population.columns]
        if by:
            segments = {row["segment"] for row in self.rows}
            places += [(c, segment) for c in self.population.columns for segment in segments]
        tests = len(places) + (1 if by else 0)
        for column, segment in places:
            is_the_score = column == self.case.option("score") and segment is None
            choices = [
                self._shift_lights(column, segment, rows, 1 if is_the_score else tests)
                for rows in self._normals(column)
            ]
            # With too few rows, the base gives no finding, and an accepted period no excuse.
            against_base, against_normal = choices[0] or {"green"}, choices[-1] or {"red"}
            lights = {milder(*pair) for pair in product(against_base, against_normal)}
            yield ("shift", column, segment or ()), lights
        if by:
            # The routes are held to one answer on the segments' own shares.
            yield ("shift", ", ".join(by), ()), set(_LIGHTS)
            yield ("shift", by[0], ()), set(_LIGHTS)

    def _shift_lights(self, column, segment, base, tests):
        target = _in_segment(self.rows, segment)
        if base is not self.base or self.case.option("against") != "whole":
            base = _in_segment(base, segment)
        comparison = Comparison(self.population, column, base, target)
        if not comparison.has_lights():
            return set()
        rule, method = self.case.option("decide_by"), self.case.option("p_value", "auto")
        if rule == "prs" or (rule == "weighted" and self.case.option("min_count")):
            return set(_LIGHTS)
        if rule in ("thumb", "weighted"):
            return {comparison.thumb(len if rule == "thumb" else total_weight) or "green"}
        lights = set(_LIGHTS)
        if method == "chi2" or (method == "auto" and not comparison.is_thin()):
            lights = {comparison.benchmark(comparison.chi2_p() * tests)}
        return lights if rule else {milder(light, comparison.thumb()) for light in lights}

    def _bad_rate(self):
        known = [row for row in self._cohort() if row["is_bad"] is not None]
        column = self.case.option("score")
        if not self.case.option("predicted") or self.case.option("min_count"):
            yield ("bad_rate_high", column, ()), set(_LIGHTS)
            yield ("bad_rate_low", column, ()), {"green", "amber"}
            return
        pds = [row["pd"] for row in known if row["pd"] is not None]
        if not pds:
            return
        bad, mean_pd = sum(row["is_bad"] for row in known), sum(pds) / len(pds)
        ratio = bad / (mean_pd * len(known))
        p_high = beta.cdf(mean_pd, bad + 0.5, len(known) - bad + 0.5)
        is_high = (ratio >= 1.1 and p_high < 0.01), (ratio >= 1.25 and p_high < 0.001)
        yield ("bad_rate_high", column, ()), {light_of(*is_high)}
        yield ("bad_rate_low", column, ()), {light_of(ratio <= 0.8 and p_high > 0.999, False)}

    def _cohort(self):
        if age := self.case.option("outcome_after"):
            period = self.period
            while _aged(last_day(period, self.every), age) > self.case.option("as_of"):
                period = moved(period, self.every, -1)
            return self.counted.get(period, [])
        known = sum(row["is_bad"] is not None for row in self.rows)
        return self.rows if known >= 0.8 * len(self.rows) else []


def _in_segment(rows, segment):
    return [row for row in rows if segment in (None, row["segment"])]


def _is_odd(is_in_cell, base, target):
    odd, usual = (sum(map(is_in_cell, rows)) for rows in (target, base))
    if odd / len(target) < max(0.005, 5 * usual / len(base)):
        return False
    table = [[odd, len(target) - odd], [usual, len(base) - usual]]
    return fisher_exact(table, alternative="greater").pvalue < 1e-6


def _aged(day, age):
    return day + timedelta(int(age[:-1]) * {"d": 1, "w": 7}[age[-1]])


def _counts(rows):
    return Counter((row["segment"], *entry) for row in rows for entry in row["bins"].items())
