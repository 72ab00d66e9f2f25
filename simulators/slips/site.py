"""A collector and its stations, worked only through what screens and scanners send."""

from abc import ABC, abstractmethod
from datetime import UTC, datetime
from typing import Any, NamedTuple

from simulators.slips.phones import Phones
from simulators.slips.record import (
    COMMAND,
    REFUSED,
    START_S,
    Act,
    Board,
    Facts,
    Post,
    Shown,
    as_printed,
)

Json = dict[str, Any]

# For a warning that came as words alone.
UNCODED = "uncoded"
_INCIDENTS = "/api/v1/incidents"
_CONFLICT = 409


class SiteError(Exception):
    pass


class Answer(NamedTuple):
    warnings: tuple[str, ...]
    words: str
    refused: bool = False


class Site(ABC):
    """The hospitals' stations are on from the start. All are linked until told otherwise."""

    def __init__(self, posts: list[Post]) -> None:
        self.posts = posts
        self._ids: dict[str, str] = {}
        self._phones = Phones(self._ask, lambda: self.advance(0))

    @abstractmethod
    def advance(self, to_s: float) -> float:
        """Moves every clock on, and returns the time, which may be later than asked."""

    @abstractmethod
    def switch_on(self, post: Post, clock_error_s: float) -> None: ...

    @abstractmethod
    def switch_off(self, post: Post) -> None: ...

    @abstractmethod
    def restart(self, post: Post) -> None:
        """The program alone, within one boot."""

    @abstractmethod
    def link(self, post: Post, *, up: bool) -> None: ...

    @abstractmethod
    def send(self, post: Post, request: Json) -> Answer:
        """A screen's act, or a scanner's read in the same form."""

    @abstractmethod
    def screen(self, post: Post) -> Json:
        """What a station's screen shows."""

    @abstractmethod
    def call(self, method: str, path: str, body: Json | None = None) -> tuple[int, Any]:
        """Asks the collector, once it has all that the linked stations hold."""

    @abstractmethod
    def register(self, hospital: str, message: bytes) -> bytes:
        """Gives the collector an HL7 message from that hospital, and returns its answer."""

    def at(self, post: Post) -> "Site | Phones":
        return self._phones if post.phone else self

    def perform(self, act: Act) -> Answer:
        if act.post is not COMMAND:
            request = self._touch(act) if act.by_touch else _card(act)
            if not act.post.phone:
                return self.send(act.post, request)
            self._phones.store(act, request)
            return Answer(act.warnings, act.words, act.refused)
        if act.verb == "registered" and act.hospital:
            answer = self.register(act.hospital, _registration(act))
            if b"\rMSA|AA|" not in answer:
                raise SiteError(f"a registration of {act.hospital} was refused: {answer!r}")
            return Answer((), "Accepted. A feed has nobody to warn.")
        if act.verb == "arrived_by_link":
            return self._arrive_by_link(act)
        status, answer = self.call("POST", *_click(act, self._ids[act.incident]))
        if status >= 400:
            return Answer((REFUSED,), answer["detail"], refused=True)
        return answer_from(answer["message"], answer["warnings"], answer.get("codes"))

    def list_hospitals(self, minutes_away: dict[str, int]) -> None:
        for code, minutes in minutes_away.items():
            listed = {"code": code, "name": code.title(), "minutes_away": minutes}
            self._ask("POST", "/api/v1/hospitals", listed)

    def open(self, name: str, *, drill: bool) -> None:
        """If scans have opened one already, Command names that."""
        fields = {"name": name, "drill": drill}
        status, opened = self.call("POST", _INCIDENTS, fields)
        if status == _CONFLICT:
            listed = self._ask("GET", _INCIDENTS)
            unnamed = next(each["id"] for each in listed if each["id"] in opened["detail"])
            opened = self._ask("PATCH", f"{_INCIDENTS}/{unnamed}", fields)
        self._ids[name] = opened["id"]

    def close(self, name: str) -> None:
        self._ask("POST", f"{_INCIDENTS}/{self._ids[name]}/close")

    def reopen(self, name: str) -> None:
        self._ask("POST", f"{_INCIDENTS}/{self._ids[name]}/reopen")

    def board(self, names: list[str]) -> Board:
        """The patients of these incidents, and of any that Command did not open."""
        ids = {name: self._ids[name] for name in names}
        for each in self._ask("GET", _INCIDENTS):
            if each["name"] is None:
                ids[each["id"]] = each["id"]
        board = Board()
        for name, id_ in ids.items():
            listed: dict[str, set[str]] = {}
            for group in self._ask("GET", f"{_INCIDENTS}/{id_}/exceptions?each=200"):
                for case in group["cases"]:
                    if case["tag"]:
                        listed.setdefault(case["tag"], set()).add(group["kind"])
                    else:
                        board.remarks.add((name, case["text"], group["kind"]))
            holders = {}
            for bag in self._ask("GET", f"{_INCIDENTS}/{id_}/bags")["bags"]:
                holders[bag["patient"]] = " or ".join(bag["holders"])
                if any(link["doubt"] for link in bag["links"]):
                    listed.setdefault(bag["patient"], set()).add("custody")
            for row in self._ask("GET", f"{_INCIDENTS}/{id_}/patients?limit=10000")["patients"]:
                marks = frozenset((*row["flags"], *listed.get(row["tag"], ())))
                _add(board, name, row | {"bag": holders.get(row["tag"])}, marks)
        for row in self._ask("GET", "/api/v1/unsorted"):
            board.unsorted.update(map(as_printed, (row["tag"], *row["other_ids"])))
        return board

    def _ask(self, method: str, path: str, body: Json | None = None) -> Any:
        status, answer = self.call(method, path, body)
        if status >= 400:
            raise SiteError(f"{method} {path} gave {status}: {answer}")
        return answer

    def _arrive_by_link(self, act: Act) -> Answer:
        links = f"{_INCIDENTS}/{self._ids[act.incident]}/alerts/links"
        key = self._ask("POST", links, {"hospital": act.hospital})["url"].partition("#")[2]
        form = {"key": key, "tag": act.tag, "new": True}
        answer = self._ask("POST", "/api/v1/hospital-link/arrivals", form)
        return answer_from(answer["message"], answer["warnings"], answer["codes"])

    def _touch(self, act: Act) -> Json:
        match act.verb:
            case "category":
                return self._edit(act, {"category": act.value})
            case "care":
                return self._edit(act, {"care": {"treatment": {"name": act.value}}})
            case "outcome":
                return self._edit(act, {"disposition": act.value, "transfer_to": act.hospital})
            case "retag":
                return self._edit(act, {"into": act.value, "merge_reason": "replaced"})
            case "contaminated":
                return self._edit(act, {"assessment": {"contaminated": True}})
            case "release":
                names = {"released_by": "Morgue officer", "received_by": "Medical examiner"}
                return {"do": "release", **self._on_screen(act), **names}
            case "bags":
                return {"do": "belongings", "on": act.value == "on"}
            case "undo":
                last = self.at(act.post).screen(act.post)["undo"]
                return {"do": "undo", "key": last["key"] if last else "-"}
            case "choose":
                return {"do": "incident", "incident": self._ids[act.incident]}
            case "unload":
                return {"do": "unload", "tag": act.spelled or act.tag}
            case "unit" | "depart":
                return {"do": act.verb, "unit": act.unit}
        do = "route" if act.verb == "hospital" else "divert"
        return {"do": do, "unit": act.unit, "hospital": act.hospital}

    def _edit(self, act: Act, change: Json) -> Json:
        return {"do": "edit", **self._on_screen(act), "change": change}

    def _on_screen(self, act: Act) -> Json:
        """A touch goes to the record that the last scan put on the screen."""
        patient = (self.at(act.post).screen(act.post)["last"] or {}).get("patient")
        incident = patient["incident"] if patient else self._ids.get(act.incident, "-")
        return {"incident": incident, "tag": act.spelled or act.tag}


