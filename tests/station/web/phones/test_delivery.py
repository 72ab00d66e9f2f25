"""A phone's stored acts arrive once, in order, and as of when they were made."""

import json
from contextlib import ExitStack, closing

import pytest

from simulators.phone import SimulatedPhone
from station.checkpoint.phones.fleet import Fleet
from station.checkpoint.phones.timing import Fix, Reading, when_made
from station.collector import placing
from station.incident.events.base import Moment
from station.incident.events.lifecycle import IncidentClosed
from station.incident.events.patient import Assessed, Assessment, Described, Details, Entered
from station.incident.picture import Picture
from station.journal.node import read_picture
from tests.support.browsing.screens import ServedDesk
from tests.support.desk import entries_of

MINUTE = 60_000


@pytest.fixture
def desk(served_desk, monkeypatch):
    """As on a collector, which is never out of touch."""
    served_desk.afresh()
    monkeypatch.setattr(served_desk.served.services, "station", None)
    return served_desk


@pytest.fixture
def phone_at(desk):
    with ExitStack() as stack:

        def linked(role, hospital=None):
            phone = SimulatedPhone(desk.url, role, hospital, desk.clock.mono_ms)
            stack.enter_context(closing(phone)).exchange()
            return phone

        yield linked


def restart(desk):
    """The server forgets all of its phones that is not in the journal."""
    desk.served.services.phones = Fleet()


def exceptions(desk):
    groups = desk.http.get(f"incidents/{desk.incident.id}/exceptions").json()
    return {group["kind"]: [case["text"] for case in group["cases"]] for group in groups}


def test_acts_whose_answer_was_lost_with_the_server_are_not_taken_again(desk, phone_at):
    phone = phone_at("loading")
    phone.scan("TT.UNIT.M1", "A100", "x")
    phone.exchange(hears=False)
    held = desk.node.position
    restart(desk)
    phone.exchange()
    assert (desk.node.position, phone.waiting) == (held, 0)
    assert [phone.outcomes[n]["outcome"] for n in (1, 2, 3)] == ["ok", "warning", "rejected"]


@pytest.mark.parametrize(
    ("post", "acts"),
    [
        (["treatment"], "A100 TT.CAT.RED TT.UNDO TT.CAT.GREEN A200 x TT.CAT.RED TT.UNDO A300"),
        (["treatment"], "A100 TT.LINK B900 TT.CAT.RED TT.CAT.GREEN TT.BAG A200 TT.CAT.RED"),
        (["loading"], "TT.UNIT.M1 A100 A200 TT.UNLOAD A200 TT.HOSP.MERCY TT.DEPART A300 TT.UNDO"),
        (["collection"], "TT.ROOM.7 A100 TT.CAT.RED TT.SEARCHED TT.ROOM.8 TT.UNDO A200"),
        (["decon"], "TT.DECON.FULL A100 TT.DECON.GROSS TT.UNDO A200"),
        (["hospital", "MERCY"], "A100 wristbands MRN1 A200 belongings A100 A100"),
    ],
)
def test_a_restart_before_every_act_changes_nothing(served_desk, phone_at, post, acts):
    def play(restarting):
        desk = served_desk.afresh()
        phone = phone_at(*post)
        for text in acts.split():
            if text.islower() and len(text) > 1:
                named = {"incident": "act:1", "tag": "A100"} if text == "wristbands" else {}
                phone.store({"do": text, "on": True, **named})
            else:
                phone.scan(text)
            if restarting:
                restart(desk)
            phone.exchange()
        answers = [(each["message"], each["cautions"]) for each in phone.outcomes.values()]
        return answers, {tag: (p.category, p.status) for tag, p in desk.incident.patients.items()}

    assert play(restarting=True) == play(restarting=False)


def test_late_acts_have_the_times_when_they_were_made(desk, phone_at):
    phone, began = phone_at("treatment"), desk.node.now().ms
    for tag, category in (("A100", "RED"), ("A200", "GREEN")):
        desk.clock.advance(minutes=10)
        phone.scan(tag, f"TT.CAT.{category}")
        phone.clock_error_ms -= 400 * 24 * 60 * MINUTE
    # A card that comes too long after its tag is not taken for that tag's.
    phone.scan("A300")
    desk.clock.advance(minutes=10)
    phone.scan("TT.CAT.BLACK")
    phone.exchange()
    assert {tag: (p.entered_at, p.category) for tag, p in desk.incident.patients.items()} == {
        "A100": (Moment(began + 10 * MINUTE), "red"),
        "A200": (Moment(began + 20 * MINUTE), "green"),
        "A300": (Moment(began + 20 * MINUTE), None),
    }


