"""What the recorded acts say of each tag, taken at their word, and where they cannot all be true.

This is the manual's procedure, not the product's fold. A run of acts that careful responders could
have made, in some other incident, raises no doubt: nothing in it could reveal a slip.
"""

from dataclasses import dataclass

from simulators.slips.accounts import JOURNEY, Account, Trip, is_uninjured, settle, visit
from simulators.slips.record import COMMAND, FIELDS, PLACES, Act, Post

# A card refers to the tag or card before it for this long.
_CARD_S = 30
# Careful work leaves these gaps open for a while: the category, and the rest of a unit's patients.
_CATEGORY_DUE_S = 3 * 60
_ARRIVAL_DUE_S = 5 * 60
# Belongings mode ends by itself.
MODE_S = 2 * 60
# These say what the next tag is for.
_ARMING = ("unload", "link", "bag")
# No unit is back from a hospital sooner.
_QUICKEST_RETURN_S = 5 * 60
# An empty unit keeps its hospital for this long.
_IDLE_UNIT_S = 15 * 60

# A card that gives one of these warnings has recorded nothing for Undo to take back.
_NOTHING_DONE = frozenset({"no_tag", "wrong_station", "no_unit", "unit_expired", "unit_gone"})

_WHEREABOUTS = ("place", "hospital")
_PLACES = {
    "refused": "released",
    "non_transport": "released",
    "discharged": "released",
    "deceased": "deceased",
    "morgue": "deceased",
    "transferred": "en_route",
    "admitted": "hospital",
    "surgery": "hospital",
}


@dataclass
class _Desk:
    """What a station's next card refers to."""

    trip: Trip | None = None
    # The last tag, and the same until it has had its category.
    last: Act | None = None
    scan: Act | None = None
    armed: Act | None = None
    # When belongings mode was last used, if it is on.
    bags_at_s: float | None = None
    room: str | None = None

    def held(self, act: Act) -> str | None:
        """The tag that a card refers to."""
        return self.last.tag if self.last and act.at_s - self.last.at_s <= _CARD_S else None

    def meaning_of_tag(self, act: Act, armed: Act | None) -> str | None:
        if {"card_expired", "belongings_ended"}.intersection(act.warnings):
            return None
        if armed and act.at_s - armed.at_s <= _CARD_S:
            return armed.verb
        if self.bags_at_s is not None and act.at_s - self.bags_at_s <= MODE_S:
            self.bags_at_s = act.at_s
            return "bag"
        return None


def read(acts: list[Act]) -> dict[str, Account]:
    """The acts of one incident, in the order in which they were made."""
    reading = _Reading()
    for act in _standing(acts):
        reading.take(act)
    return reading.accounts


def _standing(acts: list[Act]) -> list[Act]:
    """Those that reached the collector and were not undone. A double beep is undone as one."""
    done: dict[Post, list[Act]] = {}
    undone: set[int] = set()
    for act in acts:
        own = done.setdefault(act.post, [])
        if act.verb == "undo" and act.delivered and own:
            meaning, at_s = _meaning(own[-1]), own[-1].at_s
            while own and _meaning(own[-1]) == meaning and at_s - own[-1].at_s <= _CARD_S:
                at_s = own[-1].at_s
                undone.add(id(own.pop()))
            while meaning[0] == "tag" and own and own[-1].verb in _ARMING and not own[-1].tag:
                undone.add(id(own.pop()))
        elif not (act.refused or (act.verb != "tag" and _NOTHING_DONE.intersection(act.warnings))):
            own.append(act)
    return [act for act in acts if act.delivered and id(act) not in undone]


def _meaning(act: Act) -> tuple[str | None, ...]:
    return act.verb, act.tag, act.unit, act.hospital, act.value


