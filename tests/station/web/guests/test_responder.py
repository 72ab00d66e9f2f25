"""What a guest may see and do, and what they deliver too late."""

import re

import httpx
import pytest

from station.incident.events.lifecycle import IncidentClosed, IncidentPurged
from station.incident.events.patient import Described, Details, IdentityOffered
from tests.support.desk import entries_of
from tests.support.guests import GuestPhone, invite, join

RECORD = "/api/v1/patient-record"


@pytest.fixture
def phone_for(machine, incident):
    codes = invite(machine, incident)

    def phone_for(name="Ann Lee", role="treatment"):
        return GuestPhone(join(machine, codes, name), role, mono_ms=machine.desk.clock.mono_ms)

    return phone_for


def described(desk, *tags):
    for tag in tags:
        desk.scan("treatment", tag)
        secret = f"SECRET{tag}"
        details = Details(name=secret, note=secret)
        desk.record(Described(tag, details), IdentityOffered(tag, "licence", secret))


def all_news(phone):
    phone.news = {}
    return str(phone.exchange(wants_choices=True))


def details_seen(phone, incident, *tags):
    """Whose details are in all that the phone can ask for."""
    answers = [phone.http.get(RECORD, params={"incident": incident, "tag": tag}) for tag in tags]
    assert all(answer.is_success for answer in answers)
    texts = [*(answer.text for answer in answers), all_news(phone), str(phone.outcomes)]
    return set(re.findall(r"SECRET(\w+)", " ".join(texts)))


def edit(incident, tag, **change):
    return {"do": "edit", "incident": incident, "tag": tag, "change": change}


def late_acts(machine, incident):
    return machine.command.get(f"/api/v1/incidents/{incident}/guests").json()["late"]


def decide(machine, incident, late, accept, acts=None):
    path = f"/api/v1/incidents/{incident}/guests/{late['guest']}/late-acts"
    ids = [act["id"] for act in acts or late["acts"]]
    return machine.command.post(path, json={"acts": ids, "accept": accept})


def attention(machine, incident):
    groups = machine.command.get(f"/api/v1/incidents/{incident}/exceptions").json()
    return [case["text"] for g in groups if g["kind"] == "late_acts" for case in g["cases"]]


def test_a_guest_sees_the_details_of_those_whom_they_scanned(machine, incident, phone_for):
    tags = "A101", "A202", "A303"
    described(machine.desk, *tags)
    ann, namesake = phone_for(), phone_for(role="loading")
    assert details_seen(ann, incident, *tags) == set()
    ann.do("A101", edit(incident, "A303", category="red"))
    namesake.do("TT.UNIT.M1", "A202")
    assert details_seen(ann, incident, *tags) == {"A101"}
    assert details_seen(namesake, incident, *tags) == {"A202"}
    patient = machine.desk.incident.patient("A303")
    assert patient.category == "red" and patient.events[-1].who.startswith(ann.http.joined["name"])
    guests = machine.command.get(f"/api/v1/incidents/{incident}/guests").json()["guests"]
    assert [guest["patients"] for guest in guests] == [1, 1]
    namesake.do("TT.UNDO")
    assert details_seen(namesake, incident, *tags) == set()


