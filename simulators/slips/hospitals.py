"""What befalls a person from the hospital's door on, and what is recorded of it."""

from simulators.slips import tags
from simulators.slips.record import COMMAND, Post
from simulators.slips.tags import triage
from simulators.slips.treatment import record_outcome
from simulators.slips.world import DRIVE_MINUTES, HOUR, MINUTE, Doing, Person, World

HOSPITALS = tuple(DRIVE_MINUTES)


def walk_in(world: World, person: Person) -> Doing:
    person.place, person.hospital = "hospital", world.rng.choice(HOSPITALS)
    world.occur("walk-in", person.incident, person.tag)
    triage(world, person, world.doors[person.hospital])
    yield from _stay(world, person)


def arrive(world: World, person: Person, hospital: str) -> Doing:
    """A crew brings its patients to the door one by one."""
    incident, tag = person.incident, person.tag
    yield world.rng.uniform(5, 90)
    person.place, person.hospital = "hospital", hospital
    if world.slip("arrival_scanned_late", person):
        yield world.minutes(10, 40)
    _wrong_number(world, person, world.doors[hospital])
    if world.board_is_current(incident) and world.happens("arrival_told_by_radio", person):
        world.do(COMMAND, incident, "arrived", person, tag=tag, hospital=hospital, by_touch=True)
    elif world.board_is_current(incident) and world.happens("arrival_marked_by_link", person):
        _mark_by_link(world, person, hospital)
    elif world.board_is_current(incident) and world.happens("arrival_registered", person):
        _register(world, person, hospital)
    elif not world.slip("arrival_skipped", person):
        if world.slip("bag_card_left_pending", person):
            world.do(world.doors[hospital], incident, "bag", person)
        world.do(world.doors[hospital], incident, "tag", person, tag=tag)
    if world.happens("bag_follows", person):
        world.start(tags.bag(world, person, world.doors[hospital]), incident)
    yield from _stay(world, person)


def _mark_by_link(world: World, person: Person, hospital: str) -> None:
    """The page lists those who are on their way."""
    people = person.incident.people
    coming = [each for each in people if (each.place, each.hospital) == ("en_route", hospital)]
    if coming and world.slip("neighbouring_row_marked", person, coming[0]):
        person = coming[0]
    named = {"tag": person.tag, "hospital": hospital}
    world.do(COMMAND, person.incident, "arrived_by_link", person, by_touch=True, **named)


def _register(world: World, person: Person, hospital: str) -> None:
    """Nobody scans, but a clerk types the tag into the hospital's own system."""
    other = world.rng.choice(person.incident.people[-30:])
    if other is not person and world.slip("wrong_number_registered", person, other):
        person = other
    named = {"tag": person.tag, "hospital": hospital}
    world.do(COMMAND, person.incident, "registered", person, by_touch=True, **named)


def _wrong_number(world: World, person: Person, door: Post) -> None:
    """Digits typed from a stub find some other patient."""
    incident = person.incident
    other = world.rng.choice(incident.people[-30:])
    if other is person:
        return
    if world.slip("wrong_number_at_door", other):
        world.do(door, incident, "tag", other, tag=other.tag)
    elif world.slip("wrong_number_undone", other):
        world.do(door, incident, "tag", other, tag=other.tag)
        world.do(door, incident, "undo", other)


def _stay(world: World, person: Person) -> Doing:
    assert person.hospital
    door = world.doors[person.hospital]
    if world.slip("discharge_on_wrong_patient", person):
        yield world.minutes(2, 5)
        record_outcome(world, door, person, "discharged")
    if not world.happens("outcome_at_hospital"):
        return
    yield world.minutes(8, 30)
    if person.category == "green":
        yield from _discharge(world, person)
    elif person.category == "red" and world.happens("dies_in_hospital", person):
        person.place = "deceased"
        if not world.slip("outcome_forgotten", person):
            record_outcome(world, door, person, "deceased")
        if world.happens("moved_to_morgue", person):
            yield world.minutes(10, 30)
            record_outcome(world, door, person, "morgue")
    elif world.happens("transferred", person):
        yield from _transfer(world, person)
    else:
        record_outcome(world, door, person, world.rng.choice(("admitted", "surgery")))


def _discharge(world: World, person: Person) -> Doing:
    assert person.hospital
    person.place = "released"
    if not world.slip("outcome_forgotten", person):
        record_outcome(world, world.doors[person.hospital], person, "discharged")
    if world.happens("comes_back_to_hospital", person):
        yield world.minutes(15, 40)
        person.place, person.category = "hospital", "yellow"
        person.hospital = world.rng.choice((person.hospital, *HOSPITALS))
        world.occur("return", person.incident, person.tag)
        triage(world, person, world.doors[person.hospital])


def _transfer(world: World, person: Person) -> Doing:
    assert person.hospital
    incident, door = person.incident, world.doors[person.hospital]
    if not incident.drill and world.happens("transferred_next_day", person):
        yield world.rng.uniform(3, 24) * HOUR
    to = world.other(person.hospital, HOSPITALS)
    person.place, person.hospital = "en_route", to
    if not world.slip("transfer_unrecorded", person):
        third = next(each for each in HOSPITALS if each not in (to, door.hospital))
        named = third if world.slip("wrong_transfer", person) else to
        record_outcome(world, door, person, "transferred", named)
    if world.slip("stub_scanned_after_leaving", person):
        world.start(_stub_found(world, person, door), incident)
    yield DRIVE_MINUTES[to] * MINUTE
    yield from arrive(world, person, to)


def _stub_found(world: World, person: Person, door: Post) -> Doing:
    yield world.minutes(2, 40)
    world.do(door, person.incident, "tag", person, tag=person.tag)
