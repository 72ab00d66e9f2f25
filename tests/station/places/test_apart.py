"""Places that could not hear each other, and machines that do not know them."""

import json
import random

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import structs

from station.incident.events import places
from station.incident.events.base import Category, Ignored, Role
from station.incident.events.patient import Disposed, Disposition, Entered, Loaded, Triaged
from station.incident.events.places import BodyReceived, BodyReleased, CheckedIn, Collected, Room
from station.incident.patient import Flag
from station.incident.picture import Picture
from station.kit.records import Directory, Duty, Machine, sign
from tests.support.incidents.story import Story

AS_DEAD = BodyReceived("A1"), Triaged("A1", Category.BLACK), Disposed("A1", Disposition.MORGUE)
AS_UNINJURED = CheckedIn("A1"), Disposed("A1", Disposition.NON_TRANSPORT)


@pytest.mark.parametrize(
    ("act", "flag"), [(AS_DEAD, Flag.LIVING_AT_MORGUE), (AS_UNINJURED, Flag.PATIENT_AT_SHELTER)]
)
def test_a_place_that_had_not_heard_of_a_red_writes_nobody_off(act, flag):
    story = Story()
    story.by("team", Collected("A1"))
    story.by("team", Triaged("A1", Category.RED))
    for body in act:
        story.by("place", body, knowing=[])
    for seed in range(5):
        events = random.Random(seed).sample(story.events, len(story.events))
        patient = Picture(events).incident("crash").patient("A1")
        assert (patient.status, patient.category, patient.dead) == ("treatment", "red", False)
        assert flag in patient.flags


def test_a_teams_scan_of_unknown_time_takes_nobody_back_inside():
    story = Story()
    story.by("scene", Entered("A1"))
    story.by("scene", Loaded("A1", "M1"))
    story.by("team", Collected("A1", "RTF 1", Room(room="7")), knowing=[], true_clock=False)
    story.events[-1].wall += 10**13
    patient = story.patient()
    assert (patient.flags, patient.trail.here, patient.trail.found_in.room) == ((), None, "7")


def test_two_rooms_and_two_releases_given_apart_are_both_kept():
    story = Story()
    for team, room in (("one", "7"), ("two", "8")):
        story.by(team, Collected("A1", team.upper(), Room(room=room)), knowing=[])
    assert [room.room for _, room in story.patient().trail.rooms] == ["7", "8"]
    for body in AS_DEAD:
        story.by("morgue", body)
    known = list(story.events)
    first, _ = (story.by(desk, BodyReleased("A1"), knowing=known) for desk in ("east", "west"))
    assert story.patient().trail.here.rival_leaving is first


def test_a_machine_that_ignores_the_new_kinds_still_has_everyone(desk):
    desk.open()
    for place, tag in (("collection", "A1"), ("decon", "A2"), ("morgue", "A3"), ("shelter", "A4")):
        desk.scan(place, f"{tag}00")
    desk.scan("morgue", "A500", "TT.CAT.BLACK")
    older = Picture(
        structs.replace(event, body=Ignored()) if isinstance(event.body, places.KINDS) else event
        for event in desk.node.picture.events()
    )
    found = sorted(older.incident(desk.incident.id).patients.items())
    assert [(p.status, p.assessment.decontamination) for _, p in found] == [
        ("treatment", None),
        ("treatment", "gross"),
        ("treatment", None),
        ("non_transport", None),
        ("morgue", None),
    ]


def test_an_enrolment_keeps_new_roles_out_of_the_field_that_older_collectors_read():
    key = ec.generate_private_key(ec.SECP256R1())
    machine = Machine("tent", Duty.STATION, (Role.SHELTER, Role.TREATMENT))
    signed = sign(machine, key)
    assert json.loads(signed.text)["roles"] == ["treatment"]
    assert Directory(key.public_key(), [signed]).named("tent") == machine
