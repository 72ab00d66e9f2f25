"""The police's and the examiner's page, the board's lists, and what the centre learns of either."""

from hashlib import sha256

import pytest
from playwright.sync_api import expect

from station.actions import incidents
from station.incident.events.base import Category
from station.incident.events.patient import Described, Details, Disposed, Disposition, Triaged
from tests.station.web.test_reunification import Centre
from tests.support.browsing.browser import touch
from tests.support.browsing.screens import DISPLAY, Screen
from tests.support.snapshots import jpeg, take_photo

WOMAN = Details(age=40, sex="female", description="Red coat, rose tattoo")


class Police:
    def __init__(self, desk):
        self.desk, self.http, self.key = desk, desk.http, desk.incident.id
        self.centre = Centre(desk)

    def read(self, path="", **query):
        answer = self.http.get(f"identification/{self.key}{path}", params=query)
        return answer.raise_for_status().json()

    def decide(self, verdict, tag="A100", sought="r1"):
        form = {"patient": tag, "verdict": verdict}
        return self.http.post(f"incidents/{self.key}/sought/{sought}/verdicts", json=form)

    def tell(self, id_="k1", **form):
        form = {"tag": "A100", "told_by": "Sergeant Holt", "kin": "Per Berg"} | form
        return self.http.put(f"identification/{self.key}/kin/{id_}", json=form)


@pytest.fixture
def police(served_desk):
    served_desk.afresh().scan("treatment", "A100", "TT.CAT.RED")
    served_desk.record(Described("A100", WOMAN))
    police = Police(served_desk)
    police.centre.call("PUT", "/reports/r1", name="Ann Berg", age=42, description="rose tattoo")
    return police


def test_the_unidentified_are_set_beside_all_whom_nothing_rules_out(police):
    police.desk.record(Triaged("A100", Category.BLACK), Triaged("A200", Category.RED))
    police.desk.record(Described("A300", Details(age=7)))
    police.centre.call("PUT", "/reports/r2", name="Per Lund", sex="male")
    listed = police.read()["cases"]
    assert [(each["seen"]["patient"], each["seen"]["location"]) for each in listed][:2] == [
        ("A100", "Dead, at the scene"),
        ("A200", "At the scene"),
    ]
    [pair] = police.read("/case", tag="a100")["pairs"]
    assert (pair["sought"]["name"], pair["agrees"]) == ("Ann Berg", ["age", "description"])
    url = f"incidents/{police.key}/sought/r1/candidates"
    for query, tags in [({}, "A100 A200"), ({"compare": "A300"}, "A300 A100 A200")]:
        pairs = police.http.get(url, params={"widely": True, **query}).json()["pairs"]
        assert [each["seen"]["patient"] for each in pairs] == tags.split()


def test_nothing_done_about_the_dead_changes_a_byte_at_the_centre(police):
    centre = police.centre

    def answers():
        return [
            centre.call("GET").text,
            centre.call("POST", "/search", name="Ann Berg").text,
            centre.call("POST", "/search", age=40).text,
            centre.call("GET", "/reports/r1/candidates").text,
            centre.decide("same", patient="A100").text,
            centre.decide("undecided", patient="A100").text,
        ]

    alive, lists = answers(), f"incidents/{police.key}/manifest"
    police.desk.record(Disposed("A100", Disposition.MORGUE))
    police.http.post(lists, content=b"Name\nAnn Berg").raise_for_status()
    listed = police.http.get(lists).json()["people"][0]["sought"]["id"]
    for step in (
        lambda: police.decide("different"),
        lambda: police.decide("same"),
        lambda: police.decide("same", sought=listed),
        police.tell,
    ):
        step().raise_for_status()
        assert answers() == alive
    # Nor can the centre undo it, not knowing of it.
    centre.decide("different", patient="A100").raise_for_status()
    assert [each["verdict"] for each in centre.candidates()] == ["different"]
    assert [each["state"] for each in police.read(part="sought")["sought"]] == ["found"] * 2
    assert police.desk.patient("A100").details.name == "Ann Berg"


def test_the_centre_is_told_of_the_living_and_stops_at_a_match_in_doubt(police):
    centre, desk = police.centre, police.desk

    def told():
        [report], [first, *_] = centre.call("GET").json()["reports"], centre.candidates()
        return report["matched"], report["in_doubt"], first["whereabouts"]

    desk.scan("MERCY", "A100")
    police.decide("same").raise_for_status()
    assert told() == (True, False, "At Mercy Medical")
    desk.record(Described("A100", Details(name="Karen Holt")))
    assert told() == (False, True, None)
    assert police.read()["cases"][0]["doubt"] == "The name changed after this was confirmed."
    police.decide("same").raise_for_status()
    incidents.move(desk.node, police.key, ["A100"], desk.open("Fire").id, None)
    assert told() == (True, False, "At Mercy Medical")


def test_two_reports_of_one_name_are_pointed_out_to_each_other(police):
    police.desk.scan("MERCY", "A100")
    police.centre.call("PUT", "/reports/r2", name="Ann Berg")
    police.decide("same", sought="r2")
    assert police.centre.candidates()[0]["other_reports"] == 1
    assert police.decide("same").json()["codes"] == ["namesake"]