@pytest.mark.parametrize(
    ("made", "delivered", "expected"),
    [
        # The act is made 10 minutes after the last exchange, and delivered 20 minutes later.
        (("a", 10, 10), ("a", 30, 30), Moment(10)),
        (("a", 10, -500), ("a", 30, 900), Moment(10)),  # The clock is set twice.
        (("a", 2, 10), ("a", 5, 30), Moment(10)),  # The phone sleeps.
        (("a", 10, 10), ("b", 1, -70), Moment(10)),  # The page is closed, and the clock set.
        (("b", 1, -50), ("b", 21, -30), Moment(10)),  # The same, before the act.
        (("b", 1, 10), ("c", 1, 30), Moment(10)),  # The page is closed before and after.
        (("b", 1, 70), ("c", 1, 90), Moment(10, True)),  # And the clock set in between.
        (("b", 1, 500), ("c", 1, -90), Moment(0, True)),  # Nothing is left to go by.
    ],
)
def test_a_time_is_exact_only_where_the_clocks_bear_it_out(made, delivered, expected):
    def reading(page, mono, wall):
        return Reading(page, mono * MINUTE, wall * MINUTE)

    before, delivery = Fix(reading("a", 0, 0), 0), Fix(reading(*delivered), 30 * MINUTE)
    at = when_made(reading(*made), before, delivery)
    assert at == expected._replace(ms=expected.ms * MINUTE)


def test_a_late_category_does_not_replace_one_that_the_phone_never_heard_of(desk, phone_at):
    desk.scan("treatment", "A100", "TT.CAT.YELLOW", "A200", "TT.CAT.RED")
    phone = phone_at("treatment")
    desk.clock.advance(minutes=1)
    conflicting = phone.scan("A100", "TT.CAT.GREEN")
    informed = phone.scan("A200", "TT.CAT.GREEN")
    desk.clock.advance(minutes=5)
    desk.scan("treatment", "A100", "TT.CAT.RED")
    phone.exchange()
    assert [desk.patient(tag).category for tag in ("A100", "A200")] == ["red", "green"]
    assert [phone.outcomes[n]["codes"] for n in (conflicting, informed)] == [
        ["category_conflict"],
        [],
    ]
    assert len(exceptions(desk)["category_conflict"]) == 1


def test_a_load_keeps_its_unit_though_delivered_just_after_the_arrival(desk, phone_at):
    desk.scan("treatment", "A100", "A200")
    phone = phone_at("loading")
    phone.scan("TT.UNIT.M1", "A100")
    phone.exchange()
    phone.scan("A200")
    desk.clock.advance(seconds=5)
    desk.scan("MERCY", "A100")
    phone.exchange()
    assert desk.patient("A200").unit == "M1"


def test_a_late_load_is_not_mixed_with_what_happened_since(desk, phone_at):
    desk.scan("treatment", "A100", "TT.CAT.RED")
    phone = phone_at("loading")
    desk.clock.advance(minutes=1)
    desk.scan("treatment", "A150", "TT.CAT.GREEN", "A200", "TT.CAT.RED")
    desk.clock.advance(minutes=1)
    phone.scan("TT.UNIT.M1", "A100", "A150", "TT.HOSP.MERCY", "TT.DEPART")
    desk.clock.advance(minutes=12)
    desk.scan("MERCY", "A100", "A150")
    desk.clock.advance(minutes=15)
    desk.scan("loading", "TT.UNIT.M1", "A200")
    phone.exchange()
    assert [(p.status, p.unit, p.flags) for p in map(desk.patient, ("A100", "A150", "A200"))] == [
        ("arrived", "M1", ()),
        ("arrived", "M1", ()),
        ("loaded", "M1", ()),
    ]
    assert [each["cautions"] for each in phone.outcomes.values()] == [[]] * 5
    assert "late_warning" not in exceptions(desk)


def test_late_scans_are_filed_by_when_they_were_made(desk, phone_at):
    first = desk.incident
    desk.scan("treatment", "A100")
    phone = phone_at("treatment")
    desk.clock.advance(minutes=5)
    phone.scan("A200")
    desk.clock.advance(minutes=5)
    desk.record(IncidentClosed())
    desk.clock.advance(hours=4)
    second = desk.open("Fire")
    phone.scan("B100", "TT.CAT.RED")
    desk.clock.advance(minutes=5)
    phone.exchange()
    placing.place_provisional(desk.node, placing.undecided(desk.node))
    homes = [desk.node.picture.incident(each.id) for each in (first, second)]
    assert [set(each.patients) for each in homes] == [{"A100", "A200"}, {"B100"}]
    assert homes[1].patient("B100").category == "red"


