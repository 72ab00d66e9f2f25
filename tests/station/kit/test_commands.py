"""init, enroll, people, revoke and kit. They run in this process, since there are many."""

import io
import json
import re
import shlex
import shutil
import signal
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import typer
from cryptography import x509

from simulators.processes import free_port
from station.cli.main import build_app
from station.incident.errors import RefusedError
from station.incident.events.patient import Described, Details
from station.journal.node import Node
from station.kit import credentials
from station.kit.access_log import AccessLog, read_access_log
from station.kit.enrolment import Enrolment
from station.kit.folder import COLLECTOR_HOST, Kit
from station.kit.member import Member
from station.kit.records import Directory
from tests.support.pdf import codes, page_images, page_texts
from tests.support.system import ROOT

COMMAND = typer.main.get_command(build_app())
KIT = Path("kit")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(line, piped=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
        COMMAND.main(shlex.split(line), standalone_mode=False)
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(credentials, "_COST", (16, 8, 1))
    # `station` and `collector` would take Ctrl-C from the test run.
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    run("init --agency 'Lake County EMS'")
    return run


def person(name):
    return Kit(KIT).directory.person(name)


def key_on(card):
    (image,) = page_images(Path(card).read_bytes())
    ((kind, link),) = codes(image)
    assert kind == "QRCode" and link.startswith(f"https://{COLLECTOR_HOST}:8080/sign-in#TT.KEY.")
    return link.partition("#")[2]


def test_the_manuals_examples_make_a_kit_that_is_private_to_its_owner(run, tmp_path):
    shutil.rmtree(KIT)
    pages = ("people-and-machines", "revoking")
    page = "".join((ROOT / f"docs/it/{name}.md").read_text() for name in pages)
    page += (ROOT / "docs/it/network-layouts.md").read_text().partition("\n## Mosquitto\n")[2]
    examples = re.findall(r"^    tagtrail ((?:init|enroll|people|revoke|kit) .*)", page, re.M)
    for example in examples:
        run(re.sub(r" --to \S+", "", example).replace("kit send", "kit list"), b"a long password")
    assert len(examples) > 8
    modes = {(each.is_dir(), stat.S_IMODE(each.stat().st_mode)) for each in tmp_path.rglob("*")}
    assert modes == {(True, 0o700), (False, 0o600)}


def test_an_enrolment_holds_name_role_and_hospital_but_not_the_authoritys_key(run):
    run("enroll mercy-door --role hospital --hospital mercy")
    enrolment = Enrolment.load(Path("mercy-door.enrolment"))
    machine = enrolment.machine
    assert (machine.name, machine.roles, machine.hospital) == ("mercy-door", ("hospital",), "MERCY")
    assert enrolment.file.collector_certificate is None
    authority_key = (KIT / "authority.key").read_text().splitlines()[2]
    assert authority_key not in Path("mercy-door.enrolment").read_text()


def test_enrolling_again_keeps_the_key_and_can_add_an_address(run):
    run("enroll base --role collector -o first")
    run("enroll base --role collector --address MCI.ems.example --address 10.0.0.7 -o second")
    first, second = (Enrolment.load(Path(name)).file for name in ("first", "second"))
    certificate = x509.load_pem_x509_certificate(second.collector_certificate.encode())
    names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert {"mci.ems.example", "10.0.0.7", "tagtrail.local"} <= {str(n.value) for n in names}
    assert first.key == second.key
    # Firefox refuses any date before this one.
    assert certificate.not_valid_before_utc.timestamp() == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("init", "never overwritten"),
        ("init --kit other --agency ''", "--agency"),
        ("enroll a --role treatment --kit missing", "tagtrail init"),
        ("enroll a/b --role treatment", "letters, digits"),
        ("enroll TagTrail --role collector", "other than 'tagtrail'"),
        ("enroll a --role hospital", "--hospital CODE"),
        ("enroll a --role loading --hospital MERCY", "--role hospital only"),
        ("enroll a --role hospital --hospital MERCY --standby", "remove --standby"),
        ("enroll a --role hospital --role loading --hospital MERCY", "one --role"),
        ("enroll a --role loading --address collector.tagtrail.invalid", "no host name"),
        ("enroll entrance --role loading", "already enrolled"),
        ("enroll Chief --role loading", "already enrolled"),
        ("enroll stolen --role loading", "was revoked"),
        ("enroll entrance --role treatment -o .", "no ordinary file"),
        ("enroll entrance --role treatment -o missing/file", "cannot write"),
        ("people add CHIEF --role viewer", "already in the kit"),
        ("people add entrance --role viewer", "machine's name"),
        ("people add ' ' --role viewer", "printable"),
        ("people add b --role hospital", "--hospital CODE"),
        ("people add b --role viewer --ask-password", "12 to 200 characters"),
        ("people add b --role viewer --card b.pdf --board http://x", "https://HOST:PORT"),
        ("people card chief -o missing/card.pdf", "cannot write"),
        ("people password nobody", "kit list"),
        ("revoke nobody", "kit list"),
        ("kit send", "--to"),
        ("kit send --to tagtrail", "https://HOST:PORT"),
        (f"kit send --to https://127.0.0.1:{free_port()}", "NOT yet in force"),
        ("kit mosquitto -o broker", "no collector is enrolled"),
        ("access-log --data kit", "no access log"),
        ("collector --data d --listen 0.0.0.0", "tagtrail init"),
        ("station --data d --id a --role loading --listen ::", "tagtrail init"),
        ("collector --data d --enrolment entrance.enrolment", "station only"),
        ("collector --data d --web-certificate kit/authority.crt", "needs --enrolment"),
        ("collector --data d --trusted-proxy nginx", "no IP address or network"),
        ("collector --data d --trusted-proxy 0.0.0.0/0", "name the proxy alone"),
        ("collector --data d --trusted-proxy 127.0.0.1", "--trusted-proxy needs --enrolment"),
        (
            "station --data d --enrolment entrance.enrolment --web-certificate kit/authority.crt",
            "--web-key",
        ),
        ("collector --data d --enrolment kit/authority.crt", "not an enrolment file"),
        ("station --data d --enrolment entrance.enrolment --role loading", "not enrolled for"),
        ("station --data d --enrolment entrance.enrolment --id other", "is for entrance"),
    ],
    ids=lambda each: re.sub(r":\d+", "", each),
)
def test_a_mistake_is_named_and_changes_nothing(run, line, cause):
    for step in ("entrance --role treatment", "stolen --role loading"):
        run(f"enroll {step}")
    run("revoke stolen")
    run("people add chief --role command")
    before = (KIT / "records.json").read_text()
    with pytest.raises(RefusedError, match=re.escape(cause)):
        run(line)
    assert (KIT / "records.json").read_text() == before and not Path("d").exists()


