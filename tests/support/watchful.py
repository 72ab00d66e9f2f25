"""A scene with standbys that take over by themselves, in which every way can be cut."""

import json
import re

from simulators.processes import free_port
from station.incident.events.base import Role
from station.kit.folder import Kit
from station.kit.records import TAKE_OVER_AFTER_S, Duty, Machine
from tests.support.site import start_together
from tests.support.system import wait_until


class Watchful:
    """`to_collector[name]` and `between[name, standby]` are proxies."""

    def __init__(self, agency, standbys, stations, after_s=TAKE_OVER_AFTER_S[0], start=True):
        site, ports = agency.site, {name: free_port() for name in standbys}
        machines = [Machine(n, Duty.STANDBY, (Role.TREATMENT,), None, after_s) for n in standbys]
        machines += [Machine(name, Duty.STATION, (Role.LOADING,)) for name in stations]
        with Kit.changing(agency.folder) as kit:
            for machine in machines:
                kit.enroll(machine)
        self.collector = agency.collector(start=False)
        self.to_collector, self.between, self.stations = {}, {}, {}
        for machine in machines:
            name, file = machine.name, site.folder / f"{machine.name}.enrolment"
            file.write_bytes(agency.kit.enroll(machine).as_bytes())
            ways = [self.to_collector.setdefault(name, site.proxy())] + [
                self.between.setdefault((name, other), site.proxy(target_port=port))
                for other, port in ports.items()
                if other != name
            ]
            options = ["--enrolment", file, "--broker", ",".join(way.url for way in ways)]
            options += ["--mqtt-port", ports[name]] if name in ports else []
            self.stations[name] = site.station(machine.roles[0], *options, name=name, start=False)
        if start:
            # First, or a standby would take over from one that is slow to start.
            self.collector.start()
            start_together(*self.stations.values())
            for each in self.stations.values():
                wait_until(lambda each=each: "collector answers" in each.log(), "contact")

    def __getitem__(self, name):
        return self.stations[name]


def is_collector(standby):
    changes = re.findall("took over as collector|no longer the collector", standby.log())
    return changes[-1:] == ["took over as collector"]


def contact_at(http):
    with http.stream("GET", "/api/v1/contact/live") as feed:
        return json.loads(next(line for line in feed.iter_lines() if line.startswith("data:"))[5:])
