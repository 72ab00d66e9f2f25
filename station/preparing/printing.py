"""What is printed from a kit: one PDF with every card, and tags for a drill."""

from dataclasses import replace
from datetime import datetime

from station.incident.events.agency import Unit
from station.incident.picture import Picture
from station.journal.plans import plan_of, plan_text
from station.kit import credentials
from station.kit.folder import Kit
from station.kit.records import Person
from station.paperwork.cards import card_sheets
from station.paperwork.categories import looks_of
from station.paperwork.document import Document, Printout
from station.paperwork.invitation import draw_wifi_card
from station.paperwork.series import PrintedTags, checked_series
from station.paperwork.sign_in_card import SignInCard, draw_sign_in_card
from station.paperwork.tags import tag_sheets
from station.preparing import people
from station.preparing.copies import Copies, Sources
from station.preparing.settings import Settings, read_lists, settings_of

CARDS = "cards.pdf"
DRILL_PREFIX = "DRILL-"
# As many digits as `tagtrail tags print` takes, so that both count on from each other.
_DRILL_DIGITS, _DRILL_TAGS = 5, 20
FIRST_DRILL_TAG = f"{DRILL_PREFIX}{1:0{_DRILL_DIGITS}}"


def card_of(kit: Kit, person: Person, key: str, board: str) -> SignInCard:
    return SignInCard(
        agency=kit.agency,
        name=person.name,
        role=" ".join(filter(None, [person.role.capitalize(), person.hospital])),
        board=board,
        link=f"{board}/sign-in#{key}",
        letters=credentials.typed_form(key),
    )


def unit_note(unit: Unit) -> str:
    return " · ".join(filter(None, [(unit.full_kind or "").upper().replace("_", " "), unit.agency]))


def every_card(kit: Kit) -> Printout:
    """Within `Kit.changing`. It ends no card, so no machine's file goes stale by it."""
    chosen, picture = settings_of(kit), read_lists(kit).picture
    document, warnings = Document(f"Cards of {kit.agency}", chosen.paper), []
    if chosen.wifi:
        draw_wifi_card(document, kit.agency, (chosen.wifi.name, chosen.wifi.password), chosen.board)
    for person in people.in_force(kit):
        if key := people.kept_card(chosen, person):
            draw_sign_in_card(document, card_of(kit, person, key, chosen.board))
        elif person.card_hash:
            warnings.append(
                f"the card of {person.name} was made by a command and is not kept, so it is left "
                "out; it still works"
            )
    plan, (units, hospitals) = plan_of(picture), _described(picture)
    printout = card_sheets(
        looks_of(plan.categories),
        chosen.paper,
        units,
        hospitals,
        kit.agency,
        plan.treatments,
        document=document,
    )
    Copies(kit).note(CARDS, sources_of_cards(kit, chosen, picture))
    return replace(printout, warnings=[*warnings, *printout.warnings])


def sources_of_cards(kit: Kit, chosen: Settings, picture: Picture) -> Sources:
    units, hospitals = _described(picture)
    keys = (people.kept_card(chosen, each) for each in people.in_force(kit))
    return {
        "the sign-in cards": list(filter(None, keys)),
        "the board's address": chosen.board,
        "the Wi-Fi": chosen.wifi and (chosen.wifi.name, chosen.wifi.password),
        "the plan": plan_text(picture, plan_of(picture).name),
        "the hospitals": hospitals,
        "the units": units,
        "the paper": chosen.paper,
    }


def drill_tags(kit: Kit) -> tuple[str, Printout]:
    """Each time with fresh numbers, by the same record as `tagtrail tags print` keeps."""
    printed = PrintedTags(None)
    first = printed.next_number(DRILL_PREFIX, _DRILL_DIGITS)
    series = checked_series(DRILL_PREFIX, _DRILL_DIGITS, first, _DRILL_TAGS)
    looks = looks_of(plan_of(read_lists(kit).picture).categories)
    with printed.remembering(series, datetime.now().astimezone().date(), drill=True):
        printout = tag_sheets(looks, series, settings_of(kit).paper, kit.agency, drill=True)
    return str(series), printout


def _described(picture: Picture) -> tuple[dict[str, str], dict[str, str]]:
    return (
        {id_: unit_note(unit) for id_, unit in sorted(picture.units.items())},
        {code: hospital.name for code, hospital in sorted(picture.hospitals.items())},
    )
