"""A drill through real processes while things break, checked against what truly happened."""

import json
import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from itertools import chain, cycle, islice
from pathlib import Path
from urllib.parse import urlsplit

from simulators.incident import Scenario, Step, generate
from simulators.phone import Handset, SimulatedHandset
from simulators.processes import (
    CollectorProcess,
    ProcessError,
    StationProcess,
    TagtrailProcess,
    free_port,
)
from simulators.proxy import LinkProxy
from simulators.scene import add_station, eventually, patients_in, workspace
from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.base import Body, Event
from station.incident.events.patient import Arrived, Entered, Loaded, Triaged
from station.incident.events.transport import Departed, Routed, TripBody, UnitSelected
from station.journal.node import Node, read_picture

_YEAR_S = 365 * 86_400
# A fault strikes within this time of its step, so that it can fall in the middle of a scan.
_STRIKE_WITHIN_S = 0.02
_LONGEST_OUTAGE_S = 3.0
# Some of a phone's last so long that its acts are weighed against an earlier picture.
_LONG_OUTAGE_S = 20.0
_LONG_SHARE = 0.2

MakeHandset = Callable[[str, str, str | None], Handset]


@dataclass(frozen=True)
class Faults:
    kills: int = 0
    cuts: int = 0
    wrong_clocks: bool = False
    promotion: bool = False
    # Of a phone's page.
    reloads: int = 0


@dataclass
class Verdict:
    patients: int
    stations: int
    faults: Faults
    # How many of the stations were phones.
    phones: int = 0
    confirmed: int = 0
    lost: list[str] = field(default_factory=list)
    duplicated: list[str] = field(default_factory=list)
    misplaced: list[str] = field(default_factory=list)

    @property
    def clean(self) -> bool:
        return not (self.lost or self.duplicated or self.misplaced)

    def as_json(self) -> str:
        return json.dumps(asdict(self), indent=2)

    def in_words(self) -> str:
        faults = ", ".join(
            name.replace("_", " ") if value is True else f"{value} {name}"
            for name, value in asdict(self.faults).items()
            if value
        )
        phones = f" ({self.phones} of them phones)" if self.phones else ""
        lines = [
            f"{self.patients} patients, {self.stations} stations{phones}, {faults or 'no faults'}: "
            f"{self.confirmed} scans and cards confirmed."
        ]
        for name in ("lost", "duplicated", "misplaced"):
            found = getattr(self, name)
            lines += [f"{name.capitalize()}: {len(found)}", *(f"  {each}" for each in found[:20])]
        return "\n".join(lines)


def run_drill(
    patients: int,
    stations: int,
    faults: Faults,
    seed: int,
    keep: Path | None,
    phones: int = 0,
    handset: MakeHandset = SimulatedHandset,
) -> Verdict:
    """`phones` of the stations are phones, which work straight with the collector."""
    if phones >= stations or (faults.reloads and not phones):
        raise RefusedError("give fewer --phones than --stations, and at least one for --reloads")
    try:
        with ExitStack() as stack:
            scenario, folder = (
                generate(seed, patients, stations),
                stack.enter_context(workspace(keep)),
            )
            drill = _Drill(stack, folder, scenario, faults, random.Random(seed), phones)
            drill.hand_out(stack, handset)
            drill.play()
            return drill.judge()
    except ProcessError as error:
        raise RefusedError(f"the drill cannot go on: {error}") from error


