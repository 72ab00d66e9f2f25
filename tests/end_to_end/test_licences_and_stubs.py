"""What else is held under the scanner besides a patient's tag."""

import json
from datetime import date

from station.journal.node import read_picture
from station.paperwork.paper import Paper
from station.paperwork.series import Series
from station.paperwork.tags import tag_sheets
from tests.firmware_bridge.test_licence import MODERN, PRIVATE, licence
from tests.support.pdf import LOOKS, codes, page_images
from tests.support.site import patients, wait_for_patient

LICENCE = licence(PRIVATE + MODERN)


def answers_until(station, tag):
    """The station answers in order, so a later tag marks the end of all that came before."""
    station.scanner.scan(tag)
    answers = []
    while (answer := station.answer()).get("tag") != tag:
        answers.append(answer)
    return answers


def test_a_licence_offers_an_identity_and_leaves_nothing_else_behind(site):
    collector, station = site.collector(), site.station("treatment")
    answers = [station.scan(LICENCE), station.scan("A100"), station.scan(LICENCE)]
    answers.append(station.scan("A200"))
    # Cut off after the address, as when the scanner is unplugged.
    station.scanner.send(LICENCE[: LICENCE.index("DCS")].encode())
    answers += [station.answer(), *answers_until(station, "A300")]
    assert [each["event"] for each in answers] == [
        "rejected",
        "scan",
        "licence",
        "scan",
        "rejected",
    ]

    wait_for_patient(collector, "A300")
    named = {tag: (p["name"], p["name_unconfirmed"]) for tag, p in patients(collector).items()}
    assert named == {
        "A100": ("MICHAEL JOHN SAMPLE", True),
        "A200": (None, False),
        "A300": (None, False),
    }
    (incident,) = read_picture(collector.data).open_incidents()
    details = incident.patients["A100"].details
    assert (details.birth_date, details.sex) == (date(1986, 6, 7), "male")
    assert details.identity_source == "driver's licence"

    printed = json.dumps(answers) + station.log() + collector.log()
    assert "SAMPLE" not in printed
    for process in (station, collector):
        stored = b"".join(path.read_bytes() for path in process.data.rglob("*") if path.is_file())
        assert b"MICHAEL JOHN SAMPLE" in stored, "the search would not find the address either"
        for private in (b"T64235789", b"BROAD STREET"):
            assert private not in stored + printed.encode()


def test_a_printed_belongings_stub_never_moves_or_creates_a_patient(site):
    (page,) = page_images(tag_sheets(LOOKS, Series("FD-", 3, 1, 2), Paper.A4).pdf)
    tag, _, its_stub, stray_stub = sorted({text for _, text in codes(page)})
    collector, treatment = site.collector(), site.station("treatment")
    loading, hospital = site.station("loading"), site.station("hospital", hospital="MERCY")
    treatment.scan(tag, "TT.CAT.YELLOW")
    before = wait_for_patient(collector, tag, category="yellow")

    loading.scan("TT.UNIT.M1", "TT.HOSP.MERCY")
    markers = {"END-1": treatment, "END-2": loading, "END-3": hospital}
    for marker, station in markers.items():
        wait_for_patient(station, tag)
        assert {station.scan(stub)["event"] for stub in (its_stub, stray_stub)} == {"property"}
        # The card must not reach back through the stub to the patient.
        station.scan("TT.CAT.BLACK", marker)
    loading.scan("TT.DEPART")

    wait_for_patient(collector, "END-2", status="en_route")
    wait_for_patient(collector, "END-1")
    wait_for_patient(collector, "END-3")
    assert set(patients(collector)) == {tag, *markers}
    assert patients(collector)[tag] == before