def answer_from(message: str, texts: list[str], codes: list[str] | None) -> Answer:
    return Answer(tuple(codes or [UNCODED] * len(texts)), " ".join([message, *texts]))


def _card(act: Act) -> Json:
    texts = {
        "tag": act.spelled or act.tag,
        "category": f"TT.CAT.{act.value}".upper(),
        "care": f"TT.CARE.{act.value}".upper(),
        "role": f"TT.ROLE.{act.value}".upper(),
        "room": f"TT.ROOM.{act.value}",
        "degree": "TT.DECON.FULL",
        "check_out": "TT.OUT",
        "unit": f"TT.UNIT.{act.unit}",
        "hospital": f"TT.HOSP.{act.hospital}",
    }
    return {"do": "scan", "text": texts.get(act.verb, f"TT.{act.verb.upper()}")}


def _registration(act: Act) -> bytes:
    now = f"{datetime.fromtimestamp(START_S + int(act.at_s), UTC):%Y%m%d%H%M%S%z}"
    serial, mode = round(act.at_s), "T" if act.in_a_drill else "P"
    segments = (
        f"MSH|^~\\&|EDIS|{act.hospital}|||{now}||ADT^A04|{serial}|{mode}|2.5.1",
        f"EVN|A04|{now}",
        f"PID|1||M{serial}^^^{act.hospital}^MR~{act.tag}^^^TAGTRAIL^PT",
        f"PV1|1|E{'|' * 17}V{serial}",
    )
    return "".join(f"{segment}\r" for segment in segments).encode()


