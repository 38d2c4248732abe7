"""Runs the manual's examples, and keeps its reference pages in step with the code."""

import inspect
import os
import re
import shlex
import shutil
import textwrap
from pathlib import Path

import duckdb
import pytest

import sqlstab
from sqlstab import ceilings
from sqlstab.cli.parameters import flags_of
from sqlstab.options.catalog import LIBRARY_OPTIONS, OUTPUT_OPTIONS
from tests.support.checks import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```")
RUNNABLE = [
    p for p in PAGES if re.search(r"(?m)^```(python|console|sh\nsqlstab)", p.read_text("utf-8"))
]
PROGRESS = re.compile(r"\.\.\. \d+ s")
FILES = {"toml": "monitor.toml", "csv": "counts.csv"}


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        demo = sqlstab.demo()
    folder = Path(demo.base.source).parent
    with duckdb.connect(folder / "bank.duckdb") as db:
        db.execute("CREATE SCHEMA risk")
        for table, origin in (("dev", demo.base), ("prod", demo.target)):
            db.execute(f"CREATE TABLE risk.{table} AS FROM '{origin.source}'")
    return folder


@pytest.fixture
def bank(cli, demo_folder):
    """The files and tables that the examples name."""
    shutil.copytree(demo_folder, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples_run(cli, bank, page):
    text = page.read_text("utf-8")
    blocks = BLOCK.findall(text)
    for language, code in blocks:
        if language in FILES:
            Path(FILES[language]).write_text(code)
    for language, code in blocks:
        if language == "console":
            text = text.replace(f"```console\n{code}```", f"```console\n{transcript(cli, code)}```")
        if language == "python":
            exec(code, {})
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            # A DuckDB file stands in for each server.
            local = re.sub(r"--db \S+://\S+|--connection \S+", "--db bank.duckdb", line)
            program, *arguments = shlex.split(re.sub(r"--connect-arg \S+", "", local), True)
            if program == "sqlstab":
                outcome = cli(*arguments)
                assert outcome.code in ((0, 1) if "check" in arguments else (0,)), (
                    line,
                    outcome.err,
                )
            if "backfill.sql" in line:
                with duckdb.connect("bank.duckdb") as db:
                    db.execute(Path("backfill.sql").read_text())
    if os.environ.get("SQLSTAB_UPDATE"):
        page.write_text(text, "utf-8")
    assert page.read_text("utf-8") == text


def transcript(cli, code):
    """Each command after a $, followed by what it really prints."""
    parts = []
    for command in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)", code):
        outcome = cli(*shlex.split(command.replace("\\\n", ""))[1:])
        assert outcome.code in (0, 1), (command, outcome.err)
        said = [line for line in outcome.err.splitlines(True) if not PROGRESS.search(line)]
        parts.append(f"$ {command}\n{outcome.out}{''.join(said)}")
    return "".join(parts)


@pytest.mark.parametrize("name", LIBRARY_OPTIONS)
def test_each_calls_example_runs(bank, name):
    Path("counts.csv").write_text("column_name,bin,base_count,target_count\nx,a,50,40\nx,b,9,9")
    _, example = inspect.getdoc(getattr(sqlstab, name)).split("Example:\n")
    assert f"sqlstab.{name}(" in example
    exec(textwrap.dedent(example), {"sqlstab": sqlstab})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / target).exists()
    for target, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", text):
        assert anchor in anchors(page.parent / target if target else page), (target, anchor)
    known = {s for command in OUTPUT_OPTIONS for flag in flags_of(command) for s in flag.spellings}
    known |= {"--help", "--version", "--runs", "--scale", "--release", "--no-describe"}
    assert set(re.findall(r"`(--[a-z][\w-]*)", text)) <= known


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = set(re.findall(r"\]\((\w+\.md)", index.read_text("utf-8")))
    assert listed == {page.name for page in PAGES} - {index.name}


def test_the_limits_page_has_every_ceiling():
    text = (ROOT / "docs/ceilings.md").read_text("utf-8")
    for name, value in vars(ceilings).items():
        if name.startswith("MAX_"):
            assert (f"| {value >> 20} MB" if "BYTES" in name else f"| {value:,} ") in text


def test_every_command_is_a_library_call():
    assert set(LIBRARY_OPTIONS) <= set(sqlstab.__all__)


def test_the_cli_reference_matches_help(cli):
    groups, summaries = {}, []
    for command in OUTPUT_OPTIONS:
        usage, _, summary, *rest = cli(command, "--help").out.splitlines()
        shown = " ".join(" ".join(rest).split())
        summaries.append(f"| `{usage.removeprefix('Usage: ')}` | {summary.strip()} |")
        for flag in flags_of(command):
            assert flag.description.replace(" ", "") in shown.replace(" ", "")
            term = " ".join(filter(None, [", ".join(flag.spellings), flag.metavar]))
            groups.setdefault(flag.group, {}).setdefault((term, flag.description), []).append(
                command
            )
    parts = ["| command | does |\n|---|---|\n" + "\n".join(summaries)]
    for title, flags in groups.items():
        rows = [
            f"| `{term.replace('|', chr(92) + '|')}` | {description} | {', '.join(commands)} |"
            for (term, description), commands in flags.items()
        ]
        parts.append(
            "\n".join([f"### {title}\n", "| option | meaning | commands |", "|---|---|---|", *rows])
        )

    page = ROOT / "docs/cli.md"
    opening, marker, _ = page.read_text("utf-8").partition("## Commands and options\n")
    wanted = opening + marker + "\n" + "\n\n".join(parts) + "\n"
    if os.environ.get("SQLSTAB_UPDATE"):
        page.write_text(wanted, "utf-8")
    assert page.read_text("utf-8") == wanted
