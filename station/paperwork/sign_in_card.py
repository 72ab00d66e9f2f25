"""The card in a role's vest. It folds, so that its code cannot be photographed in passing."""

from typing import NamedTuple

from reportlab.lib.colors import white

from station.paperwork.barcodes import draw_qr
from station.paperwork.document import INK, MARGIN, MUTED, RULE, Box, Document, Printout
from station.paperwork.fonts import Style
from station.paperwork.paper import Paper

# Each half fits a badge holder of 4 by 3 inches.
_WIDTH, _HEIGHT = 100.0, 74.0
_QR = 44.0


class SignInCard(NamedTuple):
    agency: str
    name: str
    role: str
    board: str
    # What the QR code holds, and the same key for typing.
    link: str
    letters: str


def sign_in_card(paper: Paper, card: SignInCard) -> Printout:
    document = Document("Sign-in card", paper)
    draw_sign_in_card(document, card)
    return document.finish()


def draw_sign_in_card(document: Document, card: SignInCard) -> None:
    document.new_page()
    top = document.head(
        "Sign-in card",
        "Cut it out and fold it on the dashed line. Keep it in the vest, with the code hidden.",
        card.agency,
    )
    front = Box(document.page.centre - _WIDTH / 2, top + 8, _WIDTH, _HEIGHT)
    back = front._replace(top=front.bottom)
    _draw_front(document, front, card)
    _draw_back(document, back, card)
    document.box(front._replace(height=2 * _HEIGHT), stroke=INK, weight=0.35)
    document.line([(back.left - 8, back.top), (back.right + 8, back.top)], RULE, 0.3, dashed=True)
    document.paragraph(
        Box(MARGIN, back.bottom + 10, document.page.width - 2 * MARGIN, 20),
        "Whoever holds this card, or a photo of it, can sign in under this name. Delete the file "
        "once it is printed. If the card is lost, make a new one in 'tagtrail setup' or with "
        "'tagtrail people card', which ends this one.",
        Style(10, colour=MUTED),
    )


def _draw_front(document: Document, half: Box, card: SignInCard) -> None:
    room = half.inset(6)
    document.box(half._replace(height=14), INK)
    document.text(room.left, half.top + 7, "TagTrail sign-in", Style(14, True, white))
    document.paragraph(room._replace(top=half.top + 19, height=24), card.name, Style(26, True, INK))
    document.text(room.left, half.top + 50, card.role, Style(15, True, INK), within=room.width)
    small = Style(9, colour=MUTED)
    document.text(room.left, half.bottom - 12, card.agency, small, within=room.width)
    document.text(room.left, half.bottom - 7, "Lost it? Tell your administrator at once.", small)


def _draw_back(document: Document, half: Box, card: SignInCard) -> None:
    room = half.inset(6, 6)
    draw_qr(document, Box(room.left, room.top, _QR, _QR), card.link)
    steps = Box(room.left + _QR + 6, room.top, room.width - _QR - 6, _QR / 2)
    for number, step in enumerate(
        ("Join the incident's Wi-Fi.", "Point your camera at this code, and open the link."), 1
    ):
        document.text(steps.left, steps.top + 2.6, str(number), Style(12, True, INK))
        words = steps._replace(left=steps.left + 5, width=steps.width - 5)
        steps = steps._replace(top=document.paragraph(words, step, Style(12, colour=INK)) + 4)
    typed = f"Or open {card.board} and type"
    document.text(room.left, room.bottom - 9, typed, Style(9, colour=MUTED), within=room.width)
    document.text(room.left, room.bottom - 2, card.letters, Style(14, True, INK), within=room.width)