def _click(act: Act, incident: str) -> tuple[str, Json]:
    at = f"{_INCIDENTS}/{incident}"
    match act.verb:
        case "outcome":
            form = {"incident": incident, "tag": act.tag, "change": {"disposition": act.value}}
            return "/api/v1/patient-record/changes?answer=true", form
        case "hand_over":
            names = {"giver": act.giver, "receiver": act.value}
            return f"{at}/bags/hand-overs", {"tag": act.spelled or act.tag, **names}
        case "arrived":
            return f"{at}/corrections", {"tag": act.tag, "hospital": act.hospital}
        case "category":
            return f"{at}/corrections", {"tag": act.tag, "category": act.value}
        case "load":
            return f"{at}/loads", {"unit": act.unit, "tags": [act.tag]}
        case "depart":
            return f"{at}/loads", {"unit": act.unit, "depart": True}
    return f"{at}/capacity", {"hospital": act.hospital, "divert": act.verb == "on_divert"}


def _add(board: Board, incident: str, row: Json, marks: frozenset[str]) -> None:
    """A tag that has a record in each spelling is wrong in itself, whatever the two say."""
    printed = sorted({as_printed(each) for each in (row["tag"], *row["other_ids"])})
    known = (board.aliases.get((incident, each), each) for each in printed)
    tag = next((each for each in known if (incident, each) in board.patients), printed[0])
    shown = Shown(_facts(incident, row), marks)
    if twin := board.patients.get((incident, tag)):
        shown = Shown(shown.facts._replace(incident=f"{incident}, twice"), marks | twin.marks)
    board.patients[incident, tag] = shown
    board.aliases |= {(incident, each): tag for each in printed if each != tag}


def _facts(incident: str, row: Json) -> Facts:
    """A unit and a destination are left over, and mean nothing, for one who stayed at the scene."""
    place, travelling = row["place"], row["place"] in ("loaded", "en_route")
    hospital = row["destination"] if travelling else None if place == "scene" else row["hospital"]
    unit = row["unit"] if travelling or hospital else None
    facts = Facts(incident, row["category"], place, unit, hospital, bag=row["bag"])
    if (stop := row["stop"]) and not stop["left"]:
        room = stop["room"] and f"room {stop['room']['room']}"
        facts = facts._replace(stop=room or stop["role"])
    return facts._replace(
        tourniquet="on" if row["tourniquets"] else None,
        unwashed="yes" if row["needs_decontamination"] else None,
    )