def test_no_other_act_reaches_the_details_of_a_patient_not_scanned(machine, incident, phone_for):
    described(machine.desk, "B101", "B202")
    phone = phone_for()
    phone.do("B101")
    acts = [
        edit(incident, "B202", details={"name": None}),
        edit(incident, "B202", category="red", seen={"name": "a guess"}),
        edit(incident, "B202", do_not_disclose=False),
        edit(incident, "B202", category="red", seen={"bed": "a guess"}),
        edit(incident, "B202", into="B101"),
        edit(incident, "B101", into="B202"),
    ]
    for act in acts:
        form = {key: act[key] for key in ("incident", "tag", "change")}
        assert "you have not scanned B202" in phone.http.post(f"{RECORD}/changes", json=form).text
    for act in (*acts, {"do": "join", "tag": "B101", "into": "B202"}):
        assert "you have not scanned B202" in phone.do(act)["message"]
    anothers = "{}:{}".format(*machine.desk.incident.patient("B101").events[0].id)
    undo = {"incident": incident, "tag": "B101", "event": anothers}
    assert phone.http.post(f"{RECORD}/undo", json=undo).status_code == 403
    assert phone.do(edit(incident, "B101", details={"age": 40}))["outcome"] == "ok"
    as_the_page_sends = edit(incident, "B202", category="red", details={}, seen={"category": None})
    assert phone.do(as_the_page_sends)["outcome"] == "ok"
    assert details_seen(phone, incident, "B101", "B202") == {"B101"}
    machine.desk.scan("MERCY", "B101")
    form = {"incident": incident, "tag": "B101", "change": {"disposition": "discharged"}}
    assert "is at a hospital" in phone.http.post(f"{RECORD}/changes", json=form).text


def test_a_guest_stays_within_the_incident_and_at_their_own_checkpoint(
    machine, incident, phone_for
):
    phone, others = phone_for(), phone_for("Bo")
    later = machine.desk.open("Ferry fire")
    described(machine.desk, "C909")
    for act in ({"do": "incident", "incident": later.id}, edit(later.id, "C909", category="red")):
        assert "invited to another incident" in phone.do(act)["message"]
    assert phone.http.get(RECORD, params={"incident": later.id, "tag": "C909"}).status_code == 403
    assert phone.do({"do": "type", "text": "909"})["tag"] == "909"
    assert phone.do("C101")["patient"]["incident"] == incident
    assert not re.search(f"Ferry|C909|{later.id}", all_news(phone))
    path = f"/api/v1/checkpoints/{others.news['state']['id']}/photos?request=1"
    assert phone.http.post(path).status_code == 404
    phone.post = {"role": "hospital", "hospital": "MERCY"}
    with pytest.raises(httpx.HTTPStatusError, match="403"):
        phone.exchange()


def test_late_acts_wait_for_command_and_are_recorded_as_of_when_they_were_made(
    machine, incident, phone_for
):
    desk, phone = machine.desk, phone_for()
    home, made_ms = desk.incident, desk.node.now().ms
    phone.scan("D101", "TT.CAT.RED")
    phone.store(edit("act:1", "D101", details={"name": "SECRETlate"}))
    desk.clock.advance(minutes=5)
    desk.record(IncidentClosed())
    desk.clock.advance(minutes=5)
    phone.scan("D202")
    later = desk.open().id
    assert [phone.exchange(hears=False)["held"] for _ in range(2)] == [[1, 2, 3, 4]] * 2
    assert home.patients == {}
    text = f"4 acts of {phone.http.joined['name']}, delivered late"
    assert attention(machine, incident) == [text]
    assert attention(machine, later) == [f"{text} for Bus crash"]
    (late,) = late_acts(machine, incident)
    assert [act["after_the_end"] for act in late["acts"]] == [False, False, False, True]

    answer = decide(machine, incident, late, True, late["acts"][:3]).json()
    assert (answer["message"], answer["warnings"]) == ("Accepted 3 acts.", [])
    patient = desk.node.incident(incident).patient("D101")
    assert (patient.category, patient.details.name) == ("red", "SECRETlate")
    assert patient.entered_at.ms == made_ms and patient.events[0].who.startswith("Ann Lee")
    assert decide(machine, incident, late, True).status_code == 409
    assert decide(machine, incident, late, False, late["acts"][3:]).is_success
    phone.exchange()
    assert attention(machine, incident) == late_acts(machine, incident) == []
    assert list(desk.node.incident(incident).patients) == ["D101"]