def test_who_told_the_next_of_kin_and_when_is_kept_and_shown_if_outdated(police):
    def kin():
        found = police.read(part="kin")
        return found["kin_to_tell"], [t for each in found["cases"] for t in each["tellings"]]

    police.desk.record(Disposed("A100", Disposition.DECEASED))
    assert kin() == (1, [])
    assert [police.tell(when=each).status_code for each in ("soon", "2099-01-01 10:00")] == [
        400
    ] * 2
    assert police.tell(when="2026-03-14 14:05").json()["codes"] == ["unidentified"]
    assert police.tell().json()["act"] is None
    owed, [told] = kin()
    assert (owed, told["told_by"], told["at"]["utc"][:16]) == (
        0,
        "Sergeant Holt",
        "2026-03-14T14:05",
    )
    police.decide("same")
    owed, [told] = kin()
    assert (owed, "name has changed" in told["outdated"]) == (1, True)
    police.http.post(f"identification/{police.key}/kin/k1/undo", json={"tag": "A100"})
    assert kin() == (1, [])


def test_the_sheltered_are_found_and_the_morgue_is_never_named_to_the_centre(police):
    desk, lists = police.desk, f"incidents/{police.key}/manifest"
    desk.scan("shelter:GYM", "S100")
    desk.scan("morgue:RINK", "A100")
    desk.record(Described("S100", Details(name="Tom Holt")))
    police.http.post(lists, content=b"Name\nTom Holt").raise_for_status()
    assert police.http.get(lists).json()["people"][0]["seen"]["location"] == "At shelter GYM"
    assert police.centre.search(name="Holt")[0]["whereabouts"] == "At shelter GYM"
    assert "at morgue rink" in police.read("/case", tag="A100")["case"]["seen"]["location"].lower()
    assert police.centre.candidates()[0]["whereabouts"] is None


def test_the_centre_sees_only_the_faces_of_the_living_and_the_examiner_the_dead_too(police):
    desk, face, wound, own = police.desk, jpeg(1), jpeg(2), jpeg(3)
    police.http.post(f"reunification/{police.key}/reports/r1/photos", content=own)
    take_photo(desk.node, "A100", wound, "injury")
    take_photo(desk.node, "A100", face)
    hashes = [sha256(each).hexdigest() for each in (face, wound)]

    def shown():
        [pair] = police.read("/case", tag="A100")["pairs"]
        assert len(pair["sought"]["photos"]) == 1
        listed = police.centre.candidates()[0]["photos"], pair["seen"]["photos"]
        urls = f"reunification/{police.key}/faces", f"identification/{police.key}/photos"
        for url, photos in zip(urls, listed, strict=True):
            assert [h for h in hashes if police.http.get(f"{url}/{h}").is_success] == photos
        return tuple(map(len, listed))

    assert shown() == (0, 1)
    desk.scan("MERCY", "A100")
    assert shown() == (1, 1)
    desk.record(Disposed("A100", Disposition.DECEASED, "MERCY"))
    assert shown() == (0, 2)


def test_an_entrants_identification_is_recorded_on_entering_or_later(police):
    centre = police.centre
    centre.call("PUT", "/log/e1", name="Per Berg", purpose="relative", document="Passport 123")
    centre.call("PUT", "/log/e2", name="Eva Moss", purpose="relative")
    centre.call("PUT", "/log/e2/document", document="Licence 9").raise_for_status()
    log = centre.call("GET").json()["log"]
    assert [each["entrant"]["document"] for each in log] == ["Passport 123", "Licence 9"]


def test_from_a_file_on_the_board_to_the_next_of_kin(police, new_page):
    desk, page = police.desk, new_page()
    desk.record(Described("A100", Details(name="Anne Burg")), Triaged("A100", Category.BLACK))
    board = Screen(page, f"{desk.url}/board/missing?incident={police.key}")
    with page.expect_file_chooser() as chooser:
        board.touch("Import a list")
    rows = b"Name,Age\nBERG/ANN MRS,42\nLUND/PER MR,9\n"
    chooser.value.set_files({"name": "Flight 12.csv", "mimeType": "text/csv", "buffer": rows})
    board.shows("New list “Flight 12”: 2 added.", within="dialog")
    touch(page.locator("dialog").get_by_role("button", name="Import"))
    board.shows("Anne Burg (not confirmed)", within="[data-state=possibly_found]")
    touch(page.locator("[data-state=possibly_found]").get_by_role("button", name="Check"))
    board.touch("Confirm: this is them")
    board.shows("Dead, at the scene", within="[data-state=found]")
    page.goto(f"{desk.url}/board?incident={police.key}")
    expect(page.get_by_role("link", name="1 Not yet found")).to_be_visible()

    page.set_viewport_size(dict(zip(("width", "height"), DISPLAY, strict=True)))
    office = Screen(page, f"{desk.url}/identification?incident={police.key}")
    office.touch("Next of kin", "Next of kin not told", "Kin told")
    office.field("Who told them").fill("Sergeant Holt")
    page.reload()
    office.field("Who was told").fill("Per Berg")
    office.touch("Save")
    office.shows("Sergeant Holt told Per Berg at", "On the list Flight 12", "Reported missing")
    assert office.faults() == []
