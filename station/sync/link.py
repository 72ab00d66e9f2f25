"""A connection to a broker that comes back for ever.

paho's network thread is known to die without a word, after a long outage or when a callback
raises. So paho never reconnects here: `run` builds a new client whenever the old one ends.
Nothing is queued in memory either. What matters is in the journal, and is sent again from there.
"""

import logging
import socket
import ssl
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from station.incident.events.base import Event
from station.sync.address import Address
from station.sync.identities import identity_in

_log = logging.getLogger(__name__)
_T = TypeVar("_T")

_KEEPALIVE_S = 10
_CONNECT_TIMEOUT_S = 3
# From the socket opening to the subscription, on a link with seconds of delay.
_HANDSHAKE_TIMEOUT_S = 10
_FIRST_PAUSE_S = 0.1
_LONGEST_PAUSE_S = 1.0
_WATCH_EVERY_S = 0.5
# As paho numbers it, for every version of MQTT.
_NOT_AUTHORISED = 135


# Given the collector's digest of its access records, and a test of whether it holds an event.
HandOver = Callable[[str | None, Callable[[Event], bool]], None]


class Listener(Protocol):
    """Called on the link's own threads."""

    def link_up(self) -> None: ...

    def link_down(self) -> None: ...

    def message(self, topic: str, payload: bytes) -> None: ...


@dataclass(frozen=True)
class LinkSettings:
    # Asked again for each round of attempts, so the list may change.
    addresses: Callable[[], Sequence[Address]]
    tls: ssl.SSLContext | None = None
    # Whether the broker with this identity is still to be trusted. Asked for as long as it is used.
    trusts: Callable[[str], bool] = lambda _: True
    hand_over: HandOver | None = None


@dataclass
class _Attempt:
    client: mqtt.Client
    subscribed: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    network_thread: threading.Thread | None = None


class Link:
    def __init__(
        self,
        settings: LinkSettings,
        client_id: str,
        subscriptions: Sequence[str],
        will: tuple[str, bytes],
        listener: Listener,
    ) -> None:
        self._settings = settings
        self._client_id = client_id
        self._subscriptions = subscriptions
        self._will = will
        self._listener = listener
        self._attempt: _Attempt | None = None
        self._stopping = threading.Event()
        self._complaints: set[str] = set()
        # A broker of our own agency has refused our certificate. Whoever takes note clears it.
        self.turned_away = False

    def stop(self) -> None:
        self._stopping.set()
        self.drop()

    def drop(self) -> None:
        """Give up this connection and try the next address."""
        if attempt := self._attempt:
            attempt.ended.set()

    def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        """At QoS 0: a broker's acknowledgement would prove nothing about the collector's disk."""
        attempt = self._attempt
        if attempt and attempt.subscribed.is_set() and not attempt.ended.is_set():
            attempt.client.publish(topic, payload, retain=retain)

    def run(self) -> None:
        pause_s = _FIRST_PAUSE_S
        while not self._stopping.is_set():
            for address in _surviving(self._settings.addresses) or ():
                try:
                    if not self._stopping.is_set() and self._use(address):
                        pause_s = _FIRST_PAUSE_S
                        self._complaints.clear()
                except ssl.SSLCertVerificationError:
                    self._complain(f"{address} is not a collector of our agency; still trying")
                except (OSError, ValueError) as error:
                    self._complain(f"no broker at {address} ({error}); still trying")
                except Exception:
                    _log.exception("the link failed; building a new one")
            self._stopping.wait(pause_s)
            pause_s = min(pause_s * 2, _LONGEST_PAUSE_S)

    def _use(self, address: Address) -> bool:
        attempt = self._attempt = self._new_attempt()
        attempt.client.connect(address.host, address.port, _KEEPALIVE_S)
        connection: Any = attempt.client.socket()
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            identity = identity_in(connection.getpeercert()) if self._settings.tls else ""
            if not self._settings.trusts(identity):
                raise ConnectionRefusedError(f"{identity} is revoked")
            attempt.client.loop_start()
            self._watch(attempt, identity)
        finally:
            attempt.ended.set()
            # No DISCONNECT is sent, so that the broker publishes the will at once.
            _shut(connection)
            attempt.client.loop_stop()
            connection.close()
            if attempt.subscribed.is_set():
                self._listener.link_down()
        if not attempt.subscribed.is_set() and not self._stopping.is_set():
            self._complain(f"the broker at {address} did not let us in; still trying")
        return attempt.subscribed.is_set()

    def _watch(self, attempt: _Attempt, identity: str) -> None:
        waited_s = 0.0
        while not attempt.ended.wait(_WATCH_EVERY_S) and not self._stopping.is_set():
            waited_s += _WATCH_EVERY_S
            if not self._settings.trusts(identity):
                return
            thread = attempt.network_thread
            if thread and not thread.is_alive():
                _log.warning("the MQTT client's network thread died; building a new client")
                return
            if not attempt.subscribed.is_set() and waited_s > _HANDSHAKE_TIMEOUT_S:
                return

    def _new_attempt(self) -> _Attempt:
        client = mqtt.Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            clean_session=True,
            protocol=mqtt.MQTTv311,
            reconnect_on_failure=False,
        )
        attempt = _Attempt(client)

        def on_connect(_: Any, __: Any, ___: Any, reason: Any, ____: Any) -> None:
            attempt.network_thread = threading.current_thread()
            if reason.is_failure:
                self.turned_away |= bool(self._settings.tls) and reason == _NOT_AUTHORISED
                attempt.ended.set()
            else:
                self.turned_away = False
                client.subscribe([(topic, 0) for topic in self._subscriptions])

        def on_subscribe(_: Any, __: Any, ___: Any, reasons: Any, ____: Any) -> None:
            if any(reason.is_failure for reason in reasons):
                attempt.ended.set()
            else:
                attempt.subscribed.set()
                _surviving(self._listener.link_up)

        client.connect_timeout = _CONNECT_TIMEOUT_S
        # Else paho dies of what a callback raises.
        client.suppress_exceptions = True
        client.on_connect = on_connect
        client.on_subscribe = on_subscribe
        client.on_disconnect = lambda *_: attempt.ended.set()
        client.on_message = lambda _, __, m: _surviving(
            lambda: self._listener.message(m.topic, bytes(m.payload))
        )
        client.will_set(*self._will, retain=True)
        if self._settings.tls:
            client.tls_set_context(self._settings.tls)
        return attempt

    def _complain(self, complaint: str) -> None:
        if complaint not in self._complaints:
            self._complaints.add(complaint)
            _log.info("%s", complaint)


def _surviving(call: Callable[[], _T]) -> _T | None:
    try:
        return call()
    except Exception:
        _log.exception("a user of the link failed; the link carries on")
        return None


def _shut(connection: socket.socket) -> None:
    try:
        # The plain socket's method, since TLS would first try to say goodbye on a dead link.
        socket.socket.shutdown(connection, socket.SHUT_RDWR)
    except OSError:
        return
