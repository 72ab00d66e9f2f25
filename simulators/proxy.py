"""A TCP proxy on loopback that cuts, stalls, delays and throttles a link."""

import asyncio
import socket
import threading
from contextlib import suppress
from typing import Self

_LOOPBACK = "127.0.0.1"
_CHUNK_BYTES = 64 * 1024
# Small enough that a throttled link flows evenly.
_THROTTLED_CHUNK_BYTES = 256


class LinkProxy:
    def __init__(self, target_port: int, *, delay_s: float = 0, bits_per_s: int = 0) -> None:
        """`delay_s` and `bits_per_s` hold for each direction."""
        self.target_port = target_port
        self.delay_s = delay_s
        self.bits_per_s = bits_per_s
        self.bytes_passed = 0
        self._socket = socket.create_server((_LOOPBACK, 0))
        self.port: int = self._socket.getsockname()[1]
        self._cut = False
        self._flowing = asyncio.Event()
        self._flowing.set()
        self._closing = asyncio.Event()
        self._writers: set[asyncio.StreamWriter] = set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run, name="proxy", daemon=True)
        self._thread.start()

    @property
    def url(self) -> str:
        return f"mqtt://{_LOOPBACK}:{self.port}"

    def cut(self) -> None:
        """Reset every connection, and each new one, losing what was on its way."""
        self._cut = True
        self._loop.call_soon_threadsafe(self._reset_all)

    def stall(self) -> None:
        """Keep connections open and pass nothing, as when Wi-Fi fades."""
        self._loop.call_soon_threadsafe(self._flowing.clear)

    def restore(self) -> None:
        self._cut = False
        self._loop.call_soon_threadsafe(self._flowing.set)

    def close(self) -> None:
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._closing.set)
            self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self) -> None:
        async def serve() -> None:
            server = await asyncio.start_server(self._connect, sock=self._socket)
            await self._closing.wait()
            server.close()
            self._reset_all()

        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(serve())

    def _reset_all(self) -> None:
        for writer in self._writers:
            writer.transport.abort()

    async def _connect(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        ends = {writer}
        with suppress(OSError, asyncio.CancelledError):
            if not self._cut:
                far_reader, far_writer = await asyncio.open_connection(_LOOPBACK, self.target_port)
                ends.add(far_writer)
                self._writers |= ends
                for end in ends:
                    end.get_extra_info("socket").setsockopt(
                        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
                    )
                if not self._cut:
                    await asyncio.gather(
                        self._carry(reader, far_writer), self._carry(far_reader, writer)
                    )
        self._writers -= ends
        for end in ends:
            end.transport.abort()

    async def _carry(self, source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        in_flight: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()
        delivering = asyncio.create_task(self._deliver(in_flight, sink))
        with suppress(OSError):
            while data := await source.read(
                _THROTTLED_CHUNK_BYTES if self.bits_per_s else _CHUNK_BYTES
            ):
                if self.bits_per_s:
                    await asyncio.sleep(len(data) * 8 / self.bits_per_s)
                in_flight.put_nowait((self._loop.time() + self.delay_s, data))
        in_flight.put_nowait((0, b""))
        await delivering

    async def _deliver(
        self, in_flight: asyncio.Queue[tuple[float, bytes]], sink: asyncio.StreamWriter
    ) -> None:
        while True:
            due, data = await in_flight.get()
            if due > self._loop.time():
                await asyncio.sleep(due - self._loop.time())
            await self._flowing.wait()
            if not data or sink.is_closing():
                sink.close()
                return
            self.bytes_passed += len(data)
            sink.write(data)
