"""Takes one case by every route. Each route but the live one runs on an engine that is drawn."""

import json
from contextlib import contextmanager
from dataclasses import dataclass, field

import polars

import sqlstab
from sqlstab.cli.main import run
from sqlstab.options.catalog import LIBRARY_OPTIONS, OUTPUT_OPTIONS
from tests.routes.chance import Chance
from tests.routes.files import write_config, write_rows, write_side
from tests.routes.periods import last_day
from tests.routes.reference_counts import Population
from tests.support.reference import edges_of, period_of

# A baseline holds these. Unless one config serves every command, they are not given again.
_KEPT_BY_BASELINE = (
    "base_where", "bins", "binning", "cuts", "closed", "special", "min_bin_rows", "approximate",
    "max_categories", "scorecard", "order", "numeric", "categorical", "score", "weight", "outcome",
    "predicted", "bad", "good", "contributions", "outcome_after",
)  # fmt: skip
_CHOSEN_WHEN_COUNTING = ("columns", "exclude", "missing")


@dataclass
class Answer:
    route: str
    command: str
    """`compare` for any report, or `check`, `view`, `script` or `explain`."""
    from_baseline: bool
    from_history: bool = False
    has_summaries: bool = True
    """Counts hold no quartiles, and those of several segments cannot be put together."""
    found: dict | list | None = None
    exit_code: int | None = None
    refusal: str | None = None


