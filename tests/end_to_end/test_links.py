"""Each link is cut under every page that a station serves, and every page must say which."""

import re

from playwright.sync_api import expect

from station.web.services import Services
from tests.support.browsing.pages import address, page_paths
from tests.support.site import start_together, wait_for_patient

# A browser opens six connections to a port, and each page keeps one.
_PAGES_TO_A_PORT = 4
_APART = r"No link (to the collector for )?\d+ (s|min)"


def test_every_page_tells_live_from_cut_off_from_lost_from_revoked(agency, desk, new_page):
    site, card = agency.site, agency.person("chief", "admin")
    collector, uplink = agency.collector(start=False), site.proxy()
    broker = f"mqtts://127.0.0.1:{uplink.port}"
    station = agency.station("treatment", "--broker", broker, start=False)
    start_together(collector, station)
    station.scan("A100")
    wait_for_patient(collector, "A100")
    (incident,) = agency.http(collector, card).get("/api/v1/incidents").json()

    board = new_page(ignore_https_errors=True)
    board.goto(f"{collector.url}/sign-in?next=/board/stations#{card}")
    expect(board.locator("[data-station=treatment]")).to_contain_text("Online")
    board.context.set_extra_http_headers({"Authorization": f"Bearer {card}"})
    http, scripts = agency.http(station, card), {}
    for path in page_paths(Services(desk.node)):
        html = http.get(path).raise_for_status().text
        scripts[path] = (*re.findall(r"<script.*", html), 'data-own="yes"' in html)
    # Open pages are costly. One for each script stays open throughout, and the rest are visited.
    watched = {script: path for path, script in reversed(scripts.items())}.values()
    pages, ways = {}, []

    def visit(page, path):
        page.goto(address(f"https://127.0.0.1:{ways[-1].port}", path, incident["id"], "A100"))

    for number, path in enumerate(watched):
        if number % _PAGES_TO_A_PORT == 0:
            ways.append(site.proxy(target_port=int(station.url.rpartition(":")[2])))
        pages[path] = board.context.new_page()
        pages[path].set_viewport_size({"width": 390, "height": 844})
        visit(pages[path], path)
    assert {"/board", "/station", "/checkpoint", "/patient", "/replay"} < pages.keys()

    def check(page, path, kind, words):
        expect(page.locator("body"), path).to_have_attribute("data-link", kind)
        if words:
            expect(page.get_by_text(re.compile(words)).first, path).to_be_in_viewport()
            assert not re.search(r"\b(Live|Linked)\b", page.inner_text("body")), path
        else:
            expect(page.locator("#link"), path).to_be_empty()

    def all_are(kind, words=None):
        for path, page in pages.items():
            check(page, path, kind, words)

    all_are("live")
    uplink.cut()
    all_are("apart", _APART)
    for path in scripts.keys() - pages.keys():
        visit(board, path)
        check(board, path, "apart", _APART)
    board.goto(f"{collector.url}/board/stations")
    uplink.restore()
    for way in ways:
        way.stall()
    all_are("lost", r"NOT LIVE.* as they were \d+ (s|min) ago")
    for way in ways:
        way.cut()
        way.restore()
    all_are("live")
    agency.revoke("treatment", at=collector)
    all_are("revoked", "REVOKED")

    expect(board.locator("[data-station=treatment]")).to_contain_text("Revoked")
    groups = agency.http(collector, card).get(f"/api/v1/incidents/{incident['id']}/exceptions")
    kinds = {group["kind"] for group in groups.json()}
    assert kinds & {"station_revoked", "station_silent"} == {"station_revoked"}
