"""Every route with every role and with none, and what each role's answers give away."""

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

import pytest
from fastapi.routing import iter_route_contexts

from station.incident.reports.names import Format, ReportName
from station.kit.access_log import read_access_log
from station.web.app import create_app
from station.web.board.feed import PART_NAMES
from tests.support.guarded import ROLES, guarded, play_incident
from tests.support.guests import invite, join
from tests.support.pdf import page_texts

EVERYONE = (None, *ROLES, "responder", "former")


class Row(NamedTuple):
    method: str
    path: str
    roles: set
    personal: bool

    @property
    def gives_a_picture(self):
        """No secret can be searched for in one. photos/test_access.py tries who gets which."""
        return self.personal and self.path.endswith(("/{photo}", "/camera/view"))

    def __str__(self):
        return f"{self.method} {self.path}"


def read_table():
    for line in Path(__file__).with_name("route_table.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            method, path, *words = line.split()
            roles = set(EVERYONE) if words == ["anyone"] else {"admin", *words} - {"*"}
            assert roles <= set(EVERYONE), line
            yield Row(method, path, roles, "*" in words)


TABLE = list(read_table())


class Tour:
    """A standby that has taken over, since it serves a station's routes and a collector's."""

    def __init__(self, machine):
        self.machine = machine
        self.incident, self.tags = play_incident(machine.desk)
        codes = invite(machine, self.incident)
        guests = {role: join(machine, codes, role).joined for role in ("responder", "former")}
        machine.cards |= {role: guest["key"] for role, guest in guests.items()}
        removal = f"/api/v1/incidents/{self.incident}/guests/{guests['former']['id']}/removal"
        machine.http("command").post(removal, json={}).raise_for_status()
        self._clients = {role: machine.http(role) for role in EVERYONE}
        door = self._clients["admin"].post(
            "/api/v1/checkpoints", json={"role": "hospital", "hospital": "MERCY"}
        )
        self._door = door.json()["id"]

    def ask(self, row, role, **given):
        """Writes name things that do not exist, so that the incident stays as it is."""
        values = {"incident": self.incident, "tag": self.tags[0], "view": "wall", "name": "florida"}
        values |= {"id": self._door if role == "hospital" else "station", "report": "hics-254"}
        values |= {"format": "csv", "photo": "0" * 64}
        values |= {"id": "L-1"} if "/sought/" in row.path else {}
        values |= {"id": "r1"} if "reunification" in row.path else {}
        values = values | given if row.method == "GET" else {}
        path = re.sub(r"{(\w+)}", lambda match: values.get(match[1], "none"), row.path)
        query = {"parts": ",".join(PART_NAMES), **values}
        body = None if row.method == "GET" else []
        with self._clients[role].stream(row.method, path, params=query, json=body) as answer:
            if "event-stream" in answer.headers.get("content-type", ""):
                lines = (line for line in answer.iter_lines() if line.startswith("data:"))
                return answer.status_code, next(lines)
            return answer.status_code, as_text(answer.read())


def as_text(content):
    if content.startswith(b"%PDF"):
        return " ".join(page_texts(content))
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return content.decode(errors="replace")


@pytest.fixture(scope="module")
def tour(tmp_path_factory):
    with guarded(tmp_path_factory, "treatment", collects=True) as machine:
        yield Tour(machine)


def test_the_table_has_every_route_once(tour):
    routes = [
        f"{method} {route.path}" if route.path != "/static" else "GET /static/tokens.css"
        for route in iter_route_contexts(create_app(tour.machine.services).routes)
        for method in set(getattr(route, "methods", None) or {"MOUNT"}) - {"HEAD"}
    ]
    assert set(routes) ^ set(map(str, TABLE)) == set(), "add or remove these in route_table.txt"
    assert len(routes) == len(TABLE)


@pytest.mark.parametrize("row", TABLE, ids=str)
def test_a_route_admits_its_roles_and_gives_away_nothing_more(tour, row):
    answers = {role: tour.ask(row, role) for role in EVERYONE}
    refusals = {role: status for role, (status, _) in answers.items() if status in (401, 403)}
    assert refusals == {role: 403 if role else 401 for role in answers if role not in row.roles}
    assert max(status for status, _ in answers.values()) < 500
    if row.gives_a_picture:
        assert {answers[role][0] for role in row.roles} == {404}
    elif row.method == "GET":
        # Else its parameters are not among the tour's, and nothing below would be tried.
        assert {answers[role][0] for role in row.roles} <= {200, 307}, answers["admin"]
    for role in (None, "viewer"):
        assert re.findall(r"(?i)TAG\d|SECRET\w+", answers[role][1]) == []
    assert "SECRET" not in answers["responder"][1] + answers["former"][1]
    if not row.personal:
        assert [role for role, (_, text) in answers.items() if "SECRET" in text] == []
    log = read_access_log(tour.machine.desk.data)
    assert {each.who.partition(",")[0] for each in log if each.what == str(row)} == (
        row.roles if row.personal else set()
    )


def test_a_hospital_sees_the_details_of_its_own_patients_only(tour):
    rows = [
        row for row in TABLE if row.method == "GET" and "hospital" in row.roles and row.personal
    ]
    rows = [row for row in rows if not (row.gives_a_picture or row.path.endswith("/photos"))]
    askings = [{"tag": tag} for tag in tour.tags] + [{"hospital": "GENERAL"}, {"q": "SECRET"}]
    askings += [{"report": name} for name in ReportName] + [{"format": each} for each in Format]
    for row in rows:
        seen = " ".join(tour.ask(row, "hospital", **given)[1] for given in askings)
        assert set(re.findall(r"SECRET[a-z]+", seen)) == {"SECRETmercy"}, str(row)


def test_a_hospital_cannot_find_anothers_patient_by_name(tour):
    def found(role):
        path = f"/api/v1/incidents/{tour.incident}/patients?q=SECRETgeneral"
        return tour.machine.http(role).get(path).json()["total"]

    assert (found("command"), found("hospital")) == (4, 0)


def test_a_hospitals_staff_act_for_their_own_hospital_only(tour):
    http, version = tour.machine.http("hospital"), tour.machine.desk.node.picture.version
    change = {"incident": tour.incident, "tag": "TAG2", "change": {"category": "green"}}
    attempts = {
        "/api/v1/checkpoints": {"role": "hospital", "hospital": "GENERAL"},
        "/api/v1/checkpoints/station/acts": {"request": "1", "act": {"do": "scan", "text": "B100"}},
        "/api/v1/patient-record/changes": change,
        f"/api/v1/incidents/{tour.incident}/capacity": {"hospital": "GENERAL", "divert": True},
    }
    assert {http.post(path, json=body).status_code for path, body in attempts.items()} == {403}
    assert tour.machine.desk.node.picture.version == version
