"""A Zebra scanner in SSI mode."""

import contextlib
import time

from firmware_bridge.drivers.serial_port import SerialPort
from firmware_bridge.drivers.silence import SilenceTimer
from firmware_bridge.protocols.ssi import SsiDecoder, beep_command, packet_mode_command
from firmware_bridge.reads import Read, ReaderDownError, Signal, Unreadable
from firmware_bridge.settings import SsiSettings

# A sleeping scanner loses the first byte, so a command follows a NUL and a pause.
_WAKE_UP = b"\x00"
_WAKING_S = 0.02


class SsiDriver:
    def __init__(self, port: SerialPort, settings: SsiSettings) -> None:
        self._port = port
        self._beeps = {
            Signal.GOOD: settings.good_beep,
            Signal.WARNING: settings.warning_beep,
            Signal.NOT_RECORDED: settings.not_recorded_beep,
        }
        # Outlives a reconnection, since the scanner may then repeat its last packet.
        self._decoder = SsiDecoder()
        self._timer = SilenceTimer()

    def open(self) -> None:
        self._port.open()
        self._command(packet_mode_command())

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        found = self._timer.poll(self._decoder, self._port.read, timeout_s)
        if answer := self._decoder.take_answer():
            # The scan is delivered even if the port has just gone; the next read will tell.
            with contextlib.suppress(ReaderDownError):
                self._port.write(answer)
        return found

    def signal(self, signal: Signal) -> None:
        self._command(beep_command(self._beeps[signal]))

    def close(self) -> None:
        self._port.close()

    def _command(self, packet: bytes) -> None:
        self._port.write(_WAKE_UP)
        time.sleep(_WAKING_S)
        self._port.write(packet)
