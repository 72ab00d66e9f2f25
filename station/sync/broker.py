"""The embedded broker: amqtt, with what it leaves out added.

amqtt 0.12 enforces neither keep-alive nor a packet size, leaves a replaced connection open, does
not hold wills to the topic rules, and lets anyone take over a client id. Its stream adapters and
an authentication plugin mend those. `_Broker` has all that rests on its internals.

Its way through a message costs several tasks and a debug text of the whole payload. So a plain
QoS 0 message, as nearly all of ours are, is handed to its subscribers as the bytes that came in.
"""

import asyncio
import logging
import re
import secrets
import socket
import sys
import traceback
import weakref
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import partial

from amqtt.broker import Broker
from amqtt.contexts import Action, BrokerConfig, ListenerConfig, ListenerType
from amqtt.errors import AMQTTError, MQTTError, NoDataError
from amqtt.plugins.base import BaseAuthPlugin
from amqtt.session import Session

from station.sync import liveness
from station.sync.allowance import Allowance
from station.sync.broker_connection import Connection
from station.sync.identities import Guard, identity_in
from station.sync.sockets import own_address
from station.sync.sparing_log import SparingLog

_log = logging.getLogger(__name__)

_CONNECT_WITHIN_S = 15
# Packets a second, and at a burst. One station that scans 100 tags a second sends about 300.
_PACKET_RATE = 1000, 5000
_MAX_CONNECTIONS_PER_NAME = 8
# How soon a revoked station's connection is closed. Its topics are barred at once.
_SWEEP_EVERY_S = 0.25
_PLAIN_TOPIC = re.compile(rb"[\w./-]+")

# amqtt tells a plugin of a session, but not of its connection.
_adopt: ContextVar[Callable[[Session], None]] = ContextVar("adopt")


class Admission(BaseAuthPlugin):
    async def authenticate(self, *, session: Session) -> bool:
        """TLS and the guard have decided before the first packet is read."""
        _adopt.get()(session)
        return True


class _Broker(Broker):
    def __init__(self, guard: Guard | None) -> None:
        listeners = {"default": ListenerConfig(type=ListenerType.EXTERNAL)}
        super().__init__(BrokerConfig(listeners=listeners, plugins={f"{__name__}.Admission": {}}))
        self._guard = guard

    def allows(self, session: Session, topic: str, action: Action) -> bool:
        if self._guard is None:
            return True
        allows = self._guard.may_publish if action is Action.PUBLISH else self._guard.may_read
        return allows(session.username or "", topic)

    async def pass_on(self, sender: Session, head: bytes, body: bytes) -> bool:
        """Delivers a plain message. Returns False for any other, which amqtt must see to."""
        topic = _plain_topic_in(body)
        if topic is None or not (_connected(sender) and self.allows(sender, topic, Action.PUBLISH)):
            return False
        subscribers = [
            session
            for wanted, subscriptions in self.subscriptions.items()
            if self._matches(topic, wanted)
            for session, _ in subscriptions
            if _connected(session) and self.allows(session, topic, Action.RECEIVE)
        ]
        for session in subscribers:
            if writer := self.sessions[session.client_id or ""][1].writer:
                writer.write(head + body)
                await writer.drain()
        return True

    async def _topic_filtering(self, session: Session, topic: str, action: Action) -> bool:
        """Not a plugin: amqtt awaits those while it walks the subscriptions, which then change."""
        return self.allows(session, topic, action)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        """amqtt would hand a new client the retained messages of everybody's subscriptions."""
        if any(each is session for each, _ in self.subscriptions.get(subscription[0], ())):
            await super()._publish_retained_messages_for_subscription(subscription, session)


def _connected(session: Session) -> bool:
    return bool(session.transitions.state == "connected")


def _plain_topic_in(body: bytes) -> str | None:
    end = 2 + int.from_bytes(body[:2])
    topic = body[2:end]
    return topic.decode() if end <= len(body) and _PLAIN_TOPIC.fullmatch(topic) else None


