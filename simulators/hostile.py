"""The demo's hostile event: two rescue task forces clear an office building, room by room.

Every name is made up. As in `incident.py`, the truth is written down with the story.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from simulators.board_client import BoardClient
from simulators.incident import Post, Scenario, Step, Truth

_POSTS = [
    Post("rtf-1", "collection", place="RTF 1"),
    Post("rtf-2", "collection", place="RTF 2"),
    Post("lobby", "collection", place="Lobby"),
    Post("treatment", "treatment"),
    Post("loading", "loading"),
    Post("general", "hospital", "GENERAL"),
    Post("morgue", "morgue", place="Depot"),
    Post("shelter", "shelter", place="Library"),
]
_FIRST_TAG = 410020001
# Each task force's rooms, in the order in which it enters them, and who lies in each.
_ROOMS = {
    "rtf-1": {"1/101": "red yellow", "1/102": "", "1/CANTEEN": "red black yellow green"},
    "rtf-2": {"2/201": "yellow red", "2/204": "green black", "2/207": "yellow"},
}
_STILL_INSIDE = "2/207"
_SHELTERED = 8
# The patients in the order of `_ROOMS`, then the sheltered. Nobody finds the last two.
STAFF_LIST = (
    b"Name\n"
    b"Amara Okafor\nBen Lindqvist\nCarmen Ruiz\nDmitri Volkov\nElena Papadakis\n"
    b"Farid Haddad\nGrace Whitfield\nHiro Tanaka\nImani Brooks\nJonas Keller\n"
    b"Kavya Nair\nLiam Doherty\nMei Zhang\nNoah Friedman\nOlga Marek\n"
    b"Pedro Alves\nQuinn Harper\nRosa Bianchi\nSamir Aziz\nTess Moreau\n"
    b"Umar Siddiqui\n"
)
_STAFF = STAFF_LIST.decode().splitlines()[1:]
_TEAMS = {
    "RTF 1": (
        "First floor",
        ["Medic, Engine 4", "Medic, Rescue 2", "Patrol officer 214", "Patrol officer 230"],
    ),
    "RTF 2": ("Second floor", ["Medic, Engine 7", "EMT, Rescue 9", "Deputy 51", "Deputy 58"]),
}


class Order(NamedTuple):
    """What an officer does on the board. It returns the board's answer."""

    at_s: float
    do: Callable[[BoardClient], str]


def hostile_event() -> tuple[Scenario, list[Order]]:
    story = _Story()
    story.take_command()
    found = story.clear_rooms()
    story.shelter_the_unhurt()
    living = [each for each in found if each.category != "black"]
    story.transport(living)
    story.hold_the_dead([each for each in found if each.category == "black"])
    story.keep_bags(living[0].tag, living[1].tag)
    story.scenario.steps.sort(key=lambda step: step.at_s)
    return story.scenario, sorted(story.orders, key=lambda order: order.at_s)


