"""The one reader of imported tables: CSV or xlsx, as people save them.

A file reads the same as a clean one would, or is refused whole with the row and the cause.
"""

import logging
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import zip_longest

from station.exchange.delimited import delimited_grids
from station.exchange.grid import Cell, Grid
from station.exchange.rows import Row
from station.incident.errors import RefusedError

MAX_TABLE_BYTES = 10_000_000
# Room for a letterhead and notes above the table.
_HEADER_WITHIN_ROWS = 100
_MOST_NAMED = 10
_OLD_OR_ENCRYPTED_WORKBOOK = b"\xd0\xcf\x11\xe0"
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
_NUMBER_SIGN = re.compile("[#№]")
_DITTO = re.compile(
    r"""same( as above)?|as above|s/a|ditto|idem|dito|-? ?(["“”„〃″]|'') ?-?|[↓↑]""", re.IGNORECASE
)
_TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Column:
    """Case, spacing, punctuation, accents and a remark in brackets do not count in a heading."""

    name: str
    aliases: tuple[str, ...] = ()
    # The heading must be there. Whether a cell may be blank is for the caller to say.
    required: bool = False
    # If the heading is there, a row that ends before it has lost a delimiter.
    reached: bool = False
    # A column that will do in place of this required one.
    unless: str | None = None
    # If it is the table's only column, a comma between words is text, as in Berg, Ann.
    commas: bool = False


@dataclass(frozen=True)
class _Header:
    grid: Grid
    row_number: int
    headings: list[str]
    # The column that each heading stands for, or "".
    names: list[str]
    missing: list[str]

    @property
    def rank(self) -> tuple[bool, int]:
        return not self.missing, len(set(self.names) - {""})


def read_table(
    data: bytes,
    columns: Sequence[Column],
    *,
    on_hidden: Callable[[str], None] | None = None,
    on_unknown: Callable[[str], None] = _log.warning,
    is_remark: Callable[[str], bool] = lambda _: False,
) -> list[Row]:
    """The rows below the header, numbered as a spreadsheet shows them. There is at least one.

    Hidden rows are left out only if `on_hidden` is there to be told: a filter must lose no patient.
    `is_remark` is asked of each row that has one text only, such as a heading within the table.
    """
    header, *others = _headers(_grids(data), columns)
    if others:
        raise RefusedError(
            f"the sheets {header.grid.sheet!r} and {others[0].grid.sheet!r} both hold such a "
            "table; delete or hide one"
        )
    return _table(header, columns, on_hidden, on_unknown, is_remark)


def read_sheets(
    data: bytes,
    columns: Sequence[Column],
    on_unknown: Callable[[str], None],
    is_remark: Callable[[str], bool],
) -> dict[str, list[Row]]:
    """As `read_table`, of each visible sheet with the columns. The only one has no title."""
    grids = _grids(data)
    headers, tables = _headers(grids, columns), {}
    for header in headers:
        title = (header.grid.sheet or "") if len(headers) > 1 else ""
        with in_sheet(title):
            tables[title] = _table(header, columns, None, on_unknown, is_remark)
    read = {header.grid.sheet for header in headers}
    for grid in grids:
        if grid.sheet not in read and sum(any(c.text for c in row) for row in grid.rows) > 1:
            on_unknown(f"the sheet {grid.sheet!r} holds no such table and was left out")
    return tables


@contextmanager
def in_sheet(title: str) -> Iterator[None]:
    """A row's number does not say where it is in a workbook."""
    try:
        yield
    except RefusedError as error:
        if not title:
            raise
        raise RefusedError(f"sheet {title!r}, {error}") from error


def _table(
    header: _Header,
    columns: Sequence[Column],
    on_hidden: Callable[[str], None] | None,
    on_unknown: Callable[[str], None],
    is_remark: Callable[[str], bool],
) -> list[Row]:
    for name in filter(None, header.names):
        rivals = [h for h, each in zip(header.headings, header.names, strict=True) if each == name]
        if len(rivals) > 1:
            raise RefusedError(
                f"row {header.row_number}: the headings {rivals[0]!r} and {rivals[1]!r} could both "
                f"be the column {name}; delete or rename one"
            )
    rows = list(_rows(header, columns, is_remark))
    if not rows:
        raise RefusedError(
            f"there is nothing below the header in row {header.row_number}; add rows"
        )
    hidden = [row.number for row in rows if row.number in header.grid.hidden_rows]
    if hidden and on_hidden:
        if len(hidden) == len(rows):
            raise RefusedError("every row is hidden; clear the sheet's filter")
        more = f" and {len(hidden) - _MOST_NAMED} more" if len(hidden) > _MOST_NAMED else ""
        numbers = ", ".join(map(str, hidden[:_MOST_NAMED]))
        on_hidden(f"these rows are hidden in the sheet and were left out: {numbers}{more}")
        rows = [row for row in rows if row.number not in header.grid.hidden_rows]
    pairs = zip(header.headings, header.names, strict=True)
    if unused := [heading for heading, name in pairs if heading and not name]:
        on_unknown(f"these columns are not known and were left out: {', '.join(unused)}")
    return rows


def _grids(data: bytes) -> list[Grid]:
    if len(data) > MAX_TABLE_BYTES:
        raise RefusedError(
            f"the file is larger than {MAX_TABLE_BYTES // 10**6} MB; copy the table to a new file"
        )
    if data.startswith(_OLD_OR_ENCRYPTED_WORKBOOK):
        raise RefusedError(
            "the file is an old .xls or has a password; save it as xlsx or CSV without one"
        )
    if data.startswith(b"PK\x03\x04"):
        # openpyxl takes long to import, and most files are CSV.
        from station.exchange.workbook import workbook_grids

        return workbook_grids(data)
    return list(delimited_grids(data))


