"""The driver for a reader."""

from collections.abc import Callable

from firmware_bridge.discovery import Locator, UsbBus
from firmware_bridge.drivers.lines import SerialLineDriver, StandardInputDriver
from firmware_bridge.drivers.serial_port import SerialPort
from firmware_bridge.reads import Driver
from firmware_bridge.specs import ReaderSpec


def make_driver(spec: ReaderSpec, bus: UsbBus, accepts: Callable[[str], bool] | None) -> Driver:
    if spec.device == "-":
        return StandardInputDriver()
    settings = spec.profile.settings
    port = SerialPort(Locator(bus, spec.profile, spec.device), settings.baud)
    return SerialLineDriver(port, settings)
