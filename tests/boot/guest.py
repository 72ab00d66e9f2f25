"""An emulated arm64 machine with a card, a display, USB and a cable to the other guests.

The image is booted as it was built. Tests reach in through a root shell that the kernel's
command line asks for.
"""

import base64
import json
import re
import secrets
import select
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from PIL import Image

from simulators.processes import free_port, spawn
from station.field.image.foreign import run
from tests.support.system import ROOT

BUILD = ROOT / "build/boot"
QEMU = ["qemu-system-aarch64", "-nodefaults", "-display", "none"]
# Emulation is some twenty times slower than this machine, which may be busy as well.
PATIENCE_S = 1200
KERNEL_OPTIONS = (
    "root=/dev/vda2 console=ttyAMA0 quiet systemd.debug_shell=hvc0 "
    "systemd.setenv=WLR_RENDERER=pixman systemd.default_timeout_start_sec=900 "
    "systemd.service_watchdogs=0 "
    "mitigations=off cryptomgr.notests apparmor=0 selinux=0 audit=0 init_on_alloc=0 norandmaps"
)
# Each costs seconds under emulation, and has nothing to do with TagTrail.
NEVER_STARTED = (
    "serial-getty@hvc0 serial-getty@ttyAMA0 timers.target e2scrub_reap modprobe@ systemd-binfmt "
    "systemd-journal-flush systemd-update-utmp systemd-update-utmp-runlevel dev-hugepages.mount "
    "sys-kernel-debug.mount sys-kernel-tracing.mount keyboard-setup console-setup"
)
# A bare guest has no network and no display, and udev is shown only the card and USB.
NOT_WHEN_BARE = (
    "NetworkManager wpa_supplicant tagtrail-radio tagtrail-kiosk systemd-logind getty@tty1 "
    "getty-static systemd-udev-trigger systemd-random-seed"
)
FIND_CARD_AND_USB = """
until [ -S /run/udev/control ]; do sleep 1; done
for partition in /sys/class/block/vda?; do echo add >$partition/uevent; done
modprobe -a xhci_pci ftdi_sio
"""


class PowerLostError(AssertionError):
    """The guest has restarted or switched off."""


def wait_for(condition, what, timeout_s=PATIENCE_S, every_s=3):
    """Each look costs the guest time, so they are few."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every_s)
    return result


class Router(ExitStack):
    """A switch with DHCP that leads nowhere. Each guest's port 8080 is a port on loopback."""

    def __init__(self):
        super().__init__()
        self._cables = [(free_port(), free_port()) for _ in range(2)]
        self.boards = {f"10.0.2.{host}": free_port() for host in (15, 16)}
        forwards = [f"hostfwd=tcp:127.0.0.1:{port}-{at}:8080" for at, port in self.boards.items()]
        ends = [",".join(["user,restrict=on,ipv6=off", *forwards])]
        ends += [self._end(*ports) for ports in self._cables]
        command = [*QEMU, "-machine", "none"]
        for number, end in enumerate(ends):
            command += ["-netdev", f"{end},id=end{number}"]
            command += ["-netdev", f"hubport,hubid=0,id=port{number},netdev=end{number}"]
        process = self.enter_context(spawn(command, stderr=subprocess.DEVNULL))
        self.callback(process.kill)

    def cable(self):
        own, other = self._cables.pop()
        mac = f"52:54:00:00:00:0{len(self._cables)}"
        device = f"virtio-net-pci,netdev=cable,mac={mac},romfile="
        return ["-netdev", f"{self._end(other, own)},id=cable", "-device", device]

    def _end(self, own, other):
        return f"socket,localaddr=127.0.0.1:{own},udp=127.0.0.1:{other}"


