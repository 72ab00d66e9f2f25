"""Who is sought, who has been seen, and what people have said of which is which.

A confirmed match is never final. It is in doubt as soon as either side says something new that
does not fit, or another confirmation contradicts it, until a person looks again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from station.incident.care.photos import photos_of_report
from station.incident.errors import NotFoundError
from station.incident.events.base import Event
from station.incident.events.patient import Described
from station.incident.events.reunification import (
    Compared,
    IdentityDecided,
    Listed,
    MatchDecided,
    VerdictBody,
)
from station.incident.incident import Incident
from station.incident.names import name_words
from station.incident.patient import Flag, Patient
from station.incident.picture import Picture
from station.incident.reunification import centre, kin
from station.incident.reunification.lists import lists_of, traits_listed
from station.incident.reunification.matching import (
    Traits,
    could_be_one,
    differences,
    traits_sought,
)
from station.incident.reunification.people import Key, Person, names_of, people_of, person_of

# More documents than this are never found with one person.
_MOST_NAMES = 20

# Gives the incident to which a tag's patient was moved, and the patient there.
Follow = Callable[[str], tuple[Incident, Patient] | None]


class Sought(NamedTuple):
    id: str
    traits: Traits
    source: centre.Report | Listed
    # Of their list.
    title: str | None = None
    # By their hashes.
    photos: tuple[str, ...] = ()

    @property
    def name(self) -> str | None:
        return self.traits.names[0] if self.traits.names else None

    @property
    def struck(self) -> bool:
        return isinstance(self.source, Listed) and self.source.struck

    @property
    def closed(self) -> bool:
        return isinstance(self.source, centre.Report) and bool(self.source.enquiry.closed)


class Verdict(NamedTuple):
    same: bool
    event: Event
    # Why a match that was confirmed must be looked at again.
    doubt: str | None = None

    @property
    def is_firm(self) -> bool:
        return self.same and not self.doubt


class Roll:
    """Make it while the picture stands still. It can be used afterwards, at leisure."""

    def __init__(self, picture: Picture, incident: Incident, follow: Follow) -> None:
        self.names, self.hospitals, self.when = names_of(incident), picture.hospitals, picture.when
        self.people = people_of(incident)
        self.sought = _listed(incident) | {
            each.id: _reported(incident, each) for each in centre.reports(incident)
        }
        self._told = {
            tag: incident.histories.of("kin", tag) for tag in incident.histories.names("kin")
        }
        self._said: dict[str, dict[Key, list[Event]]] = {}
        self._about: defaultdict[Key, set[str]] = defaultdict(set)
        for id_ in self.sought.keys() & incident.histories.names("missing"):
            for event in incident.histories.of("missing", id_):
                if isinstance(event.body, VerdictBody):
                    key = self._key(incident, event.body, follow)
                    self._said.setdefault(id_, {}).setdefault(key, []).append(event)
                    self._about[key].add(id_)
        # A hospital's walk-in may wait there for someone to say which incident they came from.
        for tray in picture.trays() if not incident.drill else ():
            for key, person in people_of(tray).items():
                self.people.setdefault(key, person._replace(unsorted=True))

    def _key(self, incident: Incident, body: VerdictBody, follow: Follow) -> Key:
        if body.patient is None:
            return None, body.entry
        if patient := incident.patient(body.patient):
            return patient.tag, None
        if moved := follow(body.patient):
            person = person_of(moved[1])._replace(moved_to=moved[0].title)
            self.people.setdefault(person.key, person)
            return person.key
        return body.patient, None

    def known(self, id_: str) -> Sought:
        if id_ not in self.sought:
            raise NotFoundError("nobody is sought under that id; choose one from the list")
        return self.sought[id_]

    def said(self, id_: str, key: Key) -> list[Event]:
        return self._said.get(id_, {}).get(key, [])

    def verdicts(self, id_: str) -> dict[Key, Verdict]:
        found = {key: self.verdict(id_, key) for key in self._said.get(id_, ())}
        return {key: verdict for key, verdict in found.items() if verdict}

    def verdicts_on(self, key: Key) -> dict[str, Verdict]:
        found = {id_: self.verdict(id_, key) for id_ in sorted(self._about.get(key, ()))}
        return {id_: verdict for id_, verdict in found.items() if verdict}

    def doubt_on(self, key: Key) -> str | None:
        doubts = (
            (each.doubt for each in self.verdicts_on(key).values()) if key in self._about else ()
        )
        return next(filter(None, doubts), None)

    def tellings(self, patient: Patient) -> list[kin.Telling]:
        tags = patient.tag, *patient.other_ids
        events = [event for tag in tags for event in self._told.get(tag, ())]

        def is_taken_back(id_: str) -> bool:
            # After a move, or once its list is removed, a match is out of sight and not undone.
            return id_ in self.sought and not self._confirmations(id_, (patient.tag, None))

        return kin.tellings(events, self.when, patient, is_taken_back) if events else []

    def verdict(self, id_: str, key: Key) -> Verdict | None:
        """A "not them" lapses when a name changes, so that the pair is proposed again."""
        words = self._standing(id_, key)
        if confirming := [event for event, body in words if body.same_person]:
            doubt = "One person confirmed this, and another said no."
            found = doubt if len(confirming) < len(words) else self._doubt(id_, key, confirming[-1])
            return Verdict(True, confirming[-1], found)
        return self._refusal(words[-1][0], key) if words else None

    def verdicts_at_centre(self, id_: str) -> dict[Key, Verdict]:
        """Nothing in them depends on who has died, or on whom the examiner has identified."""
        found = {}
        for key, events in self._said.get(id_, {}).items():
            own, person = _last_words(events, MatchDecided), self.people.get(key)
            if not (own and person and person.disclosed):
                continue
            confirms = any(body.same_person for _, body in own)
            if verdict := self.verdict(id_, key) if confirms else self._refusal(own[-1][0], key):
                found[key] = verdict
        return found

    def confirmed_as(self, key: Key, besides: str = "") -> list[Sought]:
        others = (self.sought[each] for each in sorted(self._about.get(key, ())) if each != besides)
        return [each for each in others if not each.struck and self._confirmations(each.id, key)]

    def rivals(self, id_: str, key: Key) -> list[Sought]:
        """Those of `confirmed_as` who are other people than the one sought."""
        sought, found = self.sought[id_], []
        for other in self.confirmed_as(key, id_):
            vouched = any(
                theirs in body.also
                for own, theirs in ((id_, other.id), (other.id, id_))
                for body in self._confirmations(own, key)
            )
            if are_on_one_list(sought, other) or not (
                vouched or could_be_one(sought.traits, other.traits)
            ):
                found.append(other)
        return found

    def other_reports(self, id_: str, key: Key) -> int:
        """For how many others the centre knows this person to be confirmed."""
        others = (self.said(each, key) for each in self._about.get(key, ()) if each != id_)
        return sum(
            any(b.same_person for _, b in _last_words(said, MatchDecided)) for said in others
        )

    def is_taken(self, id_: str, key: Key) -> bool:
        """Whether this person is someone else, beyond doubt."""
        if key not in self._about:
            return False
        verdicts = (self.verdict(other.id, key) for other in self.rivals(id_, key))
        return any(each and each.is_firm for each in verdicts)

    def other_tags(self, id_: str, key: Key) -> list[str]:
        """The other patients who are confirmed as this person."""
        others = (each for each in self._said.get(id_, ()) if each != key and each in self.people)
        return [each[0] for each in others if key[0] and each[0] and self._confirmations(id_, each)]

    def _confirmations(self, id_: str, key: Key) -> list[VerdictBody]:
        return [body for _, body in self._standing(id_, key) if body.same_person]

    def _standing(self, id_: str, key: Key) -> list[tuple[Event, VerdictBody]]:
        """The centre cannot see an identification, so it cannot overrule one either."""
        events = self.said(id_, key)
        untold, told = _last_words(events, IdentityDecided), _last_words(events, MatchDecided)
        return [each for each in told if not untold or each[1].same_person] + untold

    def _refusal(self, event: Event, key: Key) -> Verdict | None:
        body, person = event.body, self.people.get(key)
        assert isinstance(body, VerdictBody)
        if person and body.found and body.sought:
            traits = person.disclosed if isinstance(body, MatchDecided) else person.traits
            sides = (body.found, traits), (body.sought, self.sought[body.report].traits)
            if any(now and _names(now) - _names(then) for then, now in sides):
                return None
        return Verdict(False, event)

    def _doubt(self, id_: str, key: Key, event: Event) -> str | None:
        body, person, sought = event.body, self.people.get(key), self.sought[id_].traits
        assert isinstance(body, VerdictBody)
        if person is None or person.unsorted:
            return "The record that was confirmed has been taken back."
        if is_two_people(person):
            return "This tag may be on two people."
        if rivals := self.rivals(id_, key):
            return f"Also confirmed as {rivals[0].name or 'someone else'}."
        if tags := self.other_tags(id_, key):
            return f"{tags[0]} is confirmed as this person too."
        if not (body.sought and body.found):
            return None
        if _merged_in(person, body) - _names(body.found) - _names(sought):
            return "A record in another name was merged into this one."
        changed = " and the ".join(
            sorted({*_changes(body.sought, body.found, sought, person.traits)})
        )
        return f"The {changed} changed after this was confirmed." if changed else None


def are_on_one_list(first: Sought, second: Sought) -> bool:
    return first.title is not None and first.title == second.title


def is_two_people(person: Person) -> bool:
    return isinstance(person.record, Patient) and Flag.TWO_PEOPLE in person.record.flags


def compared(traits: Traits) -> Compared:
    return Compared(traits.names[:_MOST_NAMES], traits.birth_dates, traits.age, traits.sex)


def _reported(incident: Incident, report: centre.Report) -> Sought:
    photos = tuple(each.photo.sha256 for each in photos_of_report(incident, report.id))
    return Sought(report.id, traits_sought(report.enquiry), report, photos=photos)


def _listed(incident: Incident) -> dict[str, Sought]:
    lists = lists_of(incident)
    kept: list[tuple[object, dict[str, Sought]]] = incident.derived(_listed, list)
    if not kept or kept[0][0] is not lists:
        day = incident.opened_at
        made = {
            id_: Sought(id_, traits_listed(each, day), each, title)
            for title, people in lists.items()
            for id_, each in people.items()
        }
        kept[:] = [(lists, made)]
    return kept[0][1]


def _last_words(events: list[Event], kind: type[VerdictBody]) -> list[tuple[Event, VerdictBody]]:
    """More than one if they were given apart."""
    words: list[tuple[Event, VerdictBody]] = []
    for event in events:
        if isinstance(event.body, kind):
            words = [*(each for each in words if not event.knew_of(each[0])), (event, event.body)]
    return words


def _names(side: Compared | Traits) -> set[frozenset[str]]:
    return {frozenset(name_words(name)) for name in side.names[:_MOST_NAMES]}


def _merged_in(person: Person, verdict: VerdictBody) -> set[frozenset[str]]:
    """The names under ids that have joined the record since. A later name may be hiding them."""
    patient, known = person.record, (verdict.patient, *verdict.other_ids)
    events = patient.events if isinstance(patient, Patient) and patient.other_ids else ()
    last = {
        body.tag: body.details.name
        for event in events
        if isinstance(body := event.body, Described) and body.details.name
    }
    return {frozenset(name_words(name)) for tag, name in last.items() if tag not in known}


def _changes(
    was_sought: Compared, was_found: Compared, sought: Traits, found: Traits
) -> Iterator[str]:
    """What is new on either side, unless it only brings the two closer."""
    if (was_sought, was_found) == (compared(sought), compared(found)):
        return
    for then, now, other in ((was_sought, sought, found), (was_found, found, sought)):
        if _names(now) - _names(then) - _names(other) or (then.names and not now.names):
            yield "name"
    before = [
        Traits(age=each.age, sex=each.sex, birth_dates=each.birth_dates)
        for each in (was_sought, was_found)
    ]
    yield from differences(sought, found._replace(child=False)) - differences(*before)
