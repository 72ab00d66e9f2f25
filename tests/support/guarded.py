"""An enrolled machine's web server in the test's own process, with someone in every role."""

import socket
from contextlib import ExitStack, closing, contextmanager

import httpx

from station.incident.events.patient import Described, Details, IdentityOffered, Registered
from station.incident.events.reunification import (
    CentreEntered,
    Enquiry,
    Entrant,
    ListChanged,
    Listed,
    MissingReported,
)
from station.kit.enrolment import Enrolment
from station.kit.member import Member
from station.kit.web_tls import web_tls
from station.runtime.collector import Collecting, start_collecting
from station.runtime.serving import start_serving
from station.web.services import Services
from tests.support.browsing.screens import list_hospitals, unlinked_station
from tests.support.desk import Desk
from tests.support.kit import Agency
from tests.support.site import Site
from tests.support.system import wait_until

# Each person is named after their role. The hospital's is MERCY's.
ROLES = ("admin", "command", "scene", "hospital", "reunification", "examiner", "viewer")


class Guarded:
    """A collector or, given a role, a station. Its clock is a `Desk`'s."""

    def __init__(
        self, agency, role=None, hospital=None, *, collects=False, own_certificate=(None, None)
    ):
        self.agency, self._name = agency, "post" if role else "collector"
        self.cards = {
            name: agency.person(name, name, "MERCY" if name == "hospital" else None)
            for name in ROLES
        }
        roles = [role] if role else []
        standby = bool(role and not hospital)
        self._enrolment = Enrolment.load(
            agency.enrol(self._name, *roles, hospital=hospital, standby=standby)
        )
        self.desk = Desk(agency.site.folder, self._name)
        agency.site.on_close(self.desk.close)
        station = unlinked_station(self.desk.node, role, hospital) if role else None
        self.services = Services(self.desk.node, station)
        self.port, self._own_certificate = 0, own_certificate
        self._start()
        agency.site.on_close(lambda: self._server.close())
        if collects or not role:
            parts = ExitStack()
            agency.site.on_close(parts.close)
            how = Collecting("127.0.0.1", 0)
            self.broker = start_collecting(parts, self.services, self.member, how)
            wait_until(lambda: self.services.collector.linked, "the collector's link")

    def restart(self):
        self._server.close()
        self._start()

    def admit(self, name, role, **how):
        card = self.agency.person(name, role, **how)
        self.member.take(self.agency.kit.signed_records())
        return card

    def revoke(self, name):
        self.agency.revoke(name)
        self.member.take(self.agency.kit.signed_records())

    def http(self, role=None, address="127.0.0.1"):
        """By the machine's name, as from the network. `address` is the client's, on loopback."""
        transport = httpx.HTTPTransport(verify=self.agency.trust(), local_address=address)
        client = self.agency.http(self.url, self.cards.get(role), transport=transport)
        client.headers["Host"] = f"{self._name}.local:{self.port}"
        return client

    def _start(self):
        listening = socket.create_server(("127.0.0.1", self.port))
        self.port = listening.getsockname()[1]
        self.url = f"https://127.0.0.1:{self.port}"
        self.member = Member(self._enrolment, self.desk.node)
        tls = web_tls(self._enrolment, *self._own_certificate)
        self._server = ExitStack()
        start_serving(self._server, self.services, listening, self.member, tls)


def play_incident(desk):
    """Each tag starts with TAG. Each detail is SECRET, then whose patient it is about."""
    list_hospitals(desk.node)
    incident = desk.open()
    whose = {"TAG1": "mercy", "TAG2": "general", "TAG3": "general", "TAG4": "scene"}
    whose |= {"TAG5": "general", "TAG6": "mercy", "TAG7": "general"}
    for tag in list(whose)[:-1]:
        desk.scan("treatment", tag, "TT.CAT.RED")
    desk.scan("loading", "TT.UNIT.M1", "TAG1", "TAG6", "TT.HOSP.MERCY", "TT.DEPART")
    desk.scan("loading", "TT.UNIT.M2", "TAG2", "TAG3", "TAG5", "TT.HOSP.GENERAL", "TT.DEPART")
    desk.scan("MERCY", "TAG1")
    desk.scan("GENERAL", "TAG2", "TAG7")
    for tag, owner in whose.items():
        secret = f"SECRET{owner}"
        texts = ("name", "description", "complaint", "family", "note", "found_at", "procedure")
        desk.record(
            Described(tag, Details(age=40, **dict.fromkeys(texts, secret))),
            IdentityOffered(tag, "licence", f"{secret} on a licence"),
        )
    desk.record(
        Registered("TAG2", "GENERAL", "SECRETgeneral"),
        MissingReported("r1", Enquiry(name="SECRETgeneral", contact="SECRETfamily")),
        ListChanged("SECRETlist", (Listed("SECRETgeneral", "L-1"),)),
        CentreEntered("e1", Entrant("SECRETfamily", "relative")),
    )
    desk.clock.advance(hours=1)
    return incident.id, list(whose)


@contextmanager
def guarded(tmp_path_factory, *post, **options):
    """For a fixture that a whole module shares."""
    with closing(Site(tmp_path_factory.mktemp("guarded"))) as site:
        yield Guarded(Agency(site), *post, **options)
