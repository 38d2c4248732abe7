"""Each kind of export in its other guises, and the data that only resembles one."""

import gzip
import io
import logging
import lzma
import sqlite3
import tarfile
import zipfile
from collections import Counter
from datetime import date, datetime

import duckdb
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

import sqlstab
from sqlstab.options.groups.files import FileFormat
from sqlstab.sources.files import progress
from sqlstab.sources.files.local import open_sheet
from sqlstab.sources.files.sas import sas_frame
from tests.support.checks import counts

NAMES = ["channel", "score", "amount"]
ROWS = [[("web", "broker", "branch")[n % 3], str(600 + 7 * n), str(900 + n * n)] for n in range(12)]
SUM = sum(int(row[2]) for row in ROWS)


def lines(rows, mark=","):
    return "".join(mark.join(row) + "\n" for row in rows)


HEADER, BODY = lines([NAMES]), lines(ROWS)
CLEAN = HEADER + BODY


def padded(rows, mark, start="", end="", width=9):
    return "".join(start + mark.join(c.ljust(width) for c in row) + end + "\n" for row in rows)


def boxed(rows, bar="|", cross="+", stroke="-"):
    rule = cross + cross.join([stroke * 11] * 3) + cross + "\n"
    header, *body = (padded([row], f" {bar} ", f"{bar} ", f" {bar}") for row in rows)
    return "".join([rule, header, rule, *body, rule])


