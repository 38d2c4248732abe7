"""What a report should say, worked out row by row from docs/method.md and docs/lights.md."""

import math
from statistics import fmean

from scipy.stats import chi2

from tests.routes.agreement import MILDEST_FIRST, differences, place_of
from tests.routes.periods import compared_with, last_day, moved
from tests.routes.reference_counts import MISSING, OTHER, grouped
from tests.support.reference import period_of

_THIN_UNDER = 20


def psi_of(base, target, sizes, empty):
    """`base` and `target` are amounts by bin, and `sizes` the rows of each."""
    rule, _, number = empty.partition(":")

    def filled(rows, other_share):
        if rule == "auto":
            return min(1 / rows, other_share)
        return float(number) / rows if rule == "count" else float(number)

    psi = 0
    for key in {*base, *target}:
        p, q = (float(side.get(key, 0) / sum(side.values())) for side in (base, target))
        if (p and q) or ((p or q) and rule != "skip"):
            p, q = p or filled(sizes[0], q), q or filled(sizes[1], p)
            psi += (q - p) * math.log(q / p)
    return psi


def light_of(is_amber, is_red):
    return "red" if is_red else "amber" if is_amber else "green"


def milder(*lights):
    return min(lights, key=MILDEST_FIRST.index)


class Comparison:
    """One column on two sets of rows."""

    def __init__(self, population, column, base, target):
        self.case, self.column = population.case, column
        self.all_rows = base, target
        sides = [population.compared(rows, column) for rows in self.all_rows]
        self.sizes = [len(rows) for rows in sides]
        self.bins = [grouped(rows, lambda row: row["bins"][column]) for rows in sides]
        self.keys = sorted({*self.bins[0], *self.bins[1]})

    def option(self, name, default):
        return self.case.option(name, default, self.column)

    def psi(self, amount=len):
        amounts = [{key: amount(rows) for key, rows in side.items()} for side in self.bins]
        if not all(sum(side.values()) for side in amounts):
            return None
        return psi_of(*amounts, self.sizes, self.option("empty", "auto"))

    def has_lights(self):
        return min(self.sizes) >= self.option("min_rows", 20)

    def thumb(self, amount=len):
        psi = self.psi(amount)
        return psi is not None and light_of(*(psi >= t for t in self.option("thumb", (0.1, 0.25))))

    def chi2_p(self):
        n, m = self.sizes
        scale = 1 / m if self.option("reference", None) == "fixed" else 1 / n + 1 / m
        return chi2.sf(self.psi() / scale, len(self.keys) - 1) if len(self.keys) > 1 else 1

    def is_thin(self):
        pooled = [sum(len(side.get(key, [])) for side in self.bins) for key in self.keys]
        return min(pooled) * min(self.sizes) / sum(self.sizes) < _THIN_UNDER

    def benchmark(self, p_value):
        limits = self.option("alpha", 0.05), self.option("alpha_red", 0.01)
        return light_of(*(p_value < limit for limit in limits))


def total_weight(rows):
    return sum(row["balance"] or 0 for row in rows)


def mean_of(rows, column):
    values = [row[column] for row in rows if row[column] is not None]
    return fmean(values) if values else None


def reference_rows(population, by_period, period):
    case = population.case
    if case.option("against", "base") in ("base", "whole"):
        return population.base
    earlier = compared_with(period, case.tables.every, case.option("against"))
    return [row for start in earlier for row in by_period.get(start, [])]


