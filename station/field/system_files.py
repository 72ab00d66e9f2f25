"""The files that make a Raspberry Pi a station or collector. This reads, and changes nothing."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import resources
from pathlib import Path
from string import Template
from typing import NamedTuple, Self

from msgspec import structs

from firmware_bridge.profiles import load_catalogue
from firmware_bridge.specs import parse_spec, pins_profile
from station.incident.errors import RefusedError
from station.incident.tags import TagRules
from station.kit.enrolment import Enrolment, EnrolmentFile
from station.kit.machine_setup import check_wifi
from station.sync.address import parse_brokers

PROGRAM = "opt/tagtrail/bin/tagtrail"
ENROLMENT = "etc/tagtrail/enrolment"
DATA = "/var/lib/tagtrail"
SERVICE, KIOSK = "tagtrail.service", "tagtrail-kiosk.service"
_UNITS = "etc/systemd/system"
_CONFIG = "etc/tagtrail/tagtrail.toml"
_CONFIG_HEAD = (
    "# Any option of the command can stand here, and 'tagtrail install' keeps it.\n"
    "# After a change: sudo systemctl restart tagtrail\n"
)
_HTTP_PORTS = {"collector": 8080, "station": 8081}
_PAGES = {"collector": "board", "station": "station"}
_WIFI = "etc/NetworkManager/system-connections/tagtrail.nmconnection"
_NAMES = "etc/NetworkManager/dnsmasq-shared.d/tagtrail.conf"

_FOR_READERS = ["pcscd", "libccid"]
# For names in other scripts, on the screen and in reports, which any machine can print.
_FONTS = ["fonts-dejavu-core", "fonts-droid-fallback"]
_FOR_KIOSK = ["cage", "xwayland", "chromium", "kbd", "libpam-systemd"]
_FOR_WIFI = ["network-manager", "wpasupplicant"]
_FOR_COUNTRY = ["iw", "rfkill", "wireless-regdb"]
_FOR_ACCESS_POINT = ["dnsmasq-base"]
# An image may become any machine, and has no internet by then.
ALL_PACKAGES = _FOR_READERS + _FONTS + _FOR_KIOSK + _FOR_WIFI + _FOR_COUNTRY + _FOR_ACCESS_POINT

_SAME_EVERYWHERE = {
    f"{_UNITS}/tagtrail-prepare.service": "system/tagtrail-prepare.service",
    f"{_UNITS}/tagtrail-upgrade@.service": "system/tagtrail-upgrade@.service",
    "etc/systemd/system.conf.d/tagtrail-watchdog.conf": "system/watchdog.conf",
    "etc/sysusers.d/tagtrail.conf": "system/sysusers.conf",
    "etc/tmpfiles.d/tagtrail.conf": "system/tmpfiles.conf",
    "etc/udev/rules.d/60-tagtrail.rules": "rules/60-tagtrail.rules",
    # After 60-persistent-storage.rules, which reads the label.
    "etc/udev/rules.d/90-tagtrail-stick.rules": "system/stick.rules",
    "etc/polkit-1/rules.d/60-tagtrail-pcscd.rules": "rules/60-tagtrail-pcscd.rules",
    "etc/modprobe.d/tagtrail-pn533.conf": "rules/tagtrail-pn533.conf",
}


class File(NamedTuple):
    content: bytes
    # For root alone, until the service's start gives its group what it needs.
    secret: bool = False


class Link(NamedTuple):
    target: str


# By path from the root. None is for what must not be there.
Files = dict[str, File | Link | None]


@dataclass(frozen=True, repr=False)
class WiFi:
    name: str
    password: str
    access_point: bool
    # None leaves it to the system's own setting.
    country: str | None = None

    def __post_init__(self) -> None:
        check_wifi(self.name, self.password)


@dataclass(frozen=True)
class Choices:
    """What is None or missing stays as an earlier install left it."""

    enrolment: Enrolment
    # For the command's table in the configuration. An empty list takes one out.
    options: Mapping[str, object]
    kiosk: bool | None
    wifi: WiFi | None
    cable_only: bool = False
    time_zone: str | None = None

    @classmethod
    def in_file(cls, enrolment: Enrolment) -> Self:
        """A file from 'tagtrail setup' says all, so what it leaves empty is taken out."""
        setup = enrolment.file.setup
        if setup is None:
            return cls(enrolment, {}, None, None)
        fitted, network = setup.fittings, setup.wifi
        options = {
            "reader": list(fitted.readers),
            "signals": fitted.signals or [],
            "tag-pattern": list(setup.tag_patterns),
            "broker": list(fitted.brokers),
        }
        check_options(fitted.readers, fitted.signals, setup.tag_patterns, fitted.brokers)
        wifi = None
        if network:
            wifi = WiFi(network.name, network.password, fitted.access_point, network.country)
        return cls(enrolment, options, fitted.kiosk, wifi, wifi is None, setup.time_zone)

    def overruled(
        self, options: Mapping[str, object], kiosk: bool | None, wifi: WiFi | None
    ) -> Self:
        if wifi and self.wifi:
            wifi = replace(wifi, country=self.wifi.country)
        return replace(
            self,
            options={**self.options, **options},
            kiosk=self.kiosk if kiosk is None else kiosk,
            wifi=wifi or self.wifi,
        )

    @property
    def command(self) -> str:
        return "station" if self.enrolment.machine.roles else "collector"

    def has_kiosk(self, root: Path) -> bool:
        return (root / _UNITS / KIOSK).exists() if self.kiosk is None else self.kiosk


def check_options(
    readers: Sequence[str], signals: str | None, patterns: Sequence[str], urls: Sequence[str]
) -> None:
    """Now, rather than in a service that fails at every start."""
    catalogue = load_catalogue(None)
    for reader in readers:
        parse_spec(reader, catalogue)
    if signals:
        pins_profile(signals, catalogue)
    TagRules(list(patterns))
    parse_brokers(list(urls), enrolled=True)


def files_before_enrolling() -> Files:
    """What lets a machine take its file from the boot partition."""
    return {"usr/local/bin/tagtrail": Link(f"/{PROGRAM}"), **_enabled("tagtrail-enrol.service")}


def files_of_an_image() -> Files:
    return files_before_enrolling() | {
        f"{_UNITS}/userconfig.service.d/no-prompt.conf": _shipped("system/no-prompt.conf"),
        # That prompt would have switched it on when it was answered.
        f"{_UNITS}/getty.target.wants/getty@tty1.service": Link(
            "/lib/systemd/system/getty@.service"
        ),
    }


def files_for(choices: Choices, root: Path) -> Files:
    command = choices.command
    earlier = options_in_force(root, command)
    options = {
        "data": DATA,
        "enrolment": f"/{ENROLMENT}",
        "listen": "0.0.0.0",
        "http-port": _HTTP_PORTS[command],
        **earlier,
        **choices.options,
    }
    if command == "collector" and (choices.kiosk is not None or choices.has_kiosk(root)):
        options["own-screen"] = choices.has_kiosk(root) or []
    options = {key: value for key, value in options.items() if value != []}
    transfer = "import" if command == "collector" else "export -o"
    files: Files = {path: _shipped(source) for path, source in _SAME_EVERYWHERE.items()}
    files[ENROLMENT] = File(_with_wifi(choices).as_bytes(), secret=True)
    # Left alone if it would say the same, which keeps the comments that were added.
    text = (root / _CONFIG).read_bytes() if options == earlier else _as_toml(command, options)
    files[_CONFIG] = File(text, secret=True)
    files |= files_before_enrolling()
    files[f"{_UNITS}/tagtrail-stick@.service"] = _shipped(
        "system/tagtrail-stick@.service", transfer=transfer
    )
    files |= _enabled(SERVICE, command=command)
    kiosk = _enabled(KIOSK, page=f"http://127.0.0.1:{options['http-port']}/{_PAGES[command]}")
    kiosk["etc/pam.d/tagtrail-kiosk"] = _shipped("system/kiosk.pam")
    files |= kiosk if choices.has_kiosk(root) else dict.fromkeys(kiosk)
    # A zone that this system does not know leaves the old one in place.
    if choices.time_zone and (root / "usr/share/zoneinfo" / choices.time_zone).is_file():
        files["etc/localtime"] = Link(f"/usr/share/zoneinfo/{choices.time_zone}")
        files["etc/timezone"] = File(f"{choices.time_zone}\n".encode())
    if choices.wifi:
        return files | _wifi_files(choices.wifi)
    return files | dict.fromkeys([_WIFI, _NAMES] if choices.cable_only else [])


def _with_wifi(choices: Choices) -> EnrolmentFile:
    """The service cannot read NetworkManager's files, and invitations name the network."""
    file, wifi = structs.replace(choices.enrolment.file, setup=None), choices.wifi
    if wifi and choices.enrolment.machine.may_collect:
        return structs.replace(file, wifi=(wifi.name, wifi.password))
    return file


