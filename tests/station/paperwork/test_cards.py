from itertools import combinations

import pytest

from station.incident.cards import CardKind, card_in
from station.incident.command.plan import PlannedTreatment
from station.paperwork.cards import card_sheets
from station.paperwork.paper import Paper
from tests.support.pdf import LOOKS, PIXELS_PER_MM, barcodes, page_images, page_texts

UNITS = {"M12": "ALS", "007": "", "BUS 1": "", "99": "", "W" * 32: "", "A1111" * 6: "", "E.4": ""}
HOSPITALS = {"MGH": "Hôpital Général " * 10}
TREATMENTS = {
    "tourniquet": PlannedTreatment("Tourniquet", "tourniquet"),
    "w" * 24: PlannedTreatment("W" * 30, "medicine"),
}
EXPECTED = [
    "TT.CHECK",
    *(f"TT.CAT.{word}" for word in ("RED", "YELLOW", "GREEN", "GREY", "BLACK")),
    *(f"TT.{word}" for word in ("DEPART", "UNDO", "UNLOAD", "LINK", "CONFIRM", "BAG")),
    *(f"TT.UNIT.{unit}" for unit in UNITS),
    "TT.HOSP.MGH",
    *(f"TT.CARE.{name.upper()}" for name in TREATMENTS),
    *(f"TT.ROLE.{role}" for role in ("TREATMENT", "LOADING", "COLLECTION", "DECON", "MORGUE")),
    *(f"TT.{word}" for word in ("ROLE.SHELTER", "SEARCHED", "ROOM", "OUT")),
    *(f"TT.DECON.{degree}" for degree in ("GROSS", "FULL")),
]


@pytest.fixture(scope="module", params=Paper)
def pages(request):
    return [
        barcodes(page)
        for page in page_images(
            card_sheets(LOOKS, request.param, UNITS, HOSPITALS, "", TREATMENTS).pdf
        )
    ]


def test_every_card_reads_back_once_and_the_station_knows_it(pages):
    texts = [read.text for page in pages for read in page]
    assert sorted(texts) == sorted(EXPECTED)
    assert {card_in(text).kind for text in texts} == set(CardKind)


def test_no_two_codes_are_within_30_mm_of_one_scan_line(pages):
    for page in pages:
        spans = sorted((read.position.top_left.y, read.position.bottom_left.y) for read in page)
        for (_, bottom), (top, _) in combinations(spans, 2):
            assert (top - bottom) / PIXELS_PER_MM >= 30


def test_each_role_has_one_page_on_which_nothing_scans(pages):
    assert [len(page) for page in pages] == [5, 5, 5, 2, 1, 1, 2, 0, 0, 0, 5, 1, 5, 1, 0, 0, 0, 0]
    texts = page_texts(card_sheets(LOOKS, Paper.A4, {}, {}).pdf)
    roles = ["Treatment", "Loading", "Hospital", "Collection", "Decon", "Morgue", "Shelter"]
    for role, text in zip(roles, [*texts[3:6], *texts[-4:]], strict=True):
        assert text.startswith(role)
        assert "NOT RECORDED" in text


def test_a_code_that_no_barcode_can_hold_costs_only_its_own_card():
    printout = card_sheets(LOOKS, Paper.A4, {"LÖSCH 1": "", "M1": ""}, {})
    assert [read.text for read in barcodes(page_images(printout.pdf)[2])] == ["TT.UNIT.M1"]
    (warning,) = printout.warnings
    assert "no card for LÖSCH 1" in warning
