"""A report as a form to sign, or a blank one to fill in by hand."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.lib.colors import black, white

from station.incident.reports.content import Chart, Photos, Report, Table, Value
from station.paperwork.chart import CHART_HEIGHT, draw_chart
from station.paperwork.document import DRILL, INK, MARGIN, MUTED, RULE, Box, Document, Printout
from station.paperwork.fonts import Style, Typesetter
from station.paperwork.paper import Paper
from station.paperwork.ruled import HANDWRITING_HEIGHT, RuledTable, Strip

_LABEL = Style(6.5, colour=MUTED)
_VALUE = Style(10, bold=True)
_NOTE = Style(7.5, colour=MUTED)
_FIELD_HEIGHT = 10.5
_HEAD_SHARES = (15, 34, 17, 34)
_TITLE_HEIGHT = 7.0
_NOTE_PITCH = 3.5
_SIGNATURE_HEIGHT = 15.0
_GAP = 3.0
_PHOTOS_ACROSS = 3
_PHOTO_HEIGHT, _CAPTION_HEIGHT = 56.0, 10.0
# Lines to write on, in each part of a blank form that has several parts.
_SPARE_LINES = 6


def form_pdf(report: Report, paper: Paper, typesetter: Typesetter | None = None) -> Printout:
    return forms_pdf([report], paper, typesetter)


def forms_pdf(
    reports: Sequence[Report], paper: Paper, typesetter: Typesetter | None = None
) -> Printout:
    """Each begins a page."""
    form = reports[0].form
    title = form.title.partition(":")[0]
    document = Document(title, paper, landscape=form.landscape, typesetter=typesetter)
    for report in reports:
        _Form(report, document).draw()
    return document.finish()


class _Form:
    def __init__(self, report: Report, document: Document) -> None:
        self._report, self._head = report, report.head
        self._document = document
        self._room = self._document.page.inset(MARGIN)
        self._y = self._end = 0.0

    def draw(self) -> None:
        self._new_page()
        if facts := self._report.facts:
            self._fields(facts, [1] * len(facts))
            self._y += _GAP
        for part in self._report.parts:
            if isinstance(part, Chart):
                self._need(_TITLE_HEIGHT + CHART_HEIGHT)
                self._title(part.table.title)
                draw_chart(self._document, self._take(CHART_HEIGHT), part.table, self._head)
            elif isinstance(part, Photos):
                self._photos(part)
            else:
                self._table(part)
            self._y += _GAP
        # Whoever holds the paper must learn of a name that is not printed as it was written.
        for warning in self._document.typesetter.warnings:
            self._note(f"Warning: {warning}.", replace(_NOTE, bold=True, colour=black))
        self._signatures()

    def _new_page(self) -> None:
        document, head, room = self._document, self._head, self._room
        document.new_page()
        title = self._report.form.title
        document.text(room.left, 14, title, Style(18, True, INK), within=room.width - 66)
        if head.drill:
            badge = Box(room.right - 62, 9.5, 62, 9)
            document.box(badge, DRILL, radius=1)
            words = "DRILL: NO REAL PATIENTS"
            document.text(badge.centre, badge.middle, words, Style(12, True, white), "centre")
        else:
            purpose = self._report.form.purpose
            document.text(room.right, 15, purpose, Style(9, colour=MUTED), "right")
        document.line([(room.left, 20.5), (room.right, 20.5)], INK, 0.6)
        self._y = 22.5
        self._fields(head.fields(), _HEAD_SHARES)
        if head.partial_at is not None:
            self._y += 1.5
            banner = self._take(6.5)
            document.box(banner, stroke=black, weight=0.7)
            words = f"PARTIAL: only what the station {head.partial_at} knows. Rows may be missing."
            style = Style(9.5, bold=True)
            document.text(banner.centre, banner.middle, words, style, "centre", banner.width - 4)
        self._y += _GAP
        # A blank log is copied as often as needed, so its writer numbers the pages.
        copied = head.blank and len(self._report.parts) == 1
        self._end = document.foot(self._foot_note(), numbered=not copied)

    def _foot_note(self) -> str:
        head = self._head
        if head.made_at is None:
            return "TagTrail blank form. Write times as 14:05, and every digit of a tag number."
        made = head.in_full(head.made_at)[:-3]
        state = ", with the incident still open" if head.still_open else ""
        cleaned = " No personal details." if head.anonymous else ""
        return f"Made by TagTrail {made}{state}. Times in {head.zone}; ~ is approximate.{cleaned}"

    def _fields(self, fields: Sequence[tuple[str, Value]], shares: Sequence[float]) -> None:
        document, left = self._document, self._room.left
        widths = [self._room.width * share / sum(shares) for share in shares]
        texts = [self._head.in_brief(value) for _, value in fields]
        wraps = any(
            document.typesetter.width(text, _VALUE) > width - 3
            for text, width in zip(texts, widths, strict=True)
        )
        row = self._take(_FIELD_HEIGHT + (4.5 if wraps else 0) + (1.5 if self._head.blank else 0))
        for (label, _), text, width in zip(fields, texts, widths, strict=True):
            document.box(Box(left, row.top, width, row.height), stroke=RULE)
            document.text(left + 1.5, row.top + 2.5, label.upper(), _LABEL, within=width - 3)
            document.paragraph(
                Box(left + 1.5, row.top + 4.8, width - 3, row.height - 5.3), text, _VALUE
            )
            left += width

    def _table(self, table: Table) -> None:
        ruled = RuledTable(self._document, self._room, table, self._head)
        note_lines = self._wrapped(table.note, _NOTE)
        is_last = table is self._report.parts[-1]
        # A signature never stands on a page without a row.
        below = len(note_lines) * _NOTE_PITCH + 1 + (_GAP + _SIGNATURE_HEIGHT) * is_last
        above = ruled.header_height + (_TITLE_HEIGHT if table.title else 0)
        totals = ruled.strips(table.totals, bold=True) if table.totals else []
        strips = [strip for row in table.rows for strip in ruled.strips(row)]
        if not strips and self._head.blank:
            free = self._end - self._y - above - below - _height(totals)
            count = _SPARE_LINES if table.title else int(free // HANDWRITING_HEIGHT)
            strips = ruled.strips((None,) * len(table.columns)) * count
        strips = (strips or [ruled.notice("None recorded.")]) + totals
        whole = above + _height(strips) + below
        # A short table is not worth splitting.
        self._need(whole if whole < self._room.height / 3 else above + _height(strips[:2]))
        self._begin(ruled, table.title)
        for index, strip in enumerate(strips):
            needed = strip.height + (below if index == len(strips) - 1 else 0)
            if self._need(needed):
                self._begin(ruled, table.title and f"{table.title}, continued")
            ruled.draw(self._take(strip.height), strip)
        self._y += 1
        self._note(table.note, _NOTE)

    def _photos(self, photos: Photos) -> None:
        document, table = self._document, photos.table
        height = _PHOTO_HEIGHT + _CAPTION_HEIGHT
        width = (self._room.width + _GAP) / _PHOTOS_ACROSS - _GAP
        for first in range(0, len(table.rows), _PHOTOS_ACROSS):
            last = min(first + _PHOTOS_ACROSS, len(table.rows))
            below = (_GAP + _SIGNATURE_HEIGHT) * (last == len(table.rows))
            if self._need(_TITLE_HEIGHT + height + below) or not first:
                self._title(f"{table.title}, continued" if first else table.title)
            strip = self._take(height)
            for index in range(first, last):
                left = strip.left + (index - first) * (width + _GAP)
                box, jpeg = Box(left, strip.top, width, _PHOTO_HEIGHT), photos.jpegs[index]
                if not (jpeg and document.photo(box, jpeg)):
                    words = "Cannot be shown" if jpeg else "Not here yet"
                    document.text(box.centre, box.middle, words, _VALUE, "centre")
                document.box(box, stroke=RULE)
                at, shows, author = map(self._head.in_brief, table.rows[index])
                document.text(left, box.bottom + 3, f"{shows}, {at}", Style(8.5), within=width)
                document.text(left, box.bottom + 6.5, author, _NOTE, within=width)

    def _begin(self, ruled: RuledTable, title: str) -> None:
        if title:
            self._title(title)
        ruled.draw_header(self._take(ruled.header_height))

    def _title(self, title: str) -> None:
        box = self._take(_TITLE_HEIGHT)
        self._document.text(box.left, box.middle, title, Style(11.5, True, INK))

    def _wrapped(self, text: str, style: Style) -> list[str]:
        return self._document.typesetter.wrap(text, style, self._room.width) if text else []

    def _note(self, text: str, style: Style) -> None:
        for line in self._wrapped(text, style):
            self._need(_NOTE_PITCH)
            box = self._take(_NOTE_PITCH)
            self._document.text(box.left, box.middle, line, style)

    def _signatures(self) -> None:
        self._need(_SIGNATURE_HEIGHT - 0.01)
        box = self._take(_SIGNATURE_HEIGHT)
        labels = (
            (f"{self._report.form.signed_by}: name, signature", 0.38),
            (f"{self._report.form.countersigned_by}: name, signature", 0.38),
            ("Date and time", 0.24),
        )
        left, y = box.left, box.bottom - 4.5
        for label, share in labels:
            right = left + box.width * share
            self._document.line(
                [(left, y), (right - 5 if right < box.right - 1 else right, y)], black
            )
            self._document.text(left, y + 2.5, label, _NOTE)
            left = right

    def _need(self, height: float) -> bool:
        """Whether that took a new page."""
        if self._y + height <= self._end:
            return False
        self._new_page()
        return True

    def _take(self, height: float) -> Box:
        self._y += height
        return Box(self._room.left, self._y - height, self._room.width, height)


def _height(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips)