@dataclass
class Journey:
    """The answers of every route, and by name each text that left the database."""

    case: object
    warehouses: list
    folder: object
    answers: list = field(default_factory=list)
    outputs: dict = field(default_factory=dict)
    chance: Chance = field(init=False)
    tables: dict = field(init=False)
    """The names of the base and the target, by warehouse."""
    all_rare: list = field(init=False)
    """The columns that --min-count leaves out."""

    def take_every_route(self):
        self.chance, self.all_rare = Chance(self.case.seed), Population(self.case).all_rare
        sides = self.case.arrow("base"), self.case.arrow("target")
        self.tables = {w: [w.table(side) for side in sides] for w in self.warehouses}
        self.live()
        self.frames()
        self.files()
        self.printed_select(None)
        self.history(None)
        baseline = self.saved_baseline("baseline")
        self.from_baseline("baseline", baseline)
        self.printed_select(baseline)
        self.history(baseline)
        self.other_baselines()
        if self.case.option("min_count") and "grade" not in self.all_rare:
            self.explanation()
        return self

    def options(self, command, baseline=None, without=()):
        taken = set(LIBRARY_OPTIONS[command]) - set(without)
        if baseline and not self.case.repeats_options:
            taken -= set(_KEPT_BY_BASELINE)
        options = {name: value for name, value in self.case.options.items() if name in taken}
        options["per_column"] = {
            column: {name: value for name, value in values.items() if name in taken}
            for column, values in self.case.option("per_column", {}).items()
        }
        options["per_column"] = {c: values for c, values in options["per_column"].items() if values}
        return options

    def sources(self, warehouse, baseline):
        base, target = self.tables[warehouse]
        return baseline or base, target

    @contextmanager
    def answer(self, route, command, baseline=None, **kind):
        answer = Answer(route, command, from_baseline=bool(baseline), **kind)
        self.answers.append(answer)
        try:
            yield answer
        except sqlstab.InputError as error:
            answer.refusal = self.outputs[f"refusal of {route}"] = str(error)
        except Exception as error:
            error.add_note(f"On the route: {route}")
            raise

    def keep(self, answer, result):
        answer.found = result.to_dict()
        self.outputs[f"JSON of {answer.route}"] = json.dumps(answer.found)
        if self.case.option("min_count") and self.chance.one_in(4):
            self.outputs[f"page of {answer.route}"] = result.to_html(details=True)
            self.outputs[f"text of {answer.route}"] = repr(result)

    def check(self, answer, sources, options, db):
        keys = ("base", "target") if len(sources) == 2 else ("counts",)
        options = options | dict(zip(keys, sources, strict=True))
        options["fail_on"] = self.case.option("fail_on", "red")
        config = write_config(options, self.case.accepted, self.folder / "monitor.toml")
        self.keep(answer, sqlstab.check(config, db=db))
        (answer.found,) = answer.found["monitors"]
        answer.refusal = answer.found["error"]

    def live(self):
        for warehouse in self.warehouses:
            of_base = self.chance.pick(warehouse, warehouse, self.warehouses[0])
            databases = {"db": warehouse.db}
            if of_base is not warehouse:
                databases["base_db"] = of_base.db
            sources = self.tables[of_base][0], self.tables[warehouse][1]
            route = f"live, {of_base.dialect} to {warehouse.dialect}"
            with self.answer(route, "compare") as answer:
                self.keep(answer, sqlstab.compare(*sources, **databases, **self.options("compare")))
        warehouse = self.chance.choice(self.warehouses)
        with self.answer(f"check live on {warehouse.dialect}", "check") as answer:
            self.check(answer, self.tables[warehouse], self.options("check"), warehouse.db)

    def frames(self):
        makers = {
            "Arrow": lambda table: table,
            "Polars": polars.from_arrow,
            "pandas": lambda table: table.to_pandas(integer_object_nulls=True),
        }
        kind = self.chance.pick(*makers)
        frames = [makers[kind](self.case.arrow(side)) for side in ("base", "target")]
        with self.answer(f"{kind} frames", "compare") as answer:
            self.keep(answer, sqlstab.compare(*frames, **self.options("compare")))

    def files(self):
        paths = [write_side(self.case, side, self.folder) for side in ("base", "target")]
        with self.answer(f"{self.case.file_kind} files", "compare") as answer:
            options = self.options("compare") | self.case.file_options
            self.command_line(answer, "compare", paths, options)

    def command_line(self, answer, command, paths, options):
        shown = {k: v for k, v in self.case.options.items() if k in OUTPUT_OPTIONS[command]}
        config = write_config(options | shown, self.case.accepted, self.folder / "run.toml")
        report = self.folder / f"{command}{len(self.answers)}.json"
        answer.exit_code = run(list(map(str, [command, *paths, "--config", config, "-o", report])))
        if answer.exit_code == sqlstab.InputError.exit_code:
            answer.refusal = "See the captured stderr."
            return
        self.outputs[f"JSON of {answer.route}"] = report.read_text()
        answer.found = json.loads(report.read_text())

    def saved_baseline(self, name, **changes):
        warehouse = self.chance.choice(self.warehouses)
        options = self.options("baseline", without=["time"]) | changes
        path = self.folder / f"{name}.json"
        sqlstab.baseline(self.tables[warehouse][0], db=warehouse.db, **options).save(path)
        if options.get("min_count"):
            self.outputs[name] = path.read_text()
        return str(path)

    def from_baseline(self, name, baseline, with_check=True, has_summaries=True):
        warehouse = self.chance.choice(self.warehouses)
        sources, route = self.sources(warehouse, baseline), f"{name} on {warehouse.dialect}"
        with self.answer(route, "compare", baseline, has_summaries=has_summaries) as answer:
            options = self.options("compare", baseline)
            self.keep(answer, sqlstab.compare(*sources, db=warehouse.db, **options))
        if with_check:
            with self.answer(f"check from {route}", "check", baseline) as answer:
                # Unless told otherwise, check takes up a baseline's segments.
                options = {"by": []} | self.options("check", baseline)
                self.check(answer, sources, options, warehouse.db)

    def other_baselines(self):
        case = self.case
        if case.option("min_count"):
            baseline = self.saved_baseline("late", min_count=None)
            self.from_baseline("baseline without --min-count", baseline, with_check=False)
            if self.min_count_limits_the_bins():
                # The baseline keeps its finer cuts. Its output is still searched for rare values.
                self.answers.pop()
            warehouse = self.chance.choice(self.warehouses)
            with self.answer("script of a baseline without --min-count", "script", baseline):
                sources, options = self.sources(warehouse, baseline), self.options("sql", baseline)
                self.outputs["late script"] = sqlstab.sql(*sources, db=warehouse.db, **options)
        elif case.option("by") == ["channel"] or not case.option("by"):
            self.baseline_with_more_segments()

    def min_count_limits_the_bins(self):
        population = Population(self.case)
        for name in filter(population.is_numeric, population.columns):
            values, rules = [row[name] for row in population.base], population.numeric_rules(name)
            unlimited = rules | {"min_bin_rows": self.case.option("min_bin_rows")}
            if edges_of(values, **rules) != edges_of(values, **unlimited):
                return True
        return False

    def baseline_with_more_segments(self):
        by = [*self.case.option("by", []), "branch"]
        branches = [row["branch"] for row in self.case.tables.base]
        base = self.case.arrow("base").append_column("branch", [branches])
        options = self.options("baseline", without=["time"]) | {"by": by}
        path = self.folder / "segmented.json"
        sqlstab.baseline(base, **options).save(path)
        name, with_check = "baseline with more segments", self.chance.one_in(3)
        self.from_baseline(name, str(path), with_check, has_summaries=False)

    def connection(self, warehouse, baseline):
        """A script from a baseline can be printed with no database."""
        drawn = self.case.script_options
        if baseline and "dialect" in drawn:
            return {"dialect": warehouse.dialect, "time_type": drawn.get("time_type")}
        return {"db": warehouse.db}

    def printed_select(self, baseline):
        warehouse = self.chance.choice(self.warehouses)
        route = f"SELECT from {'a baseline' if baseline else 'two tables'} on {warehouse.dialect}"
        with self.answer(route, "compare", baseline, has_summaries=False) as answer:
            options = self.options("sql", baseline) | self.connection(warehouse, baseline)
            script = sqlstab.sql(*self.sources(warehouse, baseline), **options)
            rows = warehouse.query(script)
            self.outputs |= {route: script, f"rows of {route}": repr(rows)}
            if rows and self.chance.one_in(3) and not self.case.tables.has_empty_label:
                export = write_rows(rows, self.folder / "counts.csv")
                self.command_line(answer, "decide", [export], self.deciding_options())
            else:
                self.decide(answer, rows)

    def deciding_options(self):
        if self.case.repeats_options:
            return self.for_counted_columns(self.case.options)
        return self.for_counted_columns(self.options("decide", without=_CHOSEN_WHEN_COUNTING))

    def for_counted_columns(self, options):
        """To name a column that the counts lack is an error, which other tests cover."""
        options = dict(options)
        if "columns" in options:
            options["columns"] = [name for name in options["columns"] if name not in self.all_rare]
        if "per_column" in options:
            kept = options["per_column"].keys() - set(self.all_rare)
            options["per_column"] = {name: options["per_column"][name] for name in sorted(kept)}
        return options

    def decide(self, answer, counts, **place):
        config = write_config(self.deciding_options(), [], self.folder / "decide.toml")
        self.keep(answer, sqlstab.decide(counts, config=config, **place))

    def history(self, baseline):
        case, warehouse = self.case, self.chance.choice(self.warehouses)
        # A history needs periods, and whole ones.
        if not case.option("time") or self.cuts_a_period():
            return
        route = f"history from {'a baseline' if baseline else 'two tables'} on {warehouse.dialect}"
        keeps_span = self.chance.one_in(2)
        span = [name for name in ("since", "until") if name in case.options]
        history, kind = warehouse.new_name(), {"from_history": True, "has_summaries": False}
        is_loaded = False
        with self.answer(route, "compare", baseline, **kind) as answer:
            options = self.options("schedule", baseline, without=[] if keeps_span else span)
            self.load(warehouse, baseline, history, options)
            is_loaded = True
            self.decide(answer, history, db=warehouse.db, monitor=history)
        if not is_loaded:
            return
        self.outputs[route] = repr(warehouse.query(f"SELECT * FROM {history}"))
        with self.answer(f"view of the {route}", "view", baseline, **kind) as answer:
            answer.found = warehouse.query(f"SELECT * FROM sqlstab_{history}_psi")
        if not (span and keeps_span):
            with self.answer(f"check from the {route}", "check", baseline, **kind) as answer:
                # The monitor's record holds its rules.
                given = case.options if case.repeats_options else ("as_of", "grace", "ignore")
                options = {name: case.options[name] for name in given if name in case.options}
                options = self.for_counted_columns(options) | {"monitor": history}
                self.check(answer, [history], options, warehouse.db)

    def cuts_a_period(self):
        since, until = self.case.option("since"), self.case.option("until")
        every = self.case.tables.every
        is_start_cut = since and since != period_of(since, every)
        return is_start_cut or (until and until != last_day(period_of(until, every), every))

    def load(self, warehouse, baseline, history, options):
        options |= self.connection(warehouse, baseline) | {"into": history, "monitor": history}
        sources, drawn = self.sources(warehouse, baseline), self.case.script_options
        if "backfill" in drawn:
            scripts = [sqlstab.schedule(*sources, backfill=True, **options)]
        else:
            options["lookback"] = drawn["lookback"]
            scripts = [sqlstab.schedule(*sources, part=p, **options) for p in ("tables", "load")]
        for number, script in enumerate(scripts):
            self.outputs[f"script {number} of {history}"] = script
            warehouse.script(script)

    def explanation(self):
        warehouse = self.chance.choice(self.warehouses)
        with self.answer(f"explain on {warehouse.dialect}", "explain") as answer:
            # The other routes read an open period too, where explain stops before --as-of.
            unused = ["by", "against", *([] if self.case.option("last") else ["as_of"])]
            options = self.options("explain", without=unused) | {"columns": ["grade"]}
            self.keep(answer, sqlstab.explain(*self.tables[warehouse], db=warehouse.db, **options))
