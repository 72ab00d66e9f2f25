"""A desk's node served over HTTP, and an operator's hands on a screen."""

import socket

import httpx
from playwright.sync_api import expect

from firmware_bridge.reads import Read
from station.checkpoint.checkpoint import Post
from station.checkpoint.running import Hardware, Station
from station.incident.events.agency import Hospital, HospitalListed
from station.incident.events.base import Role
from station.incident.tags import TagRules
from station.sync.link import LinkSettings
from station.web.server import WebServer
from station.web.services import Services
from tests.support.browser import serious_violations

DISPLAY = 800, 480
PHONE = 360, 700
LICENCE = "@\n\x1e\rANSI 636000090001DL00310048DLDCSSAMPLE\nDACMICHAEL\nDBB06061986\nDBC1\nDCGUSA\r"
HOSPITALS = (
    Hospital("MERCY", "Mercy Medical", 4, 6, 10, 2, trauma_centre=True, minutes_away=12),
    Hospital("GENERAL", "County General", 1, 4, 12, minutes_away=8),
)

_SMALL_TARGETS = """() => [...document.querySelectorAll("button, input, a")]
    .filter((e) => e.checkVisibility())
    .filter((e) => Math.min(e.offsetWidth, e.offsetHeight) < 64)
    .map((e) => e.outerHTML.slice(0, 120))"""
_SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll("#work, .sheet-body")]
    .some((e) => e.scrollWidth > e.clientWidth + 1)"""


def unlinked_station(node, role="treatment", hospital=None, patterns=(), **limits):
    """With no reader and no broker."""
    post, link = Post(Role(role), hospital), LinkSettings(list)
    return Station(node, post, TagRules(patterns), Hardware(), link, **limits)


def list_hospitals(node):
    node.record(*map(HospitalListed, HOSPITALS))


class Served:
    def __init__(self, node, *post, **options):
        self.station = unlinked_station(node, *post, **options)
        self.services = Services(node, station=self.station)
        listening = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{listening.getsockname()[1]}"
        self.http = httpx.Client(base_url=f"{self.url}/api/v1", trust_env=False, timeout=60)
        self._server = WebServer(self.services, listening)
        self._server.start()

    def scan(self, *texts):
        """As the station's own reader would."""
        station = self.station
        for text in texts:
            read = Read(text)
            station.announce(
                station.console.answer(lambda read=read: station.checkpoint.interpret(read, None))
            )

    def close(self):
        self.http.close()
        self._server.stop()


class Screen:
    def __init__(self, page, url):
        self.page = page
        self.touches = 0
        self.outcome = page.locator("#outcome")
        page.goto(url)

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def touch(self, *names):
        for name in names:
            self.button(name).click()
            self.touches += 1

    def key_in(self, digits):
        for digit in digits:
            self.page.locator(".keys").get_by_role("button", name=digit, exact=True).click()

    def field(self, label):
        return self.page.get_by_role("textbox", name=label).first

    def shows(self, *texts, within="body"):
        for text in texts:
            expect(self.page.locator(within)).to_contain_text(text, use_inner_text=True)

    def says(self, *texts):
        self.shows(*texts, within="#outcome")

    def faults(self):
        """What would stop someone in gloves, or with a screen reader."""
        sideways = ["scrolls sideways"] if self.page.evaluate(_SIDEWAYS) else []
        return [*serious_violations(self.page), *self.page.evaluate(_SMALL_TARGETS), *sideways]
