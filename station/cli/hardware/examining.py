"""What the doctor looks at: what it is told to, and what the machine itself was set up with."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from firmware_bridge.checks import Finding, Verdict, check_readers
from firmware_bridge.gpio import PinSignals
from firmware_bridge.profiles import Profile
from firmware_bridge.reads import ReaderState
from firmware_bridge.specs import ReaderSpec, pins_profile
from station.cli.hardware import machine_checks
from station.incident.errors import RefusedError
from station.readiness import calls
from station.readiness.machine import check_device, check_disk

INSTALLED = Path("/etc/tagtrail/tagtrail.toml")


@dataclass(frozen=True)
class Wanted:
    data: Path
    readers: Sequence[ReaderSpec] = ()
    signals: str | None = None
    brokers: Sequence[str] = field(default_factory=list)
    enrolment: Path | None = None


class _Installed(msgspec.Struct):
    data: str = ""
    signals: str | None = None
    broker: list[str] | str = []
    enrolment: str | None = None


class _Answer(msgspec.Struct):
    findings: list[Finding]


def examine(
    wanted: Wanted, catalogue: Mapping[str, Profile], config: Path = INSTALLED
) -> list[Finding]:
    data, installed = wanted.data, _installed(config, wanted.data)
    ports = list(check_readers(wanted.readers, catalogue))
    own = _ask(data)
    enrolment = wanted.enrolment or (installed.enrolment if installed else None)
    if own is not None:
        # Its own word on its readers stands for the guesses at what is plugged in.
        if not any(each.check == "readers" and each.verdict != Verdict.OK for each in own):
            ports = [x for x in ports if (x.check, x.verdict) != ("readers", Verdict.NOTE)]
        # A running machine holds its pins, so they are tried only if it has none.
        is_wired = any(each.check == "buzzer" and "signals:" in each.detail for each in own)
        tried = [_buzzer(wanted.signals, catalogue)] if wanted.signals and not is_wired else []
        rest = [*own, *tried, *_brokers(wanted.brokers, enrolment)]
    else:
        now, synchronised = datetime.now(UTC), machine_checks.clock_is_synchronised()
        listed = installed.broker if installed else []
        brokers = wanted.brokers or ([listed] if isinstance(listed, str) else listed)
        rest = [
            _silence(data, is_expected=installed is not None and not wanted.readers),
            _buzzer(wanted.signals or (installed.signals if installed else None), catalogue),
            check_disk(data),
            machine_checks.check_clock(now, synchronised=synchronised),
            *(list(_brokers(brokers, enrolment)) or [machine_checks.check_broker(None)]),
        ]
    return [*ports, *rest, machine_checks.check_phone_camera()]


def _installed(config: Path, data: Path) -> _Installed | None:
    """If this machine is installed, and it is that folder which is asked about."""
    try:
        tables = tomllib.loads(config.read_text("utf-8-sig"))
        table = tables.get("station") or tables.get("collector") or {}
        installed = msgspec.convert(table, _Installed)
    except (FileNotFoundError, PermissionError):
        return None
    except ValueError as error:
        raise RefusedError(f"{config} cannot be read ({error}); correct it") from error
    is_meant = data.resolve() == Path(installed.data).resolve()
    return installed if installed.data and is_meant else None


def _ask(data: Path) -> list[Finding] | None:
    answer = calls.call(data, calls.HowAreYou())
    return msgspec.json.decode(answer, type=_Answer).findings if answer else None


def _silence(data: Path, *, is_expected: bool) -> Finding:
    if calls.AVAILABLE and calls.is_running(data):
        detail = f"what runs on {data} does not answer, so its readers and link are not checked"
        return Finding("service", Verdict.FAULT, detail, "restart it, and run this as its user")
    if is_expected:
        cure = "sudo systemctl start tagtrail; if it stops again, see 'journalctl -u tagtrail -b'"
        return Finding("service", Verdict.FAULT, "it is installed, and not running", cure)
    detail = f"nothing runs on {data.absolute()}, so no link and no incident is checked"
    return Finding("service", Verdict.NOTE, detail, "start it, and give its folder with --data")


def _buzzer(wiring: str | None, catalogue: Mapping[str, Profile]) -> Finding:
    if wiring is None:
        return Finding("buzzer", Verdict.NOTE, "not checked", "if there is one, add --signals pi4")
    pins = PinSignals(pins_profile(wiring, catalogue))
    pins.start(lambda _: None)
    pins.stop()
    return check_device("buzzer", pins.fault or ReaderState(f"signals:{wiring}", up=True))


def _brokers(values: Sequence[str], enrolment: Path | str | None) -> Iterator[Finding]:
    from station.kit.enrolment import Enrolment

    enrolled = Enrolment.load(Path(enrolment)) if enrolment and values else None
    for url in (url for value in values for url in value.split(",")):
        yield machine_checks.check_broker(url, enrolment=enrolled)
