"""A PDF to draw on, in millimetres from the top left corner, with a head and foot for its pages."""

import io
import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from station.paperwork.fonts import Style, Typesetter
from station.paperwork.paper import Paper

INK = HexColor("#14213d")
MUTED = HexColor("#555e6e")
RULE = HexColor("#9aa1ad")
TINT = HexColor("#eef1f5")
# No triage scheme uses purple.
DRILL = HexColor("#6a1b9a")

# Inside what any office printer can reach.
MARGIN = 12.0
# ReportLab's FILL_NON_ZERO.
_FILL_OVERLAPS = 1
_LEADING = 1.25
# The height of Helvetica's capitals, in ems.
_CAPITAL = 0.72
_SIZES_PT = {Paper.LETTER: LETTER, Paper.A4: A4}
# Documents share their fonts, and ReportLab moves one cursor through a font while embedding it.
_EMBEDDING = threading.Lock()

Align = Literal["left", "centre", "right"]
Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> float:
        return self.left + self.width / 2

    @property
    def middle(self) -> float:
        return self.top + self.height / 2

    def inset(self, across: float, down: float = 0) -> "Box":
        return Box(
            self.left + across, self.top + down, self.width - 2 * across, self.height - 2 * down
        )


@dataclass(frozen=True)
class Printout:
    pdf: bytes
    pages: int
    # To be shown to whoever asked for it.
    warnings: list[str]


