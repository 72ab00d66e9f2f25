"""Giving a person a password or a card."""

import getpass
import sys
from pathlib import Path
from typing import NamedTuple

from station.incident.errors import RefusedError
from station.kit import credentials
from station.kit.folder import Kit, write_private
from station.kit.records import Person
from station.paperwork.paper import Paper
from station.preparing import people
from station.preparing.people import Password
from station.preparing.settings import checked_board


class CardOrder(NamedTuple):
    file: Path
    board: str
    paper: Paper


def chosen_password(ask: bool) -> Password:
    return people.password(_typed_password() if ask else None)


def issue(kit: Kit, person: Person, password: Password | None, card: CardOrder | None) -> None:
    """The card is written first, so that a failure leaves the old one in force."""
    people.admit(kit, person, password, _write_card(kit, person, card) if card else None)
    if card:
        print(f"Wrote the card of {person.name} to {card.file}. Print it, then delete the file.")
    if password and password.shown:
        print(f"The password of {person.name}, shown only now: {password.shown}")
    elif password:
        print(f"The password of {person.name} is set.")


def _write_card(kit: Kit, person: Person, order: CardOrder) -> str:
    """Returns its key."""
    from station.paperwork.sign_in_card import sign_in_card
    from station.preparing.printing import card_of

    key = credentials.new_card_key()
    printout = sign_in_card(order.paper, card_of(kit, person, key, checked_board(order.board)))
    write_private(order.file, printout.pdf)
    for warning in printout.warnings:
        print(f"tagtrail: warning: {warning}", file=sys.stderr)
    return key


def _typed_password() -> str:
    if sys.stdin.isatty():
        password = getpass.getpass("Password: ")
        if password != getpass.getpass("Once more: "):
            raise RefusedError("the two passwords differ; try again")
        return password
    try:
        password = sys.stdin.buffer.readline(4096).decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        password = "\0"
    # No browser could send it back.
    if not password.isprintable():
        raise RefusedError("the password is not printable UTF-8 text; pipe in one such line")
    return password
