"""A ruled table, laid out row by row so that its cost grows only with its length."""

from functools import partial
from itertools import accumulate, groupby
from typing import NamedTuple

from reportlab.lib.colors import black

from station.incident.events.base import Category
from station.incident.reports.content import Head, Row, Table
from station.paperwork import categories
from station.paperwork.document import INK, MUTED, RULE, TINT, Box, Document
from station.paperwork.fonts import Style

HANDWRITING_HEIGHT = 8.5
_TEXT = Style(8.5)
_BOLD = Style(8.5, bold=True)
_HEADING = Style(7.5, True, INK)
_PITCH = 3.7
_PADDING = 1.3
_MARK_WIDTH = 4.2
_GROUP_HEIGHT = 5.0
# A taller row goes on in another strip, which may be on the next page.
_MOST_LINES = 24
# A tag number is set smaller rather than broken, down to this share of its size.
_SMALLEST_TAG = 0.7


class _Cell(NamedTuple):
    lines: list[str]
    style: Style
    category: Category | None = None


class Strip(NamedTuple):
    """A row, or as much of one as is kept together."""

    cells: list[_Cell]
    height: float
    tinted: bool = False


class RuledTable:
    def __init__(self, document: Document, room: Box, table: Table, head: Head) -> None:
        self._document, self._columns, self._head = document, table.columns, head
        self._looks = categories.looks_of(head.looks)
        scale = room.width / sum(column.width for column in table.columns)
        self._widths = [column.width * scale for column in table.columns]
        self._edges = list(accumulate(self._widths, initial=room.left))
        self._headings = [
            self._wrap(column.heading, _HEADING, width - 2 * _PADDING)
            for column, width in zip(table.columns, self._widths, strict=True)
        ]
        self._group_height = _GROUP_HEIGHT * any(column.group for column in table.columns)
        self._row_height = 0.0
        if head.blank:
            self._row_height = HANDWRITING_HEIGHT - (2 if table.preprinted else 0)
        self.header_height = self._group_height + _height_of(max(map(len, self._headings)))

    def strips(self, row: Row, *, bold: bool = False) -> list[Strip]:
        cells = []
        for value, column, width in zip(row, self._columns, self._widths, strict=True):
            style = _BOLD if bold or column.kind == "tag" else _TEXT
            category = value if isinstance(value, Category) else None
            room = width - 2 * _PADDING - (_MARK_WIDTH if category else 0)
            room /= _SMALLEST_TAG if column.kind == "tag" else 1
            cells.append(
                _Cell(self._wrap(self._head.in_brief(value), style, room), style, category)
            )
        lines = max(1, *(len(cell.lines) for cell in cells))
        if lines <= _MOST_LINES:
            return [Strip(cells, max(_height_of(lines), self._row_height), bold)]
        return [
            Strip(
                [
                    _Cell(c.lines[at : at + _MOST_LINES], c.style, None if at else c.category)
                    for c in cells
                ],
                _height_of(min(_MOST_LINES, lines - at)),
            )
            for at in range(0, lines, _MOST_LINES)
        ]

    def notice(self, text: str) -> Strip:
        """One cell across all columns."""
        return Strip([_Cell([text], Style(8.5, colour=MUTED))], _height_of(1))

    def draw_header(self, box: Box) -> None:
        document, index = self._document, 0
        document.box(box, TINT, RULE, weight=0.2)
        for group, members in groupby(self._columns, lambda column: column.group):
            first, index = index, index + len(list(members))
            left, right = self._edges[first], self._edges[index]
            below = box.top + (self._group_height if group else 0)
            if group:
                document.text(
                    (left + right) / 2, box.top + 2.6, group, _HEADING, "centre", right - left - 2
                )
                document.line([(left, below), (right, below)], RULE)
            for at in range(first, index):
                edge, lines = self._edges[at], self._headings[at]
                document.line([(edge, box.top if at == first else below), (edge, box.bottom)], RULE)
                self._draw_cell(at, box.bottom - _height_of(len(lines)), _Cell(lines, _HEADING))
        document.line([(box.left, box.bottom - 0.2), (box.right, box.bottom - 0.2)], INK, 0.4)

    def draw(self, box: Box, strip: Strip) -> None:
        document = self._document
        if len(strip.cells) < len(self._columns):
            [cell] = strip.cells
            document.box(box, None, RULE, weight=0.2)
            document.text(box.left + _PADDING, box.middle, cell.lines[0], cell.style)
            return
        ruling = partial(self._draw_ruling, box._replace(top=0), strip.tinted)
        document.stamp((self, box.height, strip.tinted), (0, box.top), ruling)
        top = box.top + max(0.0, self._row_height - _height_of(1)) / 2
        for index, cell in enumerate(strip.cells):
            self._draw_cell(index, top, cell)

    def _draw_ruling(self, box: Box, tinted: bool) -> None:
        self._document.box(box, TINT if tinted else None, RULE, weight=0.2)
        for edge in self._edges[1:-1]:
            self._document.line([(edge, box.top), (edge, box.bottom)], RULE)

    def _draw_mark(self, category: Category) -> None:
        look = self._looks[category]
        outline = [(1.4 * x, 1.4 * y) for x, y in look.shape]
        self._document.polygon(outline, look.colour)
        self._document.line([*outline, *outline[:2]], black, 0.15)

    def _draw_cell(self, index: int, top: float, cell: _Cell) -> None:
        left, right = self._edges[index] + _PADDING, self._edges[index + 1] - _PADDING
        middle = top + _height_of(1) / 2
        if cell.category:
            mark = partial(self._draw_mark, cell.category)
            self._document.stamp(cell.category, (left + 1.4, middle), mark)
            left += _MARK_WIDTH
        for line in cell.lines:
            if self._columns[index].kind == "number":
                self._document.text(right, middle, line, cell.style, "right", right - left)
            else:
                self._document.text(left, middle, line, cell.style, "left", right - left)
            middle += _PITCH

    def _wrap(self, text: str, style: Style, width: float) -> list[str]:
        if not text:
            return []
        typesetter = self._document.typesetter
        fits = typesetter.width(text, style) <= width
        return [text] if fits else typesetter.wrap(text, style, width)


def _height_of(lines: int) -> float:
    return lines * _PITCH + 1.9
