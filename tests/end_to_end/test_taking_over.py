"""Standbys that take over by themselves."""

from station.incident.events.agency import Hospital, HospitalListed
from station.journal.node import Node, read_picture
from tests.end_to_end.test_standby import board_of
from tests.support.site import patients, start_together, wait_for_patient
from tests.support.system import wait_until
from tests.support.watchful import Watchful, contact_at, is_collector


def test_it_takes_over_only_when_others_agree_and_the_old_board_says_it_is_behind(agency):
    card, lost = agency.person("chief", "admin"), agency.person("lost", "scene")
    scene = Watchful(agency, standbys=["spare"], stations=["loading"])
    collector, spare, loading = scene.collector, scene["spare"], scene["loading"]
    old_board, screen = agency.http(collector, card), agency.http(spare)
    old_board.post("/api/v1/access/removals", json={"name": "lost"}).raise_for_status()
    loading.scan("TT.UNIT.M1", "A100")
    wait_for_patient(spare, "A100")

    # The standby alone is cut off. Its time is up, and it waits.
    scene.to_collector["spare"].cut()
    wait_until(
        lambda: "once 1 more station" in str(screen.get("/api/v1/stations").json()["notices"])
    )
    loading.scan("A101")
    wait_for_patient(collector, "A101")
    assert not is_collector(spare)

    # Now the collector is the one that is cut off, and it goes on serving its board.
    scene.to_collector["loading"].cut()
    loading.scan("A102")
    wait_for_patient(spare, "A102", unit="M1")
    wait_until(lambda: "spare has taken over" in screen.get("/api/v1/stations").text)
    new_board = agency.http(board_of(spare), card)
    wait_until(lambda: contact_at(new_board)["in_touch"], "the new board to be live")
    assert agency.http(board_of(spare), lost).get("/api/v1/me").status_code == 401
    wait_until(lambda: not contact_at(old_board)["in_touch"], "the old board to doubt itself")
    assert "spare may have taken over" in contact_at(old_board)["rival"]
    with Node.for_command(collector.data) as node:
        node.record(HospitalListed(Hospital("FAR", "Far General")))

    collector.kill()
    collector.start()
    assert not contact_at(old_board)["in_touch"]
    scene.to_collector["spare"].restore()
    wait_until(lambda: contact_at(old_board)["in_touch"], "the old board to be live")
    assert patients(collector).keys() == {"A100", "A101", "A102"}
    wait_until(lambda: "either board will do" in contact_at(old_board)["rival"])
    wait_until(lambda: "FAR" in read_picture(spare.data).hospitals, "what the old board took")

    def stations():
        listed = old_board.get("/api/v1/stations").json()["stations"]
        return {each["name"]: (each["online"], each["elsewhere"]) for each in listed}

    wait_until(lambda: stations() == {"spare": (True, False), "loading": (True, True)})


def test_of_two_that_took_over_apart_one_gives_way(agency):
    scene = Watchful(agency, standbys=["east", "west"], stations=[], start=False)
    between = [scene.between["east", "west"], scene.between["west", "east"]]
    for way in between:
        way.cut()
    for each in scene.stations.values():
        with Node.for_command(each.data, create=True) as node:
            node.journal.set_state(dict.fromkeys(("promoted", "promoted-by-itself"), "yes"))
    start_together(*scene.stations.values())
    for name, each in scene.stations.items():
        wait_until(lambda each=each: is_collector(each), "it to collect")
        each.scan(name.upper() + "1")
    for way in between:
        way.restore()
    wait_until(lambda: not all(map(is_collector, scene.stations.values())), "one to give way")
    for each in scene.stations.values():
        wait_until(lambda each=each: patients(each).keys() == {"EAST1", "WEST1"}, "both scans")
    assert sum(map(is_collector, scene.stations.values())) == 1
