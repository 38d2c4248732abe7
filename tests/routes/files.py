"""Writes a case as files: the data in a drawn style, and the options as a config."""

import csv
import json
from datetime import date
from decimal import Decimal

import pyarrow.parquet
import xlsxwriter


def draw_file_options(chance, case):
    """The kind of file, and the options that say how it is written."""
    tables = case.tables
    if tables.has_empty_label or chance.one_in(4) or _has_empty_row(case):
        return "parquet", {}
    if tables.time_type in ("text", "integer") and chance.one_in(3):
        return "xlsx", {"sheet": "Loans"}
    options = chance.some(
        4,
        encoding=["utf-16"],
        delimiter=[";", "|"],
        quote=["'"],
        na_values=[["unknown"]],
        skip_lines=[["#"]],
        totals=["keep"],
        percent=["fraction"],
    )
    if "delimiter" in options and chance.one_in(2):
        options |= {"decimal": ",", "thousands": "."}
    if case.option("time") and tables.time_type == "date":
        options |= chance.some(3, date_format=["%d/%m/%Y"])
    if not case.option("time") and not case.lost and not case.option("rename"):
        options["names"] = case.arrow("base").column_names
    else:
        options |= chance.some(5, header_row=[3])
    return "csv", options


def _has_empty_row(case):
    """A CSV file or a workbook cannot tell it from a blank line, and passes it over with a note."""
    rows = (row for side in ("base", "target") for row in case.arrow(side).to_pylist())
    return any(all(value is None for value in row.values()) for row in rows)


def write_side(case, side, folder):
    path, table = folder / f"{side}.{case.file_kind}", case.arrow(side)
    if case.file_kind == "parquet":
        pyarrow.parquet.write_table(table, path)
    elif case.file_kind == "xlsx":
        _write_workbook(table, path, case.file_options["sheet"])
    else:
        _write_csv(table, path, case.file_options)
    return path


def _write_workbook(table, path, sheet_name):
    with xlsxwriter.Workbook(path) as workbook:
        workbook.add_worksheet("Cover").write_column(0, 0, ["Title", "Loans by month"])
        sheet = workbook.add_worksheet(sheet_name)
        for place, (name, values) in enumerate(table.to_pydict().items()):
            cells = [str(value) if _is_not_finite(value) else value for value in values]
            sheet.write_column(0, place, [name, *cells])


def _is_not_finite(value):
    return isinstance(value, float) and not Decimal(value).is_finite()


def _write_csv(table, path, options):
    names = options.get("names", table.column_names)
    with path.open("w", newline="", encoding=options.get("encoding", "utf-8")) as file:
        style = {"delimiter": options.get("delimiter", ","), "quotechar": options.get("quote", '"')}
        writer = csv.writer(file, **style)
        if "header_row" in options:
            file.write("Loan extract\r\nFor the model risk team\r\n")
        if "names" not in options:
            writer.writerow(names)
        for number, row in enumerate(table.to_pylist()):
            if number == 7 and "skip_lines" in options:
                file.write("# page 2\r\n")
            writer.writerow(_cell(name, row[name], options) for name in names)


def _cell(column, value, options):
    if value is None:
        return options.get("na_values", [""])[0]
    if isinstance(value, date) and "date_format" in options:
        return value.strftime(options["date_format"])
    if not isinstance(value, float | Decimal):
        return value
    text = f"{value:,}" if "thousands" in options else str(value)
    if column == "pd" and "percent" in options:
        text = f"{value:.1%}"
    return text.translate(str.maketrans(",.", ".,")) if "decimal" in options else text


def write_rows(rows, path):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return str(path)


def write_config(options, accepted, path):
    options = dict(options)
    if "scorecard" in options:
        options["scorecard"] = write_rows(options["scorecard"], path.with_name("card.csv"))
    if "importance" in options:
        rows = [{"feature": name, "gain": gain} for name, gain in options["importance"].items()]
        options["importance"] = write_rows(rows, path.with_name("importance.csv"))
    if "per_column" in options:
        options["column"] = options.pop("per_column")
    lines = _assignments(options)
    for entry in accepted:
        lines += ["[[accepted]]", *_assignments(entry)]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def _assignments(table):
    return [f"{key} = {_toml(value)}" for key, value in table.items()]


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(_assignments(value)) + "}"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)
