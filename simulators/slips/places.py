"""What befalls a person at collection, decon, the morgue and a shelter, and what is recorded."""

from simulators.slips.record import PLACES, Act, Post
from simulators.slips.tags import LATE_CARD_S, triage
from simulators.slips.world import MINUTE, Doing, Incident, Person, World

# A team gives its room again before that can expire.
_ROOM_HOLDS_S = 4 * MINUTE


def set_up(world: World, incident: Incident, number: int) -> None:
    """The spare Pi takes one of the places that this incident needs, and phones the others."""
    roles = ["collection"] * world.happens("rooms_are_searched")
    roles += ["decon"] * world.happens("contamination")
    roles += ["morgue", "shelter"] * world.happens("morgue_and_shelter")
    spares = [post for post in incident.posts if post.role in PLACES]
    for role in world.rng.sample(roles, len(roles)):
        post = spares.pop() if spares else Post(f"{role}-{number}", role, phone=True)
        incident.places[role] = post
        incident.posts += [post] * (post not in incident.posts)


def take_posts(world: World, incident: Incident) -> None:
    for role, post in incident.places.items():
        if world.slip("left_on_the_wrong_place", post=post):
            world.do(post, incident, "role", value=world.other(role, (*PLACES, "treatment")))
            world.start(_take_post(world, incident, role, world.minutes(2, 10)), incident)
        else:
            world.start(_take_post(world, incident, role, 0), incident)


def _take_post(world: World, incident: Incident, role: str, after_s: float) -> Doing:
    if after_s:
        yield after_s
    post = incident.places[role]
    if world.role_of(post) != role:
        world.do(post, incident, "role", value=role)


def way_in(world: World, person: Person) -> Doing:
    """All that comes before treatment."""
    places = person.incident.places
    person.unwashed = "yes" if "decon" in places and world.happens("contaminated") else None
    if collected := "collection" in places and world.happens("found_in_a_room", person):
        person.unwashed = "yes" if "decon" in places else None
        yield from _collect(world, person, places["collection"])
    if person.unwashed and not world.slip("decon_skipped", person):
        yield from _wash(world, person, places["decon"], has_category=collected)
    person.stop = None


def _collect(world: World, person: Person, team: Post) -> Doing:
    incident = person.incident
    moves_on = world.happens("team_changes_room")
    incident.room += moves_on
    if moves_on or world.now - incident.room_used_s > _ROOM_HOLDS_S:
        room = incident.room + world.slip("wrong_room", person)
        if not world.slip("room_card_forgotten", person):
            world.do(team, incident, "room", person, value=str(room))
    person.stop, incident.room_used_s = f"room {incident.room}", world.now
    triage(world, person, team)
    if not world.slip("search_unrecorded", person):
        world.do(team, incident, "searched", person)
    if person.unwashed and not world.slip("contamination_unrecorded", person):
        if person.on_screen is None:
            _scan(world, person, team)
        world.do(team, incident, "contaminated", person, tag=person.tag, by_touch=True)
    if world.slip("stub_scanned_at_collection", person):
        world.start(_stub(world, person, team), incident)
    yield world.minutes(2, 8)


def _wash(world: World, person: Person, line: Post, *, has_category: bool) -> Doing:
    incident = person.incident
    person.stop, person.unwashed = "decon", None
    if not incident.degree_set:
        incident.degree_set = True
        if not world.slip("degree_card_forgotten", post=line):
            world.do(line, incident, "degree", person)
    if world.slip("decon_unscanned", person):
        pass
    elif has_category:
        _scan(world, person, line)
    else:
        triage(world, person, line)
    if world.slip("stub_scanned_at_decon", person):
        world.start(_stub(world, person, line), incident)
    yield world.minutes(1, 5)


def stray(world: World, person: Person) -> None:
    """A patient who waits is read by another place's scanner."""
    places = person.incident.places
    if "morgue" in places and world.slip("living_scanned_at_morgue", person):
        _scan(world, person, places["morgue"])
    if "shelter" in places and world.slip("patient_scanned_at_shelter", person):
        _scan(world, person, places["shelter"])


def lie_in_morgue(world: World, person: Person) -> Doing:
    incident, morgue = person.incident, person.incident.places["morgue"]
    person.stop = "morgue"
    if not world.slip("intake_unscanned", person):
        _scan(world, person, morgue)
        # A morgue that has not heard of the tag asks for it.
        world.do(morgue, incident, "category", person, value="black")
    if world.happens("body_released", person):
        yield world.minutes(5, 15)
        person.stop = None
        if not world.slip("release_unrecorded", person):
            _scan(world, person, morgue)
            world.do(morgue, incident, "release", person, tag=person.tag, by_touch=True)
        if world.slip("stub_scanned_at_morgue", person):
            world.start(_stub(world, person, morgue), incident)


def shelter(world: World, person: Person) -> Doing:
    """Ends when they have gone home, or turn out to be hurt and wait for a unit."""
    incident, post = person.incident, person.incident.places["shelter"]
    person.place, person.stop = "released", "shelter"
    if not world.slip("check_in_unscanned", person):
        _scan(world, person, post)
    yield world.minutes(5, 20)
    if world.happens("sheltered_and_hurt", person):
        person.category, person.place = world.rng.choice(("red", "yellow")), "scene"
        world.occur("return", incident, person.tag)
        if world.slip("hurt_triaged_at_shelter", person):
            triage(world, person, post)
            yield world.minutes(2, 12)
        person.stop = None
        if not world.slip("treatment_skipped", person):
            triage(world, person)
        yield world.minutes(1, 5)
    elif world.happens("checks_out", person):
        person.stop = None
        if not world.slip("check_out_forgotten", person):
            _check_out(world, person, post)


def _check_out(world: World, person: Person, post: Post) -> None:
    if not world.slip("out_card_without_tag", person):
        _scan(world, person, post)
    if world.slip("out_card_late", person):
        world.now += LATE_CARD_S
    world.do(post, person.incident, "check_out", person)


def _stub(world: World, person: Person, post: Post) -> Doing:
    yield world.minutes(3, 30)
    _scan(world, person, post)


def _scan(world: World, person: Person, post: Post) -> Act:
    return world.do(post, person.incident, "tag", person, tag=person.tag)