def packages_for(choices: Choices, root: Path) -> list[str]:
    packages = (_FOR_READERS if choices.command == "station" else []) + _FONTS
    packages += _FOR_KIOSK if choices.has_kiosk(root) else []
    if wifi := choices.wifi:
        packages += _FOR_WIFI + (_FOR_COUNTRY if wifi.country else [])
        packages += _FOR_ACCESS_POINT if wifi.access_point else []
    return packages


def _enabled(unit: str, **values: str) -> Files:
    return {
        f"{_UNITS}/{unit}": _shipped(f"system/{unit}", **values),
        f"{_UNITS}/multi-user.target.wants/{unit}": Link(f"../{unit}"),
    }


def _wifi_files(wifi: WiFi) -> Files:
    profile = _shipped(
        f"system/{'access-point' if wifi.access_point else 'wifi'}.nmconnection",
        # As numbers, so that no character in the name needs escaping.
        ssid="".join(f"{byte};" for byte in wifi.name.encode()),
        password=wifi.password.replace("\\", "\\\\").replace(" ", "\\s"),
    )
    files: Files = {
        _WIFI: File(profile.content, secret=True),
        _NAMES: _shipped("system/dnsmasq.conf") if wifi.access_point else None,
    }
    if wifi.country:
        files |= _enabled("tagtrail-radio.service", country=wifi.country)
        files["etc/modprobe.d/tagtrail-country.conf"] = _shipped(
            "system/country.conf", country=wifi.country
        )
    return files


def _shipped(source: str, **values: str) -> File:
    text = resources.files("hw_profiles").joinpath(source).read_text()
    return File((Template(text).substitute(values) if values else text).encode())


def options_in_force(root: Path, command: str) -> dict[str, object]:
    file = root / _CONFIG
    try:
        table = tomllib.loads(file.read_text("utf-8-sig")).get(command, {})
        return {key.replace("_", "-"): value for key, value in table.items()}
    except FileNotFoundError:
        return {}
    except (ValueError, AttributeError) as error:
        raise RefusedError(f"{file} cannot be read ({error}); correct it or delete it") from error


def _as_toml(command: str, options: Mapping[str, object]) -> bytes:
    """JSON's strings, numbers and lists are TOML's too."""
    lines = [
        f"{k} = {json.dumps(v, ensure_ascii=False, default=str)}\n" for k, v in options.items()
    ]
    return f"{_CONFIG_HEAD}[{command}]\n{''.join(lines)}".encode()
