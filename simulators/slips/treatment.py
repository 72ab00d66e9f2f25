"""What befalls a person at the scene, and what the treatment area records of it."""

from simulators.slips import places, tags
from simulators.slips.record import COMMAND, Post
from simulators.slips.tags import LATE_CARD_S, LIVING, triage
from simulators.slips.world import Doing, Person, World


def casualty(world: World, person: Person) -> Doing:
    """Ends when they wait for a unit, or need none."""
    incident = person.incident
    if person.category == "green" and "shelter" in incident.places and world.happens("uninjured"):
        person.category = None
        yield from places.shelter(world, person)
    else:
        yield from places.way_in(world, person)
        yield from _treat(world, person)
    if person.place == "scene":
        incident.waiting.append(person)
    else:
        incident.at_scene -= 1


def _treat(world: World, person: Person) -> Doing:
    incident = person.incident
    if person.category == "black" or not world.slip("treatment_skipped", person):
        triage(world, person)
        if person.category == "red" and world.happens("needs_tourniquet", person):
            _tourniquet(world, person)
        _mistaken_death(world, person)
    elif world.slip("treatment_scanned_late", person):
        world.start(_catch_up(world, person), incident)
    yield world.minutes(3, 10)
    places.stray(world, person)
    if world.happens("second_tag", person):
        tags.second_tag(world, person, _post(world, person))
    elif world.happens("tag_lost", person):
        tags.lost_tag(world, person, _post(world, person))
    if person.category in LIVING and world.happens("changes_category", person):
        person.category = world.other(person.category, LIVING)
        if world.board_is_current(incident) and world.happens("change_told_by_radio", person):
            named = {"tag": person.tag, "value": person.category}
            world.do(COMMAND, incident, "category", person, by_touch=True, **named)
        elif not world.slip("change_unrecorded", person):
            triage(world, person)
        yield world.minutes(1, 6)
    if person.category == "black" or (
        person.category == "red" and world.happens("dies_at_scene", person)
    ):
        yield from _die(world, person)
    elif (
        person.category == "green"
        and not person.tourniquet
        and world.happens("released_at_scene", person)
    ):
        yield from (places.shelter if "shelter" in incident.places else _release)(world, person)


def record_outcome(
    world: World, post: Post, person: Person, outcome: str, to: str | None = None
) -> bool:
    """Returns whether the signal was good."""
    incident, tag = person.incident, person.tag
    world.do(post, incident, "tag", person, tag=tag)
    act = world.do(
        post, incident, "outcome", person, tag=tag, value=outcome, hospital=to, by_touch=True
    )
    return not act.warnings


def _tourniquet(world: World, person: Person) -> None:
    incident, post, by_touch = person.incident, _post(world, person), world.rng.random() < 0.5
    person.tourniquet = "on"
    if by_touch or not world.slip("care_card_without_tag", person):
        world.do(post, incident, "tag", person, tag=person.tag)
    if not by_touch and world.slip("care_card_late", person):
        world.now += LATE_CARD_S
    tag = person.tag if by_touch else None
    world.do(post, incident, "care", person, tag=tag, value="tourniquet", by_touch=by_touch)


def _catch_up(world: World, person: Person) -> Doing:
    """From the stub, wherever the patient is by now."""
    yield world.minutes(5, 40)
    triage(world, person, _post(world, person))


def _post(world: World, person: Person) -> Post:
    return world.rng.choice(person.incident.posts_at("treatment"))


def _mistaken_death(world: World, person: Person) -> None:
    post = _post(world, person)
    if person.category not in LIVING:
        return
    if world.slip("death_on_wrong_patient", person):
        record_outcome(world, post, person, "deceased")
    elif world.slip("death_undone", person) and record_outcome(world, post, person, "deceased"):
        if world.slip("restart_before_undo", person):
            world.machine_at(post).restart(post)
        world.do(post, person.incident, "undo", person)


def _die(world: World, person: Person) -> Doing:
    person.category, person.place = "black", "deceased"
    if not world.slip("outcome_forgotten", person):
        record_outcome(world, _post(world, person), person, "deceased")
    if world.happens("moved_to_morgue", person):
        yield world.minutes(10, 30)
        incident = person.incident
        if "morgue" in incident.places:
            yield from places.lie_in_morgue(world, person)
        elif world.board_is_current(incident) and not world.slip("dead_scanned_for_morgue", person):
            named = {"tag": person.tag, "value": "morgue"}
            world.do(COMMAND, incident, "outcome", person, by_touch=True, **named)
        else:
            record_outcome(world, _post(world, person), person, "morgue")


def _release(world: World, person: Person) -> Doing:
    person.place = "released"
    if not world.slip("outcome_forgotten", person):
        outcome = world.rng.choice(("refused", "non_transport"))
        record_outcome(world, _post(world, person), person, outcome)
    if world.happens("comes_back_to_scene", person):
        yield world.minutes(5, 25)
        person.category, person.place = world.rng.choice(("red", "yellow")), "scene"
        world.occur("return", person.incident, person.tag)
        if not world.slip("treatment_skipped", person):
            triage(world, person)
        yield world.minutes(1, 5)
