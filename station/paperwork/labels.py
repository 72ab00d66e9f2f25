"""Sticky labels, for wristbands and for bought tags that have no barcode."""

from typing import NamedTuple

from reportlab.lib.colors import white

from station.paperwork.barcodes import draw_code128, draw_qr
from station.paperwork.document import DRILL, MUTED, Box, Document, Printout
from station.paperwork.fonts import Style
from station.paperwork.paper import LabelStock, Paper
from station.paperwork.series import Series


class _Layout(NamedTuple):
    """Labels are centred on their sheet, and their rows touch."""

    paper: Paper
    columns: int
    rows: int
    width: float
    height: float
    column_gap: float


_LAYOUTS = {
    LabelStock.AVERY_5160: _Layout(Paper.LETTER, 3, 10, 66.675, 25.4, 3.175),
    LabelStock.AVERY_5163: _Layout(Paper.LETTER, 2, 5, 101.6, 50.8, 4.7625),
    LabelStock.AVERY_L7160: _Layout(Paper.A4, 3, 7, 63.5, 38.1, 2.5),
    LabelStock.AVERY_L7163: _Layout(Paper.A4, 2, 7, 99.1, 38.1, 2.5),
}


def paper_of(stock: LabelStock) -> Paper:
    return _LAYOUTS[stock].paper


def label_sheets(
    series: Series, stock: LabelStock, copies: int = 1, agency: str = "", drill: bool = False
) -> Printout:
    layout = _LAYOUTS[stock]
    document = Document(f"Triage labels {series}", layout.paper)
    pitch = layout.width + layout.column_gap
    left = document.page.centre - (layout.columns * pitch - layout.column_gap) / 2
    top = document.page.middle - layout.rows * layout.height / 2
    for index, tag in enumerate(tag for tag in series for _ in range(copies)):
        row, column = divmod(index % (layout.rows * layout.columns), layout.columns)
        if row == column == 0:
            document.new_page()
        label = Box(left + column * pitch, top + row * layout.height, layout.width, layout.height)
        _draw_label(document, label, tag, agency, drill)
    return document.finish()


def _draw_label(document: Document, label: Box, tag: str, agency: str, drill: bool) -> None:
    # Printers feed a millimetre or two off.
    room = label.inset(4, label.height * 0.09)
    side = room.height * 0.52
    qr = Box(room.right - side, room.top, side, side)
    draw_qr(document, qr, tag)
    bars_height = room.height * 0.37
    bars = label.inset(0.5)._replace(top=room.bottom - bars_height, height=bars_height)
    draw_code128(document, bars, tag)

    width = room.width - side * 1.2
    document.text(room.left, room.top + side * 0.7, tag, Style(side * 1.9, True), within=width)
    line = Box(room.left, room.top, width, side * 0.3)
    size_pt = side * 0.62
    if drill:
        badge = line._replace(width=side)
        document.box(badge, DRILL, radius=0.7)
        document.text(badge.centre, line.middle, "DRILL", Style(size_pt, True, white), "centre")
        line = line._replace(left=badge.right + 1.5, width=width - side - 1.5)
    caption = agency or "Triage tag"
    document.text(line.left, line.middle, caption, Style(size_pt, colour=MUTED), within=line.width)
