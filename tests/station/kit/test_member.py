"""What an enrolled collector gives and takes, and whom an enrolled station talks to."""

import json
import logging
import socket
import ssl
from dataclasses import replace

import pytest

from firmware_bridge.reads import Read
from station.checkpoint.checkpoint import Checkpoint, Post
from station.incident.events.base import Role
from station.incident.events.patient import Described, Details
from station.incident.tags import TagRules
from station.kit.enrolment import Enrolment
from station.kit.member import Member
from station.sync.address import Address
from station.sync.broker import EmbeddedBroker
from station.sync.hub import Hub
from station.sync.link import Link
from tests.support.guarded import play_incident
from tests.support.kit import Agency
from tests.support.peers.mqtt import Listener
from tests.support.system import wait_until


class Collecting:
    """The collector's side of the protocol, spoken to as docs/developer/protocol.md says."""

    def __init__(self, agency, desk):
        self.member = Member(Enrolment.load(agency.enrol("collector")), desk.node)
        self._desk, self._sent = desk, []
        self._hub = Hub(
            desk.node, lambda _, sent: self._sent.append(sent), lambda *_: None, self.member.admit
        )

    def say(self, station, **message):
        with self._desk.node.lock:
            text = json.dumps({"run": f"{station}-run", "id": 1, **message})
            self._hub.receive(f"tagtrail/v1/up/{station}", text.encode())
        return self.news()

    def news(self):
        self._desk.clock.advance(seconds=1)
        with self._desk.node.lock:
            self._hub.tick()
        news, self._sent = b"".join(self._sent).decode(), []
        return news


@pytest.mark.parametrize("asked_as", [None, "GENERAL"])
def test_a_hospital_gets_its_own_patients_details_whatever_it_asks_for(agency, desk, asked_as):
    agency.enrol("mercy", "hospital", hospital="MERCY")
    play_incident(desk)
    feed = Collecting(agency, desk).say("mercy", type="pull", hospital=asked_as, max_bytes=10**6)
    assert "TAG2" in feed and feed.count("SECRET") == feed.count("SECRETmercy") > 0


def test_a_new_station_gets_no_details_until_the_kits_word_on_it_arrives(agency, desk):
    collector = Collecting(agency, desk)
    agency.enrol("entrance", "treatment")
    play_incident(desk)
    feed = collector.say("entrance", type="pull", max_bytes=10**6)
    assert "TAG1" in feed and "SECRET" not in feed
    waiting = {"cursor": json.loads(feed)["cursor"], "stored_from": desk.node.run}
    assert collector.say("entrance", type="pull", max_bytes=10**6, **waiting) == ""
    collector.member.take(agency.kit.signed_records())
    desk.record(Described("TAG4", Details(name="Ottilie")))
    feed = collector.news()
    assert "SECRETgeneral" in feed and "Ottilie" in feed


def test_only_a_standby_passes_on_another_stations_events(agency, desk):
    agency.enrol("mercy", "hospital", hospital="MERCY")
    agency.enrol("spare", "loading", standby=True)
    collector, incident = Collecting(agency, desk), desk.open()
    event = {"run": "r1", "seq": 1, "station": "entrance", "wall": 0, "mono": 0}
    event |= {"incident": incident.id, "body": {"kind": "entered", "tag": "A100"}}
    collector.say("mercy", type="push", events=[event])
    assert list(desk.incident.patients) == []
    collector.say("spare", type="push", events=[event])
    assert list(desk.incident.patients) == ["A100"]


def test_a_revoked_stations_waiting_pull_is_not_answered(agency, desk):
    agency.enrol("entrance", "treatment")
    collector = Collecting(agency, desk)
    waiting = {"cursor": json.loads(collector.say("entrance", type="pull"))["cursor"]}
    collector.say("entrance", type="pull", stored_from=desk.node.run, **waiting)
    agency.revoke("entrance")
    collector.member.take(agency.kit.signed_records())
    assert collector.news() + collector.say("entrance", type="ping", mono=0) == ""


def following(agency, desk):
    member = Member(Enrolment.load(agency.enrol("entrance", "treatment")), desk.node)
    settings = member.station_link(lambda: [Address("127.0.0.1", agency.site.port)])
    subscriptions, will = ["tagtrail/v1/down/entrance"], ("tagtrail/v1/status/entrance", b"")
    link = Link(settings, "entrance", subscriptions, will, listener := Listener())
    agency.site.run(link)
    return member, listener


@pytest.mark.parametrize("impostor", ["another agency's collector", "our own station"])
def test_a_station_tells_an_impostor_nothing(agency, desk, caplog, impostor):
    caplog.set_level(logging.INFO, "station")
    owner = agency if impostor == "our own station" else Agency(agency.site, "foreign")
    enrolment = Enrolment.load(owner.enrol("stolen", *["loading"] * (owner is agency)))
    (identity := agency.folder / "impostor.pem").write_text(enrolment.server_identity)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(identity)
    with socket.create_server(("127.0.0.1", agency.site.port)) as listening:
        following(agency, desk)
        with listening.accept()[0] as connection, pytest.raises(OSError):
            context.wrap_socket(connection, server_side=True)
    wait_until(lambda: "is not a collector of our agency" in caplog.text, "the complaint")


def test_a_station_leaves_a_collector_that_is_revoked(agency, desk, caplog):
    caplog.set_level(logging.INFO, "station")
    stolen = Member(Enrolment.load(agency.enrol("stolen")), desk.node).guard()
    # It would not be so kind as to shut itself down.
    stolen = replace(stolen, trusts=lambda _: True)
    broker = EmbeddedBroker(socket.create_server(("127.0.0.1", agency.site.port)), stolen)
    agency.site.run(broker)
    member, listener = following(agency, desk)
    listener.until("up")
    agency.revoke("stolen")
    member.take(agency.kit.signed_records())
    wait_until(lambda: "stolen@collector is revoked" in caplog.text, "the complaint")
    listener.until("up", "down")


def test_a_sign_in_card_is_never_taken_for_a_tag(agency, desk):
    card = agency.person("chief", "command")
    checkpoint = Checkpoint(desk.node, Post(Role.TREATMENT), TagRules([".*/(.+)"]), lambda: 0)
    feedback = checkpoint.read(Read(f"https://tagtrail.local:8080/sign-in#{card}"))
    assert (feedback.kind, feedback.tag) == ("rejected", None)
    assert "sign-in card" in feedback.message and card[7:] not in feedback.message