class _Troubles(logging.Filter):
    """Takes the place of amqtt's own warnings, which can quote a payload and have no limit."""

    def __init__(self, log: SparingLog) -> None:
        super().__init__()
        self._log = log
        logging.getLogger("amqtt").setLevel(logging.CRITICAL)
        for name in ("amqtt.broker", "amqtt.mqtt.protocol.handler"):
            logging.getLogger(name).setLevel(logging.WARNING)
            logging.getLogger(name).filters = [self]

    def filter(self, record: logging.LogRecord) -> bool:
        # It logs from within the block that swallows the error.
        self.note(f"in {record.funcName}", sys.exception(), grave=bool(record.exc_info))
        return False

    def note(self, where: str, error: BaseException | None, *, grave: bool = False) -> None:
        while error and error.__cause__ and isinstance(error, AMQTTError | MQTTError):
            error = error.__cause__
        if isinstance(error, ConnectionError | NoDataError | asyncio.CancelledError):
            # A client has gone away, or the broker is stopping.
            return
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__ if error else None)]
        if grave or (frames and frames[-1].f_globals["__name__"].startswith("station.")):
            self._log.note(logging.ERROR, f"the broker failed {where}", error)
        else:
            self._log.note(logging.INFO, f"the broker refused what a client sent, {where}", error)


class EmbeddedBroker:
    def __init__(self, listening: socket.socket, guard: Guard | None = None) -> None:
        """Without a guard, anyone may connect and do anything."""
        self.address = own_address(listening)
        self._socket = listening
        self._guard = guard
        # Oldest first.
        self._connections: list[Connection] = []
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._log = SparingLog(__name__)
        self._troubles = _Troubles(self._log)

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)

    def run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        broker, guard = _Broker(self._guard), self._guard
        await broker.start()
        server = await asyncio.start_server(
            partial(self._serve_client, broker),
            sock=self._socket,
            ssl=guard.tls if guard else None,
            ssl_handshake_timeout=_CONNECT_WITHIN_S if guard else None,
        )
        watch = asyncio.create_task(liveness.watch_event_loop(self._stopping.is_set))
        while not self._stopping.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), _SWEEP_EVERY_S)
            for connection in list(self._connections):
                if guard and not guard.admits(connection.identity):
                    _log.info("%s is revoked; closing its connection", connection.identity)
                    self._drop(connection)
        server.close()
        for connection in self._connections:
            connection.abort()
        await watch

    async def _serve_client(
        self, broker: _Broker, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        guard, identity = self._guard, identity_in(writer.get_extra_info("peercert"))
        limited = guard is not None and identity != guard.collector
        allowance = Allowance(*_PACKET_RATE) if limited else None
        connection = Connection((reader, writer), identity, allowance, broker.pass_on, self._log)
        connection.patience_s = _CONNECT_WITHIN_S
        own = [each for each in self._connections if each.identity == identity]
        if limited and len(own) >= _MAX_CONNECTIONS_PER_NAME:
            # The oldest is the likeliest to be left over from a link that broke.
            self._drop(own[0])
        self._connections.append(connection)
        # A cancelled timer keeps its task's context until it is due, and must not keep the session.
        _adopt.set(partial(self._adopt_session, broker, weakref.proxy(connection)))
        try:
            if guard is None or guard.admits(identity):
                writer.get_extra_info("socket").setsockopt(
                    socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
                )
                await broker.external_connected(connection, connection, "default")
            elif not guard.trusts(identity):
                guard.on_refusal(identity)
                await connection.turn_away()
        except (Exception, asyncio.CancelledError) as error:
            # Whatever a client's bytes make amqtt raise ends that connection and nothing else.
            self._troubles.note("at a connection", error)
        self._drop(connection)
        if connection.session and _connected(connection.session):
            # amqtt forgets only sessions that are disconnected, and omits that after a bad topic.
            connection.session.transitions.disconnect()

    def _adopt_session(self, broker: _Broker, connection: Connection, session: Session) -> None:
        # A client id displaces its own holder's connection, and nobody else's.
        for each in list(self._connections):
            if (each.identity, each.client_id) == (connection.identity, session.client_id):
                self._drop(each)
        connection.session, connection.client_id = session, session.client_id
        # amqtt knows it by an id that no other client can name.
        session.client_id = f"{secrets.token_hex(16)}/{session.client_id}"
        session.username, session.clean_session = connection.identity, True
        if not broker.allows(session, session.will_topic or "", Action.PUBLISH):
            session.will_flag = False
        connection.patience_s, session.keep_alive = session.keep_alive * 1.5 or None, 0

    def _drop(self, connection: Connection) -> None:
        connection.abort()
        with suppress(ValueError):
            self._connections.remove(connection)
