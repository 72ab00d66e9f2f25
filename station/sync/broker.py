"""The embedded broker: amqtt on a thread of its own, with what it leaves out added.

amqtt 0.12 enforces neither keep-alive nor a packet size, leaves a replaced connection open, and
hands a new client the retained messages of everybody's subscriptions. Each has a test.
"""

import asyncio
import logging
import socket
import threading
from contextlib import suppress

from amqtt.adapters import ReaderAdapter, StreamWriterAdapter, WriterAdapter
from amqtt.broker import Broker
from amqtt.contexts import Action, BrokerConfig, ListenerConfig, ListenerType
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.session import Session

from station.sync.address import Address
from station.sync.messages import MAX_MESSAGE_BYTES

# A longer packet is cut to this, which is still too long, so the collector counts it as such.
_MAX_PACKET_BYTES = MAX_MESSAGE_BYTES + 128 * 1024
_CONNECT_WITHIN_S = 15
_DISCONNECT = 0xE0


class _Packets(ReaderAdapter):
    """Reads whole packets of bounded size, and ends a connection that falls silent."""

    def __init__(self, stream: asyncio.StreamReader) -> None:
        self.patience_s: float | None = _CONNECT_WITHIN_S
        self.session: Session | None = None
        self._stream = stream
        self._buffer = bytearray()

    async def read(self, n: int = -1) -> bytes:
        while len(self._buffer) < n:
            try:
                async with asyncio.timeout(self.patience_s):
                    packet = await self._packet()
            except (OSError, asyncio.IncompleteReadError) as error:
                await self._let_last_messages_out()
                raise ConnectionResetError from error
            if packet[0] == _DISCONNECT:
                await self._let_last_messages_out()
            self._buffer += packet
        data = bytes(self._buffer[:n])
        del self._buffer[:n]
        return data

    def feed_eof(self) -> None:
        self._stream.feed_eof()

    async def _packet(self) -> bytes:
        kind, length = await self._stream.readexactly(1), 0
        for shift in (0, 7, 14, 21):
            (digit,) = await self._stream.readexactly(1)
            length |= (digit & 0x7F) << shift
            if digit < 0x80:
                break
        else:
            raise ConnectionResetError
        body = await self._stream.readexactly(min(length, _MAX_PACKET_BYTES))
        for start in range(len(body), length, _MAX_PACKET_BYTES):
            await self._stream.readexactly(min(length - start, _MAX_PACKET_BYTES))
        return kind + _length_digits(len(body)) + body

    async def _let_last_messages_out(self) -> None:
        """amqtt drops whatever a client published just before it left."""
        for _ in range(100):
            await asyncio.sleep(0.01)
            if self.session is None or self.session.delivered_message_queue.empty():
                return


def _length_digits(length: int) -> bytes:
    return (
        bytes([length])
        if length < 0x80
        else bytes([length & 0x7F | 0x80]) + _length_digits(length >> 7)
    )


class _Writer(StreamWriterAdapter):
    async def close(self) -> None:
        # The original first waits for its output to drain, which on a dead link is for ever.
        self.is_closed = True
        self._writer.transport.abort()


class _Broker(Broker):
    async def _initialize_client_session(
        self, reader: ReaderAdapter, writer: WriterAdapter, remote_address: str, remote_port: int
    ) -> tuple[BrokerProtocolHandler, Session]:
        handler, session = await super()._initialize_client_session(
            reader, writer, remote_address, remote_port
        )
        assert isinstance(reader, _Packets)
        reader.patience_s, reader.session = session.keep_alive * 1.5 or None, session
        session.keep_alive = 0
        return handler, session

    async def _delete_session(self, client_id: str) -> None:
        _, handler = self._sessions.get(client_id, (None, None))
        await super()._delete_session(client_id)
        if handler and handler.writer:
            await handler.writer.close()

    async def _authenticate(self, session: Session, _: ListenerConfig) -> bool:
        return True

    async def _topic_filtering(self, session: Session, topic: str, action: Action) -> bool:
        return True

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        if any(each is session for each, _ in self._subscriptions.get(subscription[0], ())):
            await super()._publish_retained_messages_for_subscription(subscription, session)


class EmbeddedBroker:
    def __init__(self, listening: socket.socket) -> None:
        self.address = Address(*listening.getsockname()[:2])
        self._socket = listening
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="broker", daemon=True)
        # It warns of every client that goes away, which here is routine.
        logging.getLogger("amqtt").setLevel(logging.CRITICAL)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join(timeout=2)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        listeners = {"default": ListenerConfig(type=ListenerType.EXTERNAL)}
        broker = _Broker(BrokerConfig(listeners=listeners, plugins={}))
        await broker.start()

        async def serve_client(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # Whatever a client's bytes make amqtt raise ends that connection and nothing else.
            with suppress(Exception, asyncio.CancelledError):
                await broker.external_connected(_Packets(reader), _Writer(writer), "default")
            writer.transport.abort()

        server = await asyncio.start_server(serve_client, sock=self._socket)
        await self._stopping.wait()
        server.close()