def test_a_purge_erases_late_acts_too(machine, incident, phone_for):
    phone = phone_for()
    phone.store(edit(incident, "E101", details={"name": "SECRETpurged"}))
    machine.desk.record(IncidentClosed())
    phone.exchange()

    def stored():
        return any(b"SECRETpurged" in payload for _, payload in entries_of(machine.desk.node))

    assert stored()
    machine.desk.record(IncidentPurged())
    assert not stored()
    (late,) = late_acts(machine, incident)
    assert decide(machine, incident, late, True).status_code == 410
    assert decide(machine, incident, late, False).is_success


def test_a_guest_records_care_only_of_those_whom_they_scanned(machine, incident, phone_for):
    # Earlier tests have left other incidents open.
    machine.desk.checkpoint("treatment").assignment.choose(machine.desk.incident)
    machine.desk.scan("treatment", "A100", "TT.CARE.SPLINT")
    vitals = edit(incident, "A100", care={"vitals": {"pulse": 88}})
    ann, bob = phone_for(), phone_for("Bob Roy")
    assert ann.do(vitals)["outcome"] == "rejected"
    assert [ann.do("A100", act)["outcome"] for act in ("TT.CARE.AIRWAY", vitals)] == ["ok", "ok"]
    for phone, series in ((ann, 1), (bob, 0)):
        care = phone.http.get(RECORD, params={"incident": incident, "tag": "A100"}).json()["care"]
        assert (len(care["treatments"]), len(care["vitals"])) == (2, series)


@pytest.mark.parametrize("goes_on_with", [[], ["TT.UNIT.M7"]])
def test_acts_that_are_accepted_after_later_ones_keep_their_place(
    machine, incident, phone_for, goes_on_with
):
    desk, phone = machine.desk, phone_for(role="loading")
    removal = f"/api/v1/incidents/{incident}/guests/{phone.http.joined['id']}/removal"
    phone.do("TT.UNIT.M5", "H100")
    machine.command.post(removal, json={"removed": True}).raise_for_status()
    desk.clock.advance(minutes=1)
    held = range(3, phone.scan("TT.HOSP.MERCY", "TT.DEPART", "TT.UNIT.M6", "H200") + 1)
    assert phone.exchange()["held"] == [*held]
    machine.command.post(removal, json={"removed": False}).raise_for_status()
    assert phone.exchange()["with_command"] == 4
    desk.clock.advance(minutes=1)
    phone.do("H300", *goes_on_with)
    decide(machine, incident, late_acts(machine, incident)[0], True).raise_for_status()
    assert phone.exchange()["with_command"] == 0
    phone.do("H400")
    patients = desk.incident.patients
    assert {tag: (each.unit, each.status) for tag, each in patients.items()} == {
        "H100": ("M5", "en_route"),
        "H200": ("M6", "loaded"),
        "H300": ("M5", "loaded"),
        "H400": ("M7" if goes_on_with else "M6", "loaded"),
    }
    assert "unit_away" in patients["H300"].flags


def test_a_guest_at_the_morgue_releases_only_whom_they_scanned(machine, incident, phone_for):
    machine.desk.checkpoint("morgue").assignment.choose(machine.desk.incident)
    machine.desk.scan("morgue", "M100", "TT.CAT.BLACK")
    phone, other = phone_for(role="morgue"), phone_for("Bo Chen", "shelter")
    names = {"released_by": "SECRETBY", "received_by": "SECRETTO"}
    release = {"do": "release", "incident": incident, "tag": "M100", **names}
    assert "you have not scanned M100" in phone.do(release)["message"]
    assert phone.do("M100", release)["message"] == "Released from the morgue."
    assert details_seen(phone, incident, "M100") == {"BY", "TO"}
    assert details_seen(other, incident, "M100") == set()
    machine.desk.record(IncidentClosed(), IncidentPurged())
    assert not any(b"SECRETTO" in entry.payload for entry in entries_of(machine.desk.node))
    assert machine.desk.node.incident(incident).patient("M100").trail.here.left_at
