"""From the collector's loss until a scan reaches a standby that takes over by itself."""

import time
from contextlib import closing

from station.kit.records import TAKE_OVER_AFTER_S
from tests.benchmarks._shared import bench_site, show
from tests.support.kit import Agency
from tests.support.peers.network import Network
from tests.support.site import patients, start_together, wait_for_patient
from tests.support.system import wait_until
from tests.support.watchful import Watchful, contact_at, is_collector

_SET_S = TAKE_OVER_AFTER_S[0]
_RUNS = 3


def main():
    for what, measure in (
        ("The collector is killed; stations have a list", _killed),
        ("Its links stall; two standbys", _stalled),
        ("Its cable is pulled; stations use mDNS", _unplugged),
    ):
        beyond = [measure() - _SET_S for _ in range(_RUNS)]
        figure = f"{min(beyond):.1f} to {max(beyond):.1f} s beyond the set time"
        show(what, figure, "15 s", max(beyond) <= 15)


def _seconds_until_heard(scene, lose):
    scene["loading"].scan("TT.UNIT.M1", "A100")
    wait_for_patient(scene["east"], "A100")
    # So that the collector has told the standbys who is at the scene.
    time.sleep(3)
    began = time.perf_counter()
    lose()
    scene["loading"].scan("A101")
    wait_until(lambda: is_collector(scene["east"]), "the takeover")
    wait_for_patient(scene["east"], "A101")
    return time.perf_counter() - began


def _killed():
    with bench_site() as site:
        card = (agency := Agency(site)).person("chief", "command")
        scene = Watchful(agency, ["east"], ["loading"])
        seconds = _seconds_until_heard(scene, scene.collector.kill)
        scene.collector.start()
        began, board = time.perf_counter(), agency.http(scene.collector, card)
        wait_until(lambda: contact_at(board)["in_touch"], "the old board to be live")
        print(f"  (the old board was live {time.perf_counter() - began:.1f} s after its restart)")
        assert "A101" in patients(scene.collector)
        return seconds


def _stalled():
    with bench_site() as site:
        scene = Watchful(Agency(site), ["east", "west"], ["loading"])
        seconds = _seconds_until_heard(
            scene, lambda: [way.stall() for way in scene.to_collector.values()]
        )
        wait_for_patient(scene["west"], "A101")
        assert "took over" not in scene["west"].log()
        return seconds


def _unplugged():
    with closing(Network()) as network, bench_site() as site:
        scene = Watchful(Agency(site), ["east"], ["loading"], start=False)
        processes, hosts = [scene.collector, *scene.stations.values()], []
        for number, process in enumerate(processes, 1):
            hosts.append(network.host(f"10.9.0.{number}"))
            process.prefix = hosts[-1].prefix
            process.arguments += ["--listen", "0.0.0.0"]
            if "--broker" in process.arguments:
                place = process.arguments.index("--broker")
                del process.arguments[place : place + 2]
        scene.collector.start()
        start_together(*scene.stations.values())
        return _seconds_until_heard(scene, lambda: hosts[0].ip("link set eth0 down"))
