"""An agency's kit, and enrolled collectors and stations on a `Site`."""

import json
import signal
import ssl
import subprocess

import httpx
from msgspec import structs

from simulators.processes import spawn
from station.incident.events.base import Role
from station.kit import credentials
from station.kit.delivery import deliver_to_collector
from station.kit.folder import Kit, write_private
from station.kit.mosquitto import write_mosquitto
from station.kit.records import Duty, Machine, Person
from station.kit.roles import PersonRole
from tests.support.site import accepts_connections
from tests.support.system import program, wait_until


class Agency:
    """`card = agency.person("chief", "command")`, then `agency.http(agency.collector(), card)`.

    A machine knows those who were in the kit when it was enrolled. `tell` passes on the rest.
    """

    def __init__(self, site, name="kit"):
        self.site = site
        self.folder = site.folder / name
        self.kit = Kit.create(self.folder, "Lake County EMS")

    def enrol(self, name, *roles, hospital=None, standby=False, addresses=()):
        """Returns the enrolment file. With no role, it is a collector's."""
        duty = Duty.STANDBY if standby else Duty.STATION if roles else Duty.COLLECTOR
        machine = Machine(name, duty, tuple(map(Role, roles)), hospital)
        file = self.folder.with_name(f"{self.folder.name}-{name}.enrolment")
        with Kit.changing(self.folder) as self.kit:
            write_private(file, self.kit.enroll(machine, addresses).as_bytes())
        return file

    def person(self, name, role, hospital=None, password=None):
        """Returns the key of their card."""
        card = credentials.new_card_key()
        person = Person(name, PersonRole(role), hospital, card_hash=credentials.hash_card(card))
        if password:
            person = structs.replace(person, password_hash=credentials.hash_password(password))
        with Kit.changing(self.folder) as self.kit:
            self.kit.admit(person)
        return card

    def revoke(self, name, at=None):
        with Kit.changing(self.folder) as self.kit:
            self.kit.revoke(name)
        if at:
            self.tell(at)

    def tell(self, collector):
        """`collector` is a process or an address."""
        deliver_to_collector(Kit(self.folder), getattr(collector, "url", collector))

    def collector(self, *options, name="collector", **how):
        return self.site.collector(*options, "--enrolment", self.enrol(name), name=name, **how)

    def station(self, role, *options, name=None, hospital=None, standby=False, also=(), **how):
        """`also` lists the further roles that it may change to."""
        name = name or (hospital.lower() if hospital else role)
        file = self.enrol(name, role, *also, hospital=hospital, standby=standby)
        return self.site.station(
            role, *options, "--enrolment", file, name=name, hospital=hospital, **how
        )

    def trust(self):
        """As a browser that has the authority's certificate."""
        return ssl.create_default_context(cafile=self.kit.certificate_file)

    def identity(self, name, certificate="certificate", trusting=None):
        """For an ordinary TLS client that holds a machine's enrolment."""
        issued = json.loads(self.kit.issued(name).as_bytes())
        file = self.folder / f"{name}.{certificate}.pem"
        file.write_text(issued["key"] + issued[certificate])
        context = (trusting or self).trust()
        context.load_cert_chain(file)
        return context

    def http(self, process, card=None, **options):
        """With no card it is nobody, or on a station that station's own screen."""
        client = httpx.Client(
            base_url=getattr(process, "url", process),
            headers={"Authorization": f"Bearer {card}"} if card else {},
            verify=self.trust(),
            trust_env=False,
            timeout=60,
            **options,
        )
        self.site.on_close(client.close)
        return client


class KitMosquitto:
    """Mosquitto on the site's port, as `tagtrail kit mosquitto` sets it up."""

    def __init__(self, agency):
        self._agency, self._folder = agency, agency.site.folder / "mosquitto"
        self._configure()
        command = [program("mosquitto", "mosquitto"), "-c", str(self._folder / "mosquitto.conf")]
        self._process = spawn(command, stderr=subprocess.DEVNULL)
        agency.site.on_close(self._process.wait)
        agency.site.on_close(self._process.kill)
        wait_until(lambda: accepts_connections(agency.site.port), "Mosquitto to listen")

    def reload(self):
        self._configure()
        self._process.send_signal(signal.SIGHUP)

    def _configure(self):
        where = {
            "listen": "127.0.0.1",
            "port": self._agency.site.port,
            "installed_at": self._folder,
        }
        with Kit.changing(self._agency.folder) as kit:
            write_mosquitto(kit, self._folder, name="mosquitto", collectors=[], **where)
        # As root it would change to a user who cannot read the test's folder.
        with (self._folder / "mosquitto.conf").open("a") as configuration:
            configuration.write("user root\n")
