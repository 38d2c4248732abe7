"""Finds the line that names the columns.

The first rows show which columns hold numbers or dates. A row with values there is data, and a
row with words there is a heading. The header is the best of the last headings above the data.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sqlstab.errors import InputError
from sqlstab.model.columns import loose_name
from sqlstab.model.messages import Message
from sqlstab.options.groups.files import FileFormat
from sqlstab.sources.files.clutter import (
    filled,
    first_text,
    is_rule,
    is_value,
    is_word,
    stated_row_count,
)
from sqlstab.sources.files.records import Record, lines_text, usual_width

_MOST_HEADINGS = 12
_PERIOD = re.compile(r"(19|20)\d\d(-?[01]\d)?")
_UNIT = re.compile(
    r"(?i)[(\[<].*[)\]>]|[%#$€£]|eur|usd|gbp|points|pts|years|months|days"
    r"|(big)?int(eger|\d+)?|float\d*|double|numeric|string|text|(var)?char.*"
)


@dataclass
class Header:
    names: list[str]
    line: int
    last_line: int
    """That of the last heading, which may stand below the names."""
    notes: list[Message] = field(default_factory=list)


class Sample:
    """What the first rows say of each column."""

    def __init__(self, rows: Sequence[list[str]]) -> None:
        self.width, _ = usual_width(rows)
        self.rows = [cells for cells in rows if len(cells) == self.width]
        self.columns = [Counter(map(str.strip, column)) for column in zip(*self.rows, strict=True)]
        self.used = [place for place, column in enumerate(self.columns) if any(column)]
        self.valued = [place for place in self.used if self._holds_values(place)]

    def _holds_values(self, place: int) -> bool:
        cells = [cells[place] for cells in self.rows[1:] or self.rows]
        return sum(map(is_value, cells)) > sum(map(is_word, cells))

    def valued_cells(self, cells: list[str]) -> list[str]:
        return [cells[place].strip() for place in self.valued if place < len(cells)]

    def is_wide(self, cells: list[str]) -> bool:
        """Wide enough and mostly filled. An exported index leaves the first name empty."""
        used = len(self.used)
        unnamed_index = not cells[0].strip() and filled(cells) == used - 1
        return len(cells) > self.used[-1] and (2 * filled(cells) > used or unnamed_index)

    def is_data(self, cells: list[str]) -> bool:
        in_value_columns = self.valued_cells(cells)
        is_caption = first_text(cells).endswith(":")
        return (
            any(map(is_value, in_value_columns))
            and not any(map(is_word, in_value_columns))
            and not is_caption
        )

    def recurring(self, cells: list[str]) -> list[bool]:
        """For each word of a row, whether its column has it in a row that is no copy of this."""
        copies = self.rows.count(cells)
        return [
            column[cell.strip()] > copies
            for cell, column in zip(cells, self.columns, strict=False)
            if is_word(cell)
        ]

    def is_heading(self, cells: list[str]) -> bool:
        in_value_columns = self.valued_cells(cells)
        has_words = any(map(is_word, in_value_columns)) and not any(map(is_value, in_value_columns))
        return has_words and not any(self.recurring(cells))

    def is_title(self, cells: list[str]) -> bool:
        """Whether a sparse line could not be a row with missing values."""
        text = first_text(cells)
        if len(cells) < self.width or is_rule(cells) or text.endswith(":"):
            return True
        if any(self.recurring(cells)):
            return False
        is_lone_phrase = filled(cells) == 1 and is_word(cells[0]) and " " in text
        return is_lone_phrase or any(map(is_word, self.valued_cells(cells)))

    def lacks_names(self, cells: list[str]) -> bool:
        """Whether a first row is data, though it stands where the header should."""
        values = [cell.strip() for cell in cells if is_value(cell)]
        recurring = self.recurring(cells)
        if not values:
            is_long = len(self.rows) > 10
            is_common = 5 * self.rows.count(cells) > len(self.rows)
            return is_long and not self.valued and (is_common or min(recurring, default=False))
        if cells == [str(place) for place in range(len(cells))]:
            return False
        if len(values) == filled(cells) == len(cells) or any(map(_is_decimal, values)):
            return True
        if not self.is_data(cells):
            return False
        # Columns may be named for periods, or numbered.
        are_numbered = len(values) > 1 and all(
            a.isdecimal() and b.isdecimal() and int(b) == int(a) + 1 for a, b in pairwise(values)
        )
        are_names = are_numbered or all(map(_PERIOD.fullmatch, values))
        return any(recurring) or not (are_names or (values == ["0"] and not cells[0]))


def find_header(
    path: str, head: Sequence[Record], options: FileFormat, may_have_row_names: bool
) -> Header:
    rows = [
        (line, cells)
        for line, cells in head
        if filled(cells) and not is_rule(cells) and stated_row_count(cells) is None
    ]
    if options.header_row and options.header_row not in dict(rows):
        raise InputError(f"Line {options.header_row} of {path} is empty. Check --header-row.")
    if not rows:
        raise InputError(f"{path} is empty. It needs a header and rows.")
    if options.header_row:
        return _stated(path, rows, options, may_have_row_names)
    sample = Sample([cells for _, cells in rows])
    start = _first_wide(rows, sample)
    line, cells = rows[start]
    if options.names and _needs_names(cells, sample, options.names):
        names = _given_names(path, options.names, cells)
        return _above_data(path, names, [row for row in head if row[0] <= line], sample)
    if start and may_have_row_names and _has_row_names(rows[start - 1 :]):
        return _noted(_below_row_names(path, rows[start - 1]), path, rows)
    headings = _headings(rows[start:], sample)
    if len(headings) > 1:
        return _noted(_best_of(headings), path, rows)
    has_values = any(map(is_value, cells))
    if start and has_values and filled(rows[0][1]) > 1 and sample.is_data(cells):
        # The top line is no title: it is a header that does not fit the rows.
        line, cells = rows[0]
    elif sample.lacks_names(cells):
        raise InputError(
            f"{path} seems to have no header: line {line} looks like data. Name its "
            f"{len(cells)} columns with --names, or say which line is the header with --header-row."
        )
    return _noted(Header(_names(cells), line, line), path, rows)


def _stated(path: str, rows: list[Record], options: FileFormat, may_have_row_names: bool) -> Header:
    start = [line for line, _ in rows].index(options.header_row or 0)
    line, cells = rows[start]
    sample = Sample([cells for _, cells in rows[start:]])
    if start and any(sample.recurring(cells) or [True]) and sample.is_data(cells):
        # The line may have been stated for the other side's file.
        above = [row for row in rows[:start] if not sample.is_data(row[1])]
        if above and sample.is_wide(above[-1][1]) and sample.is_heading(above[-1][1]):
            header_line, names = above[-1]
            if header_line + 1 < line or sample.lacks_names(cells):
                note = Message(
                    "header_above",
                    "Line {line} of {path} is data, so its header was taken from line {header}.",
                    line=line,
                    path=path,
                    header=header_line,
                )
                return Header(_names(names), header_line, header_line, [note])
    if may_have_row_names and _has_row_names(rows[start:]) and not options.names:
        return _below_row_names(path, rows[start])
    names = _given_names(path, options.names, cells) if options.names else _names(cells)
    header = Header(names, line, _headings(rows[start:], sample)[-1][0])
    return _noted(header, path, rows[start:])


def _above_data(path: str, names: list[str], top: list[Record], sample: Sample) -> Header:
    """For a file with no header. `top` ends with a full row, and may start with sparse ones."""
    written = [(line, cells) for line, cells in top if filled(cells)]
    titles = [line for line, cells in written[:-1] if sample.is_title(cells)]
    if not titles:
        return Header(names, 0, top[0][0] - 1)
    first_line = next(line for line, _ in written if line > titles[-1])
    note = Message(
        "titles_passed_over",
        "In {path}, {lines} passed over as a title.",
        path=path,
        lines=lines_text([line for line, _ in written if line < first_line]),
    )
    return Header(names, 0, first_line - 1, [note])


def _first_wide(rows: list[Record], sample: Sample) -> int:
    gaps = [
        place for place, (a, b) in enumerate(pairwise(rows[:_MOST_HEADINGS])) if b[0] > a[0] + 1
    ]
    for place, (_, cells) in enumerate(rows):
        is_caption = first_text(cells).endswith(":") and gaps and place <= gaps[-1]
        if sample.is_wide(cells) and not is_caption:
            return place
    return 0


def _headings(rows: list[Record], sample: Sample) -> list[Record]:
    """The first row, and those after it that stand above the data for certain."""
    count = next((place for place, (_, cells) in enumerate(rows) if sample.is_data(cells)), 0)
    if count <= _MOST_HEADINGS:
        for last in range(count - 1, 0, -1):
            if _is_second_heading(rows[last - 1], rows[last], sample):
                return rows[: last + 1]
    return rows[:1]


def _is_second_heading(above: Record, row: Record, sample: Sample) -> bool:
    """One word where a number belongs could be a slip in a first row of data."""
    if not sample.is_heading(row[1]):
        return False
    words = {cell for cell in sample.valued_cells(row[1]) if is_word(cell)}
    names_above, names_here = _merit(above)[0], _merit(row)[0]
    if not above[1][0].strip():
        names_above += 1  # An exported index has no name.
    is_weak_above = not sample.is_heading(above[1]) or names_above < names_here
    is_set_apart = row[0] > above[0] + 1 and filled(row[1]) == len(sample.used)
    return len(words) > 1 or is_weak_above or is_set_apart or all(map(_UNIT.fullmatch, words))


def _best_of(headings: list[Record]) -> Header:
    """A gap sets titles apart; below it, groups, labels or units may stand beside the names."""
    start = max((n for n, (a, b) in enumerate(pairwise(headings), 1) if b[0] > a[0] + 1), default=0)
    line, cells = max(headings[start:], key=_merit)
    return Header(_names(cells), line, headings[-1][0])


def _merit(row: Record) -> tuple[int, bool, bool, int]:
    line, cells = row
    names = {name for name in _names(cells) if name and not name.endswith(":")}
    are_units = 2 * sum(bool(_UNIT.fullmatch(name)) for name in names) >= len(names)
    return len(names), not are_units, not any(" " in name for name in names), line


def _has_row_names(rows: list[Record]) -> bool:
    """R writes a name before each row, and none above them."""
    (_, names), *below = rows
    body = [cells for _, cells in below if len(cells) == len(names) + 1]
    return (
        len(body) >= max(2, 0.9 * len(below))
        and all(map(is_word, names))
        and (len(names) > 1 or " " not in names[0].strip())
        and any(cells[-1].strip() for cells in body)
        and len({cells[0] for cells in body}) == len(body)
    )


def _below_row_names(path: str, row: Record) -> Header:
    note = Message(
        "row_names",
        "The header of {path} is one name short, so each row's first cell is a row name.",
        path=path,
    )
    return Header(["", *_names(row[1])], row[0], row[0], [note])


def _needs_names(cells: list[str], sample: Sample, names: Sequence[str]) -> bool:
    """The names may have been given for the other side's file."""
    if {*map(loose_name, cells)} & {*map(loose_name, names)}:
        return False
    in_value_columns = sample.valued_cells(cells)
    return not (sample.is_heading(cells) and all(map(is_word, in_value_columns)))


def _given_names(path: str, names: Sequence[str], cells: list[str]) -> list[str]:
    if len(names) > len(cells) or filled(cells[len(names) :]):
        raise InputError(
            f"--names gives {len(names)} names, but {path} has {len(cells)} columns. "
            "Name every column, in order."
        )
    return [*names, *[""] * (len(cells) - len(names))]


def _noted(header: Header, path: str, rows: list[Record]) -> Header:
    if header.line != rows[0][0]:
        header.notes.append(
            Message(
                "header_line",
                "The header of {path} was taken from line {line} (--header-row).",
                plain="The header of {path} was taken from line {line}.",
                path=path,
                line=header.line,
            )
        )
    if below := [line for line, _ in rows if header.line < line <= header.last_line]:
        header.notes.append(
            Message(
                "long_header",
                "In {path}, {lines} passed over as part of the header.",
                path=path,
                lines=lines_text(below),
            )
        )
    return header


def _is_decimal(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d,]*\.\d+(e[-+]?\d+)?", cell, re.IGNORECASE))


def _names(cells: list[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in cells]
