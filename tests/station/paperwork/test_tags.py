import random

import pytest

from station.incident.errors import RefusedError
from station.paperwork.barcodes import draw_code128
from station.paperwork.document import Box, Document
from station.paperwork.labels import label_sheets
from station.paperwork.paper import LabelStock, Paper
from station.paperwork.series import Series, checked_series
from station.paperwork.tags import tag_sheets
from tests.support.pdf import LOOKS, PIXELS_PER_MM, codes, page_images, page_texts
from tests.support.system import lacking

SIZES_MM = {Paper.LETTER: (215.9, 279.4), Paper.A4: (210, 297)}


def cut(image, left, top, width, height):
    return image.crop([round(mm * PIXELS_PER_MM) for mm in (left, top, left + width, top + height)])


@pytest.mark.parametrize("paper", Paper)
@pytest.mark.parametrize(
    "series",
    [
        checked_series("fd-", 5, 99, 3),
        checked_series("", 6, 990001, 2),
        checked_series("LAKESIDE-FIRE-XY", 2, 1, 1),
    ],
    ids=str,
)
def test_every_code_on_every_tag_reads_back(paper, series):
    pages = page_images(tag_sheets(LOOKS, series, paper, "Lakeside Fire", drill=True).pdf)
    assert [side / PIXELS_PER_MM for side in pages[0].size] == pytest.approx(
        SIZES_MM[paper], abs=0.2
    )
    width, height = SIZES_MM[paper]
    halves = [cut(page, left, 0, width / 2, height) for page in pages for left in (0, width / 2)]
    tags = list(series)
    assert len(pages) == (len(tags) + 1) // 2
    for tag, half in zip(tags, halves, strict=False):
        # Apart, because a reader reports two like codes above one another as one.
        body_top = height / 2 - 60
        stubs = cut(half, 0, 0, width / 2, body_top)
        body = cut(half, 0, body_top, width / 2, 100)
        assert codes(stubs) == sorted([("Code128", tag), ("Code128", f"TT.BAG.{tag}")])
        assert codes(body) == [("Code128", tag), ("QRCode", tag)]


def test_a_second_decoder_agrees():
    try:
        from pyzbar import pyzbar
    except ImportError:
        lacking("libzbar0")
    (page,) = page_images(tag_sheets(LOOKS, Series("FD-", 5, 7, 7), Paper.A4).pdf)
    assert {(read.type, read.data) for read in pyzbar.decode(page)} == {
        ("CODE128", b"FD-00007"),
        ("CODE128", b"TT.BAG.FD-00007"),
        ("QRCODE", b"FD-00007"),
    }


def test_categories_are_words_and_a_drill_marks_every_part():
    series = Series("FD-", 5, 1, 1)
    (real,) = page_texts(tag_sheets(LOOKS, series, Paper.LETTER, "Côte-Nord").pdf)
    for word in (
        "RED",
        "YELLOW",
        "GREEN",
        "GREY",
        "BLACK",
        "IMMEDIATE",
        "Côte-Nord",
        "page 1 of 1",
    ):
        assert word in real
    assert "DRILL" not in real
    (drill,) = page_texts(tag_sheets(LOOKS, series, Paper.LETTER, drill=True).pdf)
    assert drill.count("DRILL") == drill.count("FD-00001") == 8


# Left and top margin, label size and pitch across, in mm, as on the makers' templates.
STOCK = {
    "5160": (3, 10, 4.76, 12.7, 66.68, 25.4, 69.85),
    "5163": (2, 5, 3.97, 12.7, 101.6, 50.8, 106.36),
    "L7160": (3, 7, 7.25, 15.15, 63.5, 38.1, 66.0),
    "L7163": (2, 7, 4.65, 15.15, 99.1, 38.1, 101.6),
}


@pytest.mark.parametrize("prefix", ["FD-", "LAKESIDE-FD-"])
@pytest.mark.parametrize("stock", LabelStock)
def test_each_label_holds_its_own_codes_clear_of_its_edges(stock, prefix):
    columns, rows, left, top, width, height, pitch = STOCK[stock]
    series = Series(prefix, 5, 1, columns * rows + 1)
    full, last = page_images(label_sheets(series, stock, agency="Lakeside", drill=True).pdf)
    *tags, last_tag = series
    for index, tag in enumerate(tags):
        x, y = left + index % columns * pitch, top + index // columns * height
        assert codes(cut(full, x, y, width, height)) == [("Code128", tag), ("QRCode", tag)]
        inside = cut(full, x + 1.5, y + 1.5, width - 3, height - 3)
        assert inside.histogram()[:255] == cut(full, x, y, width, height).histogram()[:255]
    assert codes(last) == [("Code128", last_tag), ("QRCode", last_tag)]


def test_copies_of_a_label_stand_together():
    (text,) = page_texts(label_sheets(Series("A", 2, 1, 2), LabelStock.AVERY_5163, copies=2).pdf)
    assert [word for word in text.split() if word[0] == "A"] == ["A01", "A01", "A02", "A02"]


def test_any_mix_of_digits_and_letters_reads_back():
    chance = random.Random(4)
    texts = {"".join(chance.choices("099912A-. ~", k=chance.randint(3, 9))) for _ in range(70)}
    texts |= {"99123", "9900", "999", "A99", "1A", "123A4567"}
    document = Document("Codes", Paper.A4)
    document.new_page()
    for index, text in enumerate(sorted(texts)):
        draw_code128(document, Box(5 + index % 4 * 50, 5 + index // 4 * 14, 48, 9), text)
    (page,) = page_images(document.finish().pdf)
    assert [text for _, text in codes(page)] == sorted(texts)


def test_bars_are_never_made_too_thin():
    with pytest.raises(RefusedError, match="too long"):
        label_sheets(Series("LAKESIDE-FIRE", 5, 1, 1), LabelStock.AVERY_L7160)
