"""Signing in by password and card, sessions, and the access log."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from station.incident.events.access import AccessStated, Signed
from station.incident.events.patient import Described, Details
from station.incident.events.system import Undone
from station.kit import credentials
from station.kit.access_log import read_access_log
from tests.support.guarded import Guarded, guarded
from tests.support.kit import Agency

PASSWORD = "crème brûlée at the command post"


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with guarded(tmp_path_factory) as machine:
        yield machine


@pytest.fixture
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(credentials, "_COST", (16, 8, 1))


def me(http):
    answer = http.get("/api/v1/me")
    return answer.json()["name"] if answer.is_success else answer.status_code


def signed_in(machine, card):
    http = machine.http()
    assert http.post("/sign-in", json={"card": card}).is_success
    return http


def logged(machine, who):
    entries = read_access_log(machine.desk.data)
    return [(each.what, each.about) for each in entries if each.who == who]


def test_a_password_signs_in_however_the_keyboard_composes_it(machine):
    machine.admit("José Ortiz", "command", password=PASSWORD)
    http = machine.http()
    decomposed = PASSWORD.replace("è", "e\u0300")
    answer = http.post("/sign-in", json={"name": " jose\u0301  ORTIZ", "password": decomposed})
    assert (answer.json()["role"], me(http)) == ("command", "José Ortiz")
    attributes = set(answer.headers["set-cookie"].lower().split("; "))
    assert {"httponly", "secure", "samesite=lax", "path=/"} <= attributes


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(machine, cheap_hashes):
    machine.admit("dana", "scene", password=PASSWORD)
    http = machine.http(address="127.0.0.2")
    tries = [("dana", "wrong"), (PASSWORD, PASSWORD), ("viewer", ""), ("collector", ""), ("", "")]
    answers = [http.post("/sign-in", json={"name": n, "password": p}) for n, p in tries]
    assert len({(each.status_code, each.text) for each in answers}) == 1
    assert (answers[0].status_code, me(http)) == (401, 401)
    assert logged(machine, "dana") == [("failed to sign in", {})]
    assert PASSWORD not in (machine.desk.data / "access.log").read_text()


def test_a_card_signs_in_as_a_link_a_key_or_typed_letters(machine):
    card = machine.cards["scene"]
    typed = credentials.typed_form(card).lower().replace("o", "0").replace("i", "1")
    for form in (card, f"https://tagtrail.local:8080/sign-in#{card}", typed):
        assert me(signed_in(machine, form)) == "scene"
    for wrong in (credentials.new_card_key(), card[:-1], "TT.KEY.", " "):
        assert machine.http().post("/sign-in", json={"card": wrong}).status_code == 401


def test_guessing_at_a_name_is_stopped_from_any_address_but_spares_its_card(machine, cheap_hashes):
    card = machine.admit("erin", "command", password=PASSWORD)

    def attempt(number, password="wrong"):
        http = machine.http(address=f"127.0.1.{number}")
        return http.post("/sign-in", json={"name": "erin", "password": password})

    with ThreadPoolExecutor(8) as pool:
        statuses = sorted(each.status_code for each in pool.map(attempt, range(1, 9)))
    assert statuses == [401] * 5 + [429] * 3
    refused = attempt(9, PASSWORD)
    assert refused.status_code == 429 and 0 < int(refused.headers["retry-after"]) <= 60
    assert me(signed_in(machine, card)) == "erin"


def test_guessing_from_an_address_is_stopped_but_signing_in_costs_nothing(machine):
    http, good = machine.http(address="127.0.0.3"), {"card": machine.cards["viewer"]}
    assert {http.post("/sign-in", json=good).status_code for _ in range(25)} == {200}
    statuses = [http.post("/sign-in", json={"card": "wrong"}).status_code for _ in range(25)]
    assert statuses[:20] == [401] * 20 and 429 in statuses[20:]
    assert machine.http(address="127.0.0.4").post("/sign-in", json=good).status_code == 200


def test_wrong_bearer_keys_are_held_up_and_logged_but_a_right_one_never_is(machine):
    http = machine.http(address="127.0.0.5")

    def ask(key):
        return http.get("/api/v1/me", headers={"Authorization": f"Bearer {key}"})

    assert {ask(credentials.new_card_key()).status_code for _ in range(20)} == {401}
    held_up = [each for each in map(ask, "ABCDE") if each.status_code == 429]
    assert int(held_up[0].headers["retry-after"]) > 0
    assert ask(machine.cards["viewer"]).status_code == 200
    entries = read_access_log(machine.desk.data)
    assert [each.what for each in entries if each.address == "127.0.0.5"] == ["failed to sign in"]


def test_wrong_keys_of_a_hospitals_link_are_held_up_too(machine):
    http = machine.http(address="127.0.0.7")
    answers = [http.post("/api/v1/hospital-link/view", json={"key": "a.b"}) for _ in range(30)]
    assert (answers[0].status_code, {each.status_code for each in answers}) == (404, {404, 429})


def test_wrong_passwords_from_an_address_keep_no_card_out(machine, cheap_hashes):
    http, card = machine.http(address="127.0.0.6"), machine.cards["viewer"]
    tries = [{"name": f"nobody {number}", "password": "wrong"} for number in range(30)]
    assert 429 in [http.post("/sign-in", json=each).status_code for each in tries]
    assert http.get("/api/v1/me", headers={"Authorization": f"Bearer {card}"}).status_code == 200
    assert http.post("/sign-in", json={"card": card}).status_code == 200


def test_signing_out_ends_the_session_for_whoever_copied_its_cookie(machine):
    http, thief = signed_in(machine, machine.cards["admin"]), machine.http()
    thief.cookies = dict(http.cookies)
    assert me(thief) == "admin"
    assert http.post("/sign-out").status_code == 204
    assert (me(http), me(thief)) == (401, 401)
    machine.restart()
    assert me(thief) == 401


def test_a_session_outlasts_a_restart_but_not_a_day(machine):
    http = signed_in(machine, machine.cards["command"])
    machine.desk.clock.advance(hours=23)
    machine.restart()
    assert me(http) == "command"
    machine.desk.clock.advance(hours=1)
    assert me(http) == 401
    machine.restart()
    assert me(http) == 401


def test_a_new_card_ends_the_old_one_and_its_sessions(machine):
    old = machine.admit("Transport", "command")
    http = signed_in(machine, old)
    new = machine.admit("Transport", "command")
    assert (me(http), me(machine.agency.http(machine, old))) == (401, 401)
    assert me(machine.agency.http(machine, new)) == "Transport"


def test_revoking_ends_a_session_a_card_and_an_open_board(machine):
    card = machine.admit("Staging", "scene")
    http = signed_in(machine, card)
    with http.stream("GET", "/api/v1/board/live") as stream:
        lines = stream.iter_lines()
        next(line for line in lines if line.startswith("data:"))
        machine.revoke("Staging")
        machine.desk.scan("treatment", "AFTER1")
        assert "AFTER1" not in "".join(lines)
    assert (me(http), me(machine.agency.http(machine, card))) == (401, 401)


def test_a_revocation_outlasts_an_undo_a_replay_and_a_restart(machine):
    card = machine.admit("Medical", "command")
    before = machine.agency.kit.signed_records()
    machine.revoke("Medical")
    node = machine.desk.node
    node.record(Undone((node.picture.histories.recorded("access", "")[-1].id,)))
    node.record(*map(AccessStated, before))
    machine.restart()
    assert me(machine.agency.http(machine, card)) == 401


def test_only_the_kits_own_word_lets_anyone_in(machine):
    foreign = Agency(machine.agency.site, "foreign")
    card = foreign.person("intruder", "admin")
    (signed,) = foreign.kit.signed_records()
    own = machine.member.directory.standing()[-1][1]
    records = [signed, Signed(signed.text, own.signature), Signed(signed.text, "é")]
    for record in records:
        body = {"records": [{"text": record.text, "signature": record.signature}]}
        assert machine.http().post("/api/v1/access/records", json=body).status_code == 403
    machine.desk.node.record(*map(AccessStated, records))
    assert me(machine.agency.http(machine, card)) == 401


def test_a_look_at_personal_details_is_logged_without_them(machine):
    desk, card = machine.desk, machine.admit("Nosy", "command")
    desk.scan("treatment", "A100")
    desk.record(Described("A100", Details(name="Quentin Zebedee")))
    http, key = signed_in(machine, card), desk.incident.id
    http.get(f"/api/v1/incidents/{key}/counts")
    for _ in range(2):
        assert "Zebedee" in http.get(f"/api/v1/patient-record?incident={key}&tag=A100").text
    assert "Zebedee" in http.get(f"/api/v1/incidents/{key}/patients?q=zebedee").text
    desk.clock.advance(minutes=5)
    http.get(f"/api/v1/patient-record?incident={key}&tag=A100")
    record = "GET /api/v1/patient-record", {"incident": key, "tag": "A100"}
    assert logged(machine, "Nosy") == [
        ("signed in by card", {}),
        record,
        ("GET /api/v1/incidents/{incident}/patients", {"incident": key}),
        record,
    ]


def test_the_log_goes_on_after_a_torn_line(machine):
    with (machine.desk.data / "access.log").open("a") as file:
        file.write(json.dumps({"at": 1, "who": "torn"})[:-4])
    signed_in(machine, machine.admit("Later", "viewer"))
    (last,) = machine.http("admin").get("/api/v1/access/log?last=1").json()
    assert (last["who"], last["what"], last["address"]) == (
        "Later",
        "signed in by card",
        "127.0.0.1",
    )
    assert last["at"] == machine.desk.clock.wall_ms()


@pytest.mark.parametrize(
    ("post", "pages"),
    [
        ((), "board board board hospital reunification identification board"),
        (("treatment",), "station station station hospital reunification identification board"),
        (("hospital", "MERCY"), "station station board station reunification identification board"),
    ],
)
def test_each_role_lands_on_a_page_that_it_may_use(agency, post, pages):
    machine = Guarded(agency, *post)
    answers = [machine.http(role).get("/", follow_redirects=True) for role in machine.cards]
    assert [(each.status_code, each.url.path) for each in answers] == [
        (200, f"/{page}") for page in pages.split()
    ]
