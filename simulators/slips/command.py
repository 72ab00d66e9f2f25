"""One incident after another: Command opens and closes them, and the Pis go on and off."""

import itertools
import random
from collections.abc import Callable, Generator, Iterator

from simulators.slips import hospitals, places, treatment
from simulators.slips.record import COMMAND, PLACES, Look, Post
from simulators.slips.transport import LoadingArea
from simulators.slips.world import HOUR, MINUTE, Doing, Incident, Person, World

_PATIENTS_PER_INCIDENT = 100
_LOOK_EVERY_S = 10 * MINUTE
# Longer than any stub lies unscanned.
_PACKING_UP_S = 45 * MINUTE
_GAPS_S = (3 * HOUR, 20 * HOUR, 7 * 24 * HOUR)
_YEAR_S = 365 * 24 * HOUR
_BOUND = ("loaded", "en_route")
_CATEGORIES = {"red": 22, "yellow": 33, "green": 41, "black": 4}


class Command:
    def __init__(self, world: World, patients: int, judge: Callable[[Look], None]) -> None:
        self._world, self._judge = world, judge
        self._left = patients
        # Apart from the world's dice, so that slips change no incident's size or date.
        self._plan = random.Random(world.rng.random())
        self._incidents: list[Incident] = []
        self._open: list[Incident] = []
        self._handed_on: set[Incident] = set()
        self._scene = [post for post in world.site.posts if not post.hospital]
        # When each Pi was switched off. It wakes believing that no time has passed.
        self._off_since = dict.fromkeys(self._scene, 0.0)
        # Without a link until they are next switched on.
        self._stranded: set[Post] = set()
        self._new_tags = (str(number) for number in itertools.count(100_001))

    def play(self) -> None:
        world = self._world
        world.start(self._calendar())
        world.run()
        for post in list(world.unlinked):
            world.mend(post)
            self._boot(post, world.now - self._off_since[post])
        self._look(self._incidents)

    def _calendar(self) -> Doing:
        world = self._world
        while self._left:
            self._switch_on()
            left_open, drill = list(self._open), world.happens("drill")
            today = yield from self._work(drill)
            for incident in today:
                while incident.doings if incident.drill else incident.at_scene:
                    yield MINUTE
            yield world.minutes(1, 20)
            for incident in (*left_open, *today):
                if incident in left_open or not world.slip("incident_left_open"):
                    self._close(incident)
            yield _PACKING_UP_S
            self._switch_off()
            yield self._plan.choice(_GAPS_S)
            self._look(self._incidents[-3:])

    def _work(self, drill: bool) -> Generator[float, None, list[Incident]]:
        """Begins the day's incident, and perhaps another in the middle of it."""
        world, scene = self._world, self._scene
        halves = scene[:2], scene[2:]
        if not drill and len(scene) >= 4 and world.happens("two_incidents_at_once"):
            today = [self._begin(False, halves[0], in_time=True)]
            yield world.minutes(10, 30)
            if self._left:
                today.append(self._begin(False, halves[1], in_time=True))
                for incident in today:
                    self._choose(incident)
            return today
        if not (drill and world.happens("real_incident_during_a_drill")):
            return [self._begin(drill, scene)]
        first = self._begin(True, scene, in_time=True)
        while len(first.people) < first.size:
            yield MINUTE
        if not self._left:
            return [first]
        first.abandoned = True
        for person in first.people:
            if person.place == "en_route":
                world.occur("never arriving", first, person.tag)
        self._look([first])
        return [first, self._begin(False, scene, in_time=True)]

    def _choose(self, incident: Incident) -> None:
        for post in incident.posts:
            idle = post.role in PLACES and post not in incident.places.values()
            if not idle and not self._world.slip("incident_not_chosen", post=post):
                self._world.do(post, incident, "choose", by_touch=True)

    def _begin(self, drill: bool, posts: list[Post], *, in_time: bool = False) -> Incident:
        world, number = self._world, len(self._incidents) + 1
        size = min(round(_PATIENTS_PER_INCIDENT * self._plan.uniform(0.4, 1.6)), self._left)
        name = f"{'Drill' if drill else 'Crash'} {number}"
        if world.happens("phone_for_a_station"):
            missing = self._plan.choice(posts)
            phone = Post(f"phone-{number}", missing.role, phone=True)
            posts = [phone if post == missing else post for post in posts]
        incident = Incident(name, drill, list(posts), size, at_scene=size)
        places.set_up(world, incident, number)
        self._left -= size
        tags = self._tags()
        self._incidents.append(incident)
        late = not in_time and world.slip("incident_opened_late")
        if not late:
            self._declare(incident)
        world.start(self._oversee(incident, late))
        places.take_posts(world, incident)
        world.start(self._casualties(incident, tags), incident)
        # Each incident has the same units, unless another one is using them.
        busy = any(each.at_scene and not each.abandoned for each in self._incidents[:-1])
        fleet = [f"{'R' if busy else 'M'}{each}" for each in range(1, 4 + size // 6)]
        staged = list(fleet)
        for bays, post in zip(itertools.cycle((1, 2)), incident.posts_at("loading")):
            area = LoadingArea(world, incident, post, fleet, staged)
            for _ in range(bays):
                world.start(area.bay(), incident)
        return incident

    def _tags(self) -> Iterator[str]:
        world = self._world
        earlier = next((each for each in reversed(self._incidents) if not each.at_scene), None)
        if earlier is None or earlier in self._handed_on:
            return self._new_tags
        if not (
            world.happens("drill_tags_used_again")
            if earlier.drill
            else world.slip("real_tags_used_again")
        ):
            return self._new_tags
        self._handed_on.add(earlier)
        world.note(f"the tags of {earlier.name} are used again")
        used = list(dict.fromkeys(person.tag for person in earlier.people))
        return itertools.chain(world.rng.sample(used, len(used)), self._new_tags)

    def _casualties(self, incident: Incident, tags: Iterator[str]) -> Doing:
        world = self._world
        for _ in range(incident.size):
            yield world.rng.expovariate(1 / 35)
            category = world.rng.choices(list(_CATEGORIES), list(_CATEGORIES.values()))[0]
            person = Person(next(tags), incident, category)
            twin = world.rng.choice(incident.people or [person])
            if twin is not person and world.slip("number_given_twice", twin):
                person.tag = twin.tag
            person.numbers.append(person.tag)
            incident.people.append(person)
            if category != "black" and world.happens("walks_in", person):
                incident.at_scene -= 1
                world.start(hospitals.walk_in(world, person), incident)
            else:
                world.start(treatment.casualty(world, person), incident)
            self._disturb(incident)

    def _disturb(self, incident: Incident) -> None:
        world = self._world
        post = world.rng.choice([*incident.posts, *world.doors.values()])
        if post not in world.unlinked and world.happens("link_drops"):
            world.start(self._outage(post, world.minutes(2, 6)))
        phones = [each for each in incident.posts if each.phone]
        for phone in world.rng.sample(phones, min(len(phones), 1)):
            if phone not in world.unlinked and world.happens("phone_out_of_range"):
                world.start(self._outage(phone, world.minutes(2, 6)))
        if world.happens("station_restarts"):
            world.note("restarts", post=post)
            world.machine_at(post).restart(post)
        if world.board_is_current(incident) and world.happens("hospital_goes_on_divert"):
            world.start(self._divert(incident))

    def _outage(self, post: Post, length_s: float) -> Doing:
        world = self._world
        world.cut(post)
        yield length_s
        if post not in self._off_since and world.slip("battery_pulled_unlinked", post=post):
            world.machine_at(post).switch_off(post)
            self._boot(post, off_for_s=MINUTE)
            yield world.minutes(2, 15)
        if post not in self._off_since and post not in self._stranded:
            world.mend(post)

    def _divert(self, incident: Incident) -> Doing:
        world = self._world
        if world.on_divert is None:
            world.on_divert = code = world.rng.choice(hospitals.HOSPITALS)
            if any(p.hospital == code and p.place in _BOUND for p in incident.people):
                world.occur("divert", incident, code)
            world.do(COMMAND, incident, "on_divert", hospital=code, by_touch=True)
            yield world.minutes(5, 15)
            world.on_divert = None
            world.do(COMMAND, incident, "off_divert", hospital=code, by_touch=True)

    def _oversee(self, incident: Incident, late: bool) -> Doing:
        """Command looks at the board for as long as anything happens."""
        world = self._world
        if late:
            yield world.minutes(3, 12)
            self._declare(incident)
        if world.slip("incident_closed_early"):
            world.start(self._close_early(incident), incident)
        while incident.doings and not incident.abandoned:
            yield _LOOK_EVERY_S
            if world.now - incident.last_act_s < 2 * _LOOK_EVERY_S:
                self._look([incident])

    def _close_early(self, incident: Incident) -> Doing:
        world = self._world
        while incident.at_scene > max(incident.size // 10, 2):
            yield MINUTE
        self._close(incident)
        yield world.minutes(3, 15)
        if incident.at_scene and world.rng.random() < 0.5:
            world.note(f"Command reopens {incident.name}")
            world.machines().reopen(incident.name)
            self._open.append(incident)

    def _declare(self, incident: Incident) -> None:
        self._world.note(f"Command opens {incident.name}")
        self._world.machines().open(incident.name, drill=incident.drill)
        incident.opened = True
        self._open.append(incident)

    def _close(self, incident: Incident) -> None:
        if incident in self._open:
            self._world.note(f"Command closes {incident.name}")
            self._world.machines().close(incident.name)
            self._open.remove(incident)

    def _switch_on(self) -> None:
        world = self._world
        self._stranded.clear()
        for post in list(self._off_since):
            if world.slip("switched_off_unlinked", post=post):
                self._stranded.add(post)
                world.cut(post)
            elif world.slip("linked_late", post=post):
                world.cut(post)
                world.start(self._outage(post, world.minutes(10, 40)))
            elif post in world.unlinked:
                world.mend(post)
            self._boot(post, world.now - self._off_since.pop(post))

    def _boot(self, post: Post, off_for_s: float) -> None:
        world, error_s = self._world, -off_for_s
        if post in world.unlinked and world.slip("clock_years_wrong", post=post):
            error_s = world.rng.choice((5 * _YEAR_S, -20 * _YEAR_S))
        world.note(f"switched on, with its clock {error_s / HOUR:+.1f} h wrong", post=post)
        world.machine_at(post).switch_on(post, error_s)
        if post in world.unlinked and not post.phone:
            world.untimed[post] = []

    def _switch_off(self) -> None:
        for post in self._scene:
            self._world.note("switched off", post=post)
            self._world.machine_at(post).switch_off(post)
            self._off_since[post] = self._world.now
            self._world.untimed.pop(post, None)

    def _look(self, incidents: list[Incident]) -> None:
        site = self._world.machines()
        incidents = [each for each in incidents if each.opened]
        people = (person for each in incidents for person in each.people)
        truth = [(tag, each.facts()) for each in people for tag in (each.tag, *each.unjoined)]
        self._judge(Look(self._world.now, truth, site.board([each.name for each in incidents])))
