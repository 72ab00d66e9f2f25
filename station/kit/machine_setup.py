"""What an enrolment file says about installing its machine."""

import re

from msgspec import Struct

from station.incident.errors import RefusedError

_COUNTRY = re.compile(r"[A-Z]{2}")
# It becomes part of a path.
_TIME_ZONE = re.compile(r"[A-Za-z][\w+-]{0,29}(/[\w+-]{1,30}){0,2}", re.ASCII)


class Network(Struct, frozen=True, kw_only=True):
    """The scene's Wi-Fi, with WPA2."""

    name: str
    password: str
    # ISO 3166. Without one, a Pi's radio stays off.
    country: str

    def __post_init__(self) -> None:
        check_wifi(self.name, self.password)
        if not _COUNTRY.fullmatch(self.country):
            raise RefusedError("the Wi-Fi needs a country, as two capitals such as US; choose one")

    def __repr__(self) -> str:
        return f"Network({self.name!r})"


class Fittings(Struct, frozen=True, kw_only=True):
    """One machine's own choices. They mean what the options of `tagtrail install` do."""

    access_point: bool = False
    kiosk: bool = False
    signals: str | None = None
    readers: tuple[str, ...] = ()
    brokers: tuple[str, ...] = ()


class MachineSetup(Struct, frozen=True, kw_only=True):
    wifi: Network | None = None
    time_zone: str | None = None
    tag_patterns: tuple[str, ...] = ()
    fittings: Fittings = Fittings()

    def __post_init__(self) -> None:
        if self.time_zone is not None and not _TIME_ZONE.fullmatch(self.time_zone):
            raise RefusedError("a time zone is written like America/Chicago; correct it")
        if self.fittings.access_point and self.wifi is None:
            raise RefusedError("an access point needs the Wi-Fi's name and password; give them")


def check_wifi(name: str, password: str) -> None:
    if not 1 <= len(name.encode(errors="replace")) <= 32 or not name.isprintable():
        raise RefusedError("a Wi-Fi network's name has 1 to 32 bytes; correct it")
    if not (8 <= len(password) <= 63 and password.isascii() and password.isprintable()):
        raise RefusedError("a Wi-Fi password is one line of 8 to 63 ASCII characters; correct it")