def test_what_only_delivery_finds_reaches_the_phone_and_command(desk, phone_at):
    desk.scan("treatment", "11004", "22004", "A100")
    desk.record(Described("A100", Details(name="Ann Berg")))
    phone, key = phone_at("treatment"), desk.incident.id
    unclear = phone.store({"do": "type", "text": "004"}, saved=True)
    change = {"details": {"name": "Eva Holm"}, "seen": {"name": None}}
    edit = {"do": "edit", "incident": key, "tag": "A100", "change": change}
    blind = phone.store(edit, saved=True)
    faulty = phone.store(
        edit | {"change": {"category": "red", "details": {"age": 500}}}, saved=True
    )
    phone.scan("A200")
    phone.exchange()
    assert [phone.outcomes[n]["outcome"] for n in (unclear, blind, faulty, 4)] == [
        "rejected",
        "warning",
        "warning",
        "ok",
    ]
    assert (desk.patient("A100").details.name, desk.patient("A100").category) == ("Eva Holm", "red")
    told = exceptions(desk)["late_warning"]
    assert [text.partition(":")[0] for text in told] == ["004", "edit", "edit"]
    assert "Holm" not in str(told)


def test_an_act_can_name_an_earlier_one_that_the_server_has_yet_to_see(desk, phone_at):
    phone = phone_at("treatment")
    prefix = phone.news["id_prefix"]
    scan = phone.store({"do": "temporary_id"}, tag=f"{prefix}1")
    edit = {"do": "edit", "incident": f"act:{scan}", "tag": "?", "change": {"category": "red"}}
    phone.store(edit)
    slip = phone.store(edit | {"change": {"category": "green"}})
    phone.store({"do": "undo", "key": f"act:{slip}"})
    phone.exchange()
    assert desk.patient(f"{prefix}1").category == "red"
    assert [each["number"] for each in phone.news["undoable"]] == [2, 1]


def test_a_server_that_takes_over_gets_what_it_lacks_and_nothing_counts_twice(
    desk, phone_at, tmp_path
):
    phone = phone_at("loading")
    phone.scan("TT.UNIT.M1", "A100")
    phone.exchange()
    with closing(ServedDesk(tmp_path)) as standby:
        standby.clock.elapsed_ms = desk.clock.elapsed_ms
        standby.node.receive(entries_of(desk.node))
        phone.scan("A200", "A300")
        phone.exchange()
        phone.url = standby.url
        phone.close()
        # It must not be taken before the two that the standby lacks.
        phone.scan("TT.UNDO")
        phone.exchange()
        assert phone.waiting == 3
        phone.exchange()
        phone.close()
        standby.node.receive(entries_of(desk.node))
        events = [entry.event for entry in entries_of(standby.node)]
    for picture in (read_picture(standby.data), Picture(reversed(events))):
        patients = picture.incident(desk.incident.id).patients
        assert {tag: (p.unit, len(p.events)) for tag, p in patients.items()} == {
            "A100": ("M1", 1),
            "A200": ("M1", 1),
        }


def test_the_copy_warns_holds_no_details_and_comes_in_parts(desk, phone_at):
    desk.scan("treatment", "A100", "TT.CAT.BLACK", "A200")
    desk.record(
        Described("A200", Details(name="Ann Berg")), Assessed("A200", Assessment(contaminated=True))
    )
    phone = phone_at("loading")
    warned = {
        each["brief"]["tag"]: [warning["code"] for warning in each["at_loading"]]
        for each in phone.news["copy"]["patients"]
    }
    assert warned == {"A100": ["deceased"], "A200": ["contaminated"]}
    assert "Berg" not in json.dumps(phone.news)
    desk.record(Entered("A300"))
    copy = phone.exchange()["news"]["copy"]
    assert (copy["table"], [each["brief"]["tag"] for each in copy["patients"]]) == (None, ["A300"])


def test_phones_are_listed_with_the_stations(desk, phone_at):
    restart(desk)
    phone_at("hospital", "MERCY")
    desk.clock.advance(minutes=1)
    [listed] = desk.http.get("stations").json()["phones"]
    assert (listed["hospital"], listed["online"], listed["waiting"]) == ("MERCY", False, 0)
