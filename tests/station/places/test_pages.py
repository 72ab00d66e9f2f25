"""The screens of these places and their part of the board, in a real browser."""

from playwright.sync_api import expect

from simulators.proxy import LinkProxy
from station.incident.events.places import ReceiverNamed, Room
from tests.station.web.phones.test_page import cut, delivered, phone
from tests.support.browsing.screens import DISPLAY, Screen


def test_a_station_goes_from_collection_to_the_morgue(served_desk, new_page):
    desk = served_desk.afresh()
    board = Screen(new_page(1366, 768), f"{desk.url}/board")
    board.shows("Where they are")
    expect(board.page.locator(".more-places")).to_have_count(0)
    screen = Screen(new_page(*DISPLAY), f"{desk.url}/station")
    screen.touch("Menu", "Change role", "More places", "Collection", "No name", "Choose room")
    screen.field("Floor").fill("2")
    screen.field("Room").fill("201")
    screen.touch("Save")
    screen.says("Now in floor 2, room 201")
    desk.served.scan("A100", "TT.CAT.BLACK", "A200")
    screen.says("A200")
    screen.touch("Red")
    screen.says("Triaged")
    screen.touch("Searched")
    screen.says("Searched for weapons")
    screen.shows("In this room: 2", within="#panel")
    assert screen.faults() == []
    desk.served.scan("TT.ROLE.MORGUE.RINK", "A100")
    screen.shows("Morgue RINK", "Here: 1")
    screen.touch("Release…")
    screen.field("Released by").fill("Examiner")
    screen.touch("Release")
    screen.shows("NOT SAVED")
    screen.field("Received by").fill("Driver")
    screen.touch("Release")
    screen.says("Released from the morgue")
    assert desk.patient("A100").trail.here.receipt == ReceiverNamed("A100", "Examiner", "Driver")
    board.shows("1 of 2 brought out", "Morgue RINK", "1 searched", within=".more-places")
    board.page.locator('[data-room="/2/201"] [data-cell="found"] a').click()
    board.shows("In floor 2, room 201", "Released from morgue RINK")


def test_a_phone_with_no_link_changes_its_place_by_card(served_desk, new_page):
    desk = served_desk.afresh()
    desk.scan("treatment", "A100", "TT.CAT.RED")
    with LinkProxy(desk.served.port) as link:
        screen = phone(new_page, link, "role=collection&place=rtf+1")
        cut(screen, link)
        for text, answer in (
            ("TT.ROOM.7", "Now in room 7"),
            ("A200", "In room 7"),
            ("TT.ROLE.SHELTER.GYM", "Now scanning at shelter GYM"),
            ("TT.UNDO", "Nothing undone"),
            ("A100", "Counts as needing care"),
            ("A300", "Checked in"),
        ):
            screen.wedge(text)
            screen.says(answer)
        screen.touch("Check out")
        screen.says("Checked out")
        assert screen.faults() == []
        delivered(screen, link)
    red, found, gone = (desk.patient(f"A{number}00") for number in (1, 2, 3))
    assert (red.status, red.flags) == ("treatment", ("patient_at_shelter",))
    assert (found.trail.here.name, found.trail.found_in) == ("RTF 1", Room(room="7"))
    assert (gone.status, bool(gone.trail.here.left_at)) == ("non_transport", True)
    assert desk.incident.histories.of("late_warning", "") == []