class _Drill:
    def __init__(
        self,
        stack: ExitStack,
        folder: Path,
        scenario: Scenario,
        faults: Faults,
        rng: random.Random,
        phones: int,
    ) -> None:
        self._scenario, self._faults, self._rng = scenario, faults, rng
        self._tried: Counter[tuple[str, str]] = Counter()
        self._confirmed: Counter[tuple[str, str]] = Counter()
        self._collector = CollectorProcess(folder / "collector")
        stack.callback(self._collector.kill)
        self._collector.start()
        self._collector_lost = False
        self._reloads_due = 0
        self._standby = scenario.posts[0].name if faults.promotion else None
        ports = [self._collector.mqtt_port, *([free_port()] if self._standby else [])]
        self._links: dict[str, list[LinkProxy]] = {}
        self._stations: dict[str, StationProcess] = {}
        self._phones: dict[str, Handset] = {}
        self._phone_posts = rng.sample(scenario.posts[1:], phones)
        self._web_ports = [urlsplit(self._collector.url).port or 0, free_port()]
        for post in scenario.posts:
            if post in self._phone_posts:
                self._links[post.name] = [stack.enter_context(LinkProxy(self._web_ports[0]))]
                continue
            links = self._links[post.name] = [stack.enter_context(LinkProxy(p)) for p in ports]
            options = ["--broker", ",".join(link.url for link in links)]
            if post.name == self._standby:
                options += ["--standby", "--mqtt-port", str(ports[1])]
                options += ["--http-port", str(self._web_ports[1])]
            station = self._stations[post.name] = add_station(stack, folder, post, *options)
            if faults.wrong_clocks:
                station.set_clock_error(self._clock_error())
            station.launch()
        for station in self._stations.values():
            station.wait_ready()
        self._mischief = stack.enter_context(ThreadPoolExecutor(max_workers=64))
        self._collector_in_hand = threading.Lock()

    def hand_out(self, stack: ExitStack, handset: MakeHandset) -> None:
        """Phones join an incident that Command has opened, and that the standby has heard of."""
        if self._phone_posts:
            opening = TagtrailProcess(self._collector.data, ["incidents", "open", "Drill"])
            opening.launch()
            opening.next_line()
            eventually(lambda: all(read_picture(s.data).incidents for s in self._stations.values()))
        for name, role, hospital, _ in self._phone_posts:
            url = f"http://127.0.0.1:{self._links[name][0].port}"
            self._phones[name] = handset(url, role, hospital)
            stack.callback(self._phones[name].close)

    def play(self) -> None:
        steps, rng = self._scenario.steps, self._rng
        planned: list[Callable[[Step], None]] = [self._kill] * self._faults.kills
        planned += [self._cut] * self._faults.cuts
        planned += [self._jump] * (len(self._links) if self._faults.wrong_clocks else 0)
        planned += [self._reload] * self._faults.reloads
        faults_at: dict[int, list[Callable[[Step], None]]] = {}
        for fault in planned:
            faults_at.setdefault(rng.randrange(len(steps)), []).append(fault)
        if self._standby:
            faults_at.setdefault(len(steps) // 3, []).append(self._lose_collector)
            faults_at.setdefault(len(steps) * 5 // 6, []).append(self._bring_collector_back)
        for number, step in enumerate(steps):
            for fault in faults_at.get(number, ()):
                fault(step)
            if step.station in self._phones:
                self._operate_phone(step)
            else:
                self._operate(self._stations[step.station], step.texts)
        for phone in islice(cycle(self._phones.values()), self._reloads_due):
            phone.reload()
        self._mischief.shutdown()
        for station in self._stations.values():
            self._revive(station)
        for link in chain(*self._links.values()):
            link.restore()

    def judge(self) -> Verdict:
        """After a promotion, both the standby and the old collector must have it all."""
        folders = [self._collector.data]
        if self._standby:
            folders.append(self._stations[self._standby].data)
        eventually(lambda: not any(phone.waiting() for phone in self._phones.values()))
        eventually(lambda: all(self._verdict_at(folder).clean for folder in folders))
        return min(map(self._verdict_at, folders), key=lambda verdict: verdict.clean)

    def _verdict_at(self, folder: Path) -> Verdict:
        found = self._scenario.compare(patients_in(folder))
        lost, duplicated = self._audit(folder)
        return Verdict(
            len(self._scenario.truth),
            len(self._links),
            self._faults,
            len(self._phones),
            self._confirmed.total(),
            found["lost"] + lost,
            found["duplicated"] + duplicated,
            found["misplaced"],
        )

    def _audit(self, folder: Path) -> tuple[list[str], list[str]]:
        """The journal holds each scan as often as it was confirmed, or at most as it was tried."""
        with Node.for_command(folder) as node:
            events = [codec.decode(row.payload) for row in node.journal.everything()]
            undone = node.picture.withdrawals.whole
        # A collector that places a scan copies it. That nobody is doubled is compared apart.
        events = [event for event in events if event.moved is None]
        # Of a phone's act that two collectors took, the picture must count one alone.
        events = [event for event in events if not (event.phone and event.id in undone)]
        posts = {phone.name(): post for post, phone in self._phones.items()}
        stored = Counter(
            (posts.get(event.made_at, event.station), text) for event, text in scans_among(events)
        )
        lost, extra = self._confirmed - stored, stored - self._tried
        return (
            [f"a confirmed scan of {text} at {station}" for station, text in lost.elements()],
            [f"a scan of {text} at {station}" for station, text in extra.elements()],
        )

    def _operate(self, station: StationProcess, texts: tuple[str, ...]) -> None:
        """With no beep, an operator scans again: from the tag, if a category card was next."""
        index = 0
        while index < len(texts):
            text = texts[index]
            self._tried[station.name, text] += 1
            try:
                answer = station.scan(text)
            except ProcessError:
                if station.running and not eventually(lambda: not station.running, 1):
                    raise
                self._revive(station)
                index -= text.startswith("TT.CAT.")
                continue
            if text.startswith("TT.CAT.") and answer.get("warnings"):
                index -= 1
                continue
            # A depart card scanned again finds its unit gone, and records nothing.
            if answer["event"] == "scan" or "no_unit" not in answer.get("warnings", ["no_unit"]):
                self._confirmed[station.name, text] += 1
            index += 1

    def _operate_phone(self, step: Step) -> None:
        """A phone confirms each scan, so none is repeated, and each must be stored exactly once."""
        for text in step.texts:
            self._tried[step.station, text] += 1
            self._phones[step.station].scan(text)
            self._confirmed[step.station, text] += 1
            if self._reloads_due and self._rng.random() < 0.5:
                self._reloads_due -= 1
                self._phones[step.station].reload()

    def _reload(self, _: Step) -> None:
        """It strikes just after a scan, when the answer may be on its way."""
        self._reloads_due += 1

    def _lead_phones_to(self, port: int) -> None:
        """As the name tagtrail.local does."""
        for name in self._phones:
            self._links[name][0].target_port = port

    def _revive(self, station: StationProcess) -> None:
        while not station.running:
            station.launch()
            try:
                station.wait_ready()
            except ProcessError:
                # Killed again while it started; any other end is a fault to report.
                if not station.was_killed:
                    raise

    def _kill(self, step: Step) -> None:
        rng = self._rng
        delay_s, pause_s = rng.uniform(0, _STRIKE_WITHIN_S), rng.uniform(0, 1)
        name = step.station if rng.random() < 0.6 else rng.choice(list(self._stations))
        if rng.random() < 0.25 or name in self._phones:
            if not (self._standby and self._collector_lost):
                self._mischief.submit(self._restart_collector, delay_s, pause_s)
                return
            name = self._standby
        self._revive(self._stations[name])
        self._mischief.submit(_kill_after, self._stations[name], delay_s)

    def _restart_collector(self, delay_s: float, pause_s: float) -> None:
        with self._collector_in_hand:
            _kill_after(self._collector, delay_s)
            time.sleep(pause_s)
            if not self._collector_lost:
                self._collector.start()

    def _lose_collector(self, _: Step) -> None:
        assert self._standby
        with self._collector_in_hand:
            self._collector_lost = True
            self._collector.kill()
        standby = self._stations[self._standby]
        self._revive(standby)
        promote = TagtrailProcess(standby.data, ["promote"])
        promote.launch()
        promote.next_line()
        self._lead_phones_to(self._web_ports[1])

    def _bring_collector_back(self, _: Step) -> None:
        with self._collector_in_hand:
            self._collector_lost = False
            self._collector.start()
        self._lead_phones_to(self._web_ports[0])

    def _cut(self, step: Step) -> None:
        rng = self._rng
        everyone = rng.random() < 0.3
        links = list(chain(*self._links.values())) if everyone else self._links[step.station]
        fail = rng.choice((LinkProxy.cut, LinkProxy.stall))
        delay_s, length_s = rng.uniform(0, _STRIKE_WITHIN_S), rng.uniform(0, _LONGEST_OUTAGE_S)
        if step.station in self._phones and not everyone and rng.random() < _LONG_SHARE:
            length_s = _LONG_OUTAGE_S

        def outage() -> None:
            time.sleep(delay_s)
            for link in links:
                fail(link)
            time.sleep(length_s)
            for link in links:
                link.restore()

        self._mischief.submit(outage)

    def _jump(self, step: Step) -> None:
        (self._phones.get(step.station) or self._stations[step.station]).set_clock_error(
            self._clock_error()
        )

    def _clock_error(self) -> float:
        since_1970 = 3600 - time.time()
        return self._rng.choice((since_1970, -_YEAR_S, -3 * 3600, 600, 40 * 86_400))


def _kill_after(process: TagtrailProcess, delay_s: float) -> None:
    time.sleep(delay_s)
    process.kill()


def scans_among(events: list[Event]) -> Iterator[tuple[Event, str]]:
    """A load that spans two incident ids has its unit's cards written under each, for one scan."""
    loads = {(event.run, event.act) for event in events if isinstance(event.body, Loaded)}
    last: dict[str, tuple[str, set[str | None]]] = {}
    for event in sorted(events, key=lambda each: each.id):
        text = _scanned_text(event.body)
        if text is None or (
            isinstance(event.body, UnitSelected) and (event.run, event.act) in loads
        ):
            continue
        before, under = last.get(event.run, ("", set()))
        if text == before and isinstance(event.body, TripBody) and event.incident not in under:
            under.add(event.incident)
        else:
            last[event.run] = text, {event.incident}
            yield event, text


def _scanned_text(body: Body) -> str | None:
    match body:
        case Entered() | Loaded() | Arrived():
            return body.tag
        case Triaged():
            return f"TT.CAT.{body.category.upper()}"
        case UnitSelected():
            return f"TT.UNIT.{body.unit}"
        case Routed():
            return f"TT.HOSP.{body.destination}"
        case Departed():
            return "TT.DEPART"
    return None
