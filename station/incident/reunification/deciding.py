"""A person's word on a match: what it records, and what taking it back undoes."""

from hashlib import sha256
from typing import Literal, NamedTuple

from station.incident.errors import ConflictError, RefusedError
from station.incident.events.base import Event
from station.incident.events.patient import Described, Details
from station.incident.events.reunification import IdentityDecided, MatchDecided, VerdictBody
from station.incident.names import name_words
from station.incident.patient import Patient
from station.incident.patients.cautions import Caution
from station.incident.patients.name_search import WHOLE_NAME, name_likeness
from station.incident.reunification.centre import whereabouts
from station.incident.reunification.matching import Traits, likeness_of
from station.incident.reunification.people import UNTOLD_SOURCE, Key, Person
from station.incident.reunification.roll import (
    Roll,
    Sought,
    are_on_one_list,
    compared,
    is_two_people,
)

Word = Literal["same", "different", "undecided"]

_CENTRE_SOURCE = "reunification centre"
_TOLD_SOURCE = "matched with a list or a report"
_REFER = "this cannot be confirmed here; refer to the police or medical examiner"


class Decision(NamedTuple):
    sought: str
    key: Key
    word: Word
    at_centre: bool = False
    # The `stamp` of what the person was looking at.
    seen: str | None = None
    # Those of other names as whom the patient is confirmed are this same person.
    same_as_others: bool = False


class Outcome(NamedTuple):
    undone: list[Event]
    verdict: VerdictBody | None = None
    naming: Described | None = None
    cautions: tuple[Caution, ...] = ()


def stamp(sought: Traits, found: Traits) -> str:
    return sha256(repr((compared(sought), compared(found))).encode()).hexdigest()[:12]


def outcome_of(roll: Roll, decision: Decision) -> Outcome:
    """Empty if that is what stands already."""
    sought, key, at_centre = roll.known(decision.sought), decision.key, decision.at_centre
    person, said = roll.people.get(key), roll.said(sought.id, key)
    untold = [each for each in said if isinstance(each.body, IdentityDecided)]
    told = [each for each in said if each not in untold]
    own = told if at_centre else untold or told
    if decision.word == "undecided" and not at_centre:
        return Outcome(_with_namings(own, person))
    traits = person and (person.disclosed if at_centre else person.traits)
    if person is None or traits is None or (person.unsorted and at_centre):
        gone = (
            "that patient has no record any more"
            if key[0]
            else "that person is not in the centre's log"
        )
        raise RefusedError(f"{gone}; search again")
    if decision.word == "undecided":
        return Outcome(_with_namings(own, person))
    if person.unsorted:
        raise RefusedError(
            "that patient is unsorted; have Command place them in this incident first"
        )
    same, patient = decision.word == "same", person.record
    may_tell = not isinstance(patient, Patient) or whereabouts(patient, {}) is not None
    if same and at_centre and not may_tell:
        raise RefusedError(_REFER)
    standing = (roll.verdicts_at_centre if at_centre else roll.verdicts)(sought.id).get(key)
    if standing and standing.same == same and not standing.doubt:
        return Outcome([])
    if decision.seen not in (None, stamp(sought.traits, traits)):
        raise ConflictError("one of the two has just been changed; compare them again")
    is_told = at_centre or (may_tell and sought.title is None and not untold)
    kind = MatchDecided if is_told else IdentityDecided
    if not same:
        confirming = [e for e in (told if at_centre else said) if _confirms(e)]
        verdict = kind(sought.id, False, *key, compared(sought.traits), compared(traits))
        return Outcome(_with_namings(confirming, person), verdict)
    also, naming = _others_vouched_for(roll, sought, person, decision), None
    if isinstance(patient, Patient) and (name := _name_for(patient, sought, said)):
        source = _CENTRE_SOURCE if at_centre else _TOLD_SOURCE if may_tell else UNTOLD_SOURCE
        details = Details(name=name, identity_source=source, identity_confirmed=True)
        naming, traits = Described(patient.tag, details), traits._replace(names=(name,))
    ids = patient.other_ids if isinstance(patient, Patient) else ()
    verdict = kind(sought.id, True, *key, compared(sought.traits), compared(traits), also, ids)
    if not naming and said and said[-1].body == verdict and all(map(_confirms, said)):
        return Outcome([], cautions=_cautions(roll, sought, key, traits))
    return Outcome([], verdict, naming, _cautions(roll, sought, key, traits))