@pytest.fixture
def write(tmp_path):
    def save(content, name="loans.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def compare(*sides, **options):
    return sqlstab.compare(*sides, p_value="chi2", **options)


def rows_of(path, **options):
    sheet = open_sheet(str(path), FileFormat(**options))
    return [
        [cell.strip() for cell in cells]
        for cells in [sheet.header, *dict(sheet.records()).values()]
    ]


RULE = [["-" * 9] * 3]
SURROUNDED = {
    "psql": padded([NAMES], " | ", " ")
    + "+".join(["-" * 11] * 3)
    + "\n"
    + padded(ROWS, " | ", " ")
    + "(12 rows)\n\n",
    "psql, unaligned": lines([NAMES, *ROWS], "|") + "(12 rows)\n",
    "psql in German": lines([NAMES, *ROWS], "|") + "(12 Zeilen)\n",
    "psql, in a frame": boxed([NAMES, *ROWS]) + "(12 rows)\n",
    "psql, in Unicode": boxed([NAMES, *ROWS], "│", "┼", "─"),
    "Spark's show": boxed([NAMES, *ROWS]) + "only showing top 12 rows\n",
    "mysql": boxed([NAMES, *ROWS]) + "12 rows in set (0.01 sec)\n",
    "Markdown": padded([NAMES, [":--------"] * 3, *ROWS], "|", "|", "|"),
    "sqlcmd": "Changed database context to 'risk'.\n"
    + padded([NAMES, *RULE, *ROWS], " ")
    + "\n(12 rows affected)\n",
    "sqlcmd -W": lines([NAMES, ["-" * len(n) for n in NAMES], *ROWS], " ")
    + "\n(12 rows affected)\n",
    "sqlcmd -s": padded([NAMES, *RULE, *ROWS], ";") + "\n(12 row(s) affected)\n",
    "SSMS": CLEAN + "\n(12 rows affected)\n\nCompletion time: 2025-01-31T10:00:00.123+01:00\n",
    "SQL*Plus pages": "\n"
    + padded([NAMES, *RULE, *ROWS[:7]], " ")
    + "\n"
    + padded([NAMES, *RULE, *ROWS[7:]], " ")
    + "\n12 rows selected.\n",
    "files joined": HEADER + lines(ROWS[:5]) + "\ufeff" + HEADER.upper() + lines(ROWS[5:]),
    "a header twice": HEADER + CLEAN,
    "groups above": "Loan,Risk,\n" + CLEAN,
    "labels above": "Sales channel,Credit score,Loan amount\n" + CLEAN,
    "labels below": HEADER + "Sales channel,Credit score,Loan amount\n" + BODY,
    "units below": HEADER + ",points,EUR\n" + BODY,
    "captions": "Book:,Retail,\nRows:,12,1\n\n" + CLEAN,
    "comments": "# made by a job, at night\n# version 2\n" + CLEAN + "# end of data\n",
    "a source": CLEAN + "Source: risk mart, January\n",
    "a source in two cells": CLEAN + ",,\nPrepared by:,Risk,\n",
    "a sentence": CLEAN + "All figures are provisional and unaudited,,\n",
    "a word below a gap": CLEAN + "\nConfidential\nDo not forward\n",
}


@pytest.mark.parametrize("form", SURROUNDED)
def test_what_surrounds_the_rows_is_passed_over_with_a_note(write, form):
    path = write(SURROUNDED[form])
    assert rows_of(path) == [NAMES, *ROWS]
    report = compare(write(CLEAN, "clean.csv"), path)
    assert {r.column: (r.n_target, r.psi) for r in report} == dict.fromkeys(NAMES, (12, 0))
    assert any(path.name in note for note in report.notes)


@pytest.mark.parametrize(
    "rows",
    [
        [NAMES, *ROWS, ["web", "", ""]],
        [NAMES, *ROWS, ["phone", "", ""]],
        [NAMES, *ROWS, ["", "700", ""]],
        [NAMES, ["phone", "n.a.", "n.a."], *ROWS],
        [NAMES, ["-", "-", "-"], *ROWS],
        [NAMES, ["web", "pending", "unknown"], *ROWS],
        [["channel", "2023", "2024"], *ROWS],
        [["channel", "1", "2"], *ROWS],
        [["term"], ["36 months"], ["60 months"], [""], ["36 months"]],
        [["loan term"], ["36 months"], ["60 months"], ["36 months"]],
        [["grade", "purpose"], ["A", "car"], ["B", "home"], ["A", "pay off a card"]],
    ],
)
def test_data_that_resembles_clutter_is_kept(write, rows):
    assert rows_of(write(lines(rows))) == rows


def test_one_column_from_a_client_keeps_its_missing_values(write):
    psql = write(" score \n-------\n   700\n   650\n      \n(3 rows)\n\n")
    sqlcmd = write("score\n-----\n700\nNULL\n650\n\n(3 rows affected)\n", "b.csv")
    assert counts(compare(psql, sqlcmd)["score"]) == [[1, 1]] * 3


def test_a_wrong_row_count_is_noted(write):
    assert "says that it has 20 rows, but 12" in " ".join(
        compare(write(CLEAN + "(20 rows)\n")).notes
    )


def test_a_line_that_may_be_a_row_is_refused_until_named(write):
    odd = write(CLEAN + "T,12\n")
    with pytest.raises(sqlstab.InputError, match=r"line 14.*--skip-lines"):
        compare(odd)
    assert compare(write(CLEAN, "a.csv"), odd, skip_lines="T")["score"].psi == 0


def test_a_psql_cell_of_two_lines_is_not_two_rows(write):
    with pytest.raises(sqlstab.InputError, match="line 3: a cell runs on"):
        compare(write(" note | x \n------+---\n one +| 1\n two  | \n(1 row)\n"))


@pytest.mark.parametrize("mark", [",", " ", "\t"])
def test_r_row_names(write, mark):
    named = [[f'"{n}"', f'"{row[0]}"', *row[1:]] for n, row in enumerate(ROWS, 1)]
    path = write(lines([[f'"{name}"' for name in NAMES], *named], mark))
    assert [row[1:] for row in rows_of(path, delimiter=mark)] == [NAMES, *ROWS]


@pytest.mark.parametrize(
    "total",
    [
        *(
            f"{word},,{SUM}"
            for word in ("Gesamtergebnis", "Total général", "合计", "ИТОГО", "Totaal")
        ),
        f"Total (12 loans),,{SUM}",
        f"Total loans,638,{SUM}",
        f",Grand Total:,{SUM}",
        f",,{SUM}",
        f"Total,,{SUM}\nAverage,638,942",
    ],
)
def test_totals_are_never_loans(write, total):
    path = write(f"{CLEAN}{total}\n")
    with pytest.raises(sqlstab.InputError, match="like a total: row 13"):
        compare(path)
    report = compare(write(CLEAN, "clean.csv"), path, totals="drop")
    assert [(r.n_base, r.n_target, r.psi) for r in report] == [(12, 12, 0)] * 3


def test_subtotals_and_totals_on_top(write):
    path = write(HEADER + "Total,,9\n" + lines(ROWS[:5]) + "web Total,,5\n" + lines(ROWS[5:]))
    with pytest.raises(sqlstab.InputError, match="Of 2 rows"):
        compare(path)
    assert compare(path, totals="drop")["score"].n_target == 12
    assert compare(path, totals="keep")["score"].n_target == 14


def test_an_employer_may_be_called_total(write):
    rows = "Total,700,5\nTotal,,6\nTotal Care,650,7\nAverage,600,1\n"
    assert compare(write(HEADER + rows + BODY + "Total Wine,640,8\n"))["score"].n_target == 17


@pytest.mark.parametrize(
    "rows",
    [[["LN1", "700", "950"], ["LN2", "710", "960"]], [["web", "A"], ["broker", "B"]] * 6],
)
def test_a_first_row_of_data_is_no_header(write, rows):
    path, names = write(lines(rows)), NAMES[: len(rows[0])]
    with pytest.raises(sqlstab.InputError, match="no header"):
        compare(path)
    assert rows_of(path, names=tuple(names)) == [names, *rows]


@pytest.mark.parametrize(
    "top",
    [
        [["", "", "950"]],
        [["web", "", ""]],
        [["kiosk", "", ""]],
        [["", "640", ""], ["broker", "", ""]],
        [["", "NA", ""]],
    ],
)
def test_sparse_first_rows_of_a_file_with_no_header_are_counted(write, top):
    report = compare(write(lines(top) + BODY), names=NAMES)
    assert {result.n_target for result in report} == {len(top) + len(ROWS)}
    assert not [note for note in report.notes if "passed over" in note]


@pytest.mark.parametrize("title", ["Loans", "Loan extract,,", "Printed:,,", "Loan extract\n"])
def test_a_title_above_a_file_with_no_header_gets_a_note(write, title):
    report = compare(write(f"{title}\n,,950\n{BODY}"), names=NAMES)
    assert report["amount"].n_target == len(ROWS) + 1
    assert any("line 1 was passed over as a title" in note for note in report.notes)


def test_empty_first_lines_of_one_column_with_no_header_are_missing(write):
    report = compare(write("\n\n" + lines([row[1:2] for row in ROWS])), names="score")
    assert counts(report["score"])[-1] == [2, 2]


def test_quotes_as_spark_writes_them(write):
    path = write('name,x\n"say \\"a, b\\"",1\n"C:\\",2\n')
    assert rows_of(path)[1:] == [['say "a, b"', "1"], ["C:\\", "2"]]
    assert [b.label for b in compare(path)["name"].bins] == ["C:\\", 'say "a, b"']


def test_a_cell_of_several_lines_is_no_cause_for_a_note(write):
    report = compare(write(CLEAN + '"1 High St,\nLeeds\nUK",700,950\n'))
    assert report["score"].n_target == 13
    assert not any("quote" in note for note in report.notes)


def zipped(content, *names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


def test_compressions(write, tmp_path):
    clean = write(CLEAN, "clean.csv")
    duckdb.execute(f"COPY (FROM '{clean}') TO '{tmp_path / 'a.csv.zst'}'")
    packed = [
        tmp_path / "a.csv.zst",
        write(zipped(CLEAN.encode("utf-16"), "out/a.csv", "__MACOSX/._a.csv"), "a.zip"),
        write(gzip.compress(f"{CLEAN}(12 rows)\n".encode()), "gzipped.csv"),
    ]
    for path in packed:
        assert [(r.n_target, r.psi) for r in compare(clean, path)] == [(12, 0)] * 3


def test_other_formats_are_named(write, tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(write(CLEAN), "a.csv")
    sqlite3.connect(tmp_path / "a.db").execute("CREATE TABLE t (x)").connection.close()
    duckdb.connect(tmp_path / "a.duckdb").close()
    pd.DataFrame(ROWS).to_pickle(tmp_path / "a.pkl")
    write(lzma.compress(CLEAN.encode()), "a.csv.xz")
    write(zipped(CLEAN, "a.csv", "b.csv"), "two.zip")
    write("<html><table><tr><td>1</td></tr></table></html>", "a.xls")
    names = {"a.tar.gz": "tar", "a.db": "SQLite", "a.duckdb": "--db", "a.pkl": "pickle"}
    names |= {"a.csv.xz": "with xz", "two.zip": "zip archive of 2", "a.xls": "HTML"}
    for name, words in names.items():
        with pytest.raises(sqlstab.InputError, match=f" is .*{words}"):
            compare(tmp_path / name)


@pytest.mark.parametrize(
    ("one", "other", "options"),
    [
        ("x,y\n5.375,a\n1.250,a\n", "x;y\n5,375;a\n1,250;a\n", {"decimal": ","}),
        ("x;y\n5.5;a\n1250.0;a\n", "x;y\n5,5;a\n1.250;a\n", {"decimal": ","}),
        ("x\ty\n5.375\ta\n1.250\ta\n", "x;y\n5,375;a\n1,25;a\n", {"decimal": "."}),
        (
            "x,y\n1,Łódź\n".encode("utf-16"),
            "x,y\n1,Łódź\n".encode("cp1250"),
            {"encoding": "cp1250"},
        ),
        ("x,y\n1,a\n", "x,y\n1,a\n".encode("utf-16-le"), {"encoding": "utf-16-le"}),
        (CLEAN, CLEAN.replace(",", "~"), {"delimiter": "~"}),
        (CLEAN, "a,b,c\n" + CLEAN, {"header_row": 2}),
        ("x,y\nTRUE,1\nFALSE,2\n", "x,y\nWAHR,1\nFALSCH,2\n", {}),
        ("x,y\nt,1\nf,2\nNA,2\n", "x,y\nYes,1\nNo,2\n,2\n", {}),
        ("x,y\nNULL,1\na,2\n", "x,y\nNULL,1\na,2\n", {}),
        ("x,y\n-12.5,1\n0,2\n", "x,y\n(12.50 EUR),1\n- EUR,2\n", {}),
        ("x;y\n1200.5;1\n3;2\n", "x;y\nkr. 1.200,50;1\nkr. 3,00;2\n", {}),
    ],
)
def test_two_sides_saved_differently(write, one, other, options):
    report = compare(write(one, "a.csv"), write(other, "b.csv"), **options)
    assert not report.skipped
    assert {(r.n_base - r.n_target, r.psi) for r in report} == {(0, 0)}


def test_null_is_missing_in_text_if_a_late_number_shows_it(write):
    rows = "NULL,1\n" + "a,2\n" * 300
    report = compare(write(f"x,y\n{rows}a,3\n", "a.csv"), write(f"x,y\n{rows}a,NULL\n"))
    assert counts(report["x"]) == [[301, 301], [1, 1]]
    assert report["x"].bins[-1].kind == "missing"


def test_bands_make_categories_of_the_other_sides_numbers(write):
    report = compare(write("n\n0\n1\n1\n3+\n", "a.csv"), write("n\n0\n1\n1\n0\n"))
    assert counts(report["n"]) == [[1, 2], [2, 2], [1, 0]]


@pytest.mark.parametrize(
    ("late", "expected"),
    [
        ("1_000", "holds numbers, but also '1_000' in row 301"),
        ("2.5x", "holds numbers, but also '2.5x' in row 301"),
        ("007", "categorical"),
        ("0.50000000000000000001", [300, 1]),
        ("+2", [300, 1]),
        ("inf", [300, 1]),
        ("N/A", [300, 1]),
    ],
)
def test_types_are_decided_from_every_row(write, late, expected):
    report = compare(write("x,y\n" + "0.5,1\n" * 300 + f"{late},1\n"))
    if report.skipped:
        assert expected in report.skipped[0].reason
    else:
        assert expected in (report["x"].kind, [base for base, _ in counts(report["x"])])


def test_sixteen_whole_digits_stay_exact(write):
    report = compare(
        write("x\n" + "0.5\n" * 300 + "9007199254740992\n9007199254740993\n"), cuts=[2**53]
    )
    assert Counter(map(tuple, counts(report["x"]))) == {(301, 301): 1, (1, 1): 1}


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("2025-01-31 12:00:00.000 -0800", {}),
        ("2025-01-31 20:00:00.123456789 Z", {}),
        ("2025-01-31 21:00:00.0000000 +01:00", {}),
        ("31/01/2025 12:00:00 -0800", {}),
        ("31JAN2025:23:59:59.9999999", {"timezone": "UTC", "month": 1}),
        ("31.01.2025 12:00 -08:00", {"date_format": "%d.%m.%Y %H:%M %z"}),
        ("2025-02-01", {"date_format": "%d/%m/%Y"}),
        ("02.2025", {}),
        ("2025.02", {}),
        ("FEB25", {}),
        ("2025M02", {}),
        ('"Saturday, February 1, 2025"', {}),
        ("45689.5", {"date_format": "excel"}),
    ],
)
def test_times_in_text(write, cell, options):
    options = {"timezone": "Australia/Sydney", **options}
    month = options.pop("month", 2)
    report = compare(write(f"x,d\n1,{cell}\n"), time="d", **options)
    assert report.periods == (date(2025, month, 1),)


def test_sas_formats_of_every_kind(tmp_path):
    days = "DATE9. DDMMYYP10. YYMMN6. MONYY7. YYQ6. WORDDATX. E8601DA. JULIAN7. EURDFDE9. YEAR4."
    seconds = "DATETIME22.3 DTDATE9. DTMONYY7. E8601DN. B8601DZ. DATEAMPM. NLDATM. EURDFDT."
    formats = {
        f"c{n}": name for n, name in enumerate([*days.split(), *seconds.split(), "DOLLAR9."])
    }
    values = {
        c: [23_787.0 * (86_400 if f in seconds.split() else 1), None] for c, f in formats.items()
    }
    pyreadstat.write_xport(pd.DataFrame(values), tmp_path / "a.xpt", variable_format=formats)
    frame = sas_frame(str(tmp_path / "a.xpt"), FileFormat())
    assert list(frame.iloc[0]) == [*[date(2025, 2, 15)] * 10, *[datetime(2025, 2, 15)] * 8, 23_787]
    assert frame.iloc[1].isna().all()


@pytest.mark.parametrize("is_worked_out", [False, True])
def test_formulas_need_their_values(tmp_path, is_worked_out):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["x", "twice"])
        for n in range(5):
            sheet.write(n + 1, 0, n)
            sheet.write_formula(n + 1, 1, f"=2*A{n + 2}", value=2 * n * is_worked_out)
    reasons = [entry.reason for entry in compare(tmp_path / "a.xlsx").skipped]
    assert ["no saved value" in reason for reason in reasons] == [True] * (not is_worked_out)


