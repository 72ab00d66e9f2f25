"""A tag's category, second tags, lost tags, and bags that carry a patient's number."""

from simulators.slips.record import COMMAND, Post
from simulators.slips.world import Doing, Person, World

LIVING = ("red", "yellow", "green")
LATE_CARD_S = 45
_HANDS = ("Security", "Police", "Property room")


def triage(world: World, person: Person, post: Post | None = None) -> None:
    incident, by_touch = person.incident, world.rng.random() < 0.5
    post = post or world.rng.choice(incident.posts_at("treatment"))

    def give(category: str | None) -> bool:
        tag = person.tag if by_touch else None
        act = world.do(
            post, incident, "category", person, tag=tag, value=category, by_touch=by_touch
        )
        return not act.warnings

    if by_touch or not world.slip("category_card_without_tag", person):
        world.do(post, incident, "tag", person, tag=person.tag)
    if world.slip("category_forgotten", person):
        return
    if world.slip("category_card_late", person):
        world.now += LATE_CARD_S
    if world.slip("wrong_category", person):
        give(world.other(person.category, LIVING))
        return
    if world.slip("wrong_category_undone", person) and give(world.other(person.category, LIVING)):
        world.do(post, incident, "undo", person, by_touch=by_touch)
        if not by_touch and world.slip("undo_scanned_twice", person):
            world.do(post, incident, "undo", person)
    give(person.category)


def second_tag(world: World, person: Person, post: Post) -> None:
    """Another agency puts on its own, and from then on either may be scanned."""
    incident, other = person.incident, world.spare_number()
    world.do(post, incident, "tag", person, tag=person.tag)
    if world.slip("link_card_left_pending", person):
        world.do(post, incident, "link", person)
        return
    person.numbers.append(other)
    if world.slip("link_card_forgotten", person):
        person.unjoined.append(other)
    else:
        world.do(post, incident, "link", person)
        if world.slip("link_card_expired", person):
            person.unjoined.append(other)
            world.now += LATE_CARD_S
    world.do(post, incident, "tag", person, tag=other)


def lost_tag(world: World, person: Person, post: Post) -> None:
    """The old number is still on the stub."""
    incident, new = person.incident, world.spare_number()
    if world.slip("new_tag_unrecorded", person):
        person.unjoined.append(new)
    else:
        world.do(post, incident, "tag", person, tag=person.tag)
        world.do(post, incident, "retag", person, tag=person.tag, value=new, by_touch=True)
    person.numbers = [new]


def bag(world: World, person: Person, door: Post) -> Doing:
    """The patient's clothes follow them, with a sticker from their tag."""
    incident = person.incident
    yield world.minutes(1, 40)
    if person.bag:
        return
    if world.slip("bag_at_another_hospital", person):
        door = world.rng.choice([each for each in world.doors.values() if each != door])
    person.bag = f"hospital {door.hospital}"
    in_mode = world.rng.random() < 0.3
    if in_mode:
        world.do(door, incident, "bags", person, value="on", by_touch=True)
    elif not world.slip("bag_card_forgotten", person):
        world.do(door, incident, "bag", person)
    scan = world.do(door, incident, "tag", person, tag=person.tag)
    if in_mode and not world.slip("belongings_mode_left_on", post=door):
        world.do(door, incident, "bags", person, value="off", by_touch=True)
    giver = None
    for receiver in _HANDS:
        yield world.minutes(2, 10)
        if not (world.board_is_current(incident) and world.happens("bag_handed_on", person)):
            return
        if not world.slip("bag_handed_on_unscanned", person):
            named = {"tag": scan.tag, "spelled": scan.spelled, "giver": giver, "value": receiver}
            world.do(COMMAND, incident, "hand_over", by_touch=True, **named)
        giver = person.bag = receiver