def _others_vouched_for(
    roll: Roll, sought: Sought, person: Person, decision: Decision
) -> tuple[str, ...]:
    """Refuses what would make one person two."""
    if is_two_people(person):
        raise ConflictError("this tag may be on two people; have Command settle that first")
    if sought.struck:
        raise ConflictError("that person is struck off the list; put them back first")
    rivals = roll.rivals(sought.id, person.key)
    for rival in rivals:
        if decision.at_centre:
            raise ConflictError(f"they are confirmed as someone else, so {_REFER}")
        if are_on_one_list(sought, rival) or not decision.same_as_others:
            raise ConflictError(
                f"they are confirmed as {rival.name or 'someone else'}, "
                f"{f'on {rival.title}' if rival.title else 'who was reported missing'}; "
                "take that back first"
            )
    earlier = (event.body for event in roll.said(sought.id, person.key))
    vouched = (id_ for body in earlier if isinstance(body, VerdictBody) for id_ in body.also)
    return tuple(sorted({*vouched, *(each.id for each in rivals)}))


def _name_for(patient: Patient, sought: Sought, said: list[Event]) -> str | None:
    """A confirmed match also confirms the patient's name, or gives them the one that was sought."""
    details = patient.details
    if details.identity_confirmed and not patient.offers:
        given = [event.body for event in _namings(said, patient)]
        ours = any(isinstance(b, Described) and b.details.name == details.name for b in given)
        return sought.name if ours and not _will_do(details.name, sought.name) else None
    # A name from a document found with them may not be the one by which they were recognised.
    if details.identity_confirmed is False or not _will_do(details.name, sought.name):
        return sought.name or details.name
    return details.name


def _will_do(name: str | None, sought: str | None) -> bool:
    if not (name and sought):
        return bool(name)
    is_whole = len(name_words(name)) >= min(2, len(name_words(sought)))
    return is_whole and name_likeness(sought, name) >= WHOLE_NAME


def _cautions(roll: Roll, sought: Sought, key: Key, traits: Traits) -> tuple[Caution, ...]:
    found = []
    if tags := roll.other_tags(sought.id, key):
        text = f"{tags[0]} is confirmed as them too. Take one back, or merge the two records."
        found.append(Caution("two_records", text))
    rivals = roll.rivals(sought.id, key)
    others = [each for each in roll.confirmed_as(key, sought.id) if each not in rivals]
    if any((each.title is None) == (sought.title is None) for each in others):
        where = "another list" if sought.title else "another report"
        found.append(
            Caution(
                "namesake", f"They are confirmed for {where} too. Check that it is no namesake."
            )
        )
    if sought.name and not likeness_of(sought.traits, traits):
        found.append(
            Caution("other_name", "Their record keeps another name. Check which is right.")
        )
    return tuple(found)


def _confirms(event: Event) -> bool:
    return isinstance(event.body, VerdictBody) and event.body.same_person


def _with_namings(verdicts: list[Event], person: Person | None) -> list[Event]:
    patient = person.record if person else None
    return verdicts + (_namings(verdicts, patient) if isinstance(patient, Patient) else [])


def _namings(verdicts: list[Event], patient: Patient) -> list[Event]:
    """The names that these gave, or the copies of them that a move has made."""
    following = {(event.run, event.seq + 1) for event in verdicts}
    return [
        event
        for event in patient.events
        if ((event.moved.run, event.moved.seq) if event.moved else event.id) in following
        and isinstance(event.body, Described)
        and event.body.details.identity_source in (_CENTRE_SOURCE, _TOLD_SOURCE, UNTOLD_SOURCE)
    ]
