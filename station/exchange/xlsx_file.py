"""Writes the little of xlsx (ECMA-376) that reports need. There is no way to write a formula.

openpyxl, which reads our lists, takes eight times as long to write a large incident.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from enum import IntEnum
from html import escape
from itertools import product
from string import ascii_uppercase

Cell = str | int | datetime | timedelta | None


class Style(IntEnum):
    PLAIN = 0
    BOLD = 1
    TITLE = 2
    HEADING = 3
    LEFT = 4


_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# By Style: font, fill and alignment.
_LOOKS = (
    (0, 0, "general"),
    (1, 0, "general"),
    (2, 0, "general"),
    (1, 2, "general"),
    (0, 0, "left"),
)
# A cell's format is its style's place plus one of these, which are places in _NUMBER_FORMATS.
_NUMBER, _TEXT, _MOMENT, _SPAN = range(4)
_NUMBER_FORMATS = (0, 49, 164, 165)
_DAY, _DAY_ZERO = timedelta(days=1), datetime(1899, 12, 30)  # noqa: DTZ001
_COLUMNS = [*ascii_uppercase, *map("".join, product(ascii_uppercase, repeat=2))]
_MOST_CHARS = 32_767
_NOT_IN_XML = {code: " " for code in range(32) if chr(code) not in "\t\n\r"} | {
    0xFFFE: "",
    0xFFFF: "",
}
# Spreadsheets would read _x0041_ as the letter A.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


class _Texts(dict[str, int]):
    def __missing__(self, text: str) -> int:
        return self.setdefault(text, len(self))


class Sheet:
    """Prints in landscape, one page wide. With `typed_as_text`, what is typed keeps its zeros."""

    def __init__(self, texts: _Texts, widths: Sequence[int], typed_as_text: bool) -> None:
        self._texts, self._widths, self._typed_as_text = texts, widths, typed_as_text
        self._rows: list[str] = []

    def append(self, cells: Iterable[Cell], *styles: Style) -> None:
        """The last style goes for the rest of the row. Times are as a wall clock shows them."""
        row, texts, written = len(self._rows) + 1, self._texts, []
        look = 0
        for index, value in enumerate(cells):
            if index < len(styles):
                look = styles[index] * len(_NUMBER_FORMATS)
            if value is None:
                continue
            if isinstance(value, str):
                rest = f'{look + _TEXT}" t="s"><v>{texts[value]}'
            elif isinstance(value, datetime):
                rest = f'{look + _MOMENT}"><v>{(value.replace(tzinfo=None) - _DAY_ZERO) / _DAY}'
            elif isinstance(value, timedelta):
                rest = f'{look + _SPAN}"><v>{value / _DAY}'
            else:
                rest = f'{look + _NUMBER}"><v>{value:d}'
            written.append(f'<c r="{_COLUMNS[index]}{row}" s="{rest}</v></c>')
        self._rows.append(f'<row r="{row}">{"".join(written)}</row>')

    def xml(self) -> str:
        style = _TEXT if self._typed_as_text else _NUMBER
        columns = "".join(
            f'<col min="{n}" max="{n}" width="{width}" customWidth="1" style="{style}"/>'
            for n, width in enumerate(self._widths, 1)
        )
        return (
            f'<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
            f"<cols>{columns}</cols><sheetData>{''.join(self._rows)}</sheetData>"
            '<pageSetup orientation="landscape" fitToHeight="0"/>'
            "<headerFooter><oddFooter>&amp;Rpage &amp;P of &amp;N</oddFooter></headerFooter>"
            "</worksheet>"
        )


class Book:
    def __init__(self) -> None:
        self._texts = _Texts()
        self._sheets: dict[str, Sheet] = {}

    def sheet(self, title: str, widths: Sequence[int], *, typed_as_text: bool) -> Sheet:
        """A title that is taken gets a number."""
        name, number = title, 1
        while name in self._sheets:
            number += 1
            name = f"{title} {number}"
        return self._sheets.setdefault(name, Sheet(self._texts, widths, typed_as_text))

    def content(self) -> bytes:
        # By file name: its kind, and its content.
        parts = {
            f"sheet{n}.xml": ("worksheet", sheet.xml())
            for n, sheet in enumerate(self._sheets.values(), 1)
        }
        parts["styles.xml"] = "styles", _styles()
        parts["sharedStrings.xml"] = "sharedStrings", _shared(self._texts)
        kinds = {name: kind for name, (kind, _) in parts.items()}
        files = {
            "[Content_Types].xml": _content_types(kinds | {"workbook.xml": "sheet.main"}),
            "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
            "xl/workbook.xml": _workbook(self._sheets),
            "xl/_rels/workbook.xml.rels": _relationships(kinds),
            **{f"xl/{name}": xml for name, (_, xml) in parts.items()},
        }
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, xml in files.items():
                archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
        return output.getvalue()


def _content_types(kinds: dict[str, str]) -> str:
    overrides = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{overrides}</Types>'
    )


def _relationships(kinds: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_OFFICE}/{kind}" Target="{name}"/>'
        for n, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{links}</Relationships>'


def _workbook(titles: Iterable[str]) -> str:
    sheets = "".join(
        f'<sheet name="{escape(title)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, title in enumerate(titles, 1)
    )
    return f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>{sheets}</sheets></workbook>'


def _shared(texts: Iterable[str]) -> str:
    cleaned = (text[:_MOST_CHARS].translate(_NOT_IN_XML) for text in texts)
    escaped = (_LIKE_AN_ESCAPE.sub("_x005F_", escape(text, quote=False)) for text in cleaned)
    items = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in escaped)
    return f"<sst {_MAIN}>{items}</sst>"


def _styles() -> str:
    fonts = "".join(
        f'<font>{bold}<sz val="{size}"/><name val="Calibri"/></font>'
        for bold, size in (("", 11), ("<b/>", 11), ("<b/>", 14))
    )
    formats = "".join(
        f'<xf numFmtId="{number}" fontId="{font}" fillId="{fill}" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
        f'<alignment horizontal="{alignment}"/></xf>'
        for (font, fill, alignment), number in product(_LOOKS, _NUMBER_FORMATS)
    )
    # The first two fills are reserved.
    return (
        f'<styleSheet {_MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd h:mm:ss"/>'
        f'<numFmt numFmtId="165" formatCode="[hh]:mm:ss"/></numFmts><fonts>{fonts}</fonts>'
        '<fills><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFEEF1F5"/></patternFill></fill>'
        "</fills><borders><border/></borders>"
        '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f"<cellXfs>{formats}</cellXfs>"
        '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )
