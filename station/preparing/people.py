"""Saying who may sign in. Call what takes a kit within `Kit.changing`."""

from typing import NamedTuple

from msgspec import structs

from station.incident.cards import checked_code
from station.incident.errors import RefusedError
from station.kit import credentials
from station.kit.folder import Kit, checked_person_name
from station.kit.records import Person
from station.kit.roles import PersonRole
from station.preparing import settings
from station.preparing.settings import Settings


class Password(NamedTuple):
    hashed: str
    # Only one that was made up is shown.
    shown: str | None


def hospital_for(is_hospital: bool, code: str | None) -> str | None:
    if is_hospital and code is None:
        raise RefusedError("the role hospital needs to know which; give its code (--hospital CODE)")
    if not is_hospital and code is not None:
        raise RefusedError("--hospital goes with --role hospital only; remove one of them")
    return None if code is None else checked_code(code)


def described(name: str, role: PersonRole, hospital: str | None) -> Person:
    code = hospital_for(role is PersonRole.HOSPITAL, hospital)
    return Person(checked_person_name(name), role, code)


def password(typed: str | None = None) -> Password:
    chosen = credentials.new_password() if typed is None else typed
    return Password(credentials.hash_password(chosen), chosen if typed is None else None)


def admit(kit: Kit, person: Person, password: Password | None, card_key: str | None) -> None:
    """Each that is given ends the one that the person had."""
    if card_key:
        person = structs.replace(person, card_hash=credentials.hash_card(card_key))
    if password:
        person = structs.replace(person, password_hash=password.hashed)
    kit.admit(person)


def admit_with_kept_card(kit: Kit, person: Person) -> None:
    """Its key stays in the kit, whose holder could make a card for this person anyway."""
    key = credentials.new_card_key()
    settings.change(kit, cards=settings.settings_of(kit).cards | {person.name: key})
    admit(kit, person, None, key)


def kept_card(chosen: Settings, person: Person) -> str | None:
    """The key of the card that is in force, if the kit has it."""
    key = chosen.cards.get(person.name)
    return key if key and credentials.hash_card(key) == person.card_hash else None


def in_force(kit: Kit) -> list[Person]:
    people = (kit.directory.person(record.name) for record in kit.directory.records())
    return list(filter(None, people))
