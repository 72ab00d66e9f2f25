"""Plays a capture back as the device that it was taken from.

Example: python -m simulators.replay scanner.jsonl /tmp/scanner
"""

import contextlib
import re
import struct
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from firmware_bridge.capture import Capture, load_capture
from firmware_bridge.drivers.tap import Sender
from firmware_bridge.reads import ReaderSetupError
from simulators.devices.keyboard import Event
from simulators.devices.pcsc import VirtualAcr122u
from simulators.serial_device import SerialDevice

_REFUSED = b"\x63\x00"
# A UHF module's commands for its channels and for hopping, which older captures do not hold.
_HOPPING = re.compile(rb"(.)\x00(\xa9\x00\x05.{5}|\xad\x00\x01.).(.)", re.DOTALL)


class SerialReplay(SerialDevice):
    """After `play`, keeps the recorded pauses, and waits wherever the host spoke."""

    def __init__(self, link: Path, capture: Capture) -> None:
        self.finished = threading.Event()
        self._left = deque(capture.transfers)
        self._heard_bytes = 0
        self._predates_hopping = capture.protocol == "uhf" and not any(
            each.sender == Sender.HOST and _HOPPING.fullmatch(each.data) for each in self._left
        )
        self._recording_began: float | None = None
        super().__init__(link)

    def play(self) -> None:
        self._recording_began = time.monotonic()

    def _receive(self, data: bytes) -> None:
        if self._predates_hopping and (asked := _HOPPING.fullmatch(data)):
            command = asked[2][0]
            self.send(asked[1] + bytes([1, command, 0, 1, 0, command + 2]) + asked[3])

    def _tick(self) -> None:
        while self._left and self._recording_began is not None:
            transfer = self._left[0]
            if transfer.sender == Sender.HOST:
                found_at = self.received.find(transfer.data, self._heard_bytes)
                if found_at < 0:
                    return
                self._heard_bytes = found_at + len(transfer.data)
            elif time.monotonic() < self._recording_began + transfer.at_s:
                return
            else:
                self.send(transfer.data)
            self._recording_began = time.monotonic() - transfer.at_s
            self._left.popleft()
        if not self._left:
            self.finished.set()


def replay_cards(capture: Capture, reader: VirtualAcr122u) -> Iterator[None]:
    """Each step lays the next recorded card on the reader."""
    cards: list[tuple[bytes, dict[bytes, bytes]]] = []
    command = b""
    for transfer in capture.transfers:
        if transfer.sender == Sender.CARD:
            cards.append((transfer.data, {}))
        elif transfer.sender == Sender.HOST:
            command = transfer.data
        elif cards:
            cards[-1][1][command] = transfer.data
    for atr, answers in cards:
        reader.present_script(atr, _Answers(answers).__getitem__)
        yield


class _Answers(dict[bytes, bytes]):
    def __missing__(self, command: bytes) -> bytes:
        return _REFUSED


def key_events(capture: Capture) -> list[Event]:
    """A keyboard's capture, as events for `as_kernel_bytes`."""
    raw = b"".join(transfer.data for transfer in capture.transfers)
    return list(struct.iter_unpack("<HHi", raw))


def _main(arguments: list[str]) -> str | None:
    if len(arguments) != 2:
        return "give a capture and a new name for the port, as in: scanner.jsonl /tmp/scanner"
    link = Path(arguments[1])
    if link.exists():
        return f"{link} exists; give a new name for the port"
    try:
        capture = load_capture(Path(arguments[0]))
        if capture.protocol in ("keyboard", "llrp", "pcsc", "rc522"):
            return f"{capture.profile} has no serial port; see docs/developer/adding-a-reader.md"
        with SerialReplay(link, capture) as device, contextlib.suppress(KeyboardInterrupt):
            print(f"Use --reader {capture.profile}:{link}, and press Enter to play.", flush=True)
            sys.stdin.readline()
            device.play()
            device.finished.wait()
            print("Played. Press Enter to unplug.", flush=True)
            sys.stdin.readline()
    except (ReaderSetupError, OSError) as error:
        return str(error)
    return None


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