class _Reading:
    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self._desks: dict[Post, _Desk] = {}
        self._trips: dict[str, Trip] = {}

    def take(self, act: Act) -> None:
        desk = self._desks.get(act.post) or self._desks.setdefault(act.post, _Desk())
        if not act.refused:
            self._understand(act, desk)
        for account in {self._account(tag) for tag in (*act.about, act.tag) if tag}:
            for claim in account.claims.values():
                claim.acts.append(act)

    def _understand(self, act: Act, desk: _Desk) -> None:
        armed, desk.armed = desk.armed, None
        meaning = desk.meaning_of_tag(act, armed) if act.verb == "tag" else None
        role = act.role or act.post.role
        match act.verb:
            case "tag" if meaning == "bag":
                desk.scan = desk.last = None
                self._account(act.tag).state(act, bag=f"hospital {act.post.hospital}")
            case "tag" if meaning == "link" and desk.last:
                self._join(desk.last.tag, act.tag, act)
            case "tag" if meaning == "unload":
                self._unload(self._account(act.tag), act)
            case "tag" if act.post.hospital:
                self._arrive(self._sight(act, desk), act, act.post.hospital)
            case "tag" if role in PLACES:
                self._visit(act, desk, role)
            case "tag" if role == "treatment":
                self._enter(self._sight(act, desk), act)
            case "tag":
                # The station says so if its unit's card has expired.
                trip = None if "no_unit" in act.warnings else desk.trip
                self._load(self._sight(act, desk), act, trip)
            case "load":
                self._load(self._sight(act, desk), act, self._turn_to(act))
            case "arrived" | "arrived_by_link" | "registered":
                self._arrive(self._sight(act, desk), act, act.hospital)
            case "unload" if act.tag:
                self._unload(self._account(act.tag), act)
            case "unload" | "bag":
                desk.armed = act
            case "link" if desk.held(act):
                desk.armed = act
            case "bags":
                desk.bags_at_s = act.at_s if act.value == "on" else None
            case "retag":
                self._join(act.tag, act.value, act)
            case "category":
                self._categorise(act, desk)
            case "care":
                if tag := act.tag or desk.held(act):
                    self._account(tag).state(act, tourniquet="on")
            case "outcome":
                self._conclude(self._account(act.tag), act)
            case "unit":
                desk.trip = self._turn_to(act)
                desk.trip.cards.append(act)
            case "hospital" | "depart":
                trip = self._open_trip(act.unit) if act.unit else desk.trip
                if trip and not trip.over:
                    (self._route if act.verb == "hospital" else self._depart)(trip, act)
            case "divert":
                trip = self._trips.get(act.unit or "")
                self._divert(trip if trip is None or trip.over else trip.earlier, act, act.hospital)
            case _:
                self._note(act, desk, role)

    def _note(self, act: Act, desk: _Desk, role: str) -> None:
        """The cards and touches of the other places, and of bags."""
        match act.verb:
            case "role":
                desk.scan = desk.last = None
            case "room" if role == "collection":
                desk.room, desk.scan, desk.last = f"room {act.value}", None, None
            case "contaminated" if not self._account(act.tag).washed:
                self._account(act.tag).state(act, unwashed="yes")
            case "release":
                self._account(act.tag).state(act, stop=None)
            case "check_out" if role == "shelter" and desk.held(act):
                self._account(desk.held(act)).state(act, stop=None)
            case "hand_over":
                account = self._account(act.tag)
                had = account["bag"]
                account.state(act, bag=act.value)
                if had not in (None, act.giver) and not (had or "").startswith("hospital"):
                    account.doubt(act, ("bag",), "its giver did not have it")

    def _visit(self, act: Act, desk: _Desk, role: str) -> None:
        is_new = self._account(act.tag)["incident"] is None
        # The station says so if its room has expired.
        room = desk.room if role == "collection" and "room_expired" not in act.warnings else None
        visit(self._sight(act, desk, stays=True), act, room or role, is_new=is_new)

    def _account(self, tag: str | None) -> Account:
        assert tag
        return self.accounts.get(tag) or self.accounts.setdefault(tag, Account())

    def _join(self, tag: str | None, other: str | None, act: Act) -> None:
        account, second = self._account(tag), self._account(other)
        if second is not account and second["incident"]:
            second.leave_trip()
            account.doubt(act, FIELDS[1:], "two records were joined")
        self.accounts |= {id_: account for id_, each in self.accounts.items() if each is second}

    def _sight(self, act: Act, desk: _Desk, *, stays: bool = False) -> Account:
        account, desk.scan, desk.last = self._account(act.tag), act, act
        account.state(act, incident=act.incident)
        if not (stays or (account["stop"], account["place"]) == ("morgue", "deceased")):
            account.leave_stop(act)
        if account["category"] is None and act.role not in ("shelter", "decon"):
            account.doubt(act, ("category",), "no category was given", _CATEGORY_DUE_S)
        return account

    def _open_trip(self, unit: str | None) -> Trip:
        assert unit
        trip = self._trips.get(unit)
        if trip is None or trip.over:
            trip = self._trips[unit] = Trip(unit, trip)
        return trip

    def _turn_to(self, act: Act) -> Trip:
        """An empty unit loses its hospital if it has stood idle, or if its patients came off."""
        trip = self._open_trip(act.unit)
        cards = [each.at_s for each in trip.cards if not each.tag]
        idle = bool(cards) and act.at_s - cards[-1] >= _IDLE_UNIT_S
        if not trip.riders and (idle or trip.routed_loaded):
            trip.hospital = None
        return trip

    def _categorise(self, act: Act, desk: _Desk) -> None:
        scan, desk.scan = desk.scan, None
        tag = act.tag or (scan.tag if scan and act.at_s - scan.at_s <= _CARD_S else None)
        if tag:
            account = self._account(tag)
            account.state(act, category=act.value)
            if account["place"] == "deceased" and act.value != "black":
                account.state(act, place="hospital" if account["hospital"] else "scene")
            elif account["stop"] == "morgue" and act.value == "black":
                settle(account, act, "deceased")
            elif account["stop"] == "shelter" and is_uninjured(account):
                settle(account, act, "released")
            elif account["place"] == "released" and act.value != "green":
                account.state(act, place="hospital" if account["hospital"] else "scene")

    def _enter(self, account: Account, act: Act) -> None:
        if account["place"] == "deceased":
            account.doubt(act, ("place",), "scanned after death", _CATEGORY_DUE_S)
            return
        before, account.came_out = account["place"], True
        belied = JOURNEY if account["unit"] or account["hospital"] else ("place",)
        trip = account.trip or account.doubted_trip
        account.leave_trip()
        account.doubted_trip = trip
        account.state(act, place="scene", unit=None, hospital=None)
        if before not in (None, "scene"):
            account.doubt(act, belied, "scanned at treatment after leaving it")

    def _load(self, account: Account, act: Act, trip: Trip | None) -> None:
        if account.trip.over if account.trip else account["hospital"]:
            # With no time to go by, the usual order of places is presumed.
            if act.timed or account.trip:
                account.doubt(act, JOURNEY, "scanned at loading after leaving the scene")
            return
        if trip and account.trip is trip:
            return
        before = account["place"]
        if before == "loaded" and account["unit"] is None:
            # The unit's card, then the tag again: that is the cure.
            before = None
            account.begin_afresh()
        doubted = account.doubted_trip
        account.leave_trip()
        account.doubted_trip = doubted
        if trip is None or trip.over:
            account.state(act, place="loaded", unit=None, hospital=None)
            account.doubt(act, JOURNEY, "loaded with no unit at the station")
            return
        account.trip = trip
        trip.riders.append(account)
        trip.cards.append(act)
        account.state(*trip.cards, place="loaded", unit=trip.unit, hospital=trip.hospital)
        if account["unwashed"]:
            account.doubt(act, ("unwashed",), "loaded with no decontamination")
        if before == "loaded":
            account.doubt(act, ("unit", "hospital"), "loaded twice")
        elif before == "deceased":
            account.doubt(act, ("category",), "loaded after death")
        if (last := self._last_departure(trip)) and not last.arrived:
            for rider in last.riders:
                rider.doubt(act, ("place",), "their unit is loading again")
            if last.left_at_s and act.at_s - last.left_at_s < _QUICKEST_RETURN_S:
                account.doubt(act, JOURNEY, "loaded on a unit that has just left")

    def _last_departure(self, trip: Trip) -> Trip | None:
        earlier = trip.earlier
        while earlier and not earlier.riders and not earlier.arrived:
            earlier = earlier.earlier
        return earlier

    def _unload(self, account: Account, act: Act) -> None:
        if account["place"] in ("loaded", "en_route") and not account.left:
            account.leave_trip()
            account.begin_afresh()
            account.state(act, place="scene", unit=None, hospital=None)
        else:
            account.doubted_trip = None
            account.doubt(act, JOURNEY, "unloaded from no unit")

    def _route(self, trip: Trip, act: Act) -> None:
        trip.hospital, trip.routed_loaded = act.hospital, bool(trip.riders)
        trip.cards.append(act)
        for rider in trip.riders:
            rider.state(act, hospital=act.hospital)

    def _depart(self, trip: Trip, act: Act) -> None:
        if trip.riders or trip.hospital:
            trip.left_at_s = act.at_s
        if trip.hospital and not trip.riders:
            self._divert(self._last_departure(trip), act, trip.hospital)
            # Its warning is about all who are still said to be on the unit, from any trip.
            earlier = trip.earlier
            while earlier:
                for rider in earlier.riders if not earlier.arrived else ():
                    rider.claims["hospital"].acts.append(act)
                earlier = earlier.earlier
        for rider in trip.riders:
            doubts = rider.claims["place"].doubts
            # A departure says nothing new of who is aboard.
            rider.state(*rider.claims["place"].acts if doubts else (), act, place="en_route")
            rider.claims["place"].doubts = doubts
            if trip.hospital is None:
                rider.doubt(act, ("hospital",), "left with no destination")

    def _divert(self, trip: Trip | None, act: Act, hospital: str | None) -> None:
        if trip and not trip.arrived:
            trip.hospital = hospital
            for rider in trip.riders:
                rider.state(act, hospital=hospital)

    def _arrive(self, account: Account, act: Act, hospital: str | None) -> None:
        place, trip = account["place"], account.likely_trip
        if hospital in account.left and account["hospital"] != hospital:
            account.doubt(act, _WHEREABOUTS, "scanned at a hospital that they had left")
            return
        if place == "deceased" and account["hospital"] == hospital:
            account.doubt(act, ("place",), "scanned after death", _CATEGORY_DUE_S)
            return
        elsewhere = place == "hospital" and account["hospital"] != hospital
        account.leave_trip()
        account.state(act, place="hospital", hospital=hospital)
        account.claims["hospital"].doubts = []
        if elsewhere:
            account.doubt(act, _WHEREABOUTS, "at two hospitals with no transfer")
        if account["unit"] is None and place in (None, "scene", "released", "deceased"):
            account.doubt(act, ("unit",), "arrived without being loaded")
        if place == "deceased":
            account.doubt(act, ("category",), "arrived after death")
        if trip:
            self._end(trip, act, hospital)

    def _end(self, trip: Trip, act: Act, hospital: str | None) -> None:
        trip.arrived = True
        as_planned = trip.left_at_s is not None and trip.hospital == hospital
        why = f"their unit has reached {hospital}"
        for rider in trip.riders:
            place = rider.claims["place"]
            if as_planned:
                # The door is still at work on this unit.
                place.doubts = [x for x in place.doubts if x[0] <= act.at_s or x[1] != why]
            rider.doubt(act, ("place",), why, _ARRIVAL_DUE_S if as_planned else 0)
            if trip.hospital != hospital:
                rider.doubt(act, ("hospital",), why)

    def _conclude(self, account: Account, act: Act) -> None:
        place, here = _PLACES[act.value or ""], act.post.hospital
        if act.post is COMMAND and account["place"] == "hospital":
            here = account["hospital"]
        account.leave_trip()
        account.state(act, place=place, hospital=act.hospital or here)
        account.claims["place"].doubts = []
        if (act.value, account["stop"]) != ("morgue", "morgue"):
            account.leave_stop(act)
        if act.value == "transferred":
            account.left.add(here)
        if here is None:
            account.state(act, unit=None)
            if place == "deceased":
                account.state(act, category="black")
