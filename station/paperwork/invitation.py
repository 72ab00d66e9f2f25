"""The sheet that lets another agency's responders in: the Wi-Fi's code, then the invitation's."""

import re
from typing import NamedTuple

from reportlab.lib.colors import white

from station.paperwork.barcodes import draw_qr
from station.paperwork.document import INK, MARGIN, MUTED, RULE, Box, Document, Printout
from station.paperwork.fonts import Style
from station.paperwork.paper import Paper

# One above the other and far apart, so that a camera sees one at a time.
_QR = 68.0
_STEP_HEIGHT = 98.0
_WORDS = Style(13, colour=INK)
_SMALL = Style(10, colour=MUTED)


class InvitationSheet(NamedTuple):
    agency: str
    incident: str
    drill: bool
    ends: str
    # Its name and password.
    wifi: tuple[str, str] | None
    # What the QR code holds, and the same for typing.
    link: str
    page: str
    letters: str


def wifi_code(name: str, password: str) -> str:
    """As ZXing defined it, and phones' cameras read it."""
    name, password = (re.sub(r'([\\;,:"])', r"\\\1", text) for text in (name, password))
    return f"WIFI:T:WPA;S:{name};P:{password};;" if password else f"WIFI:T:nopass;S:{name};;"


def invitation_sheet(paper: Paper, sheet: InvitationSheet) -> Printout:
    document = Document("Invitation", paper)
    document.new_page()
    title = f"{'DRILL: ' * sheet.drill}Scan patients with your phone"
    top = document.head(title, sheet.incident, sheet.agency)
    first = Box(MARGIN, top + 8, document.page.width - 2 * MARGIN, _STEP_HEIGHT)
    second = first._replace(top=first.bottom + 8)
    _draw_wifi(document, first, sheet.wifi)
    document.line([(first.left, first.bottom), (first.right, first.bottom)], RULE, 0.3)
    words = _draw_step(document, second, 2, "Open the invitation", sheet.link)
    for text in (
        "Point your camera at this code, and open the link.",
        "If the browser warns that the connection is not private, choose Advanced or "
        "Show Details, and go on.",
        "Type your name and agency, and touch your place.",
    ):
        words = _write(document, words, text, _WORDS)
    _draw_typed(document, words, ("Or open", sheet.page), ("and type", sheet.letters))
    document.paragraph(
        second._replace(top=second.bottom + 2, height=16),
        f"For responders only: whoever has this code can join. It ends {sheet.ends}, or sooner "
        "if the incident is closed or Command withdraws it.",
        Style(11, True, INK),
    )
    return document.finish()


def draw_wifi_card(document: Document, agency: str, wifi: tuple[str, str], board: str) -> None:
    """For the agency's own people, who have a sign-in card."""
    document.new_page()
    top = document.head("Open the board", "Keep this sheet with the collector.", agency)
    first = Box(MARGIN, top + 8, document.page.width - 2 * MARGIN, _STEP_HEIGHT)
    _draw_wifi(document, first, wifi)
    words = _draw_step(document, first._replace(top=first.bottom + 8), 2, "Sign in", None)
    words = _write(document, words, "Point your camera at the code on your sign-in card.", _WORDS)
    _draw_typed(document, words, ("Or open", board), ("Is the kit ready?", f"{board}/readiness"))


def _draw_wifi(document: Document, box: Box, wifi: tuple[str, str] | None) -> None:
    words = _draw_step(document, box, 1, "Join the Wi-Fi", wifi_code(*wifi) if wifi else None)
    if wifi is None:
        _write(document, words, "Ask Command for its name and password.", _WORDS)
        return
    words = _write(document, words, "Point your camera at this code.", _WORDS)
    words = _write(document, words, "It may have no internet. Stay connected anyway.", _WORDS)
    _draw_typed(document, words, ("Network", wifi[0]), ("Password", wifi[1] or "(none)"))


def _draw_step(document: Document, box: Box, number: int, title: str, code: str | None) -> Box:
    """Returns the room for its words."""
    document.circle((box.left + 6, box.top + 5), 6, INK)
    document.text(box.left + 6, box.top + 5, str(number), Style(20, True, white), "centre")
    document.text(box.left + 16, box.top + 5, title, Style(22, True, INK))
    top, indent = box.top + 20, _QR + 14 if code else 16
    if code:
        draw_qr(document, Box(box.left + 2, top, _QR, _QR), code)
    return Box(box.left + indent, top, box.width - indent, box.bottom - top)


def _draw_typed(document: Document, room: Box, *lines: tuple[str, str]) -> None:
    for label, text in lines:
        room = _write(document, room, label, _SMALL, gap=0)
        room = _write(document, room, text, Style(14, True, INK), gap=2)


def _write(document: Document, room: Box, text: str, style: Style, gap: float = 3) -> Box:
    """Returns the room that is left."""
    return room._replace(top=document.paragraph(room._replace(height=20), text, style) + gap)