class ExpectedReport:
    def __init__(self, population):
        self.population, self.case = population, population.case
        self.every = self.case.tables.every
        self.since, self.until = self.case.option("since"), self.case.option("until")
        if last := self.case.option("last"):
            current = period_of(self.case.option("as_of"), self.every)
            self.since = moved(current, self.every, -last)
            self.until = last_day(moved(current, self.every, -1), self.every)
        self.counted = grouped(population.target, lambda row: row["period"])
        self.periods = grouped(filter(self._is_asked, population.target), lambda row: row["period"])

    def _is_asked(self, row):
        day = row["day"]
        return not row["period"] or (self.since or day) <= day <= (self.until or day)

    def reference_rows(self, period, segment=None):
        rows = reference_rows(self.population, self.counted | self.periods, period)
        if segment is None or self.case.option("against") == "whole":
            return rows
        return [row for row in rows if row["segment"] == segment]

    def is_compared(self, period):
        """The first periods serve only as a reference. One after a gap has results, but no PSI."""
        against = self.case.option("against", "base")
        if against in ("base", "whole"):
            return True
        read = list(self.counted)
        if self.since:
            first = period_of(self.since, self.every)
            read = [p for p in read if p >= min(compared_with(first, self.every, against))]
        return max(compared_with(period, self.every, against)) >= min(read)

    def comparisons(self):
        for period, rows in self.periods.items():
            if not self.is_compared(period):
                continue
            for segment, target in grouped(rows, lambda row: row["segment"]).items():
                for column in self.population.columns:
                    base = self.reference_rows(period, segment)
                    place = column, period and str(period), segment
                    yield place, Comparison(self.population, column, base, target)

    def is_refused(self):
        return not any(map(self.is_compared, self.periods))

    def faults_in(self, report, from_baseline):
        results = {place_of(result): result for result in report["results"]}
        comparisons = dict(self.comparisons())
        yield from differences(dict.fromkeys(results), dict.fromkeys(comparisons), "results")
        for place in results.keys() & comparisons.keys():
            yield from self._result_faults(results[place], comparisons[place], str(place))
        for total in report["totals"]:
            yield from self._total_faults(total)
        problems = {(p["kind"], *place_of(p)[:2]) for p in report["problems"]}
        expected = set(self._problems(report, from_baseline))
        yield from differences(dict.fromkeys(problems), dict.fromkeys(expected), "problems")
        yield from self._score_faults(report)

    def _total_faults(self, total):
        by_name = {period and str(period): period for period in self.periods}
        period, column = by_name[total["period"]], total["column"]
        if column in self.population.columns and column not in self.case.option("by"):
            sides = self.reference_rows(period), self.periods[period]
            comparison = Comparison(self.population, column, *sides)
            yield from self._result_faults(total, comparison, f"total {place_of(total)}")

    def _result_faults(self, result, comparison, path):
        wanted = dict(zip(("n_base", "n_target"), comparison.sizes, strict=True))
        wanted["psi"] = comparison.psi()
        yield from differences({name: result[name] for name in wanted}, wanted, path)
        yield from self._bin_faults(result, comparison, f"{path}/bins")
        if wanted["psi"] is not None:
            yield from self._figure_faults(result, comparison, path)
        yield from differences(result["status"], self._status(result, comparison), f"{path}/status")

    def _bin_faults(self, result, comparison, path):
        bins = [entry for entry in result["bins"] if entry["base"] or entry["target"]]
        if len(bins) != len(comparison.keys):
            yield f"{path}: {[entry['label'] for entry in bins]} are not {comparison.keys}"
            return
        ranges = iter(entry for entry in bins if entry["kind"] == "range")
        others = {(e["kind"], e["label"] if e["kind"] == "category" else None): e for e in bins}
        for key in comparison.keys:
            kind, value = key
            label = _label(value) if kind == "category" else None
            entry = next(ranges) if kind == "range" else others.get((kind, label))
            if entry is None:
                yield f"{path}: {key} is not among {list(others)}"
                continue
            wanted = {}
            for side, rows in zip(("base", "target"), comparison.bins, strict=True):
                wanted |= self._bin_figures(side, rows.get(key, [])) if rows else {side: 0}
            yield from differences({name: entry[name] for name in wanted}, wanted, f"{path}/{key}")

    def _bin_figures(self, side, rows):
        figures, min_count = {side: len(rows)}, self.case.option("min_count", 0)
        if self.case.option("outcome"):
            figures[f"{side}_known"] = sum(row["is_bad"] is not None for row in rows)
            figures[f"{side}_bad"] = sum(row["is_bad"] is True for row in rows)
        if self.case.option("weight"):
            weighted = [row for row in rows if row["balance"] is not None]
            # A sum that was put together from parts may also be withheld for a small part.
            if 0 < len(weighted) < min_count:
                figures[f"{side}_weight"] = None
            elif not min_count:
                figures[f"{side}_weight"] = total_weight(rows)
        if self.case.option("predicted") and side == "target" and not min_count:
            known = [row for row in rows if row["is_bad"] is not None]
            figures["target_predicted"] = mean_of(known, "pd")
        return figures

    def _figure_faults(self, result, comparison, path):
        is_hiding = self.case.option("min_count")
        if (test := result["benchmark"]) and test["method"] == "chi2":
            yield from differences(test["p_value_unadjusted"], comparison.chi2_p(), f"{path}/p")
        if self.case.option("weight") and not is_hiding:
            found = result["weighted"] and result["weighted"]["psi"]
            yield from differences(found, comparison.psi(total_weight), f"{path}/weighted")
        column = comparison.column
        if self.case.option("contributions") and column in ("income", "grade") and not is_hiding:
            means = [mean_of(rows, f"shap_{column}") for rows in comparison.all_rows]
        elif self.population.card_of(column):
            means = [
                fmean(self._points(row, column) for row in rows) for rows in comparison.all_rows
            ]
        else:
            return
        found = [result["points"] and result["points"][side] for side in ("base", "target")]
        yield from differences(found, [None, None] if None in means else means, f"{path}/points")

    def _points(self, row, column):
        card, key = self.population.card_of(column), row["bins"][column]
        if key in (MISSING, OTHER):
            return card.get(f"({key[0]})", 0)
        kind, value = key
        in_order = list(card.values())
        return card[value] if kind == "category" else in_order[value if kind == "range" else -2]

    def _status(self, result, comparison):
        """Simulated p-values and the PRS are taken as given; tests/decisions checks those."""
        if not comparison.has_lights():
            return "insufficient"
        rule, test = self.case.option("decide_by"), result["benchmark"]
        if rule == "prs":
            return result["lights"]["prs"] or "insufficient"
        if rule == "weighted":
            is_given = result["weighted"] and result["weighted"]["psi"] is not None
            return (is_given and comparison.thumb(total_weight)) or "insufficient"
        lights = {"thumb": comparison.thumb(), "benchmark": comparison.benchmark(test["p_value"])}
        return lights.get(rule) or milder(*lights.values())

    def _score_faults(self, report):
        if not self.case.option("score") or self.case.option("min_count"):
            return
        found = {entry["period"]: [entry["base"], entry["target"]] for entry in report["score"]}
        wanted = {
            period and str(period): [
                mean_of(self.reference_rows(period), "score"),
                mean_of(rows, "score"),
            ]
            for period, rows in self.periods.items()
            if self.is_compared(period)
        }
        yield from differences(found, wanted, "score")

    def _problems(self, report, from_baseline):
        if self.case.lost and from_baseline:
            yield "lost_column", self.case.lost, None
        if self.case.retyped:
            yield "unreadable_column", self.case.retyped, None
        yield from self._unscored_rows()
        yield from self._empty_columns()
        if self.case.option("time"):
            yield from self._period_problems()
        for period, rows in self.periods.items():
            if self.is_compared(period):
                yield from self._status_problems(report, period and str(period), rows)
            elif self.since:
                yield "too_few_rows", None, str(period)

    def _period_problems(self):
        period = period_of(self.since or min(self.periods), self.every)
        while period <= (self.until or max(self.periods)):
            before = moved(period, self.every, -1)
            rows = len(self.periods.get(period, []))
            rows_before = len((self.counted | self.periods).get(before, []))
            if not rows:
                yield "empty_period", None, str(period)
            elif self._is_judged_on_volume(period) and rows < rows_before / 2:
                yield "low_volume", None, str(period)
            period = moved(period, self.every, 1)

    def _is_judged_on_volume(self, period):
        end = last_day(period, self.every)
        is_whole = (self.since or period) <= period and end <= (self.until or end)
        return self.every != "day" and is_whole and end < self.case.option("as_of")

    def _status_problems(self, report, period, rows):
        results = [result for result in report["results"] if result["period"] == period]
        judged = {place_of(result)[2] for result in results if result["status"] != "insufficient"}
        if sum(row["segment"] in judged for row in rows) < len(rows) / 2:
            yield "too_few_rows", None, period
        if all(result["status"] != "red" for result in results):
            for total in report["totals"]:
                if (total["period"], total["status"]) == (period, "red"):
                    yield "hidden_shift", total["column"], period

    def _empty_columns(self):
        """Only --missing drop can leave one with nothing to compare, as the base has values."""
        compared = [period for period in self.periods if self.is_compared(period)]
        for column in self.population.columns:
            empty = [p for p in compared if not self.population.compared(self.periods[p], column)]
            for period in [None] if empty == compared else empty:
                yield "empty_column", column, period and str(period)

    def _unscored_rows(self):
        def unlisted(rows):
            return sum(row["bins"]["grade"] == OTHER for row in rows)

        card = self.population.card_of("grade")
        base = self.reference_rows(min(filter(self.is_compared, self.periods)))
        if self.case.option("order") and unlisted(base) > 0.05 * len(base):
            yield "unscored_rows", "grade", None
        for period, rows in self.periods.items() if card and "(other)" not in card else ():
            if unlisted(rows) and self.is_compared(period):
                yield "unscored_rows", "grade", period and str(period)


def _label(value):
    return str(value).lower() if isinstance(value, bool) else str(value)
