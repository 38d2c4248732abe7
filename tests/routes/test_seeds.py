"""One answer by every route, on drawn tables and mixes of options.

SQLSTAB_TEST_SEEDS names other seeds, as in 41 or 1000-1299.
"""

import os
from itertools import islice

import pytest

from tests.conftest import ENGINES
from tests.routes import agreement
from tests.routes.cases import draw_case
from tests.routes.reference_counts import Population
from tests.routes.reference_report import ExpectedReport
from tests.routes.reference_verdict import ExpectedVerdict
from tests.routes.routes import Journey
from tests.support.warehouses import DuckDB

# Each meets a rare mix of options on which two routes have disagreed.
_ONCE_FAILED = (1060, 1184, 1185, 1240, 2005, 2006, 2019, 2045, 2062, 5148, 5204)


def seeds():
    if chosen := os.environ.get("SQLSTAB_TEST_SEEDS"):
        spans = [span.split("-") for span in chosen.split(",")]
        return [seed for span in spans for seed in range(int(span[0]), int(span[-1]) + 1)]
    in_ci = [*range(3, 21), *_ONCE_FAILED]
    return [*range(3), *(pytest.param(seed, marks=pytest.mark.long) for seed in in_ci)]


@pytest.fixture(scope="module")
def warehouses(request):
    duck = DuckDB()
    # On so few rows, more threads only cost time.
    duck.run("SET threads = 1")
    return [duck, request.getfixturevalue("postgres")] if "postgres" in ENGINES else [duck]


@pytest.mark.parametrize("seed", seeds())
def test_every_route_gives_one_answer(seed, warehouses, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    case = draw_case(seed)
    journey = Journey(case, warehouses, tmp_path).take_every_route()
    faults = [
        f"{answer.route}: {fault}"
        for answer in journey.answers
        for fault in islice(faults_of(answer, journey), 4)
    ]
    if case.option("min_count"):
        faults += agreement.leaks(journey.outputs)
    if faults:
        pytest.fail("\n".join([*faults, described(case)]), pytrace=False)


def faults_of(answer, journey):
    """The first answer of each kind is held to the reference, and the others to that answer."""
    case = journey.case
    first = first_answer(journey, answer, "check" if answer.command == "check" else "compare")
    if answer is first:
        yield from faults_by_the_reference(answer, case)
    elif first.refusal:
        if answer.command == first.command and not answer.refusal:
            yield f"answers, where {first.route} refuses with {first.refusal!r}"
    elif answer.refusal:
        yield f"refuses with {answer.refusal!r}, where {first.route} answers"
    elif answer.command == "view":
        yield from agreement.view_disagreements(case, answer, first)
    elif answer.command == first.command:
        yield from agreement.disagreements(answer, first)
        if answer.exit_code is not None:
            wanted = agreement.exit_code_for(case, first.found)
            yield from agreement.differences(answer.exit_code, wanted, "exit code")


def faults_by_the_reference(answer, case):
    if answer.command == "check":
        expected = ExpectedVerdict(Population(case))
    else:
        expected = ExpectedReport(Population(case, case.option("since"), case.option("until")))
    if answer.refusal and not expected.is_refused():
        yield f"refuses with {answer.refusal!r}, where the reference answers"
    elif expected.is_refused() and not answer.refusal:
        yield "answers, where the reference refuses"
    elif not answer.refusal:
        for fault in expected.faults_in(answer.found, answer.from_baseline):
            yield f"by the reference, {fault}"


def first_answer(journey, answer, command):
    """Only a baseline knows that a column has been lost; two tables just differ."""
    answers = [other for other in journey.answers if other.command == command]
    if journey.case.lost:
        answers = [other for other in answers if other.from_baseline == answer.from_baseline]
    return answers[0]


def described(case):
    tables = {k: v for k, v in vars(case.tables).items() if k not in ("base", "target")}
    drawn = {name: value for name, value in vars(case).items() if value}
    return f"The case: {drawn | {'tables': tables}}"
