"""Installed machines at work."""

import ssl
import time

import httpx

from station.field.image.foreign import run
from tests.boot import bench
from tests.boot.guest import Guest, Router, wait_for
from tests.releases.release import patients_at

CUTS = 20
RADIO = "modules_load=mac80211_hwsim mac80211_hwsim.radios=1"
# There is no graphics card, and emulating one within the emulator takes minutes a frame.
NO_GPU = """
until [ -w /etc/chromium.d ]; do sleep 1; done
echo 'CHROMIUM_FLAGS="$CHROMIUM_FLAGS --disable-gpu"' >/etc/chromium.d/emulated
"""
PAGE = "pgrep -u tagtrail-kiosk -f '[-]-type=renderer'"


def board_of(router, collector):
    listing = "ip -o -4 address | grep -o '10[.]0[.]2[.][0-9]*/' || true"
    address = wait_for(lambda: collector.ask(listing), "an address").removesuffix("/")
    return httpx.Client(
        base_url=f"https://127.0.0.1:{router.boards[address]}",
        headers={"Authorization": f"Bearer {bench.commands_key()}"},
        verify=ssl.create_default_context(cafile=bench.KIT / "authority.crt"),
        trust_env=False,
        timeout=300,
    )


def drill():
    """A station finds its collector; a scan reaches the board and both displays."""
    cards = bench.enrolled("collector"), bench.enrolled("entrance")
    with (
        Router() as router,
        Guest(cards[0], router.cable(), RADIO, display=(1366, 768)) as collector,
        Guest(cards[1], router.cable(), display=(800, 480)) as entrance,
    ):
        for guest in (collector, entrance):
            guest.ask(NO_GPU)
        entrance.wait_for_scanner()
        collector.wait_until_serving()
        entrance.ask("until journalctl -u tagtrail | grep -q 'collector answers'; do sleep 9; done")
        assert entrance.scan("240816")
        assert entrance.scan("TT.CAT.RED")
        with board_of(router, collector) as board:
            wait_for(
                lambda: patients_at(board).get("240816", {}).get("category") == "red", "the board"
            )
        entrance.wait_to_show("240816", "station")
        collector.wait_to_show("240816", "collector")

        collector.ask("until ip -4 address show wlan0 | grep -q 10.42.0.1/24; do sleep 3; done")
        assert "ssid Lake EMS" in collector.ask("iw dev wlan0 info")
        assert "country US" in collector.ask("iw reg get")
        for guest in (collector, entrance):
            assert guest.ask("date +%Z") in ("CST", "CDT")
            assert guest.ask("systemctl --failed --no-legend") == ""
        collector.cut_power()
        recover(entrance)


def recover(station):
    """Its page comes back after it crashes or hangs, and after the browser hangs."""
    faults = {
        "page-crashed": f"kill -KILL $({PAGE})",
        "page-hung": f"kill -STOP $({PAGE})",
        "browser-hung": "kill -STOP $(pgrep -u tagtrail-kiosk -x chromium)",
    }
    for number, (name, fault) in enumerate(faults.items(), 240801):
        station.ask(fault)
        began = time.monotonic()
        assert station.scan(str(number))
        station.wait_to_show(str(number), name)
        print(f"  {name}: the scan showed after {time.monotonic() - began:.0f} s", flush=True)


def power():
    """The power is cut at the beep, time after time, and no scan is lost."""
    card, tags = bench.enrolled("gate"), [f"CUT{number:03}X" for number in range(CUTS)]
    for tag in tags:
        with Guest(card, bare=True) as guest:
            guest.wait_for_scanner()
            assert guest.scan(tag)
        print(f"  cut at the beep for {tag}", flush=True)
    with Guest(card, bare=True) as guest:
        guest.wait_for_scanner()
        assert bench.events_about(guest, [*tags, "NEVERSCANNED"]) == tags


def stick():
    """With no link, a stick carries a scan from a station to the collector's board."""
    drive = bench.stick("TAGTRAIL")
    with Guest(bench.enrolled("gate"), bare=True) as gate:
        gate.wait_for_scanner()
        assert gate.scan("240900")
        assert gate.lend(drive, "tagtrail-stick")
        assert gate.beeps_for_good()
    run("fsck.vfat", "-n", drive)
    no_kiosk = "systemd.mask=tagtrail-kiosk.service"
    with Router() as router, Guest(bench.enrolled("collector"), router.cable(), no_kiosk) as guest:
        guest.wait_until_serving()
        with board_of(router, guest) as board:
            assert patients_at(board) == {}
            assert guest.lend(drive, "tagtrail-stick")
            wait_for(lambda: "240900" in patients_at(board), "the scan on the board")
