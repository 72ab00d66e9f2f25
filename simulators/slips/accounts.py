"""What has been said of one tag, field by field, and of one trip."""

from dataclasses import dataclass, field

from simulators.slips.record import FIELDS, Act

JOURNEY = ("place", "unit", "hospital")
_LIVING, _INJURED = "scanned at the morgue while living", "scanned at a shelter while a patient"


@dataclass
class Claim:
    """What the record says of one field."""

    value: str | None = None
    # Those since the value was stated. Only their warnings can be about it.
    acts: list[Act] = field(default_factory=list)
    # From when, and why, the record itself shows that the value may be wrong.
    doubts: list[tuple[float, str]] = field(default_factory=list)
    ever: set[str | None] = field(default_factory=lambda: {None})

    @property
    def doubt(self) -> tuple[float, str] | None:
        return min(self.doubts, default=None)


@dataclass(eq=False)
class Trip:
    unit: str
    earlier: "Trip | None"
    cards: list[Act] = field(default_factory=list)
    riders: list["Account"] = field(default_factory=list)
    hospital: str | None = None
    left_at_s: float | None = None
    arrived: bool = False
    # Whether anybody was aboard when it was given its hospital.
    routed_loaded: bool = False

    @property
    def over(self) -> bool:
        return self.arrived or self.left_at_s is not None


class Account:
    """All that is said of one tag."""

    def __init__(self) -> None:
        self.claims = {name: Claim() for name in FIELDS}
        self.trip: Trip | None = None
        # The one that a scan at treatment has put in doubt. An arrival still ends it.
        self.doubted_trip: Trip | None = None
        self.left: set[str | None] = set()
        self.washed = False
        # Last scanned at decon or treatment.
        self.came_out = False

    def __getitem__(self, name: str) -> str | None:
        return self.claims[name].value

    def state(self, *acts: Act, **values: str | None) -> None:
        for name, value in values.items():
            claim = self.claims[name]
            if claim.value != value:
                claim.value, claim.acts, claim.doubts = value, [], []
                claim.ever.add(value)
            claim.acts += acts

    def doubt(self, act: Act, names: tuple[str, ...], why: str, after_s: float = 0) -> None:
        for name in names:
            claim = self.claims[name]
            claim.acts.append(act)
            claim.doubts.append((act.at_s + after_s, why))

    @property
    def likely_trip(self) -> Trip | None:
        """Of two units that may have them, one that has left before one that has not."""
        trip, doubted = self.trip, self.doubted_trip
        return doubted if trip is None or (doubted and doubted.over and not trip.over) else trip

    def begin_afresh(self) -> None:
        """Neither the doubts nor the warnings of the last loading bear on the next."""
        self.claims |= {name: Claim(ever=self.claims[name].ever) for name in JOURNEY}

    def leave_stop(self, act: Act) -> None:
        """A scan elsewhere is the cure for one at the wrong place."""
        self.state(act, stop=None)
        place = self.claims["place"]
        place.doubts = [each for each in place.doubts if each[1] not in (_LIVING, _INJURED)]

    def leave_trip(self) -> None:
        if self.trip:
            self.trip.riders.remove(self)
        self.trip = self.doubted_trip = None


def visit(account: Account, act: Act, stop: str, *, is_new: bool) -> None:
    """A scan in a room or at one of the other places."""
    place, was_at = account["place"], account["stop"]
    if stop == "decon":
        account.washed = True
        account.state(act, unwashed=None)
    if stop == "morgue":
        account.state(act, stop=stop)
        if place == "deceased" or account["category"] == "black":
            settle(account, act, "deceased")
        elif is_new:
            account.state(act, place="scene")
        else:
            account.doubt(act, ("place", "stop"), _LIVING)
    elif stop == "shelter":
        account.state(act, stop=stop)
        if is_uninjured(account):
            settle(account, act, "released")
        elif place != "released":
            account.doubt(act, ("place", "stop"), _INJURED)
    elif place == "deceased":
        account.state(act, stop=was_at if was_at == "morgue" else stop)
    elif place in (None, "scene") or (place == "released" and stop != "decon"):
        account.state(act, place="scene", unit=None, hospital=None, stop=stop)
        if place == "released" or (stop != "decon" and account.came_out):
            belied = ("place", "stop") if place == "released" else ("stop",)
            account.doubt(act, belied, "scanned at collection after leaving it")
    elif place == "released":
        account.state(act, stop=None)
    else:
        account.doubt(act, ("place",), "scanned on the way in after leaving the scene")
    account.came_out = stop == "decon"


def is_uninjured(account: Account) -> bool:
    needs_care = account["tourniquet"] or account["hospital"] or account["place"] == "deceased"
    return account["category"] in (None, "green") and not needs_care


def settle(account: Account, act: Act, place: str) -> None:
    """The outcome that goes with the morgue or a shelter."""
    if not (account["hospital"] and account["place"] in ("hospital", "released", "deceased")):
        account.leave_trip()
        account.claims["stop"].doubts = []
        account.state(act, place=place, unit=None, hospital=None)
        account.state(act, **({"category": "black"} if place == "deceased" else {}))
