"""What a browser that has installed browsers.crt believes, and what it does not."""

import shutil
import ssl
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import Error

from station.incident.events.base import Role
from station.kit import certificates, tls
from station.kit.folder import Kit
from station.kit.records import Duty, Machine
from tests.support.browsing.browser import chromium
from tests.support.system import ROOT, program

ENTRANCE = Machine("entrance", Duty.STANDBY, (Role.TREATMENT,))


@pytest.fixture
def kit(tmp_path):
    return Kit.create(tmp_path / "kit", "Lake County EMS")


def verdict(trusted, identity, host):
    """Of OpenSSL, in a whole handshake."""
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = ssl.create_default_context(cafile=trusted).wrap_bio(back, there, server_hostname=host)
    server = tls.serving(identity).wrap_bio(there, back, server_side=True)
    try:
        for side in (client, server):
            with suppress(ssl.SSLWantReadError):
                side.do_handshake()
        client.do_handshake()
    except ssl.SSLCertVerificationError as error:
        return error.verify_message
    return "trusted"


def forged(kit, *addresses):
    """By someone who has the kit's folder."""
    key = certificates.new_key()
    return certificates.key_text(key) + kit.authority.issue("forged", key, addresses)


def test_every_address_of_the_agencys_machines_is_trusted(kit):
    base = kit.enroll(Machine("Base_1", Duty.COLLECTOR), ["mci.ems.example", "10.8.0.1", "fd00::7"])
    hosts = "tagtrail.local base-1.local 10.42.0.1 localhost mci.ems.example 10.8.0.1 fd00::7"
    kit.enroll(Machine("Base_1", Duty.COLLECTOR), ["10.8.0.2"])
    entrance = kit.enroll(ENTRANCE)
    for host in hosts.split():
        assert verdict(kit.browsers_file, base.key + base.collector_certificate, host) == "trusted"
    identity = entrance.key + entrance.certificate
    assert verdict(kit.browsers_file, identity, "entrance.local") == "trusted"


@pytest.mark.parametrize(
    "host",
    ["bank.example", "intranet.county.local", "nottagtrail.local", "10.42.0.2", "2001:db8::1"],
)
def test_the_kits_holder_cannot_pose_as_another_site(kit, host):
    kit.enroll(ENTRANCE)
    identity = forged(kit, "tagtrail.local", host)
    assert verdict(kit.certificate_file, identity, host) == "trusted"
    assert verdict(kit.browsers_file, identity, host) == "permitted subtree violation"


def test_a_revoked_standby_cannot_pose_as_the_collector_to_the_new_file(kit):
    file = kit.enroll(ENTRANCE)
    before = kit.browsers_file.read_bytes()
    kit.enroll(ENTRANCE)
    assert kit.browsers_file.read_bytes() == before
    kit.revoke("entrance")
    found = verdict(kit.browsers_file, file.key + file.collector_certificate, "tagtrail.local")
    assert found == "permitted subtree violation"


def test_a_kit_of_the_first_release_gets_one_for_the_machines_that_it_has(tmp_path):
    kit = Kit(shutil.copytree(ROOT / "tests/stored/1/kit/kit", tmp_path / "kit"))
    authority, file = kit.certificate_file.read_bytes(), kit.issued("collector")
    kit.enroll(Machine("second", Duty.COLLECTOR))
    identity = file.key + file.collector_certificate
    assert verdict(kit.browsers_file, identity, "tagtrail.local") == "trusted"
    assert kit.certificate_file.read_bytes() == authority


class Site(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"shown")


def test_chromium_keeps_to_the_limits(kit, tmp_path, monkeypatch):
    """With a second kit's unlimited authority beside it, to show that the forgery is sound."""
    other = Kit.create(tmp_path / "other", "Another agency")
    base = kit.enroll(Machine("base", Duty.COLLECTOR))
    identities = {
        "tagtrail.local": base.key + base.collector_certificate,
        "bank.example": forged(kit, "bank.example"),
        "shop.example": forged(other, "shop.example"),
    }
    (store := tmp_path / ".pki/nssdb").mkdir(parents=True)
    certutil = [program("certutil", "libnss3-tools"), "-d", f"sql:{store}"]
    subprocess.run([*certutil, "-N", "--empty-password"], check=True)
    for file in (kit.browsers_file, other.certificate_file):
        subprocess.run([*certutil, "-A", "-n", file.name, "-t", "C,,", "-i", file], check=True)
    monkeypatch.setenv("HOME", str(tmp_path))

    def outcome(page, host):
        with ThreadingHTTPServer(("127.0.0.1", 0), Site) as server:
            server.handle_error = lambda *_: None
            server.socket = tls.serving(identities[host]).wrap_socket(
                server.socket, server_side=True, do_handshake_on_connect=False
            )
            threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
            try:
                return page.goto(f"https://{host}:{server.server_port}/").text()
            except Error as error:
                return error.message.split()[1]
            finally:
                server.shutdown()

    with chromium(light=True, flags=["--host-resolver-rules=MAP * 127.0.0.1"]) as browser:
        found = {host: outcome(browser.new_page(), host) for host in identities}
    assert found.pop("bank.example").startswith("net::ERR_CERT_")
    assert found == {"tagtrail.local": "shown", "shop.example": "shown"}
