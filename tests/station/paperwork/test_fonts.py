import shutil

import pytest
from reportlab.pdfbase.ttfonts import TTFont

from station.paperwork.direction import in_visual_order, levels
from station.paperwork.document import Box, Document
from station.paperwork.font_files import SYSTEM_FONT_FOLDERS
from station.paperwork.fonts import Style, Typesetter
from station.paperwork.paper import Paper
from tests.support.pdf import PIXELS_PER_MM, page_images, page_texts
from tests.support.system import lacking

STYLE = Style(20)


@pytest.fixture(scope="module")
def dejavu(tmp_path_factory):
    """A machine with one good font and one damaged one."""
    found = [path for folder in SYSTEM_FONT_FOLDERS for path in folder.rglob("DejaVuSans.ttf")]
    folder = tmp_path_factory.mktemp("fonts")
    shutil.copy(found[0] if found else lacking("fonts-dejavu-core"), folder)
    (folder / "Arial.ttf").write_bytes(found[0].read_bytes()[:2000])
    return (folder,)


def printed(text, folders=()):
    document = Document("Name", Paper.A4, typesetter=Typesetter(folders))
    document.new_page()
    document.text(10, 20, text, STYLE)
    return document.finish()


def ink(printout):
    return page_images(printout.pdf)[0].point(lambda grey: 255 * (grey < 128))


@pytest.mark.parametrize(
    "name", ["José Müller-Ærø", "Łukasz Wałęsa", "Dvořák Erdős", "Nguyễn Thị", "<b>&amp; (x)\\"]
)
def test_latin_names_are_intact_without_any_system_font(name):
    printout = printed(name)
    assert page_texts(printout.pdf) == [name]
    assert printout.warnings == []


def test_a_built_accent_is_drawn_above_its_letter():
    assert ink(printed("ř")).getbbox()[1] < ink(printed("r")).getbbox()[1] - PIXELS_PER_MM


def test_other_scripts_come_from_the_system_letter_by_letter(dejavu):
    printout = printed("Ann Ольга Νίκος Phương中", dejavu)
    assert page_texts(printout.pdf) == ["Ann Ольга Νίκος Phương?"]
    (warning,) = printout.warnings
    assert "CJK" in warning


def test_missing_letters_warn_without_quoting_the_name():
    printout = printed("Ольга Phương")
    assert page_texts(printout.pdf) == ["????? Phuong"]
    cyrillic, latin = printout.warnings
    assert "CYRILLIC" in cyrillic and "as ?" in cyrillic and "Ольга" not in cyrillic
    assert "without an accent" in latin


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("אבג דה", "הד גבא"),
        ("Ann אבג דה Lee", "Ann הד גבא Lee"),
        ("אב 14:05 גד", "דג 14:05 בא"),
        ("אב Ann Lee גד.", ".דג Ann Lee בא"),
        ("Bed 12, אב 34", "Bed 12, 34 בא"),
    ],
)
def test_order_of_right_to_left_text(typed, seen):
    assert "".join(in_visual_order(list(zip(levels(typed), typed, strict=True)))) == seen


def test_hebrew_begins_on_the_right(dejavu):
    # Lamed is the one letter that rises above the others.
    image = ink(printed("לחחח", dejavu))
    left, top, right, _ = image.getbbox()
    assert image.crop((0, top, image.width, top + 3)).getbbox()[0] > (left + right) / 2


def test_arabic_is_joined_or_warned_of(dejavu):
    printout = printed("سسسس", dejavu)
    typesetter = Typesetter(dejavu)
    joined = typesetter.width("سسسس", STYLE) < 3.5 * typesetter.width("س", STYLE)
    assert joined == TTFont("probe", "Vera.ttf").shapable
    assert ["unjoined" in warning for warning in printout.warnings] == ([] if joined else [True])


def test_a_long_name_is_wrapped_whole_within_its_box():
    name = "María de los Ángeles Wolfeschlegelsteinhausenbergerdorff-Featherstonehaugh"
    document = Document("Name", Paper.A4)
    document.new_page()
    document.paragraph(Box(10, 10, 30, 15), name, STYLE)
    printout = document.finish()
    assert "".join(page_texts(printout.pdf)[0].split()) == name.replace(" ", "")
    left, top, right, bottom = (edge / PIXELS_PER_MM for edge in ink(printout).getbbox())
    assert min(left, top) >= 9.8 and right <= 40.2 and bottom <= 25.2


def test_pages_are_counted():
    document = Document("Log", Paper.LETTER, landscape=True)
    for _ in range(2):
        document.new_page()
        document.head("Log")
        document.foot("Note")
    assert page_texts(document.finish().pdf) == ["Log Note page 1 of 2", "Log Note page 2 of 2"]