def _headers(grids: list[Grid], columns: Sequence[Column]) -> list[_Header]:
    required = ", ".join(column.name for column in columns if column.required)
    headers = [header for grid in grids if (header := _best_header(grid, columns))]
    if not headers:
        raise RefusedError(f"the file is empty; it needs a header row with the columns {required}")
    best = max(headers, key=lambda header: header.rank)
    if not any(best.names):
        raise RefusedError(f"no header row was found; begin the table with the columns {required}")
    if best.missing:
        raise RefusedError(
            f"row {best.row_number}: the header has no column {' or '.join(best.missing)}; "
            f"it needs {required}"
        )
    filled = [header for header in headers if not header.missing and _has_rows(header)]
    return filled if best.grid.sheet and filled else [best]


def _has_rows(header: _Header) -> bool:
    return any(cell.text for row in header.grid.rows[header.row_number :] for cell in row)


def _best_header(grid: Grid, columns: Sequence[Column]) -> _Header | None:
    known = {
        _key(text): column.name for column in columns for text in (column.name, *column.aliases)
    }

    def name_of(heading: str) -> str:
        readings = (_NUMBER_SIGN.sub("no", heading), heading, _REMARK.sub("", heading))
        return next(filter(None, (known.get(_key(each)) for each in readings)), "")

    def header(number: int, headings: list[str]) -> _Header:
        names = [name_of(heading) for heading in headings]
        required = (each for each in columns if each.required and each.unless not in names)
        missing = [each.name for each in required if each.name not in names]
        return _Header(grid, number, headings, names, missing)

    candidates = []
    above: list[str] = []
    for number, row in enumerate(grid.rows[:_HEADER_WITHIN_ROWS], 1):
        headings = [cell.text for cell in row]
        if any(headings):
            candidates.append(header(number, headings))
            # A header of two rows: "Code" beside "Capacity", which spans "Red" and "Yellow" below.
            pairs = zip_longest(headings, above, fillvalue="")
            if candidates[-1].missing and any(candidates[-1].names):
                candidates.append(header(number, [lower or upper for lower, upper in pairs]))
        above = headings
    complete = [each for each in candidates if not each.missing]
    # A title such as "Unit" can pass for a header of one column. A real one ends the search.
    first = next((each for each in complete if each.rank[1] > 1), None)
    # It may be the upper row of two.
    lower = [each for each in complete if first and each.row_number == first.row_number + 1]
    if first and lower and lower[-1].rank > first.rank:
        return lower[-1]
    return first or max(candidates, key=lambda each: each.rank, default=None)


def _key(heading: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading.casefold())))


def _rows(
    header: _Header, columns: Sequence[Column], is_remark: Callable[[str], bool]
) -> Iterator[Row]:
    grid = header.grid
    headings = [_key(heading) for heading in header.headings if heading]
    needed = max(
        (
            header.names.index(each.name) + 1
            for each in columns
            if each.name in header.names and (each.required or each.reached)
        ),
        default=0,
    )
    commas = grid.delimiter == "," and any(c.commas and header.names == [c.name] for c in columns)
    above: dict[str, Cell] = {}
    # By column: a merged cell, which holds for each of its rows, and the last of them.
    merged: dict[int, tuple[Cell, int]] = {}
    for number, written in enumerate(grid.rows[header.row_number :], header.row_number + 1):
        cells = written
        if number in grid.broken_rows:
            raise RefusedError(f"row {number}: a quotation mark has no partner; remove or close it")
        for index, last in grid.merged.get(number, ()):
            if index < len(cells):
                merged[index] = cells[index], last
        texts = [cell.text for cell in cells if cell.text]
        if not texts or _is_total_or_comment(texts) or (len(texts) == 1 and is_remark(texts[0])):
            continue
        # Pasted lists repeat their header.
        if len(texts) == len(headings) and list(map(_key, texts)) == headings:
            continue
        if commas and not any(map(str.isdigit, "".join(texts[1:]))):
            cells = [Cell(", ".join(texts))]
        if grid.delimiter:
            _check_width(number, cells, needed, header)
        row = {name: cell for name, cell in zip(header.names, cells, strict=False) if name}
        if any(cell.text for cell in row.values()):
            for index, name in enumerate(header.names):
                if name and index in merged and number <= merged[index][1]:
                    row[name] = merged[index][0]
            above = {name: _undittoed(cell, above.get(name)) for name, cell in row.items()}
            yield Row(number, above)


def _undittoed(cell: Cell, above: Cell | None) -> Cell:
    if not _DITTO.fullmatch(cell.text):
        return cell
    if above and above.text:
        return above
    return Cell(cell.text, f"{cell.text!r} points to a blank above it; write the value out")


def _is_total_or_comment(texts: list[str]) -> bool:
    if len(texts) == 1 and texts[0].startswith(("# ", "```")):
        return True
    return bool(_TOTAL.fullmatch(texts[0])) and all(map(str.isdigit, texts[1:]))


def _check_width(number: int, cells: list[Cell], needed: int, header: _Header) -> None:
    """A delimiter too many or too few moves values under the wrong heading."""
    width = len(header.names)
    delimiter = header.grid.delimiter
    if any(cell.text for cell in cells[width:]):
        cure = f"put quotation marks around text that holds {delimiter!r}"
    elif len(cells) < needed or len(cells) == 1 < width:
        cure = f"write a {delimiter!r} for each blank cell too, or delete the row"
    else:
        return
    raise RefusedError(
        f"row {number}: the header has {width} cells and this row {len(cells)}; {cure}"
    )
