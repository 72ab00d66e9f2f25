"""The input events of a scanner that poses as a US keyboard, for the profile keyboard-wedge."""

import struct
from collections.abc import Iterable

Event = tuple[int, int, int]

SHIFT, CONTROL, ALT, ALT_GR, CAPS_LOCK, ENTER = 42, 29, 56, 100, 58, 28
REPORT: Event = (0, 0, 0)
DROPPED: Event = (0, 3, 0)

# The first key's code, and what that run of keys types without and with Shift.
_ROWS = (
    (2, "1234567890-=", "!@#$%^&*()_+"),
    (15, "\tqwertyuiop[]\r", "\tQWERTYUIOP{}\r"),
    (30, "asdfghjkl;'`", 'ASDFGHJKL:"~'),
    (43, "\\zxcvbnm,./", "|ZXCVBNM<>?"),
    (57, " ", " "),
)
_KEYPAD = {"7": 71, "8": 72, "9": 73, "4": 75, "5": 76, "6": 77, "1": 79, "2": 80, "3": 81, "0": 82}
_USB_SCAN_CODE: Event = (4, 4, 0x70000)


def chord(*codes: int) -> list[Event]:
    """Press the keys in turn, and release them in reverse."""
    return _changes([(code, 1) for code in codes] + [(code, 0) for code in reversed(codes)])


def typed(text: str) -> list[Event]:
    return [event for character in text for event in _typed(character)]


def on_keypad(digits: str) -> list[Event]:
    """One character, as Alt held over its decimal code."""
    keys = [event for digit in digits for event in chord(_KEYPAD[digit])]
    return _changes([(ALT, 1)]) + keys + _changes([(ALT, 0)])


def as_kernel_bytes(events: Iterable[Event]) -> bytes:
    """What reading /dev/input/event* gives: one struct input_event each."""
    return b"".join(struct.pack("llHHi", 0, 0, *event) for event in events)


def _typed(character: str) -> list[Event]:
    if keys := _keys_for(character):
        return chord(*keys)
    if character < " ":
        return chord(CONTROL, _keys_for(chr(ord(character) + 0x40))[-1])
    return on_keypad(f"{character.encode('cp1252')[0]:04}")


def _keys_for(character: str) -> list[int]:
    for first, plain, shifted in _ROWS:
        if character in plain:
            return [first + plain.index(character)]
        if character in shifted:
            return [SHIFT, first + shifted.index(character)]
    return []


def _changes(changes: list[tuple[int, int]]) -> list[Event]:
    return [
        event for code, value in changes for event in (_USB_SCAN_CODE, (1, code, value), REPORT)
    ]