def test_a_workbook_with_the_wrong_ending(tmp_path):
    book = openpyxl.Workbook()
    for row in [NAMES, *ROWS]:
        book.active.append(row)
    for name in ("a.csv", "a.xls"):
        book.save(tmp_path / name)
        assert rows_of(tmp_path / name) == [NAMES, *ROWS]


@pytest.mark.parametrize("client", ["psql", "sqlcmd"])
def test_count_tables_and_scorecards_from_a_client(write, client):
    def printed(names, rows):
        if client == "psql":
            rule = "+".join(["-" * 16] * len(names)) + "\n"
            header, body = (padded(part, " | ", " ", width=14) for part in ([names], rows))
            return f"{header}{rule}{body}({len(rows)} rows)\n"
        table = padded([names, ["-" * 14] * len(names), *rows], ",", width=14)
        return f"{table}\n({len(rows)} rows affected)\n"

    bins = ["(-inf, 640]", "(640, inf)"]
    table = [["score", bins[0], "30", "10"], ["score", bins[1], "70", "90"]]
    (result,) = sqlstab.decide(
        write(printed(["column_name", "bin", "base_count", "target_count"], table))
    )
    assert [(b.label, b.base, b.target) for b in result.bins] == [
        (bins[0], 30, 10),
        (bins[1], 70, 90),
    ]
    card = write(
        printed(["column", "bin", "points"], [["score", bins[0], "5"], ["score", bins[1], "9"]])
    )
    assert [row[1] for row in rows_of(card)[1:]] == bins


def test_a_long_read_reports_its_progress(write, caplog, monkeypatch):
    monkeypatch.setattr(progress, "INTERVAL_SECONDS", 0.001)
    with caplog.at_level(logging.INFO, "sqlstab.progress"):
        compare(write("Loan book\n" + HEADER + BODY * 10_000))
    steps = [(r.done, r.total) for r in caplog.records if hasattr(r, "done") and "Reading" in r.msg]
    assert steps
    assert all(0 < done <= total for done, total in steps)
