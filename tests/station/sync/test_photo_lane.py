"""Photos' bytes between machines."""

import json
from contextlib import closing

import pytest

from station.actions import undoing
from station.actions.acts import Author
from station.incident.events.photos import PhotoTaken
from station.incident.events.transport import Routed
from station.journal import photo_files
from station.journal.node import Node
from station.journal.photo_files import PhotoFiles, photo_from
from station.journal.projection import keep_receiving
from station.sync import topics
from station.sync.hub import Rights
from tests.station.field.support import close_incident, run
from tests.support.site import Site, start_together, wait_for_patient
from tests.support.snapshots import files_of, from_a_camera, jpeg, take_photo
from tests.support.system import wait_until

FACE, OTHER = jpeg(1), jpeg(2)


@pytest.fixture
def collector(wire):
    collector = wire.collector()
    collector.open("Bus crash")
    return collector


@pytest.fixture
def scene(wire, collector):
    station = wire.station("treatment", collector)
    station.scan("A100", "TT.CAT.GREEN", "A200", "TT.CAT.RED")
    wire.run()
    return station


def step(wire, change=lambda message: message):
    """One turn of every machine. Returns the messages that went, after `change` has had them."""
    wire.clock.advance(seconds=0.05)
    for machine in wire.machines:
        for side in filter(None, (machine.hub, machine.uplink)):
            side.tick()
    flying, wire.in_flight, passed = wire.in_flight, [], []
    for sender, receiver, topic, payload in flying:
        if message := change(json.loads(payload)):
            side = receiver.hub if topic == topics.up(sender.name) else receiver.uplink
            side.receive(topic, json.dumps(message).encode())
            passed.append(message)
    return passed


def steps(wire, count, *change):
    return [message for _ in range(count) for message in step(wire, *change)]


def until(wire, kind):
    for _ in range(200):
        if found := [message for message in step(wire) if message["type"] == kind]:
            return found[0]
    raise AssertionError(f"no {kind} came")


def ask(wire, station, **request):
    """As a station of anybody's making would."""
    collector = station.upstream
    message = {"run": station.node.run, "id": 0, "collector": collector.node.run, **request}
    collector.hub.receive(topics.up(station.name), json.dumps(message).encode())
    return json.loads(wire.in_flight.pop()[-1])


def test_a_photo_arrives_whole_over_a_link_that_loses_and_repeats(wire, collector, scene):
    sha256 = take_photo(scene.node, "A100", FACE)
    wire.loss, wire.repeats = 0.15, 0.3
    wire.run(60)
    assert collector.node.photos.read(sha256) == FACE
    assert files_of(collector.node.folder) == [f"{sha256}.jpg"]


def test_no_chunk_goes_while_an_event_waits_and_the_gravest_goes_first(wire, collector, scene):
    green, red = take_photo(scene.node, "A100", FACE), take_photo(scene.node, "A200", OTHER)
    assert until(wire, "photo_put")["photo"] == red
    scene.scan("A300")
    unacknowledged = steps(wire, 60, lambda m: None if m["type"] == "ack" else m)
    assert {"push", "photo_answer"} <= {each["type"] for each in unacknowledged}
    assert "photo_put" not in {each["type"] for each in unacknowledged}
    wire.run(10)
    assert collector.node.photos.held() == {green, red}


def test_chunks_grow_on_a_quick_link_and_shrink_on_a_slow_one(wire, collector, scene):
    take_photo(scene.node, "A100", jpeg(3, 400))
    sizes = [len(until(wire, "photo_put")["data"]) for _ in range(7)]
    assert (sizes[0] < 400, sizes[-1] > 10_000) == (True, True)

    def at_20_kbit(message):
        wire.clock.advance(seconds=len(json.dumps(message)) / 2500)
        return message

    slow = [m for m in steps(wire, 120, at_20_kbit) if m["type"] == "photo_put"]
    assert len(slow) > 10
    assert max(len(json.dumps(each)) for each in slow[3:]) / 2500 < 0.6


def test_a_transfer_goes_on_where_it_stood_after_both_ends_restart(wire, collector, scene):
    sha256 = take_photo(scene.node, "A100", FACE)
    for _ in range(4):
        until(wire, "photo_put")
    stood = collector.node.photos.received(photo_from(FACE))
    wire.in_flight.clear()
    collector.start()
    scene.start().connect(collector)
    assert until(wire, "photo_put")["offset"] == stood > 0
    wire.run()
    assert collector.node.photos.read(sha256) == FACE


def test_bytes_that_changed_on_the_way_are_never_kept_and_come_again(wire, collector, scene):
    sha256 = take_photo(scene.node, "A100", FACE)

    def spoil(message):
        is_first = message["type"] == "photo_put" and message["offset"] == 0
        return message | {"data": "AAAA" + message["data"][4:]} if is_first else message

    assert sum(m["type"] == "photo_put" for m in steps(wire, 60, spoil)) > 5
    assert not collector.node.photos.has(sha256)
    wire.run(20)
    assert collector.node.photos.read(sha256) == FACE

    # One that rots on the collector's card is not served, and is sent again.
    collector.node.photos.path(sha256).write_bytes(OTHER)
    assert collector.node.photos.read(sha256) is None
    wire.run(10)
    assert collector.node.photos.read(sha256) == FACE


