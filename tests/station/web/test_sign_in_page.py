"""The sign-in page in Chromium, and the pages behind it under the content security policy."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing.browser import serious_violations
from tests.support.browsing.touring import clipped
from tests.support.guarded import ROLES, guarded, play_incident

PASSWORD = "correct horse at staging"


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with guarded(tmp_path_factory) as machine:
        play_incident(machine.desk)
        yield machine


@pytest.fixture
def page(new_page):
    page, blocked = new_page(360, 700, ignore_https_errors=True), []
    page.on("console", lambda line: "Security Policy" in line.text and blocked.append(line.text))
    yield page
    assert blocked == []


def test_a_password_leads_back_to_the_page_that_was_asked_for(machine, page):
    machine.admit("<i>Chief</i>", "viewer", password=PASSWORD)
    page.goto(f"{machine.url}/board/wall")
    page.get_by_label("Name").fill("<i>chief</i>")
    for password in ("wrong", PASSWORD):
        page.get_by_label("Password").fill(password)
        page.keyboard.press("Enter")
        if password != PASSWORD:
            expect(page.get_by_role("alert")).to_contain_text("Wrong name or password")
            assert serious_violations(page) == clipped(page) == []
    page.wait_for_url("**/board/wall")
    page.goto(f"{machine.url}/reunification")
    expect(page.get_by_role("heading")).to_have_text("Not for your role")
    assert clipped(page) == []
    page.get_by_role("link", name="Sign in").click()
    expect(page.get_by_text("Signed in as <i>Chief</i> (viewer)")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("Signed in as")).to_have_count(0)


def test_a_cards_link_signs_in_and_revoking_it_clears_the_open_board(machine, page):
    card, addresses = machine.admit("Transport", "command"), []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(f"{machine.url}/sign-in?next=//127.0.0.1:{machine.port + 1}/#{card}")
    page.wait_for_url(f"{machine.url}/board")
    page.goto(f"{machine.url}/board/patients")
    expect(page.locator("body")).to_contain_text("SECRETmercy")
    assert [each for each in addresses if card in each or not each.startswith(machine.url)] == []
    machine.revoke("Transport")
    page.wait_for_url("**/sign-in*")
    page.get_by_label("scan it here").fill(card)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("That card is not valid")


@pytest.mark.parametrize("role", ROLES)
def test_no_page_links_to_one_that_the_role_may_not_open(machine, role):
    http, known, waiting = machine.http(role), {"/"}, ["/"]
    while waiting:
        answer = http.get(waiting.pop(), follow_redirects=True)
        assert answer.status_code == 200, answer.url
        links = set(re.findall(r'<a [^>]*href="(/(?!api/)[^"?]*)', answer.text)) - known
        known |= links
        waiting += links
    assert ("/board/patients" in known) == (role not in ("viewer", "reunification", "examiner"))


def test_a_nurse_is_offered_only_the_door_of_their_own_hospital(machine, page):
    page.goto(f"{machine.url}/sign-in?next=/checkpoint#{machine.cards['hospital']}")
    expect(page.locator(".tiles button")).to_have_text(["Mercy Medical Hospital door"])