class Guest:
    def __init__(self, card, devices=(), options="", display=None, cores=1, bare=False):
        self.card, self.devices, self._bare = card, list(devices), bare
        masked = f"{NEVER_STARTED} {NOT_WHEN_BARE if bare else ''}".split()
        units = (unit if "." in unit else f"{unit}.service" for unit in masked)
        self.options = " ".join([options, *(f"systemd.mask={unit}" for unit in units)])
        self._cores = cores
        if display:
            self.devices += ["-device", "virtio-gpu-pci,xres={},yres={}".format(*display)]
        self._running = ExitStack()

    def __enter__(self):
        self.switch_on()
        return self

    def __exit__(self, failure, *_):
        if failure and issubclass(failure, Exception):
            with suppress(AssertionError, OSError):
                log = self.ask("journalctl -b --no-pager -o short-monotonic", timeout_s=120)
                self.card.with_suffix(".journal").write_text(log)
        self.cut_power()

    def switch_on(self):
        sockets = Path(self._running.enter_context(tempfile.TemporaryDirectory()))
        command = [
            *(*QEMU, "-machine", "virt", "-cpu", "cortex-a72", "-m", "2048", "-no-reboot"),
            *("-smp", str(self._cores), "-append", f"{KERNEL_OPTIONS} {self.options}"),
            *("-kernel", BUILD / "base/kernel", "-initrd", BUILD / "base/initrd"),
            # So that nothing but what the guest has written out survives a cut.
            *("-drive", f"file={self.card},format=raw,if=virtio,cache=none"),
            *("-serial", f"file:{self.card.with_suffix('.console')}"),
            *("-device", "virtio-serial-pci", "-device", "virtconsole,chardev=shell"),
            *("-device", "qemu-xhci", "-device", "usb-serial,chardev=scanner"),
            *("-device", "virtio-rng-pci", "-mon", "chardev=monitor,mode=control", *self.devices),
        ]
        listening = {}
        for name in ("shell", "scanner", "monitor"):
            listening[name] = self._running.enter_context(socket.socket(socket.AF_UNIX))
            listening[name].bind(str(sockets / name))
            listening[name].listen()
            listening[name].settimeout(60)
            command += ["-chardev", f"socket,id={name},path={sockets / name}"]
        self._process = self._running.enter_context(spawn(list(map(str, command))))
        self._running.callback(self._process.kill)
        self._shell, self._scanner, monitor = (
            self._running.enter_context(each.accept()[0]) for each in listening.values()
        )
        self._monitor = self._running.enter_context(monitor.makefile("rw"))
        self._has_shell = False
        self.order("qmp_capabilities")
        if self._bare:
            self.ask(FIND_CARD_AND_USB)

    def cut_power(self):
        self._process.kill()
        with suppress(OSError):
            self._running.close()

    def wait_for_restart(self):
        """It is left switched off."""
        self._process.wait(PATIENCE_S)
        self.cut_power()

    def order(self, command, **arguments):
        """To the emulator."""
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._monitor)
        self._monitor.flush()
        for answer in map(json.loads, self._monitor):
            assert "error" not in answer, answer
            if "return" in answer:
                return
        raise PowerLostError(self.card.stem)

    def ask(self, script, timeout_s=PATIENCE_S):
        """What a shell script prints. It must succeed."""
        if not self._has_shell:
            hello = "stty -echo; PS1=; set +o emacs; echo shell-$((6*7))\n"
            wait_for(lambda: self._exchange(hello, "shell-42", 10), "a shell", timeout_s, 0)
            self._has_shell = True
        mark, text = secrets.token_hex(4), base64.b64encode(script.encode()).decode()
        running = f'sh -ec "$(echo {text} | base64 -d)" </dev/null 2>&1'
        line = f'said=$({running}); echo "<{mark}>$?:$said</{mark}>"\n'
        answer = self._exchange(line, rf"(?s)<{mark}>(\d+):(.*)</{mark}>", timeout_s)
        assert answer, f"{self.card.stem} did not finish: {script}"
        assert answer[1] == "0", f"{self.card.stem}: {script}\n{answer[2]}"
        return answer[2].replace("\r", "")

    def _exchange(self, line, pattern, timeout_s):
        found = self._hear(self._shell, pattern.encode(), timeout_s, line.encode())
        return found and re.search(pattern, found.string.decode(errors="replace"))

    def _hear(self, wire, pattern, timeout_s, said=b""):
        heard, deadline = b"", time.monotonic() + timeout_s
        try:
            wire.sendall(said)
            while select.select([wire], [], [], max(deadline - time.monotonic(), 0))[0]:
                if not (more := wire.recv(65536)):
                    raise PowerLostError(self.card.stem)
                if found := re.search(pattern, heard := heard + more):
                    return found
        except ConnectionError as error:
            raise PowerLostError(self.card.stem) from error
        return None

    def wait_until_serving(self):
        self.ask("until systemctl -q is-active tagtrail; do sleep 3; done")

    def wait_for_scanner(self):
        """The station greets a Zebra scanner in SSI mode when it opens it."""
        assert self._hear(self._scanner, rb"\x09\xc6\x04", PATIENCE_S), "the scanner is not opened"

    def scan(self, text):
        """Returns at the very beep, and says whether that meant 'recorded'."""
        packet = bytes([5 + len(text), 0xF3, 0, 0, 3]) + text.encode()
        packet += (-sum(packet) & 0xFFFF).to_bytes(2)
        taken_then_beep = rb"(?s)\x04\xd0\x04.*?\x05\xe6\x04\x00(.)"
        beep = self._hear(self._scanner, taken_then_beep, PATIENCE_S, packet)
        assert beep, f"no beep for {text}"
        return beep[1] != b"\x0f"

    def beeps_for_good(self):
        """Since the last scan, or soon."""
        return self._hear(self._scanner, rb"\x05\xe6\x04\x00\x00", 120)

    def plug(self, stick):
        file = {"driver": "file", "filename": str(stick), "cache": {"direct": True}}
        self._stick = f"stick{secrets.token_hex(2)}"
        self.order("blockdev-add", driver="raw", file=file, **{"node-name": self._stick})
        self.order("device_add", driver="usb-storage", drive=self._stick, id=self._stick)

    def lend(self, stick, unit):
        """Plugs it in until the unit that it starts has ended. Says whether that succeeded."""
        log = f"journalctl -b -o cat -u '{unit}@*' 2>/dev/null"
        endings = f"{log} | grep -E '^(Finished|Failed to start)' || true"
        before = self.ask(endings)
        self.plug(stick)
        new = wait_for(
            lambda: self.ask(endings).removeprefix(before).strip(), unit, 3 * PATIENCE_S, 20
        )
        self.pull()
        return new.startswith("Finished")

    def pull(self):
        self.order("device_del", id=self._stick)
        self.ask("while [ -e /dev/disk/by-label/T[AT]* ]; do sleep 1; done")
        self.order("blockdev-del", **{"node-name": self._stick})

    def reads(self, name):
        """The words on its display, which is saved as build/boot/screens/NAME.png."""
        (BUILD / "screens").mkdir(exist_ok=True)
        raw, png = self.card.with_suffix(".ppm"), BUILD / f"screens/{name}.png"
        self.order("screendump", filename=str(raw))
        with Image.open(raw) as picture:
            picture.save(png)
            larger = picture.convert("L").resize((2 * picture.width, 2 * picture.height))
        larger.save(raw)
        words = run("env", "OMP_THREAD_LIMIT=1", "tesseract", raw, "-", "--psm", "11")
        return " ".join(words.split())

    def wait_to_show(self, words, name):
        wait_for(lambda: words in self.reads(name), f"'{words}' in screens/{name}.png", every_s=5)