def test_a_collector_takes_only_what_a_standing_event_names_and_has_no_exif(wire, collector, scene):
    unclean = from_a_camera((64, 48))
    key = scene.incidents()[0].id
    scene.node.record(PhotoTaken("A100", "e1", photo_from(unclean), "face"), incident=key)
    scene.node.photos.put(OTHER)
    scene.node.photos.path(photo_from(unclean).sha256).write_bytes(unclean)
    take_photo(scene.node, "A200", FACE)
    undoing.undo(Author(scene.node, key), scene.patients()["A200"].events[-1:])
    wire.run(5)
    put = {"type": "photo_put", "photo": photo_from(FACE).sha256, "offset": 0, "data": "AAAA"}
    assert "wanted" not in ask(wire, scene, **put)
    assert files_of(collector.node.folder) == []


def test_a_full_disk_keeps_its_last_room_for_scans(wire, collector, scene, monkeypatch):
    sha256 = take_photo(scene.node, "A100", FACE)
    with monkeypatch.context() as patch:
        patch.setattr(photo_files, "RESERVE_BYTES", 2**62)
        scene.scan("A300")
        wire.run(5)
        assert ("A300" in collector.patients(), files_of(collector.node.folder)) == (True, [])
    wire.run(15)
    assert collector.node.photos.has(sha256)


def test_who_gets_which(wire, collector, scene):
    enrolled = {"MERCY": Rights(False, "MERCY"), "GENERAL": Rights(False, "GENERAL")}
    collector.start(admit=lambda name: enrolled.get(name, Rights()))
    region = wire.collector("region")
    collector.connect(region)
    mercy, general = (wire.station("hospital", collector, hospital=code) for code in enrolled)
    loading, standby = wire.station("loading", collector), wire.station("loading", name="standby")
    standby._open(keep_receiving, standby=True)
    standby.connect(collector)
    going, staying = take_photo(scene.node, "A200", FACE), take_photo(scene.node, "A100", OTHER)
    loading.scan("TT.UNIT.M1", "A200", "TT.HOSP.MERCY", "TT.DEPART")
    wire.run(12)
    held = [each.node.photos.held() for each in (mercy, general, loading, standby, region)]
    assert held == [{going}, set(), set(), {going, staying}, {going, staying}]

    # The scene fetches what someone looks at.
    loading.node.photos.asked_for[staying] = loading.clock.mono_ms()
    wire.run()
    assert loading.node.photos.held() == {staying}

    get = {"type": "photo_get", "photo": going, "offset": 0, "max_bytes": 99, "hospital": "MERCY"}
    assert ["data" in ask(wire, each, **get) for each in (mercy, general)] == [True, False]
    diversion = Routed(unit="M1", tags=("A200",), destination="GENERAL", diversion=True)
    collector.node.record(diversion, incident=collector.incidents()[0].id)
    wire.run(5)
    assert ("data" in ask(wire, mercy, **get), general.node.photos.held()) == (False, {going})

    # A blank collector is refilled.
    blank = wire.collector("blank")
    standby.connect(blank)
    wire.run(10)
    assert blank.node.photos.held() == {going, staying}


def test_nothing_of_the_lane_is_sent_where_an_older_collector_listens(wire, collector, scene):
    take_photo(scene.node, "A100", FACE)

    def as_of_old(message):
        return {name: value for name, value in message.items() if name != "photos"}

    scene.connect(collector.start())
    kinds = {each["type"] for each in steps(wire, 150, as_of_old)}
    assert kinds == {"ping", "pong", "push", "ack", "pull", "feed"}


def test_a_purge_removes_whole_and_partial_photos_from_every_machine(wire, collector, scene):
    take_photo(scene.node, "A100", FACE)
    wire.run()
    take_photo(scene.node, "A200", OTHER)
    until(wire, "photo_put")
    assert sorted(name[65:] for name in files_of(collector.node.folder)) == ["jpg", "part"]
    close_incident(collector.node.folder)
    run("purge", "--data", collector.node.folder, "--incident", "Bus crash", "--yes")
    assert files_of(collector.node.folder) == []
    # The running collector takes more before it hears of the purge.
    wire.run(1)
    assert files_of(collector.node.folder)
    collector.node.catch_up()
    wire.run(5)
    assert [*collector.node.photos.folder.iterdir(), *scene.node.photos.folder.iterdir()] == []


def test_real_processes_carry_one_to_a_standby_through_mosquitto(tmp_path):
    with closing(Site(tmp_path, external_broker=True)) as site:
        collector = site.collector(start=False)
        link = site.proxy()
        scene = site.station("treatment", via=link, start=False)
        standby = site.station("loading", "--standby", start=False)
        start_together(collector, scene, standby)
        scene.scan("A100")
        wait_for_patient(collector, "A100")
        link.cut()
        with Node.for_command(scene.data) as node:
            sha256 = take_photo(node, "A100", FACE)
        screen = site.http(scene)

        def waiting():
            return screen.get("/api/v1/checkpoints/station").json()["link"]["photos_waiting"]

        wait_until(lambda: waiting() == 1, "the screen to count it")
        link.restore()
        wait_until(lambda: waiting() == 0, "its delivery")
        assert wait_until(lambda: PhotoFiles(standby.data).read(sha256), "the photo") == FACE