def test_a_password_is_shown_once_or_piped_in_and_never_stored(run):
    made = run("people add chief --role command").split()[-1]
    assert credentials.password_fits(made, person("chief").password_hash)
    said = run("people password chief --ask-password", "\ufeff très long secret \r\n".encode())
    assert credentials.password_fits(" très long secret ", person("chief").password_hash)
    assert not credentials.password_fits(made, person("chief").password_hash)
    assert "secret" not in said + (KIT / "records.json").read_text()
    with pytest.raises(RefusedError, match="UTF-8"):
        run("people password chief --ask-password", "très long secret".encode("utf-16"))


def test_a_printed_card_scans_and_a_new_one_replaces_it(run):
    said = run("people add 'Médecin (nuit) <b>' --role hospital --hospital mercy --card old.pdf")
    run("people card 'médecin (nuit) <b>' -o new.pdf --paper a4")
    old, new, directory = key_on("old.pdf"), key_on("new.pdf"), Kit(KIT).directory
    holder = directory.card_holder(credentials.hash_card(new))
    assert (holder.name, holder.password_hash) == ("Médecin (nuit) <b>", None)
    assert directory.card_holder(credentials.hash_card(old)) is None
    (text,) = page_texts(Path("new.pdf").read_bytes())
    for words in (holder.name, "Hospital MERCY", "Lake County EMS", credentials.typed_form(new)):
        assert words in text
    assert old[7:] not in said + (KIT / "records.json").read_text()


