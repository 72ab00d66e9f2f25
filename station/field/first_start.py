"""Makes a card the machine whose file lies on its boot partition, or says what is missing.

The file goes only once all that it asks for is on the disk. So after a power cut at any moment,
the next start does the same again.
"""

import os
import shutil
import subprocess
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from firmware_bridge.reads import ReaderSetupError
from station.field.installing import REAL_ROOT, file_steps
from station.field.system_files import ENROLMENT, Choices, files_for
from station.incident.errors import RefusedError
from station.kit.enrolment import SUFFIX, Enrolment, enrolments_in

BOOT = "boot/firmware"
NOTE = "TAGTRAIL.txt"
_SPENT = "TAGTRAIL.DEL"
# No login prompt is ever started on it.
_CONSOLE = 9
_FONT = "/usr/share/consolefonts/Lat15-TerminusBold{}.psf.gz"
_NO_FILE = "This card does not know yet which machine it is."
_WHAT_TO_DO = (
    "1. Switch off, and put the card in the office computer.",
    "2. There, 'tagtrail setup' gives one file for each machine.",
    f"3. Copy this machine's {SUFFIX} file, and no other, to the card's drive 'bootfs'.",
    "4. Eject the card, put it back, and switch on.",
)


class Outcome(NamedTuple):
    changed: bool = False
    # Why no file was taken.
    fault: str | None = None


def note_for(fault: str) -> list[str]:
    return [fault, "", *_WHAT_TO_DO]


def take_file(root: Path) -> Outcome:
    boot = root / BOOT
    try:
        outcome = Outcome(changed=_become(root, boot))
    except (RefusedError, ReaderSetupError) as error:
        outcome = Outcome(fault=str(error).replace(f"{boot}/", ""))
    except OSError as error:
        outcome = Outcome(fault=f"The card cannot be used ({error.strerror}). Write it again.")
    with suppress(OSError):
        _erase(boot / _SPENT)
    # For a machine with no display.
    with suppress(OSError):
        if outcome.fault:
            leave_note(boot, outcome.fault)
        else:
            (boot / NOTE).unlink()
    return outcome


def leave_note(folder: Path, fault: str = _NO_FILE) -> Path:
    text = "".join(f"{line}\r\n" for line in note_for(fault)).encode(errors="replace")
    if not (note := folder / NOTE).exists() or note.read_bytes() != text:
        note.write_bytes(text)
    return note


def _become(root: Path, boot: Path) -> bool:
    files = enrolments_in(boot)
    if len(files) > 1:
        names = ", ".join(file.name for file in files)
        raise RefusedError(f"This card has the files of several machines: {names}. Keep one.")
    if not files:
        if misnamed := sorted(boot.glob("[!.]*.[eE][nN][rR][oO][lL]*")):
            raise RefusedError(f"The name of {misnamed[0].name} must end in {SUFFIX}. Rename it.")
        if (root / ENROLMENT).exists():
            return False
        raise RefusedError(_NO_FILE)
    enrolment = Enrolment.load(files[0])
    _require_same_agency(root, enrolment, files[0])
    choices = Choices.in_file(enrolment)
    steps = file_steps(files_for(choices, root), root)
    for step in steps:
        step.do()
    if root == REAL_ROOT:
        _switch_on_buses(str(choices.options.get("reader")))
    _erase(boot / _SPENT)
    _flush(root)
    # First renamed, so that a half-erased file is never taken for a damaged one.
    files[0].rename(boot / _SPENT)
    _flush(root)
    return bool(steps)


def _require_same_agency(root: Path, enrolment: Enrolment, file: Path) -> None:
    """Its patients would go to the other agency's collector."""
    try:
        before = Enrolment.load(root / ENROLMENT)
    except (FileNotFoundError, RefusedError):
        return
    if before.kit_id != enrolment.kit_id:
        raise RefusedError(
            f"{file.name} is from another kit than this card, which stays {before.machine.name} "
            f"of {before.agency}. To change kits, write the image to the card again."
        )


def _switch_on_buses(readers: str) -> None:
    for bus, signs in (("spi", ("rc522", "/dev/spidev")), ("i2c", ("/dev/i2c-",))):
        if any(sign in readers for sign in signs) and shutil.which("raspi-config"):
            subprocess.run(["raspi-config", "nonint", f"do_{bus}", "0"])


def _flush(root: Path) -> None:
    if root == REAL_ROOT:
        os.sync()


def _erase(file: Path) -> None:
    """Deleting alone would leave the keys for any undelete tool."""
    with suppress(FileNotFoundError):
        with file.open("r+b") as opened:
            opened.write(bytes(file.stat().st_size))
            opened.flush()
            os.fsync(opened.fileno())
        file.unlink()


def _show(heading: str, lines: list[str]) -> None:
    device = Path(f"/dev/tty{_CONSOLE}")
    with suppress(OSError), os.fdopen(os.open(device, os.O_WRONLY | os.O_NOCTTY), "w") as console:
        subprocess.run(["chvt", str(_CONSOLE)])
        is_wide = os.get_terminal_size(console.fileno()).columns >= 150
        subprocess.run(["setfont", "-C", device, _FONT.format("32x16" if is_wide else "24x12")])
        width = os.get_terminal_size(console.fileno()).columns - 4
        rows = []
        for line in lines:
            plain = "".join(each if each.isprintable() else "?" for each in line)
            hanging = "   " if line in _WHAT_TO_DO else ""
            rows += textwrap.wrap(plain, width, subsequent_indent=hanging) or [""]
        # Clear the screen, hide the cursor, and put the heading in black on amber.
        console.write(f"\033[H\033[J\033[?25l\n  \033[0;30;43m {heading} \033[0;1m\n\n")
        console.writelines(f"  {row}\n" for row in rows)


def main() -> None:
    changed, fault = take_file(REAL_ROOT)
    os.sync()
    if fault:
        print(fault)
        # A machine that is in use keeps its own page.
        if not (REAL_ROOT / ENROLMENT).exists():
            _show("TagTrail is not set up", note_for(fault))
    elif changed:
        name = Enrolment.load(REAL_ROOT / ENROLMENT).machine.name
        print(f"this is now {name}; restarting")
        _show(f"This is now {name}", ["It restarts once, by itself."])
        # The radio, the readers' rules and the buses are then set up as at every later start.
        subprocess.run(["systemctl", "--no-block", "reboot"], check=True)


if __name__ == "__main__":
    main()
