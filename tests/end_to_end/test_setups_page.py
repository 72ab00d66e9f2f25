"""The commands and files of the pages on setups, with loopback addresses in place of the page's."""

import random
import re
import shlex
import signal
import ssl
import subprocess
from contextlib import suppress
from itertools import islice

import httpx
import pytest
from playwright.sync_api import expect

from simulators.processes import TagtrailProcess, spawn
from simulators.scanner import SerialScanner
from station.incident.events.lifecycle import IncidentOpened
from station.incident.events.patient import Entered
from station.journal.node import Node
from station.kit import tls
from station.kit.access_log import read_access_log
from station.kit.certificates import Authority, key_text, new_key
from station.kit.enrolment import Enrolment
from tests.support.cli import tagtrail
from tests.support.peers.mqtt import MqttClient
from tests.support.site import wait_for_patient
from tests.support.system import ROOT, program, wait_until


class Setup:
    def __init__(self, site, heading, page="network-layouts.md"):
        self.site, self.net = (
            site,
            "127.{}.{}".format(*random.SystemRandom().sample(range(1, 255), 2)),
        )
        section = (ROOT / "docs/it" / page).read_text().split(f"\n## {heading}\n")[1]
        self._text = re.sub(r"\b10\.[89]\.0\.", f"{self.net}.", section.split("\n## ")[0])

    def prepare(self, only=""):
        for line in re.search(r"```sh\n(.*?)```", self._text, re.DOTALL)[1].splitlines():
            if only in line:
                tagtrail(*shlex.split(line)[1:])

    def file(self, name):
        text = re.search(rf"```\w+\n# {re.escape(name)}\b.*?\n(.*?)```", self._text, re.DOTALL)[1]
        (self.site.folder / name).write_text(text)
        return name

    def run(self, command, name, data, *options):
        process = TagtrailProcess(
            self.site.folder / data, [command, "--config", self.file(name), *options]
        )
        self.site.on_close(process.kill)
        process.launch()
        process.next_line()
        return process

    def station(self, name, data, *options):
        """Returns the process, and a way to scan at it."""
        scanner = SerialScanner(self.site.folder / f"{data}.tty")
        self.site.on_close(scanner.close)
        reader = ("--reader", f"serial-line:{scanner.path}", "--http-port", "0")
        return self.run("station", name, data, *reader, *options), scanner.scan

    def serve(self, name, package, *arguments):
        command = [program(name, package), *arguments]
        process = spawn(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.site.on_close(process.kill)
        return process


@pytest.fixture
def setup(site, monkeypatch):
    monkeypatch.chdir(site.folder)
    return lambda *where: Setup(site, *where)


def test_one_pi(setup, site):
    pi = setup("One Pi")
    ports = ("--mqtt-port", str(site.port), "--http-port", "0")
    collector = pi.run("collector", "one-pi.toml", "collector", *ports)
    _, scan = pi.station("one-pi.toml", "entrance", "--broker", site.broker)
    scan("A100")
    wait_for_patient(collector, "A100", status="treatment")


def test_a_scene_with_hospitals(setup):
    scene = setup("A scene with hospitals")
    scene.prepare()
    command = f"{scene.net}.1"
    scene.run("collector", "command.toml", "command", "--listen", command)
    by_hand = ("--listen", "127.0.0.1", "--broker", f"mqtts://{command}")
    entrance, scan_in = scene.station("entrance.toml", "entrance", *by_hand)
    _, scan_at_door = scene.station("general.toml", "general")
    scan_in("A100")
    wait_for_patient(entrance, "A100")
    scan_at_door("A100")
    wait_for_patient(entrance, "A100", status="arrived", hospital="GEN")


def is_up(client, url=""):
    with suppress(httpx.TransportError):
        return client.get(f"{url}/healthz").is_success


def start_brokers(region):
    hosts = [f"{region.net}.{number}" for number in "123"]
    return [region.serve("nats-server", "nats-server", "-c", f"brokers/{h}.conf") for h in hosts]


def test_a_region_loses_a_broker_and_a_collector_under_an_open_board(setup, postgres, new_page):
    region, password = setup("A region"), "correct horse battery"
    region.prepare()
    at, nodes, database = region.net, start_brokers(region), ("--db", postgres.new_database())
    north = region.run("collector", "north.toml", "north", "--listen", f"{at}.11", *database)
    as_south = ("--enrolment", "south.enrolment", "--listen", f"{at}.12")
    region.run("collector", "north.toml", "south", *as_south, *database)
    chief = ("chief", "--role", "command", "--ask-password", "--data", north.data)
    tagtrail("people", "add", *chief, input=password)
    vehicle = region.run("collector", "vehicle-1.toml", "vehicle-1", "--listen", f"{at}.40")
    region.serve("haproxy", "haproxy", "-f", region.file("haproxy.cfg"))
    _, scan = region.station("door.toml", "general")
    with Node.for_command(vehicle.data) as node:
        node.record(IncidentOpened(), Entered("A100"), Entered("A200"), incident="crash")
    wait_for_patient(north, "A200")

    board = new_page(ignore_https_errors=True)
    with httpx.Client(verify=False, trust_env=False) as probe:
        wait_until(lambda: is_up(probe, f"https://{at}.30:8080"), "the proxy to find a collector")
    board.goto(f"https://{at}.30:8080/board")
    board.get_by_label("Name").fill("chief")
    board.get_by_label("Password").fill(password)
    board.get_by_role("button", name="Sign in with password").click()
    expect(board.locator("tr[data-tag=A100]")).to_be_visible()
    north.kill()
    nodes[0].kill()
    scan("A200")
    expect(board.locator("tr[data-tag=A200]")).to_contain_text("GEN", timeout=90_000)
    wait_for_patient(vehicle, "A200", status="arrived")


def test_the_cluster_keeps_each_machine_to_its_own_topics(setup, site):
    region, root = setup("A region"), "tagtrail/v1"
    region.prepare()
    nodes = start_brokers(region)

    def connect(name, node=1):
        enrolment = Enrolment.load(site.folder / f"{name}.enrolment")
        identity = enrolment.server_identity if name == "north" else enrolment.identity
        context = tls.to_collector(enrolment.file.authority, identity)
        client = MqttClient(8883, context, host=f"{region.net}.{node}")
        site.on_close(client.close)
        return client if client.accepted else None

    collector = wait_until(lambda: connect("north")).subscribe(f"{root}/up/+")
    vehicle = wait_until(lambda: connect("vehicle-1")).subscribe(f"{root}/down/vehicle-1")
    door = wait_until(lambda: connect("general"))
    door.subscribe("#", f"{root}/down/+", f"{root}/down/vehicle-1", f"{root}/down/general")
    door.publish(f"{root}/up/vehicle-1", b"forged")
    door.publish(f"{root}/up/general", b"own")
    assert collector.until(b"own") == []
    collector.publish(f"{root}/down/vehicle-1", b"theirs")
    collector.publish(f"{root}/down/general", b"feed")
    assert (door.until(b"feed"), vehicle.until(b"theirs")) == ([], [])

    tagtrail("revoke", "general")
    region.prepare(only="kit nats")
    nodes[0].send_signal(signal.SIGHUP)
    assert door.ended.wait(30)
    assert connect("general") is None


def start_nginx(public, folder):
    """With the page's server block, and a stand-in for the public authority."""
    authority, key, port = Authority.create("Public"), new_key(), public.site.port
    issued = authority.issue("board", key, ["board.lake.example"])
    (folder / "fullchain.pem").write_text(issued)
    (folder / "privkey.pem").write_text(key_text(key))
    block = folder / public.file("tagtrail.conf")
    text = block.read_text().replace("/etc/letsencrypt/live/board.lake.example", str(folder))
    block.write_text(text.replace("/etc/nginx", f"{folder}/kit").replace(":443", f":{port}"))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spool = "".join(f"{kind}_temp_path {folder}/spool;" for kind in kinds)
    whole = (
        f"daemon off; master_process off; pid pid; events {{}} http {{{spool} include {block};}}"
    )
    (folder / "nginx.conf").write_text(whole)
    public.serve("nginx", "nginx-light", "-p", str(folder), "-c", "nginx.conf", "-e", "stderr")
    return f"https://{public.net}.30:{port}", authority.text


def test_behind_a_proxy_each_browser_has_its_own_limits_and_a_live_feed(setup, site):
    public = setup("The collector and the proxy", "public-address.md")
    public.prepare()
    password, data = "correct horse battery", ("--data", "north")
    with Node.running(site.folder / "north", "north") as node:
        node.record(IncidentOpened(), incident="crash")
    tagtrail("people", "add", "chief", "--role", "command", "--ask-password", *data, input=password)
    public.run("collector", "north.toml", "north")
    url, authority = start_nginx(public, site.folder)

    def browser(number, url=url):
        trust = ssl.create_default_context(cadata=authority)
        trust.load_verify_locations("kit/authority.crt")
        trust.check_hostname = False
        wire = httpx.HTTPTransport(verify=trust, local_address=f"{public.net}.{number}")
        name = {"Host": "board.lake.example", "Origin": "https://board.lake.example"}
        client = httpx.Client(base_url=url, transport=wire, headers=name, timeout=60)
        site.on_close(client.close)
        return client

    def sign_in(client, **form):
        return client.post("/sign-in", json=form).status_code

    clumsy, nurse, direct = (
        browser(101),
        browser(102),
        browser(103, f"https://{public.net}.11:8080"),
    )
    wait_until(lambda: is_up(nurse))
    # Only the proxy's word counts, whatever address the client gives.
    clumsy.headers["X-Forwarded-For"] = direct.headers["X-Forwarded-For"] = f"{public.net}.102"
    assert sign_in(direct, name="chief", password="wrong") == 401
    assert 429 in (sign_in(clumsy, card="wrong") for _ in range(60))
    assert sign_in(nurse, name="chief", password=password) == 200
    with nurse.stream("GET", "/api/v1/contact/live") as feed:
        assert any(line.startswith("data:") for line in islice(feed.iter_lines(), 4))
    logged = {(entry.what, entry.address[-3:]) for entry in read_access_log(site.folder / "north")}
    failed = "failed to sign in"
    assert logged == {(failed, "101"), (failed, "103"), ("signed in by password", "102")}