def test_a_revoked_person_can_come_back_in_another_role(run):
    run("people add chief --role command --card chief.pdf")
    run("revoke CHIEF")
    assert "REVOKED" in run("kit list")
    run("people add chief --role viewer")
    (listed,) = json.loads(run("kit list --json"))
    assert (listed["roles"], listed["signs_in_by"]) == (["viewer"], ["password"])


def test_a_kit_restored_from_an_old_copy_can_still_revoke(run):
    run("people add chief --role command")
    shutil.copytree(KIT, "copy")
    for _ in range(2):
        run("people password chief")
    run("revoke chief --kit copy")
    kit, copy = Kit(KIT), Kit(Path("copy"))
    records = [*kit.signed_records(), *copy.signed_records()]
    for order in (records, records[::-1]):
        assert Directory(kit.authority.key.public_key(), order).person("chief") is None


def test_commands_run_side_by_side_lose_nothing(run):
    lines = [f"enroll s{number} --role loading".split() for number in range(8)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda line: COMMAND.main(line, standalone_mode=False), lines))
    assert len(Kit(KIT).machines()) == 8


def test_the_kits_word_reaches_a_data_folder_of_its_own_kit_only(run):
    run("people add chief --role command")
    run("enroll base --role collector")
    with Node.running(Path("base"), "base") as node:
        member = Member(Enrolment.load(Path("base.enrolment")), node)
        run("revoke chief --data base")
        assert member.directory.person("chief")
        node.catch_up()
        assert member.directory.person("chief") is None
    run("init --kit other")
    with pytest.raises(RefusedError, match="another kit"):
        run("kit send --kit other --data base")


def test_an_altered_kit_or_enrolment_is_refused(run):
    run("enroll mercy --role hospital --hospital MERCY")
    file = Path("mercy.enrolment")
    whole = file.read_text()
    for damaged in (whole.replace("MERCY", "OTHER"), whole[:-200], whole.replace("MII", "MIJ"), ""):
        file.write_text(damaged)
        with pytest.raises(RefusedError, match="damaged"):
            Enrolment.load(file)
    (KIT / "records.json").write_text((KIT / "records.json").read_text().replace("MERCY", "OTHER"))
    with pytest.raises(RefusedError, match="damaged"):
        run("kit list")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_enrolment_survives_windows_and_is_made_private_again(run, encoding):
    run("enroll entrance --role treatment")
    file = Path("entrance.enrolment")
    file.write_text(file.read_text(), encoding=encoding, newline="\r\n")
    file.chmod(0o644)
    assert Enrolment.load(file).machine.name == "entrance"
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_mosquitto_lets_only_the_chosen_collect(run):
    run("enroll base --role collector")
    run("enroll spare --role loading --standby")
    run("kit mosquitto -o broker --collector base --installed-at /etc/mosquitto/tagtrail")
    assert re.findall("^user (.*)", Path("broker/acl").read_text(), re.M) == ["base@collector"]
    assert "acl_file /etc/mosquitto/tagtrail/acl" in Path("broker/mosquitto.conf").read_text()
    assert "reload the broker" in run("revoke spare")


def test_the_access_log_is_shown_as_text(run, desk):
    AccessLog(desk.node).note("[b]chief", "GET /x", "10.0.0.7", {"tag": "A1\x1b[2J"})
    row = run(f"access-log --data {desk.data}").splitlines()[-1]
    assert " ".join(row.split()) == "2026-03-14 14:00:00 [b]chief GET /x tag A1 [2J 10.0.0.7"
    (entry,) = json.loads(run(f"access-log --data {desk.data} --json"))
    assert (entry["at"], entry["approximate"]) == ("2026-03-14T14:00:00Z", False)


@pytest.mark.parametrize(
    "line",
    [
        "patients",
        "report transport-log -o out.csv",
        "export hl7 -o out",
        "export fhir -o out",
        "backup -o out",
    ],
)
def test_a_command_that_gives_out_personal_details_is_logged(run, desk, monkeypatch, line):
    monkeypatch.setenv("SUDO_USER", "pat")
    desk.scan("MERCY", "A100")
    desk.record(Described("A100", Details(name="Ada Okafor")))
    AccessLog(desk.node)
    run(f"{line} --data {desk.data}")
    (entry,) = read_access_log(desk.data)
    assert (entry.who, entry.what.split()[1]) == ("pat (command line)", line.split()[0])
