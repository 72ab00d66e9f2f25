"""Starts what answers the doctor, the readiness card and a stick's end."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from firmware_bridge.checks import Verdict
from firmware_bridge.gpio import PinSignals
from firmware_bridge.profiles import load_catalogue
from firmware_bridge.reads import ReaderState, Signal
from firmware_bridge.specs import pins_profile
from station.checkpoint.running import Hardware, Station
from station.readiness import calls, checks
from station.readiness.machine import end_of_certificate
from station.readiness.sticks import StickSignals
from station.runtime import threads
from station.web.services import Services

if TYPE_CHECKING:
    from station.kit.member import Member

_log = logging.getLogger(__name__)

# Each look writes to the card.
_LOOK_EVERY_S = 300.0


def start_readiness(
    stack: ExitStack,
    services: Services,
    member: "Member | None",
    web_certificate: Path | None,
    hardware: Hardware,
) -> None:
    station, wiring = services.station, hardware.signals
    sound, states = _of_station(station) if station else _of_collector(stack, wiring)

    def signals() -> ReaderState:
        down = (state for state in states() if checks.is_signals(state.name))
        return next(down, ReaderState(f"signals:{wiring}", up=True))

    ends = end_of_certificate(web_certificate) if web_certificate else None
    services.equipment = checks.Equipment(member, ends, signals if wiring else None)
    sticks = StickSignals(services.node, sound)
    threads.start(stack, "stick signals", sticks)

    def answer(call: calls.Call) -> object:
        match call:
            case calls.StickWorked(done, words):
                sticks.worked(done, words)
            case calls.StickEnded(done, said):
                sticks.ended(done, said)
            case calls.HowAreYou():
                return checks.readiness_of(services)
        return None

    if station:
        station.checkpoint.check_machine = lambda: checks.answer_to_card(services)
        stop = threading.Event()
        threads.start_loops(
            stack, {"concerns": lambda: _pass_on(services, station, stop)}, stop.set
        )
    if calls.AVAILABLE:
        try:
            threads.start(stack, "calls", calls.Calls(services.node.folder, answer))
        except OSError as error:
            _log.warning("the doctor and sticks cannot reach this process: %s", error.strerror)


_Signalling = tuple[Callable[[Signal], None], Callable[[], list[ReaderState]]]


def _of_station(station: Station) -> _Signalling:
    return station.readers.signal_everywhere, station.readers.states


def _of_collector(stack: ExitStack, wiring: str | None) -> _Signalling:
    if wiring is None:
        return lambda _: None, list
    pins = PinSignals(pins_profile(wiring, load_catalogue(None)))
    stack.callback(pins.stop)
    pins.start(lambda state: _log.warning("%s", state.detail))
    return pins.signal, lambda: [pins.fault] if pins.fault else []


def _pass_on(services: Services, station: Station, stop: threading.Event) -> None:
    while not stop.is_set():
        with suppress(OSError):
            wrong = (each for each in checks.own_findings(services) if each.verdict != Verdict.OK)
            station.follower.concerns = [checks.in_words(each)[:500] for each in wrong]
        stop.wait(_LOOK_EVERY_S)