class Document:
    def __init__(
        self,
        title: str,
        paper: Paper,
        *,
        landscape: bool = False,
        typesetter: Typesetter | None = None,
    ) -> None:
        size_pt = _SIZES_PT[paper][::-1] if landscape else _SIZES_PT[paper]
        self.page = Box(0, 0, size_pt[0] / mm, size_pt[1] / mm)
        self.typesetter = typesetter or Typesetter()
        self._output = io.BytesIO()
        self._canvas = Canvas(self._output, pagesize=size_pt, pageCompression=1, lang="en")
        self._canvas.setTitle(title)
        self._canvas.setAuthor("")
        self._canvas.setCreator("TagTrail")
        # Labels line up, and bars keep their width, only at actual size.
        self._canvas.setViewerPreference("PrintScaling", "None")
        self._pages = 0
        self._stamps: dict[Hashable, str] = {}
        self._numbered_pages: list[int] = []

    def new_page(self) -> None:
        if self._pages:
            self._canvas.showPage()
        self._pages += 1

    def head(self, title: str, subtitle: str = "", aside: str = "") -> float:
        """Returns where the page's content may begin."""
        room = self.page.inset(MARGIN)
        aside_style = Style(10, bold=True, colour=MUTED)
        aside_width = min(self.typesetter.width(aside, aside_style), room.width / 2)
        self.text(room.right, 15, aside, aside_style, "right", aside_width)
        self.text(room.left, 15, title, Style(20, True, INK), within=room.width - aside_width - 5)
        self.text(room.left, 22, subtitle, Style(10, colour=MUTED), within=room.width)
        self.line([(room.left, 26), (room.right, 26)], INK, 0.6)
        return 30

    def foot(self, note: str, *, numbered: bool = True) -> float:
        """The note and "page n of m". Returns where the page's content must end."""
        y = self.page.bottom - 9
        self.text(
            MARGIN, y, note, Style(7.5, colour=MUTED), within=self.page.width - 2 * MARGIN - 30
        )
        if numbered:
            self._canvas.doForm(f"page{self._pages}")
            self._numbered_pages.append(self._pages)
        else:
            self._page_number("____", "____")
        return y - 4

    def finish(self) -> Printout:
        self._canvas.showPage()
        for number in self._numbered_pages:
            self._canvas.beginForm(f"page{number}")
            self._page_number(number, self._pages)
            self._canvas.endForm()
        with _EMBEDDING:
            self._canvas.save()
        return Printout(self._output.getvalue(), self._pages, self.typesetter.warnings)

    def _page_number(self, number: int | str, total: int | str) -> None:
        right, y = self.page.right - MARGIN, self.page.bottom - 9
        self.text(right, y, f"page {number} of {total}", Style(7.5, colour=MUTED), "right")

    def text(
        self,
        x: float,
        middle: float,
        text: str,
        style: Style,
        align: Align = "left",
        within: float | None = None,
    ) -> float:
        """One line, its capitals centred on `middle`, shrunk to fit `within`. Returns its width."""
        width = self.typesetter.width(text, style)
        if within is not None and width > within:
            style, width = replace(style, size_pt=style.size_pt * within / width), within
        left = x - width * {"left": 0, "centre": 0.5, "right": 1}[align]
        x_pt, y_pt = self._point((left, middle))
        self.typesetter.draw(self._canvas, x_pt, y_pt - _CAPITAL * style.size_pt / 2, text, style)
        return width

    def paragraph(self, box: Box, text: str, style: Style, align: Align = "left") -> float:
        """Wrapped, and shrunk if the box is too low. Returns where it ends."""
        while True:
            lines = self.typesetter.wrap(text, style, box.width)
            pitch = style.size_pt * _LEADING / mm
            if len(lines) * pitch <= box.height:
                break
            style = replace(style, size_pt=style.size_pt * 0.93)
        x = {"left": box.left, "centre": box.centre, "right": box.right}[align]
        for index, line in enumerate(lines):
            self.text(x, box.top + (index + 0.5) * pitch, line, style, align)
        return box.top + len(lines) * pitch

    def stamp(self, key: Hashable, at: Point, draw: Callable[[], None]) -> None:
        """What `draw` puts at the page's corner, moved to `at`. It is drawn once for each key."""
        canvas = self._canvas
        if key not in self._stamps:
            self._stamps[key] = f"stamp{len(self._stamps)}"
            width, height = (round(side) for side in self._point((self.page.width, 0)))
            canvas.beginForm(self._stamps[key], -width, 0, width, 2 * height)
            draw()
            canvas.endForm()
        canvas.addLiteral(f"q 1 0 0 1 {at[0] * mm:.3f} {-at[1] * mm:.3f} cm")
        canvas.doForm(self._stamps[key])
        canvas.addLiteral("Q")

    def box(
        self,
        box: Box,
        fill: Color | None = None,
        stroke: Color | None = None,
        radius: float = 0,
        weight: float = 0.25,
    ) -> None:
        self._pen(fill, stroke, weight)
        paint = {"fill": int(fill is not None), "stroke": int(stroke is not None)}
        if radius:
            self._canvas.roundRect(*self._rectangle(box), radius * mm, **paint)
        else:
            self._canvas.rect(*self._rectangle(box), **paint)

    def photo(self, box: Box, jpeg: bytes) -> bool:
        """As large as fits, in the middle. False if it is no picture after all."""
        try:
            picture = ImageReader(io.BytesIO(jpeg))
            self._canvas.drawImage(picture, *self._rectangle(box), preserveAspectRatio=True)
        except (OSError, ValueError):
            return False
        return True

    def boxes(self, boxes: Iterable[Box], fill: Color) -> None:
        """As one shape, so that no hairline shows between neighbours."""
        path = self._canvas.beginPath()
        for box in boxes:
            path.rect(*self._rectangle(box))
        self._pen(fill, None, 0)
        self._canvas.drawPath(path, stroke=0, fill=1, fillMode=_FILL_OVERLAPS)

    def circle(
        self, centre: Point, radius: float, fill: Color | None, stroke: Color | None = None
    ) -> None:
        x, y = centre
        self.box(Box(x - radius, y - radius, 2 * radius, 2 * radius), fill, stroke, radius)

    def polygon(self, points: Sequence[Point], fill: Color) -> None:
        self._pen(fill, None, 0)
        self._trace(points, filled=True)

    def line(
        self, points: Sequence[Point], colour: Color, weight: float = 0.2, dashed: bool = False
    ) -> None:
        self._pen(None, colour, weight)
        if dashed:
            self._canvas.setDash(4, 3)
        self._trace(points, filled=False)
        if dashed:
            self._canvas.setDash()

    def _trace(self, points: Sequence[Point], filled: bool) -> None:
        path = self._canvas.beginPath()
        path.moveTo(*self._point(points[0]))
        for point in points[1:]:
            path.lineTo(*self._point(point))
        self._canvas.drawPath(path, stroke=int(not filled), fill=int(filled))

    def _pen(self, fill: Color | None, stroke: Color | None, weight: float) -> None:
        if fill is not None:
            self._canvas.setFillColor(fill)
        if stroke is not None:
            self._canvas.setStrokeColor(stroke)
            self._canvas.setLineWidth(weight * mm)

    def _point(self, point: Point) -> Point:
        return point[0] * mm, (self.page.height - point[1]) * mm

    def _rectangle(self, box: Box) -> tuple[float, float, float, float]:
        return *self._point((box.left, box.bottom)), box.width * mm, box.height * mm
