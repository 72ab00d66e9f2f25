"""The demo: a bus crash or a hostile event, played through real processes on simulated scanners."""

import signal
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from simulators.board_client import BoardClient, RefusedRequestError
from simulators.hostile import STAFF_LIST, Order, hostile_event
from simulators.incident import Scenario, Step, generate
from simulators.processes import CollectorProcess, ProcessError, StationProcess
from simulators.proxy import LinkProxy
from simulators.scene import add_station, eventually, patients_in, workspace
from station.actions.acts import Author
from station.actions.missing.lists import import_list
from station.incident.errors import RefusedError
from station.incident.events.agency import Hospital, HospitalListed, Unit, UnitListed
from station.incident.events.lifecycle import IncidentInfo, IncidentOpened
from station.journal.node import Node, new_id
from station.sync import sockets

_PATIENTS = 40
_SEED = 7
_USUAL_PORT = 8080
# As shares of the playing time.
_OUTAGE = 0.35, 0.6

_HOSPITALS = (
    Hospital(
        "GENERAL",
        "General Hospital",
        red=8,
        yellow=10,
        green=20,
        trauma_alerts=4,
        trauma_centre=True,
        burn=True,
        helipad=True,
        minutes_away=12,
    ),
    Hospital(
        "MERCY", "Mercy Medical Center", red=5, yellow=10, green=20, paediatric=True, minutes_away=8
    ),
)


class Play(NamedTuple):
    info: IncidentInfo
    scenario: Scenario
    orders: Sequence[Order] = ()
    staff_list: bytes = b""


def bus_crash() -> Play:
    info = IncidentInfo(
        name="Bus crash",
        location="Route 9 at Mill Road",
        kind="Road traffic collision",
        drill=True,
        first_estimate=_PATIENTS,
    )
    return Play(info, generate(_SEED, _PATIENTS))


def hostile() -> Play:
    info = IncidentInfo(
        name="Office attack", location="40 Mill Road", kind="Hostile event", drill=True, level=2
    )
    return Play(info, *hostile_event(), STAFF_LIST)


def run_demo(
    play: Play, http_port: int | None, seconds: float, keep: Path | None, stay: bool
) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), ExitStack() as stack:
            _run(play, stack, stack.enter_context(workspace(keep)), http_port, seconds, stay)
    except ProcessError as error:
        raise RefusedError(f"the demo cannot go on: {error}") from error
    _say("Stopped.")


def _run(
    play: Play, stack: ExitStack, folder: Path, http_port: int | None, seconds: float, stay: bool
) -> None:
    scenario = play.scenario
    _say(f"Starting a collector and {len(scenario.posts)} stations on simulated scanners.")
    collector = CollectorProcess(folder / "collector", "--http-port", str(_free(http_port)))
    stack.callback(collector.kill)
    collector.start()
    with Node.for_command(collector.data) as node:
        board = BoardClient(collector.url, prepare(node, play))
    network = stack.enter_context(LinkProxy(collector.mqtt_port))
    stations = {
        post.name: add_station(stack, folder, post, "--broker", network.url)
        for post in scenario.posts
    }
    for station in stations.values():
        station.launch()
    for station in stations.values():
        station.wait_ready()
    # A second Ctrl-C must not interrupt the clearing up.
    stack.callback(signal.signal, signal.SIGINT, signal.SIG_IGN)
    _say(f"\nBoard: {collector.url}/\n")
    for station in stations.values():
        _say(f"  {station.name:10} {station.url}/")
    _say("")
    _play(play, stations, board, network, seconds)
    _report(scenario, collector)
    if stay:
        _say(f"The board stays up at {collector.url}/")
        _say("Open a station's screen to take a patient through by hand. Ctrl-C ends the demo.")
        threading.Event().wait()


def _free(http_port: int | None) -> int:
    wanted = _USUAL_PORT if http_port is None else http_port
    try:
        sockets.listen(sockets.LOOPBACK, wanted, "--http-port").close()
    except RefusedError:
        _say(f"Port {wanted} is taken, so the board gets another.")
        return 0
    return wanted


def prepare(node: Node, play: Play) -> str:
    """Returns the incident's id."""
    units = [Unit(f"M{n}", "County EMS", "als" if n % 3 else "bls") for n in range(1, 13)]
    node.record(*map(HospitalListed, _HOSPITALS), *map(UnitListed, units))
    node.record(IncidentOpened(play.info), incident=(key := new_id()))
    if play.staff_list:
        import_list(Author(node, key), play.staff_list, "Staff", chosen=True, replace=False)
    return key


def in_order(play: Play) -> list[Step | Order]:
    steps: list[Step | Order] = [*play.scenario.steps, *play.orders]
    return sorted(steps, key=lambda step: step.at_s)


def _play(
    play: Play,
    stations: dict[str, StationProcess],
    board: BoardClient,
    network: LinkProxy,
    seconds: float,
) -> None:
    steps = in_order(play)
    began, length_s, down = time.monotonic(), steps[-1].at_s, False
    for step in steps:
        share = step.at_s / length_s
        time.sleep(max(0, began + share * seconds - time.monotonic()))
        if down != (_OUTAGE[0] <= share < _OUTAGE[1]):
            down = not down
            (network.cut if down else network.restore)()
            _say(
                "--- The network is down. The stations carry on alone."
                if down
                else "--- The network is back. The board catches up."
            )
        if isinstance(step, Order):
            try:
                _say(f"{'board':27} {step.do(board)}")
            except RefusedRequestError as refusal:
                _say(f"{'board':27} Not done: {refusal}")
            continue
        station = stations[step.station]
        # Whatever a visitor scanned on its screen meanwhile.
        station.discard_output()
        for text in step.texts:
            answer = station.scan(text)
            _say(f"{step.station:10} {text:16} {answer.get('message') or answer.get('reason')}")


def _report(scenario: Scenario, collector: CollectorProcess) -> None:
    def differences() -> list[str]:
        # A visitor may have added patients of their own.
        played = [each for each in patients_in(collector.data) if each["tag"] in scenario.truth]
        return scenario.differences(played)

    if eventually(lambda: not differences(), 30):
        _say(f"\nAll {len(scenario.truth)} patients are on the board as played. No scan was lost.")
    else:
        _say("\nThe board differs from the story that was played:\n  " + "\n  ".join(differences()))


def _say(words: str) -> None:
    with suppress(OSError):
        print(words, flush=True)