class _Story:
    def __init__(self) -> None:
        self.scenario = Scenario(_POSTS)
        self.orders: list[Order] = []
        self._names: dict[str, str] = {}

    def take_command(self) -> None:
        self._post(0, "resources/response")
        self._post(5, "resources", resource="ALS transports", on_the_way=6)
        self._post(10, "talk-groups", use="Command", channel="TAC 1")
        self._post(10, "talk-groups", use="Rescue task forces", channel="TAC 3")
        for number, (name, (floor, members)) in enumerate(_TEAMS.items()):
            at_s = 20 + 10 * number
            self._post(at_s, "staging/check-in", unit=f"E{4 + 3 * number}", kind="engine")
            team = {"members": members, "assignment": floor, "zone": "warm", "talk_group": "TAC 3"}
            self._post(at_s, "teams", name=name, **team)
            self._post(at_s, "searches", area=floor, primary="under_way", primary_by=name)
            self._post(330 + 10 * number, "searches", area=floor, primary="done")
        for number, unit in enumerate(("M1", "M2", "M4", "M5", "M7")):
            self._post(100 + 40 * number, "staging/check-in", unit=unit)
        self._post(360, "par")
        for number, name in enumerate(_TEAMS):
            self._post(370 + 10 * number, "par/answers", team=name)

    def clear_rooms(self) -> list[Truth]:
        """Returns those who do not stay inside."""
        found: list[Truth] = []
        for number, (team, rooms) in enumerate(_ROOMS.items()):
            at_s = 50 + 10 * number
            for room, categories in rooms.items():
                self._scan(at_s := at_s + 20, team, f"TT.ROOM.{room}")
                for category in categories.split():
                    person = self._person(category)
                    care = ["TT.CARE.TOURNIQUET"] * (category == "red" and not found)
                    cards = f"TT.CAT.{category.upper()}", *care, "TT.SEARCHED"
                    self._scan(at_s := at_s + 25, team, person.tag, *cards)
                    found += [person] * (room != _STILL_INSIDE)
        return found

    def shelter_the_unhurt(self) -> None:
        for number in range(_SHELTERED):
            person = self._person(None)
            person.status = "non_transport"
            self._scan(150 + 30 * number, "shelter", person.tag)
            self._identify(700 + 12 * number, person.tag, confirmed=number < _SHELTERED - 2)
        self._scan(900, "shelter", person.tag, "TT.OUT")

    def transport(self, living: list[Truth]) -> None:
        """The reds first. The greens are still at the collection point in the end."""
        living = sorted(
            living, key=lambda each: ("red", "yellow", "green").index(each.category or "")
        )
        for number, person in enumerate(living):
            self._scan(390 + 15 * number, "lobby", person.tag)
        urgent = [each for each in living if each.category != "green"]
        for number, person in enumerate(urgent):
            self._scan(
                520 + 12 * number, "treatment", person.tag, f"TT.CAT.{person.category}".upper()
            )
            if person.category == "yellow":
                self._identify(640 + 8 * number, person.tag, confirmed=True)
        for number, unit in enumerate(("M1", "M2", "M4")):
            load, at_s = urgent[number::3], 720 + 50 * number
            tags = [each.tag for each in load]
            self._scan(at_s, "loading", f"TT.UNIT.{unit}", *tags, "TT.HOSP.GENERAL", "TT.DEPART")
            for person in load:
                person.unit, person.destination, person.status = unit, "GENERAL", "en_route"
                if unit != "M4":
                    person.status, person.hospital = "arrived", "GENERAL"
                    self._scan(at_s + 180, "general", person.tag)

    def hold_the_dead(self, dead: list[Truth]) -> None:
        """One is left where they were found, for the police."""
        dead[0].status = "morgue"
        self._scan(880, "morgue", dead[0].tag, f"TT.BAG.{dead[0].tag}")
        self._hand_over(980, dead[0].tag, receiver="Medical examiner", contents="Wallet, keys")

    def keep_bags(self, clothing: str, effects: str) -> None:
        self._scan(610, "treatment", f"TT.BAG.{clothing}", f"TT.BAG.{effects}")
        self._hand_over(
            690, clothing, receiver="Patrol officer 214", contents="Clothing", evidence=True
        )
        self._hand_over(990, clothing, giver="Patrol officer 214", receiver="Crime scene unit")
        self._hand_over(700, effects, receiver="Family liaison", contents="Phone, coat")
        released = {"released": True, "identification": "Driver's licence"}
        self._hand_over(1000, effects, giver="Family liaison", receiver="Spouse", **released)

    def _person(self, category: str | None) -> Truth:
        number = len(self.scenario.truth)
        person = Truth(str(_FIRST_TAG + number), category)
        self.scenario.truth[person.tag] = person
        self._names[person.tag] = _STAFF[number]
        return person

    def _scan(self, at_s: float, station: str, *texts: str) -> None:
        self.scenario.steps.append(Step(at_s, station, texts))

    def _post(self, at_s: float, path: str, **body: object) -> None:
        self.orders.append(Order(at_s, lambda board: board.post(path, **body)))

    def _hand_over(self, at_s: float, tag: str, **body: object) -> None:
        def hand_over(board: BoardClient) -> str:
            board.wait_until(lambda: board.get("bags", q=tag)["found"])
            return board.post("bags/hand-overs", tag=f"TT.BAG.{tag}", **body)

        self.orders.append(Order(at_s, hand_over))

    def _identify(self, at_s: float, tag: str, *, confirmed: bool) -> None:
        self.orders.append(Order(at_s, partial(_identify, tag, self._names[tag], confirmed)))


def _identify(tag: str, name: str, confirmed: bool, board: BoardClient) -> str:
    """A name only proposes a match with the staff list. An officer confirms it."""
    board.wait_until(lambda: board.get("patients", q=tag)["total"])
    change = {"details": {"name": name}}
    board.send(
        "POST",
        "/patient-record/changes",
        {"incident": board.incident, "tag": tag, "change": change},
    )
    if not confirmed:
        return f"{tag} gives a name, which may be on the staff list."
    for listed in board.get("manifest", q=name)["people"][:1]:
        board.post(f"sought/{listed['sought']['id']}/verdicts", patient=tag, verdict="same")
    return f"{tag} gives a name, and is confirmed as one of the staff."
