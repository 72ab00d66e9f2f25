"""A broker's address."""

from typing import NamedTuple
from urllib.parse import urlsplit

from station.incident.errors import RefusedError

DEFAULT_PORT = 1883
DEFAULT_TLS_PORT = 8883
_DEFAULT_PORTS = {"mqtt": DEFAULT_PORT, "mqtts": DEFAULT_TLS_PORT}


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_brokers(urls: list[str], *, enrolled: bool = False) -> list[Address]:
    """Each value may itself be a list with commas. The enrolled use TLS under either scheme."""
    return [_parse(url.strip(), enrolled) for value in urls for url in value.split(",")]


def _parse(url: str, enrolled: bool) -> Address:
    if url.lower().startswith("mqtts:") and not enrolled:
        raise RefusedError("mqtts:// needs a certificate; add --enrolment, from 'tagtrail enroll'")
    try:
        parts = urlsplit(url)
        if parts.scheme in _DEFAULT_PORTS and parts.hostname and not parts.username:
            return Address(parts.hostname, parts.port or _DEFAULT_PORTS[parts.scheme])
    except ValueError:
        pass
    raise RefusedError("a broker's address is not understood; write mqtt://HOST:PORT")
