"""Finding the collector by mDNS. An announcement is only a hint: TLS decides whom to believe.

Nothing is sent except from the addresses that the process listens on, and never from loopback. So
a process that listens on loopback only stays silent.
"""

import ipaddress
import logging
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from typing import TYPE_CHECKING, NamedTuple

from station.sync.address import Address
from station.sync.sockets import is_loopback

# zeroconf is slow to import, so that is left to the threads that use it.
if TYPE_CHECKING:
    from zeroconf import Zeroconf

_log = logging.getLogger(__name__)

_COLLECTOR_TYPE = "_tagtrail._tcp.local."
# The customary way to publish a host name that goes with no port.
_HOST_TYPE = "_device-info._tcp.local."
# Networks come up after the boot, and leases change.
_CHECK_ADDRESSES_EVERY_S = 1.0
# Long enough for a question to be repeated once.
_LISTEN_S = 1.5
_BETWEEN_SEARCHES_S = 1.0
# Each address that leads nowhere costs seconds.
_MAX_ADDRESSES = 16


class Service(NamedTuple):
    # Unique on the network, even for a cloned card.
    run: str
    host: str
    # With these two it is a collector's broker; without, a host name alone.
    port: int = 0
    kit: str = ""


@contextmanager
def announcing(listen: str, services: Sequence[Service]) -> Iterator[None]:
    """Answer for these, at whatever addresses the machine has at the time."""

    def keep_announced(stop: threading.Event) -> None:
        interfaces = _interfaces(listen)
        with ExitStack() as stack:
            if interfaces:
                zeroconf = stack.enter_context(_zeroconf(interfaces))
                _register(zeroconf, services, interfaces)
            while not stop.wait(_CHECK_ADDRESSES_EVERY_S) and _interfaces(listen) == interfaces:
                continue

    with _repeating("announce", listen, keep_announced):
        yield


class Finder:
    """Call it for the addresses to try. It searches only while that goes on, and never blocks."""

    def __init__(self, listed: Sequence[Address], listen: str, kit: str, own_run: str) -> None:
        self._listed = listed
        self._listen = listen
        self._kit = kit
        self._own_run = own_run
        self._found: list[Address] = []
        self._wanted = threading.Event()

    def __call__(self) -> list[Address]:
        self._wanted.set()
        return list(dict.fromkeys([*self._found, *self._listed]))

    def searching(self) -> AbstractContextManager[None]:
        return _repeating("search", self._listen, self._search)

    def _search(self, stop: threading.Event) -> None:
        """Afresh each time: a lasting browser asks ever more rarely, and keeps dead entries."""
        if not self._wanted.wait(_BETWEEN_SEARCHES_S):
            return
        self._wanted.clear()
        if interfaces := _interfaces(self._listen):
            # Wi-Fi repeats a lost unicast answer, but not a multicast one.
            with _zeroconf(interfaces, unicast=True) as zeroconf:
                found = self._ask(zeroconf, stop)
            found.sort(key=lambda address: (not _is_near(address, interfaces), address))
            # Silence may be a lost packet, so the last answer stands until there is another.
            if found and found[:_MAX_ADDRESSES] != self._found:
                self._found = found[:_MAX_ADDRESSES]
                _log.info("found a collector at %s", ", ".join(map(str, self._found)))
        stop.wait(_BETWEEN_SEARCHES_S)

    def _ask(self, zeroconf: "Zeroconf", stop: threading.Event) -> list[Address]:
        from zeroconf import BadTypeInNameException, IPVersion, ServiceBrowser, ServiceInfo

        names: set[str] = set()
        browser = ServiceBrowser(zeroconf, _COLLECTOR_TYPE, [lambda name, **_: names.add(name)])
        stop.wait(_LISTEN_S)
        browser.cancel()
        found: list[Address] = []
        for name in names - {f"{self._own_run}.{_COLLECTOR_TYPE}"}:
            with suppress(BadTypeInNameException):
                info = ServiceInfo(_COLLECTOR_TYPE, name)
                info.load_from_cache(zeroconf)
                if info.port and info.properties.get(b"kit") == self._kit.encode():
                    hosts = info.parsed_addresses(IPVersion.V4Only)
                    found += [Address(host, info.port) for host in hosts]
        return found


class _Interface(NamedTuple):
    address: ipaddress.IPv4Interface
    # An adapter that was replugged has a new one, and has left the multicast group.
    number: int | None


def _interfaces(listen: str) -> list[_Interface]:
    import ifaddr

    only = None if listen in ("0.0.0.0", "::") else socket.gethostbyname(listen)
    return [
        _Interface(ipaddress.IPv4Interface((ip.ip, ip.network_prefix)), adapter.index)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str) and only in (None, ip.ip) and not is_loopback(ip.ip)
    ]


def _is_near(address: Address, interfaces: Sequence[_Interface]) -> bool:
    return any(ipaddress.ip_address(address.host) in each.address.network for each in interfaces)


def _zeroconf(interfaces: Sequence[_Interface], *, unicast: bool = False) -> "closing[Zeroconf]":
    from zeroconf import IPVersion, Zeroconf

    # It warns, with a traceback, of every network that is down and every stranger's bad packet.
    logging.getLogger("zeroconf").setLevel(logging.CRITICAL)
    hosts = [str(each.address.ip) for each in interfaces]
    return closing(Zeroconf(hosts, unicast=unicast, ip_version=IPVersion.V4Only))


def _register(
    zeroconf: "Zeroconf", services: Sequence[Service], interfaces: Sequence[_Interface]
) -> None:
    from zeroconf import ServiceInfo

    for service in services:
        kind = _COLLECTOR_TYPE if service.kit else _HOST_TYPE
        name = service.run if service.kit else f"{service.host.partition('.')[0]}-{service.run}"
        info = ServiceInfo(
            kind,
            f"{name}.{kind}",
            service.port,
            properties={"kit": service.kit} if service.kit else {},
            server=f"{service.host}.",
            addresses=[each.address.ip.packed for each in interfaces],
        )
        # The name is random, so the seconds spent on probing for a rival can be saved.
        zeroconf.register_service(info, cooperating_responders=True)


@contextmanager
def _repeating(verb: str, listen: str, work: Callable[[threading.Event], None]) -> Iterator[None]:
    if is_loopback(listen):
        yield
        return
    stop = threading.Event()

    def repeat() -> None:
        complaint = ""
        while not stop.is_set():
            try:
                work(stop)
            except Exception as error:
                if complaint != (complaint := repr(error)):
                    _log.warning("cannot %s by mDNS (%s); still trying", verb, complaint)
                stop.wait(_CHECK_ADDRESSES_EVERY_S)

    thread = threading.Thread(target=repeat, name=f"mdns {verb}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=2)
