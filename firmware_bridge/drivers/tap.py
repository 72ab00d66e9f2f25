"""A way to watch what passes between a driver and its device."""

from collections.abc import Callable
from enum import StrEnum


class Sender(StrEnum):
    DEVICE = "device"
    HOST = "host"
    # PC/SC only: a card arrived, and these bytes are its ATR.
    CARD = "card"


Tap = Callable[[Sender, bytes], None]


def no_tap(sender: Sender, data: bytes) -> None:
    pass
